"""Estimators of a positive extreme value index under random right truncation."""

import numpy as np

from evtlib._arrays import Floats, Integers, only_where, prepend, quiet
from evtlib._data import SampleLike, require, risk_table
from evtlib._data.risk_table import at_end_of_tie, bounds_below, sorted_bounds
from evtlib._data.sample import presorted
from evtlib._empirical.estimators import product_limit_heights, woodroofe_curve
from evtlib._errors import HOLE_REMEDY, InputError
from evtlib.index._path import IndexPath
from evtlib.index._upper_tail import UpperTail, upper_tail


@quiet
def index_ratio(top: UpperTail) -> Floats:
    """r: the extreme value index of the values over that of their truncation bounds, at each k.

    The tail index of the bounds is estimated where they thin the tail, between the threshold and
    the largest value. It is events over exposure: the number of bounds that fall there, over the
    total distance, on the log scale, for which the bounds are at risk there.

    A recorded value has the sum of the two tail indices. So with H its Hill estimate, the bounds'
    share of that sum is thinning = H events / exposure, and r = thinning / (1 - thinning).
    """
    if top.whole.truncated_at is None:
        return np.zeros(top.threshold.shape)
    whole, values, hill = top.whole, top.sample.values, top.mean_log_excess
    largest = values[..., -1:]
    # At each k, the bounds above the threshold, and how many of them fall short of the largest.
    reaching = whole.n - bounds_below(whole, values, or_at=True)[..., -2::-1]
    falling = reaching - (whole.n - bounds_below(whole, largest))
    highest = sorted_bounds(whole)[..., : -reaching.max() - 1 : -1]
    shortfalls = np.nan_to_num(np.log(largest / np.minimum(highest, largest)))
    shortfall = np.take_along_axis(prepend(0, shortfalls).cumsum(-1), reaching, -1)
    # Each is at risk up to the largest value, less its shortfall. One that belongs to a value of
    # the tail is at risk only from that value on, which takes off the k log-excesses.
    exposure = reaching * top.spacings.cumsum(-1) - shortfall - top.count * hill
    thinning = np.where(hill == 0, 0, hill * falling / np.maximum(exposure, 0))
    return np.where(thinning < 1, thinning / (1 - thinning), np.inf)


def _weighted_path(
    top: UpperTail, name: str, weights: Floats, lost: Integers | int = 0
) -> IndexPath:
    """The weighted mean of the log-excesses, from the weight of each value in ascending order."""
    gamma, r = top.weighted_log_excess(weights[..., :0:-1].cumsum(-1)), index_ratio(top)
    cut, heavy = top.k > top.sample.n - np.asarray(lost)[..., None], r >= 1
    k_variance = only_where(~(cut | heavy), gamma**2 * (1 + r**2) / ((1 + r) * (1 - r) ** 3))
    if top.sample.scheme != "truncated" or gamma.ndim > 1:
        return top.adapted_path(name, gamma, k_variance)
    end = sorted_bounds(top.whole)[-1]
    unseen = top.count * (end / top.threshold) ** (-1 / only_where(np.isfinite(gamma), gamma))
    doubts = {
        "the tail holds a risk set of one, and the values below it get no weight. "
        f"{HOLE_REMEDY}": cut,
        "the truncation bounds seem to have a tail no heavier than that of the values, as when "
        "they are bounded. The estimate is then too low, and has no standard error.": heavy,
        f"the truncation bounds end at {end:g}, well inside the fitted tail. No weight "
        "can make up for values that could not be seen, so the estimate is too low.": unseen > 1,
    }
    return top.adapted_path(name, gamma, k_variance, doubts=doubts)


def lynden_bell_hill(top: UpperTail) -> IndexPath:
    """What `hill` is for a truncated sample."""
    table = risk_table(top.whole, top=top.sample.n)
    return _weighted_path(top, "Hill", -np.diff(product_limit_heights(table)), table.below_hole())


