"""Estimators of a positive index under random right truncation."""

from dataclasses import replace

import numpy as np

from evtlib._arrays import Counts, Floats, prepend, quiet
from evtlib._empirical.curves import quiet_product_limit, woodroofe
from evtlib._empirical.risk_sets import at_end_of_tie, at_risk_downwards, holes
from evtlib._errors import HOLE_REMEDY, InputError
from evtlib._results import IndexPath
from evtlib._sample import SampleLike, refuse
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
    largest = sample.values[..., -1:]
    shortfall = np.nan_to_num(np.log(largest / np.minimum(np.sort(sample.truncated_at), largest)))
    sums = prepend(0, shortfall[..., ::-1].cumsum(-1))
    reaching = sample.n - sample._limits_up_to[..., -2::-1]
    falling = reaching - (sample.truncated_at >= largest).sum(-1, keepdims=True)
    exposure = reaching * top.spacings.cumsum(-1) - np.take_along_axis(sums, reaching, -1)
    exposure -= top.count * top.mean_log_excess
    thinning = top.mean_log_excess * falling / np.maximum(exposure, 0)
    thinning = np.where(top.mean_log_excess == 0, 0, thinning)
    return np.where(thinning < 1, thinning / (1 - thinning), np.inf)


def _weighted_path(top: UpperTail, name: str, weights: Floats, lost: Counts | int = 0) -> IndexPath:
    """The weighted mean of the log-excesses, from the weight of each value in ascending order."""
    gamma, r = top.weighted_log_excess(weights[..., :0:-1].cumsum(-1)), index_ratio(top)
    k_variance = gamma**2 * (1 + r**2) / ((1 + r) * (1 - r) ** 3)
    cut, heavy = top.k > top.sample.n - np.asarray(lost)[..., None], r >= 1
    path = top.adapted_path(name, gamma, np.where(cut | heavy, np.nan, k_variance))
    path = replace(path, _index_ratio=r)
    if (limits := top.sample.truncated_at) is None or limits.ndim > 1:
        return path
    unseen = top.k * (limits.max() / top.threshold) ** (-1 / gamma)
    doubts = {
        "the tail holds a risk set of one, and the values below it get no weight. "
        f"{HOLE_REMEDY}": cut,
        "the limits seem to have a tail no heavier than that of the values, as when they are "
        "bounded. The index is then too low, and has no standard error.": heavy,
        f"the truncation limits end at {limits.max():g}, well inside the fitted tail. No weight "
        "can make up for values that could not be seen, so the index is too low.": unseen > 1,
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
        for by_rank in (1 - woodroofe(top.sample)._survival[..., 1:], at_risk_downwards(top.sample))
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
                "The Gardes-Stupfler estimator needs the index of the limits, but "
                f"{endless.sum():,} of them are infinite. Use index.hill, which allows for that."
            )
        of_limits = upper_tail(top.sample._like(limits, top.sample.observed, None))
        thinning = top.mean_log_excess / of_limits.mean_log_excess
    r = np.where(thinning < 1, thinning / (1 - thinning), np.nan)
    gamma = top.mean_log_excess * (1 + r)
    needs = "limits with a heavier tail than the recorded values"
    return top.adapted_path("Gardes-Stupfler", gamma, gamma**2 * ((1 + r) ** 2 + r**2), needs=needs)
