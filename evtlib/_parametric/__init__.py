"""The one likelihood, the families of distributions, and their fits."""

from evtlib._parametric.extreme_fits import fit_gev, fit_gpd
from evtlib._parametric.lognormal import fit_lognormal
from evtlib._parametric.lpc import fit_lpc
from evtlib._parametric.pareto import fit_pareto
from evtlib._parametric.result import ParametricFit
from evtlib._parametric.weibull import fit_weibull

__all__ = [
    "ParametricFit",
    "fit_gev",
    "fit_gpd",
    "fit_lognormal",
    "fit_lpc",
    "fit_pareto",
    "fit_weibull",
]