@quiet
def benchaira(sample: SampleLike) -> IndexPath:
    r"""The estimator of Benchaira, Meraghni and Necir (2016) for a truncated sample.

    It is the mean of the k log-excesses, weighted by :math:`\hat F(Y_i) / r_i`, with
    :math:`\hat F` from `~evtlib.woodroofe` and :math:`r_i` the size of the risk set. It has the
    variance of `hill`, and a risk set of one does not break it.

    Parameters
    ----------
    sample : Sample or array_like
        Complete or right-truncated data: one sample, or a batch.

    Returns
    -------
    IndexPath
        The estimate of :math:`\gamma` and its standard error at each k from 1 to n - 1. The
        standard error is NaN where the truncation bounds seem to have a tail no heavier than that
        of the values.

    Raises
    ------
    InputError
        If the sample is censored, or has only one value.

    See Also
    --------
    hill : Weights the log-excesses by the Lynden-Bell estimate.

    References
    ----------
    Benchaira, S., Meraghni, D. and Necir, A. (2016). Tail product-limit process for truncated data
    with application to extreme value index estimation. *Extremes*, 19, 219-251. As cited in Ben Ali
    (2017).

    Examples
    --------
    >>> pairs = evt.Sample(np.exp([0, 1, 2, 3]), truncated_at=np.exp([1.5, 4, 4, 4]))
    >>> evt.index.benchaira(pairs).gamma.round(3)
    array([1.   , 1.482, 2.128])
    """
    top = upper_tail(require(sample, "The Benchaira estimator", "complete", "truncated"))
    cdf = at_end_of_tie(top.sample.values, 1 - woodroofe_curve(top.sample).heights[..., 1:])
    at_risk = risk_table(top.sample, downwards=True).at_risk_by_value()
    return _weighted_path(top, "Benchaira", cdf / at_risk)


@quiet
def gardes_stupfler(sample: SampleLike) -> IndexPath:
    r"""The estimator of Gardes and Stupfler (2015) for a truncated sample.

    .. math:: \frac{H_k H'_k}{H'_k - H_k}

    :math:`H_k` is Hill's estimator on the recorded values, and :math:`H'_k` on the k largest
    truncation bounds. With :math:`r` the estimate over :math:`H'_k`, the variance is
    :math:`\gamma^2 ((1 + r)^2 + r^2) / k`. It presumes that the bounds follow one Pareto
    distribution from the values' threshold up to their own largest, and is badly biased otherwise.
    `hill` makes no such use of them.

    Parameters
    ----------
    sample : Sample or array_like
        Complete or right-truncated data: one sample, or a batch.

    Returns
    -------
    IndexPath
        The estimate of :math:`\gamma` and its standard error at each k from 1 to n - 1. It is NaN
        where :math:`H'_k \le H_k`. For complete data it is Hill's estimator.

    Raises
    ------
    InputError
        If the sample is censored or has only one value, or if some truncation bounds are infinite.

    See Also
    --------
    hill : Allows infinite truncation bounds.
    evtlib.risk.necir_premium : The net premium from this estimator.

    References
    ----------
    Gardes, L. and Stupfler, G. (2015). Estimating extreme quantiles under random truncation.
    *TEST*, 24(2), 207-227. As cited in Ben Ali (2017).

    Examples
    --------
    >>> pairs = evt.Sample(np.exp([0, 1, 2, 3]), truncated_at=np.exp([0, 3, 6, 9]))
    >>> evt.index.gardes_stupfler(pairs).gamma
    array([1.5 , 2.25, 3.  ])
    """
    top = upper_tail(require(sample, "The Gardes-Stupfler estimator", "complete", "truncated"))
    bounds, thinning = top.sample.truncated_at, np.zeros(())
    if bounds is not None:
        if (endless := np.isinf(bounds)).any():
            raise InputError(
                "The Gardes-Stupfler estimator needs the extreme value index of the truncation "
                f"bounds, but {endless.sum():,} of them are infinite. Use index.hill, which allows "
                "for that."
            )
        of_bounds = upper_tail(presorted(sorted_bounds(top.sample), top.sample.observed))
        thinning = top.mean_log_excess / of_bounds.mean_log_excess
    r = only_where(thinning < 1, thinning / (1 - thinning))
    gamma = top.mean_log_excess * (1 + r)
    k_variance = gamma**2 * ((1 + r) ** 2 + r**2)
    needs = "truncation bounds with a heavier tail than the recorded values"
    return top.adapted_path("Gardes-Stupfler", gamma, k_variance, needs=needs)
