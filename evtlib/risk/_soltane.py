"""Soltane's (2016) confidence intervals for the mean and the premium, as printed and corrected.

Each puts estimates into an asymptotic variance. Nothing is computed until one is asked for.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from evtlib._arrays import Booleans, Floats, broadcast, quiet
from evtlib._data import require
from evtlib._errors import InputError, warn
from evtlib._fitted import ParetoTail
from evtlib._inference import Interval
from evtlib._inference.estimate import normal_limits
from evtlib._intervals import Quantity
from evtlib.risk._evaluate import OwnIntervals

_REMEDY = "Leave out method, to get the default confidence interval."


def soltane_intervals(limits: Callable[..., Interval], **arguments: Floats | float) -> OwnIntervals:
    """The two methods, from `mean_limits` or `premium_limits`."""
    return {
        "soltane": partial(limits, corrected=False, **arguments),
        "soltane-corrected": partial(limits, corrected=True, **arguments),
    }


@quiet
def mean_limits(quantity: Quantity, z: float, *, corrected: bool) -> Interval:
    """Corollary 4.1: the standard error is t s sqrt(V / k), with s = P(X > t)."""
    tail = _pareto_tail(quantity)
    gamma, p = tail.gamma, tail.events / tail.k
    variance = _corrected_mean_variance(gamma, p) if corrected else _printed_mean_variance(gamma, p)
    outside = p * (1 - gamma) >= 0.5
    _warn_of_one_sample(
        tail,
        outside,
        "Soltane's theorem needs p (1 - gamma) < 1/2, where p is the uncensored share of the tail, "
        "and these estimates are outside that range. "
        + (
            "The confidence limits are NaN." if corrected else "Do not trust the confidence limits."
        ),
    )
    if corrected:
        variance = np.where(outside, np.nan, variance)
    unit = np.asarray(tail.threshold * tail.probability / np.sqrt(tail.k))
    return _limits(tail, quantity.value, unit, variance, z)


@quiet
def premium_limits(
    quantity: Quantity,
    z: float,
    *,
    corrected: bool,
    per_replicate: Floats | float,
    retention: Floats,
    aversion: Floats,
    limit: Floats,
) -> Interval:
    """From Theorem 3.1: the standard error is t s^(1 / aversion) sqrt(V / k).

    The retention is ``per_replicate + retention``: each replicate's part, and one that they share.
    """
    tail = _pareto_tail(quantity)
    retention, aversion, limit = np.broadcast_arrays(retention, aversion, limit)
    parts = tail.k, tail.threshold, tail.probability, tail.gamma, tail.events / tail.k
    k, t, s, gamma, p = (broadcast(part, aversion) for part in parts)
    if (
        np.isfinite(limit).any()
        or (np.abs(broadcast(per_replicate, aversion) + retention - t) > 0).any()
    ):
        raise InputError(
            "Soltane's confidence interval is for unlimited cover above the threshold of the fit. "
            "Give retention='threshold' and no limit, or leave out method."
        )
    formula = _corrected_premium_variance if corrected else _printed_premium_variance
    unit = t * s ** (1 / aversion) / np.sqrt(k)
    return _limits(tail, quantity.value, unit, formula(gamma, p, aversion), z)


def _printed_mean_variance(gamma: Floats, p: Floats) -> Floats:
    """V as in Theorem 4.1. It can be negative."""
    gap, c = 1 - gamma, 1 - 2 * p * (1 - gamma)
    bracket = gamma - (p * gamma) ** 2 + p**2 + 2 * p * gamma**2 - 3 * p * gamma
    return (
        2 * p * gamma * bracket / (gap**2 * c * (1 - p * gap))
        - 4 * gamma**2 / (gap**3 * c)
        + 2 * (1 + 2 * p) * gamma**2 / (p * gap**4)
    )


def _corrected_mean_variance(gamma: Floats, p: Floats) -> Floats:
    """V by the delta method: a part from the Kaplan-Meier estimate, and a part from gamma."""
    gap, c = 1 - gamma, 1 - 2 * p * (1 - gamma)
    return (gamma / gap) ** 2 * (p / c + 1 / (p * gap**2))


def _printed_premium_variance(gamma: Floats, p: Floats, aversion: Floats) -> Floats:
    """V as in Theorem 3.1. It is negative unless about half of the tail is censored."""
    gap = 1 - aversion * gamma
    bracket = p * (2 - p) + aversion * (p - 1) / gap + aversion**2 * (1 - 2 * p) / (p * gap**2)
    return (gamma / gap) ** 2 * bracket


def _corrected_premium_variance(gamma: Floats, p: Floats, aversion: Floats) -> Floats:
    """V by the delta method: a part from the exceedance probability of t, and one from gamma."""
    gap = 1 - aversion * gamma
    return (gamma / gap) ** 2 * (p + aversion**2 / (p * gap**2))


def _pareto_tail(quantity: Quantity) -> ParetoTail:
    if (tail := quantity.fitted.pareto_tail) is None:
        raise InputError(
            "Soltane's confidence interval needs a Pareto tail. Apply the measure to "
            "fit_tail(sample, model='pareto'), or leave out method."
        )
    require(tail.sample, "Soltane's confidence interval", "complete", "censored", remedy=_REMEDY)
    return tail


def _limits(tail: ParetoTail, value: Floats, unit: Floats, variance: Floats, z: float) -> Interval:
    """Normal confidence limits with the standard error unit * sqrt(variance), if there is one."""
    infinite = np.isinf(value)
    _warn_of_one_sample(
        tail, infinite, "The estimate is infinite, so Soltane's confidence limits are NaN."
    )
    _warn_of_one_sample(
        tail,
        ~infinite & (variance < 0),
        "Soltane's variance, as printed, is negative at these estimates, so the confidence limits "
        "are NaN.",
    )
    return normal_limits(value, np.where(infinite, np.nan, unit * np.sqrt(variance)), z)


def _warn_of_one_sample(tail: ParetoTail, holds: Booleans, message: str) -> None:
    """A batch gets no warning: its NaN confidence limits count as misses."""
    if np.ndim(tail.threshold) == 0 and holds.any():
        warn(f"{message} {_REMEDY}")
