"""The statistics of the k largest values, for every k at once.

With Y_1 >= Y_2 >= ... the sample in descending order, the threshold for k is Y_(k+1) and the
log-excesses are log(Y_i / Y_(k+1)) for i <= k. Their moments are built from the spacings
log(Y_i / Y_(i+1)) by cumulative sums of terms that are never negative. So nothing cancels, the
unit drops out exactly, and tied values give exact zeros.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from types import EllipsisType

import numpy as np

from evtlib._arrays import PIECE, Floats, Integers, pointwise, prepend, quiet
from evtlib._errors import InputError
from evtlib._results import IndexPath
from evtlib._sample import Sample, SampleLike, as_sample, refuse

_FINITE_RATIOS = "finite ratios between neighbouring values"


@dataclass(frozen=True, eq=False)
class UpperTail:
    """Every array has one entry for each k, along its last axis. Use it under ``quiet``."""

    sample: Sample

    @cached_property
    def k(self) -> Integers:
        return np.arange(1, self.sample.n)

    @cached_property
    def count(self) -> Floats:
        """k for arithmetic, which is several times slower on integers."""
        return np.arange(1.0, self.sample.n)

    @property
    def descending(self) -> Floats:
        return self.sample.values[..., ::-1]

    @property
    def threshold(self) -> Floats:
        return self.descending[..., 1:]

    @cached_property
    def uncensored_share(self) -> Floats:
        if self.sample.scheme != "censored":
            return np.broadcast_to(1.0, self.threshold.shape)
        flags = self.sample.observed[..., :0:-1].view(np.uint8)  # casts faster than booleans
        return self.running_mean(flags.astype(float))

    @property  # keeping a long array costs as much as computing this one again
    def spacings(self) -> Floats:
        """log(Y_k / Y_(k+1)), and NaN where the threshold is not positive."""
        ratios = self.descending[..., :-1] / self.threshold
        if (self.sample.values[..., 0] <= 0).any():
            ratios[self.threshold <= 0] = np.nan
        return np.log(ratios, out=ratios)

    @cached_property
    def mean_log_excess(self) -> Floats:
        return self.running_mean(_with_k(np.multiply, self.spacings))

    @cached_property
    def log_variance(self) -> Floats:
        """The variance of the logarithms of the k largest values."""
        return self.covariance(self.mean_log_excess, self.mean_log_excess)

    def weighted_log_excess(self, totals: Floats) -> Floats:
        """The weighted mean of the log-excesses, from the total weight of the k largest values."""
        return np.asarray((totals * self.spacings).cumsum(-1) / totals)

    def running_mean(self, terms: Floats) -> Floats:
        """The mean of the first k terms, written over them."""
        return _with_k(np.divide, terms.cumsum(-1, out=terms))

    def covariance(self, mean_excess_a: Floats, mean_excess_b: Floats) -> Floats:
        """The covariance of the first k terms of two descending series, by Welford's update."""
        updates = 0 * mean_excess_a  # NaN where that is
        for piece, k in ks_in_pieces(self.sample.n - 2):
            updates[..., 1:][piece] += k / (k + 1) * mean_excess_a[piece] * mean_excess_b[piece]
        return self.running_mean(updates)

    def log_excess_moments(self) -> tuple[Floats, Floats, Floats]:
        """The means of the log-excesses, of their squares and of their cubes."""
        m1 = self.mean_log_excess
        m2 = m1**2 + self.log_variance
        # Lowering the threshold by one rank adds the spacing s to every log-excess.
        k, s = self.count, self.spacings
        sum1, sum2 = (prepend(0, (k * m)[..., :-1]) for m in (m1, m2))
        return m1, m2, self.running_mean(s * (3 * sum2 + s * (3 * sum1 + s * k)))

    def path(
        self,
        name: str,
        gamma: Floats,
        variance: Callable[[Floats], Floats],
        *,
        needs: str = _FINITE_RATIOS,
        takes_logs: bool = True,
    ) -> IndexPath:
        """The path of an estimator written for complete data, adapted to the sample's scheme.

        ``gamma`` estimates the index of the recorded values, and ``variance(gamma)`` is k times
        its variance. Under censoring both are adapted as in Einmahl et al. (2008). Truncation
        has no such general rule, and is refused. The path takes ``gamma`` over, and writes in it.
        """
        refuse("truncated", self.sample, f"The {name} estimator")
        if self.sample.scheme == "complete":
            return self._path(name, gamma, partial(variance, gamma), needs, takes_logs)
        share = self.uncensored_share
        gamma /= share

        def adapted(g: Floats, p: Floats) -> Floats:
            return (variance(g * p) / p + g**2 * (1 - p)) / p

        return self._path(name, gamma, partial(pointwise, adapted, gamma, share), needs, takes_logs)

    def adapted_path(
        self,
        name: str,
        gamma: Floats,
        k_variance: Floats,
        *,
        needs: str = _FINITE_RATIOS,
        takes_logs: bool = True,
        k: Integers | None = None,
    ) -> IndexPath:
        """The path of an estimator that already allows for the scheme, at every k or on a grid."""
        return self._path(name, gamma, k_variance.copy, needs, takes_logs, k)

    def _path(
        self,
        name: str,
        gamma: Floats,
        k_variance: Callable[[], Floats],
        needs: str,
        takes_logs: bool,
        k: Integers | None = None,
    ) -> IndexPath:
        if not (defined := np.isfinite(gamma)).all():
            gamma[~defined] = np.nan

        @quiet
        def se() -> Floats:
            terms = k_variance()
            terms = _with_k(np.divide, terms) if k is None else terms / k
            terms[np.isnan(gamma)] = np.nan
            return np.sqrt(terms, out=terms)

        n, grid = self.sample.n, (..., slice(None) if k is None else k - 1)
        threshold, share = self.threshold[grid], self.uncensored_share[grid]
        gamma.flags.writeable = threshold.flags.writeable = share.flags.writeable = False
        return IndexPath(
            name,
            k=partial(np.arange, 1, n) if k is None else k,
            threshold=threshold,
            gamma=gamma,
            se=se,
            uncensored_share=share,
            _n=n,
            _needs=needs,
            _takes_logs=takes_logs,
        )


def ks_in_pieces(last: int) -> Iterator[tuple[tuple[EllipsisType, slice], Floats]]:
    """k from 1 to ``last``, a piece at a time. Storing all of it costs more than the arithmetic."""
    for start in range(0, last, PIECE):
        stop = min(start + PIECE, last)
        yield (..., slice(start, stop)), np.arange(start + 1.0, stop + 1)


def _with_k(operation: np.ufunc, terms: Floats) -> Floats:
    """``operation(terms, k)``, written over the terms."""
    for piece, k in ks_in_pieces(terms.shape[-1]):
        operation(terms[piece], k, out=terms[piece])
    return terms


def upper_tail(sample: SampleLike) -> UpperTail:
    sample = as_sample(sample)
    if sample.n < 2:
        raise InputError("The sample has 1 value. A tail needs a threshold and a value above it.")
    return UpperTail(sample)


def down_to(estimator: Callable[[Sample], IndexPath], sample: Sample, k: Integers) -> IndexPath:
    """A path as far as these k. The estimator must read no deeper than its threshold."""
    path = estimator(sample._largest(int(k.max()) + 1))
    refused = path.gamma.ndim == 1 and np.isnan(path.gamma[k - 1]).any()
    return estimator(sample) if refused else path  # a refusal names the nearest k that would do
