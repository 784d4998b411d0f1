"""The intervals of any number that is read off a tail fit.

Three of them take limits for the index, carry those through the measure exactly, and add the
curve's noise in quadrature. So they follow the skew of 1 / (1 - gamma), and are unbounded when the
index may be one at which the measure diverges.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from evtlib._arrays import Booleans, Floats, Integers, append, broadcast, quiet
from evtlib._fit.form import STEP
from evtlib._fit.resampling import percentile_limits, resamples
from evtlib._likelihood.drift import Drift, drift
from evtlib._results import Estimate, Interval, Limits, holding
from evtlib._sample import single

if TYPE_CHECKING:
    from evtlib._fit.tail import TailFit

Cell = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Target:
    """Numbers that depend on a fit: an array of cells, after any axis of replicates."""

    tail: "TailFit"
    read: Callable[["TailFit", Cell], Floats]  # one cell's number under another fit
    value: Floats
    in_curve: Floats  # the standard error that the curve alone gives it
    by_noise: Floats  # the part of that which it shares with the tail probability
    origin: Floats  # of its log scale, or minus infinity for a plain scale
    in_tail: Booleans | bool = True  # the cells whose limits these are; the curve sets the others

    def methods(self, log: Limits) -> dict[str, Limits]:
        """The intervals by name, with the default first."""
        names = ["drift", "posterior", "profile"] if self.tail.model == "pareto" else []
        through_index = {name: partial(self._through_index, name) for name in names}
        return {**through_index, "log": log, "bootstrap": self._bootstrap}

    def _each(self, f: Callable[[Cell], Floats]) -> Floats:
        """A function of a cell, with the cells' axes put last."""
        shape = self.value.shape[np.ndim(self.tail.scale) :]
        if not all(shape):
            return np.empty((3, *self.value.shape))
        found = np.stack([f(cell) for cell in np.ndindex(shape)], axis=-1)
        return found.reshape(found.shape[:-1] + shape)

    def _at(self, cell: Cell, gamma: Floats, bend: float = 0) -> Floats:
        """With another index, times 1 + bend at the threshold and drifting back with rho = -1."""
        tail, ones = self.tail, np.ones_like(gamma)
        index, scale = Estimate(gamma, tail.gamma.se), gamma * tail.threshold
        moved = replace(tail, gamma=index, scale=scale, rho=-ones, weight=ones + bend)
        return np.asarray(self.read(moved, cell))

    def _index_limits(self, method: str, cell: Cell, z: float) -> Floats:
        """The lower limit, the centre and the upper limit."""
        gamma, events = np.asarray(self.tail.gamma.value), self.tail._events
        if method == "profile":
            # With u the estimate over gamma, the limits solve u - 1 - log u = z² / (2 events).
            level = -np.exp(-1 - z**2 / (2 * events))
            low, high = (-gamma / special.lambertw(level, branch).real for branch in (-1, 0))
            return np.array([low, gamma, high])
        shape, rate = events, gamma * events
        if method == "drift":
            trials = [(gamma, 0), (gamma, STEP), (gamma * (1 + STEP), 0)]
            value, bent, raised = (self._at(cell, *trial) for trial in trials)
            nearness = (bent - value) / (raised - value)
            shape, rate = self.tail._drift.felt(np.clip(np.nan_to_num(nearness, posinf=0), 0, 1))
        return np.array([rate / special.gammaincinv(shape, special.ndtr(x)) for x in (z, 0, -z)])

    def _through_index(self, method: str, z: float) -> Interval:
        limits = partial(self._carried_through, method)
        return holding(self.value, limits, z, shown=self.in_tail & (np.ndim(self.tail.scale) == 0))

    @quiet
    def _carried_through(self, method: str, z: float) -> Interval:
        value, points = self.value, np.sort(self._each(partial(self._three, method, z)), axis=0)
        on_log = (self.origin > -np.inf) & (value > self.origin)
        low, centre, high = np.where(on_log, np.log(np.maximum(points - self.origin, 0)), points)
        # Under truncation the index is correlated with the tail probability.
        correlation, se = (
            broadcast(each, value[(0,) * np.ndim(self.tail.scale)])
            for each in (self.tail._with_probability[..., 0], self.tail.gamma.se)
        )
        unit = z / np.where(on_log, value - self.origin, 1)
        noise, shared = unit * self.in_curve, unit * self.by_noise * np.nan_to_num(correlation / se)
        below, above = (
            np.sqrt(gap**2 + 2 * gap * shared + noise**2) for gap in (centre - low, high - centre)
        )
        finite = np.isfinite(value + centre + low)
        low, high = np.where(finite, [centre - below, centre + above], [low, high])
        # Truncation too heavy for a standard error leaves the index with no upper limit.
        high = np.where(
            np.isinf(points[2]) | (np.isnan(se) & (points[2] > points[0])), np.inf, high
        )
        low, high = np.where(on_log, self.origin + np.exp([low, high]), [low, high])
        return Interval(low, high)

    def _three(self, method: str, z: float, cell: Cell) -> Floats:
        return np.array([self._at(cell, gamma) for gamma in self._index_limits(method, cell, z)])

    @cached_property
    @quiet
    def _draws(self) -> Floats:
        sample = single(self.tail.curve.sample, "The bootstrap")
        fits = map(self.tail._refit, resamples(sample, 999, np.random.default_rng(0)))
        return np.concatenate([self._each(partial(self.read, fit)) for fit in fits])

    def _bootstrap(self, z: float) -> Interval:
        return percentile_limits(self._draws, self.value, z, shown=self.in_tail)


def effective_events(k: Integers, r: Floats) -> Floats:
    """How many complete values would estimate the index as well as k truncated ones do.

    The asymptotic variance is an integral over log-excesses u of weight w = exp(r u). Among k
    values, one such weight counts for w / (1 + (w - 1) / k) at most, which keeps it finite.
    """
    u, k, r = np.arange(0.05, 40, 0.1), k[..., None], np.minimum(r, 1)[..., None]
    terms = (u - 1) ** 2 * np.exp((r - 1) * u) / (1 + np.expm1(r * u) / k) ** 2
    return np.asarray((k * (1 + r))[..., 0] * ((u - 1) ** 2 * np.exp(-u)).sum() / terms.sum(-1))


@quiet
def drift_of(tail: "TailFit") -> Drift:
    """The posterior of the drift among the values above the threshold."""
    sample, k = tail.curve.sample, np.broadcast_to(tail.k, np.shape(tail.scale))[..., None]
    top = (..., slice(None, -max(int(k.max()), 1) - 1, -1))
    logs = np.log(np.maximum(sample.values[top] / np.asarray(tail.threshold)[..., None], 1))
    ranks, survival = np.arange(1.0, logs.shape[-1] + 1), tail.curve._survival[..., :-1][top]
    events, at_risk = sample.observed[top].astype(float), ranks
    if sample.scheme == "truncated":  # each value counts for its mass
        at_risk = survival * np.asarray(tail._events / tail.tail_probability)[..., None]
        events = np.diff(at_risk, prepend=0)
    return drift(events, at_risk * -np.diff(append(logs, 0)), survival, ranks <= k)
