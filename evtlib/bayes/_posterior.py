"""From a sample to a posterior, at one k or at all."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np
from scipy import special

from evtlib import _checks
from evtlib._arrays import (
    ArrayLike,
    Floats,
    Integers,
    Values,
    bisect,
    broadcast,
    pick,
    plain,
    quiet,
)
from evtlib._display import number, summary
from evtlib._empirical import product_limit
from evtlib._errors import InputError, warn
from evtlib._fit.doubts import warn_of_doubts
from evtlib._fit.location import Location, locate, values_not_excesses
from evtlib._fit.overflow import warn_of_overflow
from evtlib._results import Estimate, Interval, path_table, se_from_width
from evtlib._sample import Sample, SampleLike, refuse
from evtlib.bayes._law import PosteriorLaw
from evtlib.bayes._prior import Prior, exact
from evtlib.index._upper_tail import UpperTail, upper_tail

if TYPE_CHECKING:
    import pandas as pd

Summary: TypeAlias = Literal["mean", "mode"]


@dataclass(frozen=True, repr=False, eq=False)
class Posterior(PosteriorLaw):
    r"""The `PosteriorLaw` of :math:`\alpha` above one threshold, and what it says of the tail.

    Its quantiles and predictions take the chance of passing the threshold as known, and apply
    above the threshold only.

    Attributes
    ----------
    prior : str
        The prior's name.
    k, threshold, tail_probability
        As in `~evtlib.TailFit`.
    events, exposure : float
        D and T, the two statistics on which the likelihood depends.
    """

    prior: str
    k: Values
    threshold: Values
    tail_probability: Values
    events: Values
    exposure: Values

    @quiet
    def extreme_quantile(self, level: ArrayLike) -> Estimate:
        """The posterior median of a quantile of the data, with equal-tailed credible intervals.

        The median is used because the posterior mean of such a quantile is usually infinite. The
        standard error is read off the width of the 95% interval.
        """
        limits = partial(self._quantile_limits, self._depth(level))
        median = limits(0).low
        warn_of_overflow(median, single=np.ndim(self.threshold) == 0)
        return Estimate(median, se_from_width(limits), _limits={"equal-tailed": limits})

    @quiet
    def predictive_sf(self, x: ArrayLike) -> Values:
        """The chance that a new value exceeds ``x``, averaged over the posterior."""
        points = _checks.reals(x, "x")
        excess = np.log(np.maximum(points, 0) / broadcast(self.threshold, points))
        if np.ndim(self.threshold) == 0 and (excess < 0).any():
            raise InputError(
                f"x must be at least the threshold, {self.threshold:g}. See product_limit."
            )
        chance = np.exp(
            self._alpha.broadcast(points).log_laplace(np.where(excess < 0, np.nan, excess))
        )
        return plain(
            broadcast(self.tail_probability, points) * np.where(excess == np.inf, 0, chance)
        )

    @quiet
    def predictive_quantile(self, level: ArrayLike) -> Values:
        """The inverse of `predictive_sf`. Doubt about the index pushes it outwards."""
        levels = np.asarray(level)
        depth, alpha = self._depth(level), self._alpha.broadcast(levels)
        excess = alpha.rate * np.expm1(depth / alpha.shape)
        if alpha.damping:  # which favours larger alpha, so the Gamma law's answer is a bound
            bound = np.log1p(excess)
            excess = np.expm1(
                bisect(lambda y: alpha.log_laplace(np.expm1(y)) < -depth, 0 * bound, bound)
            )
        values = broadcast(self.threshold, levels) * np.exp(excess)
        warn_of_overflow(values, single=np.ndim(self.threshold) == 0)
        return plain(values)

    def _depth(self, level: ArrayLike) -> Floats:
        levels = _checks.probabilities(level, "level")
        depth = np.log(broadcast(self.tail_probability, levels) / (1 - levels))
        if np.ndim(self.threshold) == 0 and (depth < -1e-9).any():
            raise InputError(
                f"level must be at least {1 - self.tail_probability:.6g}, where the tail starts. "
                "For a lower level, pass the sample to risk.value_at_risk."
            )
        return np.where(depth < -1e-9, np.nan, np.maximum(depth, 0))

    @quiet
    def _quantile_limits(self, depth: Floats, z: float) -> Interval:
        axes = (..., *[None] * (depth.ndim - np.ndim(self.threshold)))
        gammas = (np.asarray(self.gamma.quantile(special.ndtr(side)))[axes] for side in (-z, z))
        return Interval(
            *(plain(np.asarray(self.threshold)[axes] * np.exp(g * depth)) for g in gammas)
        )

    def __repr__(self) -> str:
        where = {"k": number(self.k), "observed": number(self.events)}
        rows = where | {"threshold": number(self.threshold)} | self._rows()
        return summary(f"Posterior of alpha, {self.prior} prior", rows)


@dataclass(frozen=True, repr=False, eq=False)
class PosteriorPath(PosteriorLaw):
    r"""The `PosteriorLaw` of :math:`\alpha` for every k, so that ``mean`` and ``mode`` are paths.

    Attributes
    ----------
    prior : str
        The prior's name.
    k, threshold : ndarray
        As in `~evtlib.IndexPath`.
    """

    prior: str
    k: Integers
    threshold: Floats

    def to_frame(self) -> "pd.DataFrame":
        """The mean, mode and standard deviation at each k, and in a batch for each replicate."""
        return path_table(self, ["k", "threshold", "mean", "mode", "sd"])

    def __repr__(self) -> str:
        replicates = f", in {len(self.threshold):,} replicates" * (self.threshold.ndim > 1)
        return f"Posterior of alpha, {self.prior} prior, for k = 1 to {self.k[-1]:,}{replicates}"


class Evidence(NamedTuple):
    """The statistics of the likelihood above one threshold."""

    where: Location
    events: Floats
    exposure: Floats


def _statistics(top: UpperTail) -> tuple[Floats, Floats]:
    return np.rint(top.uncensored_share * top.count), top.mean_log_excess * top.count


def evidence(sample: Sample, k: ArrayLike | None, threshold: float | None) -> Evidence:
    where = locate(refuse("truncated", sample, "The posterior"), k, threshold)
    where.require_positive()
    statistics = _statistics(upper_tail(where.above._largest(int(where.rank.max()) + 1)))
    events, exposure = (pick(each, where.rank - 1) * (where.k > 0) for each in statistics)
    return Evidence(where, events, exposure)


def warn_of_weakness(sample: Sample, found: Evidence) -> None:
    warn_of_doubts(sample, found.where.k, found.where.threshold)
    if sample.values.ndim == 1 and found.events == 0:
        warn("No value in this tail is observed, so the posterior rests on the prior. Raise k.")


def improper(found: Evidence, at_zero: bool) -> InputError:
    """The error for a posterior with infinite mass near zero, or else near infinity."""
    if at_zero:
        cause = f"{found.events:g} of the {found.where.k} largest values are observed"
    else:
        cause = f"the log-excesses of the {found.where.k} largest values sum to {found.exposure:g}"
    return InputError(
        f"The posterior is improper: {cause}, and under this prior that does not rule out an alpha "
        f"near {'zero' if at_zero else 'infinity'}. Use a larger k, or a proper prior."
    )


@quiet
def posterior(
    sample: SampleLike,
    k: ArrayLike | None = None,
    *,
    threshold: float | None = None,
    prior: Prior = "jeffreys",
) -> Posterior:
    r"""The exact posterior of the tail index.

    Under a Gamma(a, b) prior it is Gamma(a + D, b + T). Jeffreys' prior has a = b = 0, so that the
    posterior mean is the reciprocal of Hill's estimator. Under the MDI prior the posterior is
    generalised inverse Gaussian, and its mean is
    :math:`K_{D+3}(2\sqrt T) / (\sqrt T K_{D+2}(2\sqrt T))`, with K a Bessel function.

    Parameters
    ----------
    sample, k, threshold
        As in `~evtlib.fit_tail`.
    prior : {"jeffreys", "mdi"} or Gamma
        The prior on :math:`\alpha`.

    Raises
    ------
    InputError
        If the posterior is improper. A batch holds NaN there.

    Warns
    -----
    TailWarning
        As `~evtlib.fit_tail` does, and if no value in the tail is observed.

    Examples
    --------
    >>> evt.bayes.posterior(evt.datasets.load("danish")["loss"], k=100)
    Posterior of alpha, Jeffreys prior
      k                      100
      observed               100
      threshold              10.5
      mean                   1.601
      median                 1.596
      mode                   1.585
      95% credible interval  1.303 to 1.93
    """
    sample, form = values_not_excesses(sample), exact(prior)
    found = evidence(sample, k, threshold)
    alpha = form.updated(found.events, found.exposure)
    if sample.values.ndim == 1 and np.isnan(alpha.shape):
        raise improper(found, at_zero=bool(form.shape + found.events <= 0))
    warn_of_weakness(sample, found)
    return Posterior(
        alpha,
        _reciprocal=False,
        prior=form.name,
        k=plain(found.where.k),
        threshold=plain(found.where.threshold),
        tail_probability=plain(product_limit(sample)._after(sample.n - found.where.k)[0]),
        events=plain(found.events),
        exposure=plain(found.exposure),
    )


@quiet
def posterior_path(sample: SampleLike, *, prior: Prior = "jeffreys") -> PosteriorPath:
    """The `posterior` for every k at once.

    Examples
    --------
    >>> evt.bayes.posterior_path(np.exp([0, 1, 2, 3])).mode
    array([0.        , 0.33333333, 0.33333333])
    """
    top, form = upper_tail(refuse("truncated", sample, "The posterior")), exact(prior)
    return PosteriorPath(form.updated(*_statistics(top)), False, form.name, top.k, top.threshold)


def estimate_path(sample: Sample, prior: Prior, estimator: Summary) -> Floats:
    """The posterior mean or mode for every k."""
    path = posterior_path(sample, prior=prior)
    return np.asarray(getattr(path, _checks.choice(estimator, "estimator", ["mean", "mode"])))
