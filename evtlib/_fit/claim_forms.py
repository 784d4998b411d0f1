"""The lognormal, Pareto and composite families, about an estimate."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special, stats

from evtlib._arrays import Distribution, Floats, dot, plain
from evtlib._distributions import composite, recorded_above
from evtlib._fit.form import STEP, Form, Parameter
from evtlib._likelihood.log_scale import Kind, LogScale, global_maximum
from evtlib._likelihood.surface import invert
from evtlib._results import Estimate, Interval, log_limits
from evtlib._sample import Sample

_ONLY = np.zeros(1, np.intp)  # the row of a single sample


class _PositiveForm(Form):
    """A law of positive values, some of which may have fallen below a reporting threshold."""

    interval = "log"
    threshold: float | None

    def quantiles(self, chances: Floats, levels: Floats) -> Estimate:
        def under(point: Floats) -> Floats:
            law = self.law(point)
            return np.asarray(np.where(levels < chances, law.ppf(levels), law.isf(chances)))

        value = under(self.estimate)
        rises = [under(up) - under(down) for up, down in self.neighbours()]
        se, origin = (
            self.se(np.stack(rises, axis=-1) / (2 * STEP)),
            np.asarray(self.threshold or 0.0),
        )
        return Estimate(
            plain(value), plain(se), _limits={"log": partial(log_limits, value, se, origin)}
        )


class LogScaleForm(_PositiveForm):
    """The coordinates are the log rate and location of the standardised logarithms, and log c."""

    def __init__(self, kind: Kind, sample: Sample, threshold: float | None) -> None:
        self.threshold, self.unit = threshold, float(np.median(sample.values))
        logs = np.log(sample.values / self.unit)
        self.spread = float(logs.std())
        self.jacobian = float((logs + np.log(self.unit * self.spread))[sample.observed].sum())
        floor = -np.inf if threshold is None else float(self._logs(np.array(threshold)))
        self.problem = LogScale(kind, self._logs(sample.values)[None], sample.observed[None], floor)
        point, _ = global_maximum(self.problem)
        self.estimate, (rate, shift) = _coordinates(point), point[:2]
        change = np.eye(len(point))
        change[:2, :2] = [[1 / rate, 0], [-shift / rate**2, 1 / rate]]
        self.covariance = (
            change @ invert(self.problem.derivatives(_ONLY, point[None])[1])[0] @ change.T
        )
        sigma = Parameter((-1, 0, 1)[: len(point)], self._sigma)
        if kind == "lognormal":
            self.parameters = {"mu": Parameter((0, 1), self._mu), "sigma": sigma}
        else:
            self.parameters = {
                "beta": Parameter((1,), self._beta),
                "theta": Parameter((0, 1), self._theta),
            }
        if kind == "free":
            self.parameters |= {"weight": Parameter((0, 0, 1), _weight), "sigma": sigma}

    def _logs(self, values: Floats) -> Floats:
        return np.log(values / self.unit) / self.spread

    def _beta(self, log_rate: Floats) -> Floats:
        return np.exp(log_rate) / self.spread

    def _sigma(self, coordinate: Floats) -> Floats:
        return np.exp(coordinate) * self.spread

    def _mu(self, location: Floats) -> Floats:
        return np.asarray(np.log(self.unit) + self.spread * location)

    def _theta(self, location: Floats) -> Floats:
        return self.unit * np.exp(self.spread * location)

    def loglik(self, point: Floats) -> float:
        return float(self.problem.loglik(_ONLY, _points(point)[None])[0]) - self.jacobian

    def law(self, point: Floats) -> Distribution:
        beta, theta = self._beta(point[0]), self._theta(point[1])
        if self.problem.kind == "lognormal":
            return recorded_above(stats.lognorm(1 / beta, scale=theta), self.threshold)
        c = np.exp(point[2]) if self.problem.kind == "free" else composite.FIXED_C
        return recorded_above(composite.composite(beta, theta, c), self.threshold)

    def refit(self, batch: Sample) -> Floats:
        """Each search starts from the estimate, and from there alone."""
        problem = replace(self.problem, logs=self._logs(batch.values), observed=batch.observed)
        starts = np.tile(_points(self.estimate), (len(batch.values), 1))
        return _coordinates(problem.maximise(np.arange(len(starts)), starts)[0])

    def cdf(self, values: Floats, points: Floats) -> Floats:
        return -np.expm1(self.problem.log_sf(self._logs(values), _points(points)))


def _coordinates(points: Floats) -> Floats:
    rate, shift, rest = np.split(points, [1, 2], axis=-1)
    return np.concatenate([np.log(rate), shift / rate, rest], axis=-1)


def _points(coordinates: Floats) -> Floats:
    log_rate, location, rest = np.split(coordinates, [1, 2], axis=-1)
    return np.concatenate([np.exp(log_rate), location * np.exp(log_rate), rest], axis=-1)


def _weight(log_c: Floats) -> Floats:
    return np.asarray(special.expit(composite.log_odds(np.exp(log_c))))


class ParetoForm(_PositiveForm):
    """The coordinates are log alpha and, unless a threshold gives it, the log of the minimum."""

    def __init__(self, sample: Sample, threshold: float | None) -> None:
        self.sample, self.threshold = sample, threshold
        self.unit = threshold or float(sample.values[sample.observed][0])
        self.estimate = self.refit(sample)
        # The logarithm of the smallest value passes the true minimum by an exponential amount.
        gap = np.exp(-self.estimate[0]) / (sample.values >= self.unit).sum()
        self.covariance = np.diag([1 / sample.observed.sum(), gap**2][: len(self.estimate)])
        self.parameters = {"alpha": Parameter((1,), np.exp)}

    def irregular(self) -> dict[str, Estimate]:
        if self.threshold is not None:
            return {}
        mean = float(np.sqrt(self.covariance[1, 1]))
        limits = {"exponential": partial(_below, self.unit, mean)}
        return {"minimum": Estimate(self.unit, self.unit * mean, _limits=limits)}

    def _log_excesses(self, values: Floats, log_minimum: Floats) -> Floats:
        return np.asarray(
            np.maximum(np.log(values / self.unit) - log_minimum.sum(-1, keepdims=True), 0)
        )

    def loglik(self, point: Floats) -> float:
        if point[1:].sum() > 0:  # the minimum would be above an observed value
            return -np.inf
        values, observed = self.sample.values, self.sample.observed
        exposure = self._log_excesses(values, point[1:]).sum()
        return float(
            dot(observed.astype(float), point[0] - np.log(values)) - np.exp(point[0]) * exposure
        )

    def law(self, point: Floats) -> Distribution:
        return stats.pareto(np.exp(point[0]), scale=self.unit * np.exp(point[1:].sum()))

    def refit(self, batch: Sample) -> Floats:
        smallest = np.where(batch.observed, batch.values, np.inf).min(-1, keepdims=True)
        log_minimum = np.log(smallest / self.unit)[..., : int(self.threshold is None)]
        rate = batch.observed.sum(-1) / self._log_excesses(batch.values, log_minimum).sum(-1)
        return np.concatenate([np.log(rate)[..., None], log_minimum], axis=-1)

    def cdf(self, values: Floats, points: Floats) -> Floats:
        return -np.expm1(-np.exp(points[:, :1]) * self._log_excesses(values, points[:, 1:]))


def _below(smallest: float, mean: float, z: float) -> Interval:
    return Interval(float(smallest * (2 * special.ndtr(-z)) ** mean), smallest)
