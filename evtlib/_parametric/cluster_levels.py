"""Return levels from the peaks of clusters: a generalised Pareto size, at a Poisson rate."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg

from evtlib._arrays import Floats, quiet
from evtlib._errors import warn_of_overflow
from evtlib._inference import Estimate, Interval, with_intervals
from evtlib._inference.delta_method import standard_error
from evtlib._inference.profile import ProfileLikelihood, for_each
from evtlib._parametric.fitted import Parametric
from evtlib._parametric.gpd_formulas import (
    cumulative_hazard,
    standard_excess,
    standard_excess_by_gamma,
)


@dataclass(frozen=True)
class ClusterModel:
    """The coordinates are gamma, and the logs of the scale and the rate over their estimates."""

    sizes: Parametric
    threshold: float
    scale: float
    count: float  # of clusters, as it informs the rate

    @property
    def _covariance(self) -> Floats:
        return np.asarray(linalg.block_diag(self.sizes.covariance, [1 / self.count]))

    def level(self, clusters: Floats) -> Estimate:
        """The level that one of m clusters exceeds: threshold + scale (m^gamma - 1) / gamma."""
        hazards = np.log(clusters)
        value = self.threshold + self.scale * standard_excess(self.sizes.theta[0], hazards)
        warn_of_overflow(value)
        by_likelihood = self.sizes.method == "likelihood"
        limits = {"profile": partial(self._profile, hazards)} if by_likelihood else {}
        se = self.scale * self._standardised_se(hazards)
        return with_intervals(value, se, limits, of="the peak of a cluster")

    def _standardised_se(self, hazard: Floats | float) -> Floats:
        gamma = self.sizes.theta[0]
        gradient = [
            standard_excess_by_gamma(gamma, hazard),
            standard_excess(gamma, hazard),
            np.exp(gamma * hazard),
        ]
        return standard_error(np.stack(gradient, axis=-1), self._covariance)

    def _loglik(self, point: Floats) -> float:
        total = self.sizes.loglik(point[:2]) + self.count * (point[2] - np.exp(point[2]))
        return float(total) if np.isfinite(total) else -np.inf

    def _limits(self, hazard: float, z: float) -> Floats:
        """Profile-likelihood confidence limits of the level, with the rate as free as the size."""

        def log_scale(target: float, others: Floats) -> float:
            gamma, log_rate = others
            return float(np.log(target / standard_excess(gamma, hazard + log_rate)))

        def log_rate(target: float, others: Floats) -> float:
            gamma, excess = others[0], np.atleast_1d(target * np.exp(-others[1]))
            return float(cumulative_hazard(gamma, excess)[0] - hazard)

        # Near the threshold a level is mostly rate, and solving for the scale is ill-conditioned.
        dropped, solve = (2, log_rate) if hazard < 1 else (1, log_scale)
        estimate = np.r_[self.sizes.theta, 0]
        value = float(standard_excess(estimate[0], hazard))
        se = float(self._standardised_se(hazard))
        profile = ProfileLikelihood(self._loglik, estimate, self._covariance)
        return self.threshold + self.scale * profile.limits(dropped, solve, value, se, z)

    @quiet
    def _profile(self, hazards: Floats, z: float) -> Interval:
        return for_each(hazards, partial(self._limits, z=z))
