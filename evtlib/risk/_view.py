"""What a risk measure needs to know of a distribution, however it was obtained."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from evtlib._arrays import Floats
from evtlib.risk._integrand import IDENTITY, PLAIN, Distortion, Payoff
from evtlib.risk._linear import Linear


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


class Errors(NamedTuple):
    """A number's standard error, and the parts of it that the intervals of a tail fit need."""

    total: Floats
    in_curve: Floats | float = 0.0  # what the curve alone gives it
    by_noise: Floats | float = 0.0  # the part of that which it shares with the tail probability


class View(ABC):
    """A distribution, or one for each replicate. Use it under ``quiet``."""

    smallest: Floats  # of the data, or of a known law's support
    largest: Floats  # of the support
    estimated = True
    of = ""

    @abstractmethod
    def quantile(self, level: float) -> Floats: ...

    @abstractmethod
    def sf(self, x: Floats) -> Linear: ...

    @abstractmethod
    def integrate(self, integral: Integral) -> Linear: ...

    @abstractmethod
    def errors(self, slopes: Floats) -> Errors:
        """Of a number with these slopes."""

    def past_gap(self, x: Floats) -> Floats:
        """Where the distribution resumes, if it has no mass just above x. Otherwise x itself."""
        return x

    @property
    def single(self) -> bool:
        return np.ndim(self.smallest) == 0
