"""Statistics on whether a Pareto tail describes the data. `_warnings` draws the lines."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import stats

from evtlib._arrays import Booleans, Floats, Integers, quiet
from evtlib._fit import TailFit, fit_gpd
from evtlib._sample import Sample
from evtlib.diagnostics._tests import ks_distance
from evtlib.report._analysis import Analysis, Measure, Number, attempt


class Shape(NamedTuple):
    """The generalised Pareto law above one threshold, against its two special cases.

    Each score is the signed root of a likelihood ratio: about standard normal if that case holds,
    and positive if the data ask for a heavier tail.
    """

    k: int
    against_pareto: float
    against_exponential: float


class Drift(NamedTuple):
    """Hill's estimate at two k, and their distance in standard errors."""

    k: tuple[int, int]
    gamma: tuple[float, float]
    score: float


class Evidence:
    """What the data say about one fit.

    Under truncation, shape and misfit are those of the recorded values, whose tail is Pareto's if
    the values and their limits both have one.
    """

    def __init__(self, analysis: Analysis, tail: TailFit) -> None:
        self.analysis, self.tail, self.sample = analysis, tail, analysis.sample
        self.k, self.wide = int(tail.k), analysis.wide
        self.observed = int(self.sample.observed[-self.k :].sum())

    @property
    def asked(self) -> list[tuple[Measure, Number]]:
        """Each measure, with its number at the chosen k."""
        assert self.analysis.chosen is not None
        return list(zip(self.analysis.measures, self.analysis.chosen.measures, strict=True))

    @property
    def worth(self) -> float:
        """How many complete values would estimate the index as well as this tail does."""
        truncated = self.sample.scheme == "truncated"
        return min(float(self.tail._events), self.k) if truncated else self.observed

    @property
    def unseen(self) -> float:
        """The share of the tail's probability that lies beyond the largest value."""
        return float(self.analysis.curve._survival[-1] / self.tail.tail_probability)

    @property
    def last_chance(self) -> float:
        """The height of the curve before its last step: the rarest chance that the data show."""
        heights = self.analysis.curve._survival
        return float(heights[heights > heights[-1]].min())

    @cached_property
    def counts(self) -> tuple[Floats, Integers]:
        """The distinct observed values from the threshold up, and how often each occurs."""
        start = self.sample.values.searchsorted(self.tail.threshold)
        return np.unique(
            self.sample.values[start:][self.sample.observed[start:]], return_counts=True
        )

    @cached_property
    def shapes(self) -> list[Shape]:
        ks = [self.k, self.wide] if self.wide > self.k else [self.k]
        return [_shape(*self._above(k)) for k in ks]

    @cached_property
    @quiet
    def drift(self) -> Drift:
        """Chapter 16's check of k against 4k. Where k is too large for that, it starts at k/4."""
        ks = (self.k if self.wide >= 2 * self.k else max(round(self.k / 4), 1), self.wide)
        path, places = self.analysis.path, np.subtract(ks, 1)
        near, far = path.gamma[places]
        variance = -np.diff((path.se[places] / path.gamma[places]) ** 2)[0]
        return Drift(ks, (near, far), float(np.abs(np.log(far / near)) / np.sqrt(variance)))

    @cached_property
    def misfit(self) -> tuple[float, float]:
        """Kolmogorov's distance and p-value for the total time on test of the log-excesses.

        Under a Pareto tail and any independent censoring, the observed values fall uniformly
        along that time. A tie is spread over the time to the next distinct value, so that rounding
        alone does not count as a misfit.
        """
        values, seen, threshold = self._above(self.k)
        spacings = np.diff(np.log(np.r_[threshold, values]))
        time = (spacings * np.arange(self.k, 0, -1)).cumsum()
        distinct, first = np.unique(time, return_index=True)
        time = np.interp(np.arange(self.k), np.r_[first, self.k], np.r_[distinct, distinct[-1]])
        events = time[:-1][seen[:-1]] / time[-1]
        if not len(events):
            return np.nan, np.nan
        distance = float(ks_distance(events))
        return distance, float(stats.kstwo.sf(distance, len(events)))

    def _above(self, k: int) -> tuple[Floats, Booleans, float]:
        values = self.sample.values
        return values[-k:], self.sample.observed[-k:], float(values[-k - 1])


@quiet
def _shape(values: Floats, seen: Booleans, threshold: float) -> Shape:
    ratios, events = values / threshold, seen.sum()
    excesses, logs = ratios - 1, np.log(ratios)
    hill = logs.sum() / events
    pareto = -events * (np.log(hill) + 1) - logs[seen].sum()
    exponential = -events * (np.log(excesses.sum() / events) + 1)
    # Where the likelihood has no maximum it rises towards the uniform law, which stands in.
    end = excesses[-1] * (1 + 1 / events)
    gamma, best = -1.0, -events * np.log(end) + np.log1p(-excesses[~seen] / end).sum()
    with attempt():
        fit = fit_gpd(Sample(excesses, observed=seen))
        gamma, best = fit.params["gamma"].value, fit.loglik

    def score(index: float, loglik: float) -> float:
        return float(np.sign(gamma - index) * np.sqrt(2 * max(best - loglik, 0)))

    return Shape(len(values), score(hill, pareto), score(0, exponential))
