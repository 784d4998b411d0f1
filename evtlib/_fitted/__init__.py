"""What every fitted distribution offers to a risk measure or a confidence interval."""

from evtlib._fitted.integral import Integral
from evtlib._fitted.protocol import FitResult, Fitted, ParetoTail, StandardErrors, fitted_of

__all__ = ["FitResult", "Fitted", "Integral", "ParetoTail", "StandardErrors", "fitted_of"]
