"""What a parametric fit needs to know of its family."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from evtlib._arrays import Distribution, Floats, dot, norm
from evtlib._errors import warn
from evtlib._likelihood.profile import profile_limit
from evtlib._results import Estimate
from evtlib._sample import Sample

STEP = 1e-5  # of the central differences that give slopes in a fit's parameters


class Parameter(NamedTuple):
    """A rising function of a sum of the coordinates, each with a weight."""

    weights: tuple[float, ...]
    natural: Callable[[Floats], Floats]

    def at(self, points: Floats) -> Floats:
        return self.natural(points[..., : len(self.weights)] @ self.weights)


class Form(ABC):
    """A family and one estimate in it, in coordinates that have no unit. Use it under ``quiet``."""

    estimate: Floats
    covariance: Floats
    parameters: Mapping[str, Parameter]
    interval = "normal"  # the default for a parameter

    @abstractmethod
    def loglik(self, point: Floats) -> float: ...

    @abstractmethod
    def law(self, point: Floats) -> Distribution: ...

    @abstractmethod
    def refit(self, batch: Sample) -> Floats:
        """The estimate from each replicate, and NaN where there is none."""

    @abstractmethod
    def cdf(self, values: Floats, points: Floats) -> Floats:
        """Of each row of values, under the law at that row's own point."""

    @abstractmethod
    def quantiles(self, chances: Floats, levels: Floats) -> Estimate:
        """The values exceeded with these chances, and not exceeded at these levels.

        The two add up to 1, and only the smaller is sure to have kept its digits.
        """

    def irregular(self) -> dict[str, Estimate]:
        """The estimates that have no profile or bootstrap interval, with one of their own."""
        return {}

    def neighbours(self) -> list[tuple[Floats, Floats]]:
        """The points a step above and below the estimate, along each coordinate."""
        steps = STEP * np.eye(len(self.estimate))
        return [(self.estimate + step, self.estimate - step) for step in steps]

    def se(self, slopes: Floats) -> Floats:
        """Of numbers with these slopes in the coordinates, which run along the last axis."""
        size = norm(slopes)
        unit = slopes / np.where(size > 0, size, 1)[..., None]
        return np.asarray(size * np.sqrt(dot(unit @ self.covariance, unit)))

    def profile(
        self,
        dropped: int,
        solve: Callable[[float, Floats], float],
        value: float,
        se: float,
        z: float,
    ) -> Floats:
        """As `profile_limits` gives them, on this family's likelihood."""
        return profile_limits(
            self.loglik, self.estimate, self.covariance, dropped, solve, value, se, z
        )


def profile_limits(
    loglik: Callable[[Floats], float],
    estimate: Floats,
    covariance: Floats,
    dropped: int,
    solve: Callable[[float, Floats], float],
    value: float,
    se: float,
    z: float,
) -> Floats:
    """Limits for a quantity that stands in for one coordinate, which `solve` gives back."""

    def constrained(target: float, others: Floats) -> float:
        return loglik(np.insert(others, dropped, solve(target, others)))

    others, spread = (np.delete(x, dropped) for x in (estimate, np.diag(covariance) ** 0.5))
    steps = (-z * se / 2, z * se / 2)
    limits = np.array([profile_limit(constrained, value, s, others, spread, z) for s in steps])
    if np.isinf(limits).any():
        warn(
            "The profile likelihood does not fall far enough on one side, so that confidence "
            "limit is infinite, or as far as the parameter can go. The data are too few to bound "
            "it."
        )
    return limits
