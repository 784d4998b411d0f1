"""The diagnostics of a report's fit. `_warnings` draws the lines."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evtlib import diagnostics
from evtlib._arrays import Floats, Integers
from evtlib._data import Sample
from evtlib._errors import InputError
from evtlib._tail import TailFit
from evtlib.report._analysis import Analysis, Measure, Number


class ShapeScores(NamedTuple):
    """The statistics of `diagnostics.tail_shape_test` at one k."""

    k: int
    against_pareto: float
    against_exponential: float


class Stability(NamedTuple):
    """Hill's estimate at two k, and their distance in standard errors."""

    k: tuple[int, int]
    gamma: tuple[float, float]
    score: float


class Evidence:
    """What the data say about one fit.

    Under truncation, shape and misfit are those of the recorded values, whose tail is Pareto's if
    the values and their truncation bounds both have one.
    """

    def __init__(self, analysis: Analysis, tail: TailFit) -> None:
        self.analysis, self.tail, self.sample = analysis, tail, analysis.sample
        self.k, self.wide = int(tail.k), analysis.wide
        self.observed = int(self.sample.observed[-self.k :].sum())
        self.worth, self.unseen = diagnostics.effective_k(tail), diagnostics.unseen_share(tail)
        top = slice(-self.wide - 1, None)
        self._recorded = Sample(self.sample.values[top], observed=self.sample.observed[top])

    @property
    def asked(self) -> list[tuple[Measure, Number]]:
        """Each measure, with its number at the chosen k."""
        assert self.analysis.chosen is not None
        return list(zip(self.analysis.measures, self.analysis.chosen.measures, strict=True))

    @property
    def last_height(self) -> float:
        """The height of the curve before its last step: the least probability in the data."""
        heights = self.analysis.body.heights
        return float(heights[heights > heights[-1]].min())

    @cached_property
    def counts(self) -> tuple[Floats, Integers]:
        """The distinct observed values from the threshold up, and how often each occurs."""
        start = self.sample.values.searchsorted(self.tail.threshold)
        return np.unique(
            self.sample.values[start:][self.sample.observed[start:]], return_counts=True
        )

    @cached_property
    def shapes(self) -> list[ShapeScores]:
        ks = [self.k, self.wide] if self.wide > self.k else [self.k]
        return [
            ShapeScores(
                k,
                diagnostics.tail_shape_test(self._recorded, k, "pareto").statistic,
                diagnostics.tail_shape_test(self._recorded, k, "exponential").statistic,
            )
            for k in ks
        ]

    @cached_property
    def drift(self) -> Stability:
        """Chapter 16's check of k against 4k. Where k is too large for that, it starts at k/4."""
        ks = (self.k if self.wide >= 2 * self.k else max(round(self.k / 4), 1), self.wide)
        near, far = self.analysis.path.gamma[np.subtract(ks, 1)]
        score, _ = _outcome(diagnostics.index_stability_test, self.sample, *ks)
        return Stability(ks, (near, far), abs(score))

    @cached_property
    def misfit(self) -> tuple[float, float]:
        """Kolmogorov's distance from a Pareto tail, and its p-value."""
        return _outcome(diagnostics.total_time_test, self._recorded, self.k)


def _outcome(
    test: Callable[..., diagnostics.TestResult], *arguments: object
) -> tuple[float, float]:
    """The statistic and the p-value, or NaN where the data are too few for the test."""
    with suppress(InputError):
        result = test(*arguments)
        return result.statistic, result.pvalue
    return np.nan, np.nan
