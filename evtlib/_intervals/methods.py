"""The confidence interval methods. One that is added here serves every fit and every measure."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from evtlib._arrays import quiet
from evtlib._inference import Interval, Limits
from evtlib._inference.bootstrap import percentile_limits
from evtlib._inference.estimate import either, log_limits, normal_limits
from evtlib._intervals import through_index
from evtlib._intervals.quantity import Quantity


class Method(NamedTuple):
    limits: Callable[[Quantity, float], Interval]  # at a normal score
    applies: Callable[[Quantity], bool] = lambda _: True


@quiet
def _log(quantity: Quantity, z: float) -> Interval:
    """On the log scale above the origin. An infinite estimate rules out nothing above it."""
    value, se, origin = quantity.value, quantity.errors.total, np.asarray(quantity.origin)
    on_log = (value > origin) & np.isfinite(origin)
    limits = either(on_log, log_limits(value, se, origin, z), normal_limits(value, se, z))
    return either(value == np.inf, Interval(origin, np.inf), limits)


def _bootstrap(quantity: Quantity, z: float) -> Interval:
    return percentile_limits(quantity.resampled, quantity.value, z, shown=quantity.shown)


def _normal(quantity: Quantity, z: float) -> Interval:
    return normal_limits(quantity.value, quantity.errors.total, z)


def _has_pareto_tail(quantity: Quantity) -> bool:
    return quantity.fitted.pareto_tail is not None


def _has_hill_tail(quantity: Quantity) -> bool:
    return (tail := quantity.fitted.pareto_tail) is not None and tail.is_hill


# The first that applies is the default.
METHODS = {
    "drift": Method(through_index.drift, _has_hill_tail),
    "profile": Method(through_index.profile, _has_pareto_tail),
    "posterior": Method(through_index.posterior, _has_pareto_tail),
    "log": Method(_log, lambda quantity: quantity.origin is not None),
    "normal": Method(_normal),
    "bootstrap": Method(_bootstrap),
}


def intervals(
    quantity: Quantity, own: Mapping[str, Limits] | None = None, default: str | None = None
) -> dict[str, Limits]:
    """The methods that apply, by name, with the default first.

    ``own`` adds those that are a formula for this quantity alone, such as Soltane's for the mean.
    """
    found: dict[str, Limits] = {
        # An empty array has no entry to read, and its limits are empty under any method.
        name: partial(method.limits if quantity.value.size else _normal, quantity)
        for name, method in METHODS.items()
        if method.applies(quantity)
    }
    found |= own or {}
    return found if default is None else {default: found[default]} | found
