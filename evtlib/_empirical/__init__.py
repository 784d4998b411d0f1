"""Nonparametric estimates: the body of a distribution, as far as the data reach."""

from evtlib._empirical.estimators import product_limit, woodroofe
from evtlib._empirical.hazard import CumulativeHazard, nelson_aalen
from evtlib._empirical.survival import SurvivalCurve

__all__ = ["CumulativeHazard", "SurvivalCurve", "nelson_aalen", "product_limit", "woodroofe"]
