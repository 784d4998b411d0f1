"""Extreme value statistics for incomplete data.

One construction runs through the library: a product-limit estimate for the body of a distribution,
joined at a threshold to a fitted tail, and a risk measure of the result. The way that a `Sample`
was observed decides the product-limit estimator and the weights.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from evtlib import _public, bayes, datasets, diagnostics, index, regression, risk, simulate
from evtlib._data import Sample
from evtlib._distributions import lpc
from evtlib._empirical import (
    CumulativeHazard,
    SurvivalCurve,
    nelson_aalen,
    product_limit,
    woodroofe,
)
from evtlib._errors import FitError, InputError, TailWarning
from evtlib._inference import Estimate, Interval, tabulate
from evtlib._parametric import (
    ParametricFit,
    fit_gev,
    fit_gpd,
    fit_lognormal,
    fit_lpc,
    fit_pareto,
    fit_weibull,
)
from evtlib._reading import Reading, read_sample
from evtlib._series import BlockMaxima, Excesses, block_maxima, excesses, extremal_index
from evtlib._tail import TailFit, fit_tail
from evtlib.index._path import IndexPath
from evtlib.index._select import select_k

if TYPE_CHECKING:
    from evtlib import plot

__version__ = "0.1.0"
__all__ = [
    "BlockMaxima",
    "CumulativeHazard",
    "Estimate",
    "Excesses",
    "FitError",
    "IndexPath",
    "InputError",
    "Interval",
    "ParametricFit",
    "Reading",
    "Sample",
    "SurvivalCurve",
    "TailFit",
    "TailWarning",
    "bayes",
    "block_maxima",
    "datasets",
    "diagnostics",
    "excesses",
    "extremal_index",
    "fit_gev",
    "fit_gpd",
    "fit_lognormal",
    "fit_lpc",
    "fit_pareto",
    "fit_tail",
    "fit_weibull",
    "index",
    "lpc",
    "nelson_aalen",
    "plot",
    "product_limit",
    "read_sample",
    "regression",
    "risk",
    "select_k",
    "simulate",
    "tabulate",
    "woodroofe",
]


def __getattr__(name: str) -> ModuleType:
    """Load Matplotlib only when a plot is asked for."""
    if name == "plot":
        return import_module("evtlib.plot")
    raise AttributeError(f"module 'evtlib' has no attribute {name!r}")


_public.publish(globals())
