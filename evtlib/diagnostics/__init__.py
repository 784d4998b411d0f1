"""Evidence on where a tail starts, and on whether a fitted law describes it."""

from evtlib import _public
from evtlib.diagnostics._comparison import compare_fits, likelihood_ratio_test
from evtlib.diagnostics._heavy_tail import heavy_tail_tests
from evtlib.diagnostics._tests import TestResult, dispersion_test, ks_test
from evtlib.diagnostics._thresholds import mean_excess, parameter_stability

__all__ = [
    "TestResult",
    "compare_fits",
    "dispersion_test",
    "heavy_tail_tests",
    "ks_test",
    "likelihood_ratio_test",
    "mean_excess",
    "parameter_stability",
]

_public.publish(globals())
