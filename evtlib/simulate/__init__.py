"""Distributions with a known extreme value index, designs of observation, and seeded studies."""

from evtlib import _public
from evtlib.simulate._bootstrap import bootstrap_mean
from evtlib.simulate._coverage import coverage, interval_score
from evtlib.simulate._design import Design, censoring_index
from evtlib.simulate._distributions import burr, frechet, gpd, log_logistic, pareto
from evtlib.simulate._study import study

__all__ = [
    "Design",
    "bootstrap_mean",
    "burr",
    "censoring_index",
    "coverage",
    "frechet",
    "gpd",
    "interval_score",
    "log_logistic",
    "pareto",
    "study",
]

_public.publish(globals())
