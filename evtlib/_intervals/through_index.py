"""The confidence intervals of a Pareto tail fit that start from confidence limits for gamma.

Each carries those limits through the quantity exactly, and adds the noise of the product-limit
estimate in quadrature. So it follows the skew of 1 / (1 - gamma), and is unbounded when gamma may
be one at which the quantity diverges.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy import special

from evtlib._arrays import Floats, quiet
from evtlib._fitted import ParetoTail
from evtlib._inference import Interval
from evtlib._inference.delta_method import STEP
from evtlib._inference.estimate import containing
from evtlib._intervals.drift import drift_posterior
from evtlib._intervals.quantity import Index, Quantity

GammaLimits: TypeAlias = Callable[[float, Index], Floats]
"""Gamma's lower confidence limit, centre and upper limit, at a normal score and for an entry."""


def profile(quantity: Quantity, z: float) -> Interval:
    """From the likelihood ratio of gamma."""
    tail = _tail(quantity)

    def gamma_limits(z: float, _: Index) -> Floats:
        # With u the estimate over gamma, each confidence limit has u - 1 - log u = z² / (2 events).
        level = -np.exp(-1 - z**2 / (2 * tail.events))
        low, high = (-tail.gamma / special.lambertw(level, branch).real for branch in (-1, 0))
        return np.array([low, tail.gamma, high])

    return _through_index(quantity, gamma_limits, z)


def posterior(quantity: Quantity, z: float) -> Interval:
    """From Jeffreys' posterior, under which 1 / gamma has a Gamma distribution."""
    tail = _tail(quantity)
    shape, rate = tail.events, tail.gamma * tail.events
    return _through_index(quantity, lambda z, _: _reciprocal_quantiles(shape, rate, z), z)


def drift(quantity: Quantity, z: float) -> Interval:
    """From a posterior under which the local tail index may still be drifting at the threshold."""
    tail = _tail(quantity)
    found = drift_posterior(tail)

    def gamma_limits(z: float, index: Index) -> Floats:
        trials = [(tail.gamma, 0.0), (tail.gamma, STEP), (tail.gamma * (1 + STEP), 0.0)]
        value, drifted, raised = (quantity.read(tail.with_index(*x), index) for x in trials)
        sensitivity = np.clip(np.nan_to_num((drifted - value) / (raised - value), posinf=0), 0, 1)
        return _reciprocal_quantiles(*found.effective_index(sensitivity), z)

    return _through_index(quantity, gamma_limits, z)


def _tail(quantity: Quantity) -> ParetoTail:
    assert quantity.fitted.pareto_tail is not None
    return quantity.fitted.pareto_tail


def _reciprocal_quantiles(shape: Floats, rate: Floats, z: float) -> Floats:
    return np.array([rate / special.gammaincinv(shape, special.ndtr(x)) for x in (z, 0, -z)])


def _through_index(quantity: Quantity, gamma_limits: GammaLimits, z: float) -> Interval:
    limits = partial(_with_noise_of_the_curve, quantity, gamma_limits)
    return containing(quantity.value, limits, z, shown=quantity.shown & quantity.fitted.single)


@quiet
def _with_noise_of_the_curve(quantity: Quantity, gamma_limits: GammaLimits, z: float) -> Interval:
    tail, value, origin = _tail(quantity), quantity.value, np.asarray(quantity.origin)

    def at_the_limits(index: Index) -> Floats:
        fits = (tail.with_index(gamma, 0) for gamma in gamma_limits(z, index))
        return np.array([quantity.read(fit, index) for fit in fits])

    points = np.sort(quantity.each(at_the_limits), axis=0)
    on_log = (origin > -np.inf) & (value > origin)
    low, centre, high = np.where(on_log, np.log(np.maximum(points - origin, 0)), points)
    per_replicate = (..., *[None] * len(quantity.shape))
    unit = z / np.where(on_log, value - origin, 1)
    noise = unit * quantity.errors.in_body
    shared = unit * quantity.errors.shared * tail.correlation[per_replicate]
    below, above = (
        np.sqrt(gap**2 + 2 * gap * shared + noise**2) for gap in (centre - low, high - centre)
    )
    finite = np.isfinite(value + centre + low)
    low, high = np.where(finite, [centre - below, centre + above], [low, high])
    # Truncation too heavy for a standard error leaves gamma with no upper confidence limit.
    unbounded = np.isnan(tail.se[per_replicate]) & (points[2] > points[0])
    high = np.where(np.isinf(points[2]) | unbounded, np.inf, high)
    return Interval(*np.where(on_log, origin + np.exp([low, high]), [low, high]))
