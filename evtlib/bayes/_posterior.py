"""From a sample to a posterior, at one k or at all."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np
from scipy import special

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, Integers, Values, broadcast, pick, plain, quiet
from evtlib._data import Sample, SampleLike, Scheme, require, risk_table
from evtlib._data.warning_signs import warn_of_threshold
from evtlib._display import number, summary
from evtlib._empirical.doubts import warn_of_entry
from evtlib._empirical.estimators import product_limit_heights
from evtlib._errors import InputError, warn, warn_of_overflow
from evtlib._inference import Estimate, Interval, with_intervals
from evtlib._inference.estimate import path_table, se_from_width
from evtlib._inference.roots import root
from evtlib._tail.location import TailStart, locate, require_values
from evtlib.bayes._distribution import PosteriorLaw
from evtlib.bayes._prior import Prior, conjugate_prior
from evtlib.index._upper_tail import UpperTail, upper_tail

if TYPE_CHECKING:
    import pandas as pd

POSTERIOR_SCHEMES: tuple[Scheme, ...] = ("complete", "censored", "left-truncated")
PointEstimate: TypeAlias = Literal["mean", "mode"]


@dataclass(frozen=True, repr=False, eq=False)
class Posterior(PosteriorLaw):
    r"""The `PosteriorLaw` of :math:`\alpha` above one threshold, and what it says of the tail.

    Its quantiles and predictions take the exceedance probability of the threshold as known, and
    apply above the threshold only.

    Attributes
    ----------
    prior : str
        The prior's name.
    k : int or ndarray
        The number of values in the tail. In a batch, this and the numbers below are arrays.
    threshold : float or ndarray
        Where the tail starts.
    tail_probability : float or ndarray
        The Kaplan-Meier estimate of the probability of exceeding the threshold.
    events, exposure : float or ndarray
        The two statistics on which the likelihood depends: the number D of observed values in the
        tail, and the sum T of all its log-excesses.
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
        standard error is read off the width of the 95% credible interval.

        Parameters
        ----------
        level : float or array_like
            The probability of not exceeding the quantile. It must be at least
            ``1 - tail_probability``.

        Returns
        -------
        Estimate
            In the shape of ``level``, after the axis of a batch. Its default interval is
            ``"equal-tailed"``.

        Raises
        ------
        InputError
            If the quantile lies below the threshold. A batch holds NaN there.

        Warns
        -----
        TailWarning
            If a quantile of one sample is too large for floating point.

        See Also
        --------
        predictive_quantile : A quantile of the predictive distribution.
        """
        limits = partial(self._quantile_limits, self._cumulative_hazard(level))
        median = limits(0).low
        warn_of_overflow(median, single=np.ndim(self.threshold) == 0)
        return with_intervals(median, se_from_width(limits), {"equal-tailed": limits})

    @quiet
    def predictive_sf(self, x: ArrayLike) -> Values:
        """The probability that a new value exceeds ``x``, averaged over the posterior.

        Parameters
        ----------
        x : float or array_like
            Values at or above the threshold, in the unit of the data.

        Returns
        -------
        float or ndarray
            The exceedance probability, in the shape of ``x``, after the axis of a batch.

        Raises
        ------
        InputError
            If ``x`` is below the threshold. A batch holds NaN there.
        """
        points = _checks.reals(x, "x")
        excess = np.log(np.maximum(points, 0) / broadcast(self.threshold, points))
        if np.ndim(self.threshold) == 0 and (excess < 0).any():
            raise InputError(
                f"x must be at least the threshold, {self.threshold:g}. See product_limit."
            )
        share = np.exp(
            self._alpha.broadcast(points).log_laplace(np.where(excess < 0, np.nan, excess))
        )
        return plain(
            broadcast(self.tail_probability, points) * np.where(excess == np.inf, 0, share)
        )

    @quiet
    def predictive_quantile(self, level: ArrayLike) -> Values:
        """A quantile of the posterior predictive distribution.

        It is the value at which `predictive_sf` is ``1 - level``. Uncertainty about the tail index
        pushes it outwards.

        Parameters
        ----------
        level : float or array_like
            The probability of not exceeding the quantile. It must be at least
            ``1 - tail_probability``.

        Returns
        -------
        float or ndarray
            The quantile, in the shape of ``level``, after the axis of a batch.

        Raises
        ------
        InputError
            If the quantile lies below the threshold. A batch holds NaN there.

        Warns
        -----
        TailWarning
            If a quantile of one sample is too large for floating point.
        """
        levels = np.asarray(level)
        hazard, alpha = self._cumulative_hazard(level), self._alpha.broadcast(levels)
        excess = alpha.rate * np.expm1(hazard / alpha.shape)
        if alpha.damping:  # which favours larger alpha, so the Gamma quantile is an upper bound
            bound = np.log1p(excess)
            excess = np.expm1(
                root(lambda y: -alpha.log_laplace(np.expm1(y)) - hazard, 0 * bound, bound)
            )
        values = broadcast(self.threshold, levels) * np.exp(excess)
        warn_of_overflow(values, single=np.ndim(self.threshold) == 0)
        return plain(values)

    def _cumulative_hazard(self, level: ArrayLike) -> Floats:
        levels = _checks.probabilities(level, "level")
        hazard = np.log(broadcast(self.tail_probability, levels) / (1 - levels))
        if np.ndim(self.threshold) == 0 and (hazard < -1e-9).any():
            raise InputError(
                f"level must be at least {1 - self.tail_probability:.6g}, where the tail starts. "
                "For a lower level, pass the sample to risk.value_at_risk."
            )
        return np.where(hazard < -1e-9, np.nan, np.maximum(hazard, 0))

    @quiet
    def _quantile_limits(self, hazard: Floats, z: float) -> Interval:
        axes = (..., *[None] * (hazard.ndim - np.ndim(self.threshold)))
        gammas = (np.asarray(self.gamma.quantile(special.ndtr(side)))[axes] for side in (-z, z))
        return Interval(
            *(plain(np.asarray(self.threshold)[axes] * np.exp(g * hazard)) for g in gammas)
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
        """A table of the posterior at each k.

        Returns
        -------
        DataFrame
            ``k``, ``threshold``, ``mean``, ``mode`` and ``sd``, with a row for each k, and in a
            batch for each replicate.
        """
        return path_table(self, ["k", "threshold", "mean", "mode", "sd"])

    def __repr__(self) -> str:
        replicates = f", in {len(self.threshold):,} replicates" * (self.threshold.ndim > 1)
        return f"Posterior of alpha, {self.prior} prior, for k = 1 to {self.k[-1]:,}{replicates}"


class Statistics(NamedTuple):
    """The statistics of the likelihood above one threshold."""

    where: TailStart
    events: Floats
    exposure: Floats


def posterior_sample(sample: SampleLike) -> Sample:
    return require_values(sample, "The posterior", *POSTERIOR_SCHEMES)


def _statistics(top: UpperTail) -> tuple[Floats, Floats]:
    return np.rint(top.uncensored_share * top.count), top.mean_exposure * top.count


def statistics_above(sample: Sample, k: ArrayLike | None, threshold: float | None) -> Statistics:
    where = locate(sample, k, threshold)
    where.require_positive()
    statistics = _statistics(upper_tail(where.sample, int(where.rank.max())))
    events, exposure = (pick(each, where.rank - 1) * (where.k > 0) for each in statistics)
    return Statistics(where, events, exposure)


def warn_of_tail(sample: Sample, found: Statistics) -> None:
    warn_of_threshold(sample, found.where.k, found.where.threshold)
    if sample.values.ndim == 1 and found.events == 0:
        warn("No value in this tail is observed, so the posterior rests on the prior. Raise k.")


def improper(found: Statistics, at_zero: bool) -> InputError:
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

    Let D be the number of observed values among the k largest, and T the sum of their k
    log-excesses. Under a Gamma(a, b) prior the posterior is Gamma(a + D, b + T). Jeffreys' prior
    has a = b = 0, so that the posterior mean is the reciprocal of Hill's estimator. Under the
    maximal data information (MDI) prior the posterior is generalised inverse Gaussian, and its mean
    is :math:`K_{D+3}(2\sqrt T) / (\sqrt T K_{D+2}(2\sqrt T))`, with K a Bessel function.

    Parameters
    ----------
    sample : Sample or array_like
        Complete, censored or left-truncated data: one sample, or a batch.
    k : int or array_like, optional
        How many of the largest values to use. A batch also takes one for each replicate.
    threshold : float, optional
        Use instead the values strictly above this, which must be positive. With neither,
        `~evtlib.select_k` chooses k.
    prior : {"jeffreys", "mdi"} or Gamma, default "jeffreys"
        The prior on :math:`\alpha`: Jeffreys', the maximal data information prior, or a `Gamma`.

    Returns
    -------
    Posterior
        The distribution of :math:`\alpha`, with the quantiles and predictions that follow from it.

    Raises
    ------
    InputError
        If the sample is right-truncated. Also if the threshold is not positive or the posterior is
        improper, where a batch holds NaN.

    Warns
    -----
    TailWarning
        If no value in the tail is observed, if many values are tied at the maximum or at the
        threshold, or if the threshold is far below all the data. A batch gives no warning.

    See Also
    --------
    posterior_path : The posterior for every k.
    metropolis : Draws from the posterior under any prior.
    evtlib.fit_tail : The maximum likelihood estimate of the same tail.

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
    sample, conjugate = posterior_sample(sample), conjugate_prior(prior)
    found = statistics_above(sample, k, threshold)
    alpha = conjugate.updated(found.events, found.exposure)
    if sample.values.ndim == 1 and np.isnan(alpha.shape):
        raise improper(found, at_zero=bool(conjugate.shape + found.events <= 0))
    warn_of_tail(sample, found)
    warn_of_entry(sample)
    heights = product_limit_heights(risk_table(sample))
    return Posterior(
        alpha,
        _reciprocal=False,
        prior=conjugate.name,
        k=plain(found.where.k),
        threshold=plain(found.where.threshold),
        tail_probability=plain(pick(heights, sample.n - found.where.k)),
        events=plain(found.events),
        exposure=plain(found.exposure),
    )


@quiet
def posterior_path(sample: SampleLike, *, prior: Prior = "jeffreys") -> PosteriorPath:
    r"""The `posterior` for every k at once.

    Parameters
    ----------
    sample : Sample or array_like
        Complete, censored or left-truncated data: one sample, or a batch.
    prior : {"jeffreys", "mdi"} or Gamma, default "jeffreys"
        The prior on :math:`\alpha`: Jeffreys', the maximal data information prior, or a `Gamma`.

    Returns
    -------
    PosteriorPath
        The distribution of :math:`\alpha` for k from 1 to n - 1. It is NaN where the posterior is
        improper or the threshold is not positive.

    Raises
    ------
    InputError
        If the sample is right-truncated.

    See Also
    --------
    stable_phase : Average the path over a range of k.
    randomized_fraction : Average it over a random k.

    Examples
    --------
    >>> evt.bayes.posterior_path(np.exp([0, 1, 2, 3])).mode
    array([0.        , 0.33333333, 0.33333333])
    """
    top = upper_tail(require(sample, "The posterior", *POSTERIOR_SCHEMES))
    conjugate = conjugate_prior(prior)
    return PosteriorPath(
        conjugate.updated(*_statistics(top)), False, conjugate.name, top.k, top.threshold
    )


def estimate_path(sample: Sample, prior: Prior, estimator: PointEstimate) -> Floats:
    """The posterior mean or mode for every k."""
    path = posterior_path(sample, prior=prior)
    return np.asarray(getattr(path, _checks.choice(estimator, "estimator", ["mean", "mode"])))
