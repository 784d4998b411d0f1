"""The GEV and generalised Pareto families, about an estimate."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from scipy import stats

from evtlib._arrays import Distribution, Floats, plain, quiet
from evtlib._fit.form import Form, Parameter
from evtlib._likelihood.fits import Solution
from evtlib._likelihood.surface import Family, height, height_by_gamma, loglik
from evtlib._results import Estimate, Interval
from evtlib._sample import Sample


class ExtremeForm(Form):
    """The coordinates are gamma, log scale and any location, of the standardised data.

    So the estimate is (gamma, 0, 0).
    """

    def __init__(
        self,
        family: Family,
        sample: Sample,
        found: Solution,
        solve: Callable[[Sample], Solution],
        *,
        by_likelihood: bool,
    ) -> None:
        self.family, self.sample, self.solve = family, sample, solve
        self.gamma, self.scale, self.loc = map(float, found[:3])
        self.covariance, self.by_likelihood = found.covariance, by_likelihood
        self.estimate = np.array([self.gamma, 0, 0])[: len(self.covariance)]
        self.parameters = {
            "gamma": Parameter((1,), np.positive),
            "scale": Parameter((0, 1), self._scale),
        }
        if family == "GEV":
            self.parameters |= {"loc": Parameter((0, 0, 1), self._value)}

    def _scale(self, coordinate: Floats) -> Floats:
        return self.scale * np.exp(coordinate)

    def _value(self, standardised: Floats) -> Floats:
        return self.loc + self.scale * standardised

    @cached_property
    def _standardised(self) -> Floats:
        return (self.sample.values - self.loc) / self.scale

    def loglik(self, point: Floats) -> float:
        gamma, log_scale = point[:2]
        # Below -1 the likelihood is unbounded, so the limits are sought above it.
        if gamma <= min(-1, 2 * self.gamma + 1) or not np.isfinite(log_scale):
            return -np.inf
        w, observed = (
            (self._standardised - point[2:].sum()) * np.exp(-log_scale),
            self.sample.observed,
        )
        jacobian = observed.sum() * (log_scale + np.log(self.scale))
        return float(loglik(self.family, w, observed, gamma) - jacobian)

    def law(self, point: Floats) -> Distribution:
        if self.family == "GEV":
            return stats.genextreme(
                -point[0], loc=self._value(point[2]), scale=self._scale(point[1])
            )
        return stats.genpareto(point[0], scale=self._scale(point[1]))

    def refit(self, batch: Sample) -> Floats:
        gamma, scale, loc, _ = self.solve(batch)
        points = np.c_[gamma, np.log(scale / self.scale), (loc - self.loc) / self.scale]
        return np.asarray(points[:, : len(self.estimate)])

    def cdf(self, values: Floats, points: Floats) -> Floats:
        return np.asarray(self.law(points.T[..., None]).cdf(values))

    def quantiles(self, chances: Floats, levels: Floats) -> Estimate:
        log_levels = np.where(levels < chances, np.log(levels), np.log1p(-chances))
        depth = -np.log(-log_levels if self.family == "GEV" else chances)
        return Estimate(
            plain(self._value(height(self.gamma, depth))),
            plain(self.scale * self._height_se(depth)),
            _limits={"profile": partial(self._quantile_limits, depth)}
            if self.by_likelihood
            else {},
            _of="the block maximum" if self.family == "GEV" else "",
        )

    def _height_se(self, depth: Floats) -> Floats:
        slopes = [height_by_gamma(self.gamma, depth), height(self.gamma, depth), 1 + 0 * depth]
        return self.se(np.stack(slopes[: len(self.estimate)], axis=-1))

    @quiet
    def _quantile_limits(self, depths: Floats, z: float) -> Interval:
        limits = np.reshape([self._height_limits(d, z) for d in depths.flat], (*depths.shape, 2))
        return Interval(*map(plain, np.moveaxis(self._value(limits), -1, 0)))

    def _height_limits(self, depth: float, z: float) -> Floats:
        value, se = float(height(self.gamma, depth)), float(self._height_se(np.array(depth)))

        def location(target: float, others: Floats) -> float:
            return float(target - np.exp(others[1]) * height(others[0], depth))

        def log_scale(target: float, others: Floats) -> float:
            return float(np.log((target - others[1:].sum()) / height(others[0], depth)))

        # Far out, a quantile is mostly scale, and solving for the location is ill-conditioned.
        if self.family == "GEV" and depth < 1:
            return self.profile(2, location, value, se, z)
        return self.profile(1, log_scale, value, se, z)
