"""Return levels from the peaks of clusters: a generalised Pareto size, at a Poisson rate."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg

from evtlib._arrays import Floats, plain, quiet
from evtlib._fit.form import Form, profile_limits
from evtlib._fit.overflow import warn_of_overflow
from evtlib._likelihood.surface import height, height_by_gamma, log_ratios
from evtlib._results import Estimate, Interval, Limits


@dataclass(frozen=True)
class ClusterModel:
    """The coordinates are gamma, and the logs of the scale and the rate over their estimates."""

    sizes: Form
    threshold: float
    scale: float
    count: float  # of clusters, as it informs the rate

    @property
    def _covariance(self) -> Floats:
        return np.asarray(linalg.block_diag(self.sizes.covariance, [1 / self.count]))

    @quiet
    def level(self, clusters: Floats, *, by_likelihood: bool) -> Estimate:
        """The level that one of m clusters exceeds: threshold + scale (m^gamma - 1) / gamma."""
        depths = np.log(clusters)
        value = self.threshold + self.scale * height(self.sizes.estimate[0], depths)
        warn_of_overflow(value)
        limits: dict[str, Limits] = {}
        if by_likelihood:
            limits["profile"] = partial(self._each_limits, depths)
        se = self.scale * self._standardised_se(depths)
        return Estimate(plain(value), plain(se), _limits=limits, _of="the peak of a cluster")

    def _standardised_se(self, depth: Floats | float) -> Floats:
        gamma = self.sizes.estimate[0]
        parts = [height_by_gamma(gamma, depth), height(gamma, depth), np.exp(gamma * depth)]
        slopes = np.stack(parts, axis=-1)
        return np.asarray(np.sqrt(((slopes @ self._covariance) * slopes).sum(-1)))

    def _loglik(self, point: Floats) -> float:
        total = self.sizes.loglik(point[:2]) + self.count * (point[2] - np.exp(point[2]))
        return float(total) if np.isfinite(total) else -np.inf

    def _limits(self, depth: float, z: float) -> Floats:
        """From the profile likelihood of the level, with the rate as free as the size."""

        def log_scale(target: float, others: Floats) -> float:
            gamma, log_rate = others
            return float(np.log(target / height(gamma, depth + log_rate)))

        def log_rate(target: float, others: Floats) -> float:
            gamma, excess = others[0], np.atleast_1d(target * np.exp(-others[1]))
            return float((excess * log_ratios(gamma * excess)[0])[0] - depth)

        # Near the threshold a level is mostly rate, and solving for the scale is ill-conditioned.
        dropped, solve = (2, log_rate) if depth < 1 else (1, log_scale)
        estimate = np.r_[self.sizes.estimate, 0]
        value, se = float(height(estimate[0], depth)), float(self._standardised_se(depth))
        found = profile_limits(
            self._loglik, estimate, self._covariance, dropped, solve, value, se, z
        )
        return self.threshold + self.scale * found

    @quiet
    def _each_limits(self, depths: Floats, z: float) -> Interval:
        found = [self._limits(float(depth), z) for depth in depths.flat]
        return Interval(*map(plain, np.moveaxis(np.reshape(found, (*depths.shape, 2)), -1, 0)))
