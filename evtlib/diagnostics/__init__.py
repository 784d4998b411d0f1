"""Evidence on where a tail starts, and on whether a fitted distribution describes it."""

from evtlib import _public
from evtlib.diagnostics._comparison import compare_fits, likelihood_ratio_test
from evtlib.diagnostics._heavy_tail import heavy_tail_tests
from evtlib.diagnostics._independence import quasi_independence_test
from evtlib.diagnostics._information import effective_k, unseen_share
from evtlib.diagnostics._pareto_tail import index_stability_test, tail_shape_test, total_time_test
from evtlib.diagnostics._tests import TestResult, dispersion_test, ks_test
from evtlib.diagnostics._thresholds import mean_excess, parameter_stability

__all__ = [
    "TestResult",
    "compare_fits",
    "dispersion_test",
    "effective_k",
    "heavy_tail_tests",
    "index_stability_test",
    "ks_test",
    "likelihood_ratio_test",
    "mean_excess",
    "parameter_stability",
    "quasi_independence_test",
    "tail_shape_test",
    "total_time_test",
    "unseen_share",
]

_public.publish(globals())
