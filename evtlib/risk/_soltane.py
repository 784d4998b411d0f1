"""Soltane's (2016) confidence intervals for the mean and the premium, as printed and corrected.

Each puts estimates into the variance of a normal limit. Nothing is computed until one is asked for.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from evtlib._arrays import Booleans, Floats, Values, broadcast, quiet
from evtlib._errors import InputError, warn
from evtlib._fit import TailFit
from evtlib._results import Estimate, Interval, normal_limits
from evtlib.risk._data_views import TailView
from evtlib.risk._view import View

_REMEDY = "Leave out method, to get the default confidence interval."


def with_soltane_intervals(
    estimate: Estimate, view: View, limits: Callable[..., Interval], **arguments: Floats | float
) -> Estimate:
    """The estimate with two more kinds of interval, from `mean_limits` or `premium_limits`."""
    if not view.estimated:
        return estimate
    tail = view.tail if isinstance(view, TailView) else None
    hers = partial(limits, tail, estimate.value, **arguments)
    methods = {
        "soltane": partial(hers, corrected=False),
        "soltane-corrected": partial(hers, corrected=True),
    }
    return replace(estimate, _limits={**estimate._limits, **methods})


@quiet
def mean_limits(tail: TailFit | None, value: Values, z: float, *, corrected: bool) -> Interval:
    """Corollary 4.1: the standard error is t s sqrt(V / k), with s the tail probability."""
    tail = _pareto_tail(tail)
    gamma, p = np.asarray(tail.gamma.value), _uncensored_share(tail)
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
    unit = np.asarray(tail.threshold * tail.tail_probability / np.sqrt(tail.k))
    return _limits(tail, value, unit, variance, z)


@quiet
def premium_limits(
    tail: TailFit | None,
    value: Values,
    z: float,
    *,
    corrected: bool,
    own: Floats | float,
    retention: Floats,
    aversion: Floats,
    limit: Floats,
) -> Interval:
    """From Theorem 3.1: the standard error is t s^(1 / aversion) sqrt(V / k).

    The retention is ``own + retention``, a part for each replicate and a part that they share.
    """
    tail = _pareto_tail(tail)
    retention, aversion, limit = np.broadcast_arrays(retention, aversion, limit)
    parts = tail.k, tail.threshold, tail.tail_probability, tail.gamma.value, _uncensored_share(tail)
    k, t, s, gamma, p = (broadcast(part, aversion) for part in parts)
    if np.isfinite(limit).any() or (np.abs(broadcast(own, aversion) + retention - t) > 0).any():
        raise InputError(
            "Soltane's confidence interval is for unlimited cover above the threshold of the fit. "
            "Give retention='threshold' and no limit, or leave out method."
        )
    formula = _corrected_premium_variance if corrected else _printed_premium_variance
    unit = t * s ** (1 / aversion) / np.sqrt(k)
    return _limits(tail, value, unit, formula(gamma, p, aversion), z)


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
    """V by the delta method: a part from the curve, and a part from the index."""
    gap, c = 1 - gamma, 1 - 2 * p * (1 - gamma)
    return (gamma / gap) ** 2 * (p / c + 1 / (p * gap**2))


def _printed_premium_variance(gamma: Floats, p: Floats, aversion: Floats) -> Floats:
    """V as in Theorem 3.1. It is negative unless about half of the tail is censored."""
    gap = 1 - aversion * gamma
    bracket = p * (2 - p) + aversion * (p - 1) / gap + aversion**2 * (1 - 2 * p) / (p * gap**2)
    return (gamma / gap) ** 2 * bracket


def _corrected_premium_variance(gamma: Floats, p: Floats, aversion: Floats) -> Floats:
    """V by the delta method: a part from the tail probability, and a part from the index."""
    gap = 1 - aversion * gamma
    return (gamma / gap) ** 2 * (p + aversion**2 / (p * gap**2))


def _pareto_tail(tail: TailFit | None) -> TailFit:
    if tail is None or tail.model != "pareto":
        raise InputError(
            "Soltane's confidence interval needs a Pareto tail. Apply the measure to "
            "fit_tail(sample, model='pareto'), or leave out method."
        )
    if tail.curve.sample.scheme == "truncated":
        raise InputError(
            f"Soltane's confidence interval has no theory for truncated data. {_REMEDY}"
        )
    return tail


def _uncensored_share(tail: TailFit) -> Floats:
    return np.asarray(tail._events / tail.k)


def _limits(tail: TailFit, value: Values, unit: Floats, variance: Floats, z: float) -> Interval:
    """Normal limits with the standard error unit * sqrt(variance), where there is one."""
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


def _warn_of_one_sample(tail: TailFit, holds: Booleans, message: str) -> None:
    """A batch gets no warning: its NaN limits count as misses."""
    if np.ndim(tail.threshold) == 0 and holds.any():
        warn(f"{message} {_REMEDY}")
