"""The law of the values above a threshold, under every model of a tail."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from evtlib._arrays import Floats, bisect, broadcast
from evtlib._likelihood.surface import height, height_by_gamma


@dataclass(frozen=True, eq=False)
class Shape:
    """A generalised Pareto tail, with Hall's second term if its weight is not 1.

    The value at a *position* p is threshold + scale * height(gamma, p). Its *depth* is minus the
    logarithm of the share of the tail above it: p itself, less the effect of any second term.
    All fields have one entry for each replicate. Use it under ``quiet``.
    """

    threshold: Floats
    gamma: Floats
    scale: Floats
    rho: Floats
    weight: Floats

    @property
    def two_terms(self) -> bool:
        return bool((self.weight != 1).any())

    def map(self, f: Callable[[Floats], Floats]) -> Self:
        """With a function applied to each field."""
        return replace(self, **{each.name: f(getattr(self, each.name)) for each in fields(self)})

    def broadcast(self, points: Floats) -> Self:
        """Shaped to broadcast with ``points``, so that replicates come first."""
        return self.map(lambda each: broadcast(each, points))

    def moved(self, parameter: int, step: float) -> Self:
        """With one of (gamma, log scale, rho, weight) changed by a step."""
        name = ("gamma", "scale", "rho", "weight")[parameter]
        value = getattr(self, name)
        return replace(self, **{name: value * np.exp(step) if name == "scale" else value + step})

    def value(self, position: Floats) -> Floats:
        return self.threshold + self.scale * height(self.gamma, position)

    def position(self, value: Floats) -> Floats:
        """Negative below the threshold, and infinite beyond the endpoint."""
        gamma, excess = self.gamma, (value - self.threshold) / self.scale
        return np.where(gamma == 0, excess, np.log1p(np.maximum(gamma * excess, -1)) / gamma)

    def depth(self, position: Floats) -> Floats:
        return position - np.log(self._factor(position)) if self.two_terms else position

    def quantile(self, depth: Floats) -> tuple[Floats, Floats, Floats]:
        """The value at a depth, and its slopes by parameter and by depth in units of the scale."""
        position, more = depth, []
        if self.two_terms:
            ends = depth + np.log([np.minimum(self.weight, 1), np.maximum(self.weight, 1)])
            inside = bisect(lambda trial: self.depth(trial) >= depth, *ends)
            position = np.where(depth > 0, inside, depth)
        by_depth = np.exp(self.gamma * position)
        if self.two_terms:
            beyond = np.maximum(position, 0)
            fading, factor = np.exp(self.rho * beyond), self._factor(position)
            second = (1 - self.weight) * fading / factor
            by_depth = by_depth / (1 - self.rho * second * (depth > 0))
            more = [by_depth * second * beyond, by_depth * (1 - fading) / factor]
        slopes = [height_by_gamma(self.gamma, position), height(self.gamma, position), *more]
        return self.value(position), np.stack(slopes, axis=-1), by_depth

    def _factor(self, position: Floats) -> Floats:
        return self.weight + (1 - self.weight) * np.exp(self.rho * np.maximum(position, 0))
