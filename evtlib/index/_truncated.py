"""Estimators of a positive index under random right truncation."""

from dataclasses import replace

import numpy as np

from evtlib._arrays import Floats, Integers, pointwise, prepend, quiet
from evtlib._empirical.curves import quiet_product_limit, woodroofe
from evtlib._empirical.risk_sets import at_end_of_tie, holes
from evtlib._errors import HOLE_REMEDY, InputError
from evtlib._results import IndexPath
from evtlib._sample import Sample, SampleLike, refuse
from evtlib.index._upper_tail import UpperTail, upper_tail


@quiet
def index_ratio(top: UpperTail) -> Floats:
    """r: the index of the values over that of their limits, at each threshold.

    The limits' rate is estimated where it thins the tail, between the threshold and the largest
    value: it is the number that fall there, over the log-distance that all of them survive there.
    """
    sample = top.sample
    if sample.truncated_at is None:
        return np.zeros(top.threshold.shape)
    limits, largest = sample._all_limits, sample.values[..., -1:]
    reaching = limits.shape[-1] - sample._limits_below(sample.values, or_at=True)[..., -2::-1]
    beyond = limits.shape[-1] - sample._limits_below(largest)
    highest = limits[..., : -reaching.max() - 1 : -1]
    sums = prepend(0, pointwise(_shortfall, highest, largest)).cumsum(-1)
    shortfall, depth = np.take_along_axis(sums, reaching, -1), top.spacings.cumsum(-1)
    exposure = reaching * depth - shortfall - top.count * top.mean_log_excess
    return pointwise(_ratio, top.mean_log_excess, reaching - beyond, exposure)


def _shortfall(limit: Floats, largest: Floats) -> Floats:
    return np.asarray(np.nan_to_num(np.log(largest / np.minimum(limit, largest))))


def _ratio(hill: Floats, falling: Integers, exposure: Floats) -> Floats:
    thinning = np.where(hill == 0, 0, hill * falling / np.maximum(exposure, 0))
    return np.where(thinning < 1, thinning / (1 - thinning), np.inf)


def _weighted_variance(gamma: Floats, r: Floats) -> Floats:
    return gamma**2 * (1 + r**2) / ((1 - r**2) * (1 - r) ** 2)


def _weighted_path(
    top: UpperTail, name: str, weights: Floats, lost: Integers | int = 0
) -> IndexPath:
    """The weighted mean of the log-excesses, from the weight of each value in ascending order."""
    gamma, r = top.weighted_log_excess(weights[..., :0:-1].cumsum(-1)), index_ratio(top)
    cut, heavy = top.k > top.sample.n - np.asarray(lost)[..., None], r >= 1
    k_variance = pointwise(_weighted_variance, gamma, r)
    k_variance[cut | heavy] = np.nan
    path = replace(top.adapted_path(name, gamma, k_variance), _index_ratio=r)
    if top.sample.scheme != "truncated" or gamma.ndim > 1:
        return path
    end = top.sample._all_limits[-1]
    unseen = pointwise(lambda k, t, g: k * (end / t) ** (-1 / g), top.count, top.threshold, gamma)
    doubts = {
        "the tail holds a risk set of one, and the values below it get no weight. "
        f"{HOLE_REMEDY}": cut,
        "the truncation bounds seem to have a tail no heavier than that of the values, as when "
        "they are bounded. The estimate is then too low, and has no standard error.": heavy,
        f"the truncation bounds end at {end:g}, well inside the fitted tail. No weight "
        "can make up for values that could not be seen, so the estimate is too low.": unseen > 1,
    }
    return replace(path, _doubts=doubts)


def lynden_bell_hill(top: UpperTail) -> IndexPath:
    """What `hill` is for a truncated sample."""
    masses = -np.diff(quiet_product_limit(top.sample)._survival)
    return _weighted_path(top, "Hill", masses, holes(top.sample))


@quiet
def benchaira(sample: SampleLike) -> IndexPath:
    r"""The estimator of Benchaira, Meraghni and Necir (2016) for a truncated sample.

    It is the mean of the k log-excesses, weighted by :math:`\hat F(Y_i) / r_i`, with
    :math:`\hat F` from `~evtlib.woodroofe` and :math:`r_i` the size of the risk set. It has the
    variance of `hill`, and a risk set of one does not break it.

    Examples
    --------
    >>> pairs = evt.Sample(np.exp([0, 1, 2, 3]), truncated_at=np.exp([1.5, 4, 4, 4]))
    >>> evt.index.benchaira(pairs).gamma.round(3)
    array([1.   , 1.482, 2.128])
    """
    top = upper_tail(refuse("censored", sample, "The Benchaira estimator"))
    cdf, at_risk = (
        at_end_of_tie(top.sample, by_rank)
        for by_rank in (1 - woodroofe(top.sample)._survival[..., 1:], top.sample._at_risk_downwards)
    )
    return _weighted_path(top, "Benchaira", cdf / at_risk)


@quiet
def gardes_stupfler(sample: SampleLike) -> IndexPath:
    r"""The estimator of Gardes and Stupfler (2015) for a truncated sample.

    .. math:: \frac{H_k H'_k}{H'_k - H_k}

    :math:`H_k` is Hill's estimator on the recorded values, and :math:`H'_k` on the k largest
    limits. With :math:`r` the estimate over :math:`H'_k`, the variance is
    :math:`\gamma^2 ((1 + r)^2 + r^2) / k`. It presumes that the limits follow one Pareto law
    from the values' threshold up to their own largest, and is badly biased otherwise. `hill` makes
    no such use of them.

    Examples
    --------
    >>> pairs = evt.Sample(np.exp([0, 1, 2, 3]), truncated_at=np.exp([0, 3, 6, 9]))
    >>> evt.index.gardes_stupfler(pairs).gamma
    array([1.5 , 2.25, 3.  ])
    """
    top = upper_tail(refuse("censored", sample, "The Gardes-Stupfler estimator"))
    limits, thinning = top.sample.truncated_at, np.zeros(())
    if limits is not None:
        if (endless := np.isinf(limits)).any():
            raise InputError(
                "The Gardes-Stupfler estimator needs the extreme value index of the truncation "
                f"bounds, but {endless.sum():,} of them are infinite. Use index.hill, which allows "
                "for that."
            )
        of_limits = upper_tail(Sample._sorted(top.sample._all_limits, top.sample.observed))
        thinning = top.mean_log_excess / of_limits.mean_log_excess

    def estimate(hill: Floats, thinning: Floats) -> tuple[Floats, Floats]:
        r = np.where(thinning < 1, thinning / (1 - thinning), np.nan)
        gamma = hill * (1 + r)
        return gamma, gamma**2 * ((1 + r) ** 2 + r**2)

    gamma, k_variance = pointwise(estimate, top.mean_log_excess, thinning)
    needs = "truncation bounds with a heavier tail than the recorded values"
    return top.adapted_path("Gardes-Stupfler", gamma, k_variance, needs=needs)
