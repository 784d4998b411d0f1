"""Plots in the book's style. Each takes a result and an optional ``ax``, and returns the axes."""

from evtlib import _public
from evtlib.plot._curves import exceedance, exponential_qq, pareto_qq, survival
from evtlib.plot._estimates import intervals, sampling_distribution
from evtlib.plot._fits import diagnostics, log_qq, mean_excess, parameter_stability
from evtlib.plot._paths import index_path, risk_path, study, uncensored_share
from evtlib.plot._posterior import posterior
from evtlib.plot._regression import regression_residuals
from evtlib.plot._style import color, use_style

__all__ = [
    "color",
    "diagnostics",
    "exceedance",
    "exponential_qq",
    "index_path",
    "intervals",
    "log_qq",
    "mean_excess",
    "parameter_stability",
    "pareto_qq",
    "posterior",
    "regression_residuals",
    "risk_path",
    "sampling_distribution",
    "study",
    "survival",
    "uncensored_share",
    "use_style",
]

_public.publish(globals())
