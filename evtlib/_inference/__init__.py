"""General tools of estimation, which know nothing of extremes."""

from evtlib._inference.estimate import Estimate, Interval, Limits, tabulate, with_intervals

__all__ = ["Estimate", "Interval", "Limits", "tabulate", "with_intervals"]
