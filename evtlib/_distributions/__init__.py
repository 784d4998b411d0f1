"""Distributions that SciPy lacks, with SciPy's interface."""

from evtlib._distributions.composite import lpc
from evtlib._distributions.recorded import recorded_above

__all__ = ["lpc", "recorded_above"]
