"""The distribution of the values above a threshold, under every model of a tail."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from evtlib._arrays import Floats, broadcast
from evtlib._inference.roots import root
from evtlib._parametric.gpd_formulas import standard_excess, standard_excess_by_gamma


@dataclass(frozen=True, eq=False)
class TailShape:
    """A generalised Pareto tail, with Hall's second term if its weight is not 1.

    A value's *position* p is its cumulative hazard under the generalised Pareto term alone. The
    share of the tail above it is exp(-p) (weight + (1 - weight) exp(rho p)). All fields have one
    entry for each replicate. Use it under ``quiet``.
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

    @property
    def endpoint(self) -> Floats:
        return np.where(self.gamma >= 0, np.inf, self.threshold - self.scale / self.gamma)

    def value(self, position: Floats) -> Floats:
        return self.threshold + self.scale * standard_excess(self.gamma, position)

    def position(self, value: Floats) -> Floats:
        """Negative below the threshold, and infinite beyond the endpoint."""
        gamma, excess = self.gamma, (value - self.threshold) / self.scale
        return np.where(gamma == 0, excess, np.log1p(np.maximum(gamma * excess, -1)) / gamma)

    def cumulative_hazard(self, position: Floats) -> Floats:
        return position - np.log(self._factor(position)) if self.two_terms else position

    def share_above(self, value: Floats) -> Floats:
        return np.exp(-self.cumulative_hazard(self.position(value)))

    def position_at(self, hazard: Floats) -> Floats:
        """The inverse of `cumulative_hazard`."""
        if not self.two_terms:
            return hazard
        reach = np.where(hazard > 0, np.log(self.weight), 0)  # of the second term, at the most
        low, high = hazard + np.minimum(reach, 0), hazard + np.maximum(reach, 0)
        return root(lambda position: self.cumulative_hazard(position) - hazard, low, high)

    def derivatives(self, position: Floats) -> tuple[Floats, Floats]:
        """Those of a quantile, by the parameters and by its cumulative hazard, over the scale."""
        by_hazard = np.exp(self.gamma * position)
        by_parameter = [
            standard_excess_by_gamma(self.gamma, position),
            standard_excess(self.gamma, position),
        ]
        if self.two_terms:
            beyond = np.maximum(position, 0)
            fading, factor = np.exp(self.rho * beyond), self._factor(position)
            second = (1 - self.weight) * fading / factor
            by_hazard = by_hazard / (1 - self.rho * second * (position > 0))
            by_parameter += [by_hazard * second * beyond, by_hazard * (1 - fading) / factor]
        return np.stack(by_parameter, axis=-1), by_hazard

    def _factor(self, position: Floats) -> Floats:
        return self.weight + (1 - self.weight) * np.exp(self.rho * np.maximum(position, 0))
