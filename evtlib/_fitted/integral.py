"""Every risk measure is built from integrals of g(S(x)) dh(x): a distortion g and a payoff h."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import special

from evtlib._arrays import Floats

Weighting: TypeAlias = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Payoff:
    """y ** order, or with a rate exp(rate y), where y is the value less a centre."""

    order: float = 1.0
    rate: float = 0.0

    def __call__(self, y: Floats) -> Floats:
        return np.exp(self.rate * y) if self.rate else np.power(y, self.order)

    def derivative_times(self, y: Floats, log_weight: Floats) -> Floats:
        """The derivative times a weight, where either alone might leave the range of floats."""
        if self.rate:
            return np.where(log_weight > -np.inf, self.rate * np.exp(self.rate * y + log_weight), 0)
        size = np.exp(special.xlogy(self.order - 1, np.abs(y)) + log_weight)
        sign = np.sign(y) if self.order % 2 == 0 else 1
        return np.where(
            (log_weight > -np.inf) & ((y != 0) | (self.order == 1)), self.order * sign * size, 0
        )

    def rises_times(self, y: Floats, log_weight: Floats) -> Floats:
        """The same for the rise from each of these ascending values to the next."""
        if self.rate:
            return np.asarray(
                np.exp(self.rate * y[1:] + log_weight) * -np.expm1(-self.rate * np.diff(y))
            )
        return np.asarray(np.diff(self(y)) * np.exp(log_weight))


@dataclass(frozen=True)
class Distortion:
    """A rising function from [0, 1] onto itself. Use it under ``quiet``."""

    function: Weighting
    # Set where the function is u ** power, which has a derivative and an integral in closed form.
    power: float | None = None
    # Set where the function's logarithm is known as a function of log u.
    in_logs: Weighting | None = None

    @classmethod
    def of_power(cls, power: float) -> "Distortion":
        return cls(partial(_to_the, power), power)

    def __call__(self, u: Floats) -> Floats:
        return np.exp(self.log(np.log(u))) if self.power is None else self.function(u)

    def log(self, log_u: Floats) -> Floats:
        """The logarithm of the function, from that of its argument."""
        if self.power is not None:
            return self.power * log_u
        log_u = np.minimum(log_u, 0)
        return self.in_logs(log_u) if self.in_logs else _continued(self.function, log_u)

    def log_dual(self, log_below: Floats) -> Floats:
        """The same for 1 - g(1 - F): the weight of the lower tail."""
        if (power := self.power) is not None:
            return _continued(lambda u: -np.expm1(power * np.log1p(-u)), log_below)
        return _continued(lambda u: 1 - self.function(1 - u), log_below)

    def derivative(self, u: Floats, noise: Floats) -> Floats:
        """Other than for a power it is a secant as wide as the noise, so that a jump counts too."""
        if self.power is not None:
            return np.where(u > 0, self.power * u ** (self.power - 1), 0)
        low, high = (np.clip(u + side * np.nan_to_num(noise) / 2, 0, 1) for side in (-1, 1))
        return np.where(high > low, (self(high) - self(low)) / (high - low), 0)


def _to_the(power: float, u: Floats) -> Floats:
    return u if power == 1 else u**power


PLAIN, IDENTITY = Payoff(), Distortion.of_power(1.0)


class Integral(NamedTuple):
    """The integral of g(S(x)) dh(x - centre) from low to high, for each replicate.

    It is the distorted mean of h over the values clipped to that range, less h at the low end. If
    the low end is minus infinity, nothing is taken off.
    """

    low: Floats | float = -np.inf
    high: Floats | float = np.inf
    h: Payoff = PLAIN
    centre: Floats | float = 0.0
    g: Distortion = IDENTITY

    def payoff(self, x: Floats) -> Floats:
        """h at the clipped values, which run along a last axis of their own."""
        low, high, centre = (np.asarray(y)[..., None] for y in (self.low, self.high, self.centre))
        return self.h(np.clip(x, low, high) - centre)

    def certain(self, x: Floats | float) -> Floats:
        """What the integral would be if the variable were always x."""
        at_x, at_low = (self.payoff(np.asarray(y)[..., None])[..., 0] for y in (x, self.low))
        return np.asarray(at_x - np.where(np.isinf(self.low), 0, at_low))


def _continued(function: Weighting, log_u: Floats) -> Floats:
    """A function in logarithms, continued as a power below the last point where it can be trusted.

    1 - (1 - u) ** 2 is exactly zero below 1e-16, and a heavy tail has much of its mean there.
    """
    logs = np.log(np.maximum(function(np.exp(log_u)), 0))
    for last in (2.0**-900, 2.0**-27):
        small, larger = function(np.array([last, 8 * last]))
        if 0 < small < larger:
            power = np.round(np.log2(larger / small) / 3, 5 if last > 1e-9 else 12)
            beyond = log_u - np.log(last)
            return np.where(beyond < 0, np.log(small) + power * beyond, logs)
    return np.asarray(logs)
