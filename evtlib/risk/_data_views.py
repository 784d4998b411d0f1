"""Distributions estimated from a sample: a product-limit curve, alone or joined to a tail."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evtlib._arrays import ArrayLike, Floats, Integers, append, dot, norm, pick, prepend
from evtlib._empirical import SurvivalCurve
from evtlib._errors import InputError
from evtlib._fit import TailFit
from evtlib._fit.form import STEP
from evtlib._fit.shape import Shape
from evtlib._likelihood.surface import height
from evtlib.risk._integrand import PLAIN
from evtlib.risk._linear import Linear, slope
from evtlib.risk._quadrature import integrate
from evtlib.risk._view import Errors, Integral, View


class CurveView(View):
    """Slopes are in the n + 1 heights of the curve."""

    def __init__(self, curve: SurvivalCurve) -> None:
        self.curve, self.values = curve, curve.sample.values
        self.smallest, self.largest = self.values[..., 0], self.values[..., -1]

    def quantile(self, level: float) -> Floats:
        return np.asarray(self.curve.quantile(level))

    def sf(self, x: Floats) -> Linear:
        rank = (self.values <= np.asarray(x)[..., None]).sum(-1)
        return Linear.of(pick(self.curve._survival, rank), self.indicator(rank))

    def past_gap(self, x: Floats) -> Floats:
        above = (self.values > x[..., None]) & self.curve.sample.observed
        return np.asarray(np.where(above, self.values, self.largest[..., None]).min(-1))

    def indicator(self, rank: Integers) -> Floats:
        return np.asarray(
            np.arange(self.values.shape[-1] + 1) == np.asarray(rank)[..., None], float
        )

    def integrate(self, integral: Integral) -> Linear:
        left = self.curve._survival[..., -1]
        short = (integral.g(left) > 0) & (integral.high > self.largest)
        if self.single and short:
            raise InputError(
                f"The Kaplan-Meier estimate stops at level {1 - left:.4g}, because the largest "
                f"value, {self.largest:g}, is censored, and this measure depends on what lies "
                "beyond. A tail fit is needed to go further: see fit_tail."
            )
        return self.up_to(self.largest, integral) + np.where(short, np.nan, 0)

    def up_to(self, end: Floats, integral: Integral, *, slopes: bool = True) -> Linear:
        """The integral if every value above ``end`` were lowered to it."""
        first, heights = np.minimum(self.smallest, end), self.curve._survival
        if (integral.low >= end).all():
            return Linear.of(integral.certain(first), np.zeros(heights.shape) if slopes else None)
        steps = np.minimum(append(self.values, np.inf), end[..., None])
        widths = prepend(0, np.diff(integral.payoff(steps)))
        value = integral.certain(first) + dot(integral.g(heights), widths)
        if not slopes:
            return Linear.of(value)
        noise = heights * np.sqrt(self.curve._log_variance) if integral.g.power is None else heights
        return Linear.of(value, integral.g.slope(heights, noise) * widths)

    def errors(self, slopes: Floats) -> Errors:
        return Errors(norm(self.curve._loadings(slopes)))


class TailView(View):
    """Slopes are in the heights of the curve, and then in the parameters of the tail."""

    def __init__(self, tail: TailFit, *, slopes: bool = True) -> None:
        self.slopes = slopes
        self.tail, self.body, self.shape = tail, CurveView(tail.curve), tail._shape
        self.smallest = np.minimum(self.body.smallest, tail.threshold)
        self.largest = np.asarray(tail.endpoint)
        self.size = tail._covariance.shape[-1]

    @cached_property
    def join(self) -> Floats:
        return self.body.indicator(self.tail.curve.sample.n - np.asarray(self.tail.k))

    def quantile(self, level: float) -> Floats:
        return np.asarray(self.tail._quantile(np.asarray(1 - level)))

    def sf(self, x: Floats) -> Linear:
        in_body = x < self.shape.threshold
        tail = self._with_slopes(
            lambda shape, s: np.where(in_body, 0, s * np.exp(-shape.depth(shape.position(x))))
        )
        if not in_body.any():
            return tail
        return self._padded(self.body.sf(x)) * in_body.astype(float) + tail

    def integrate(self, integral: Integral) -> Linear:
        tail = self._with_slopes(lambda shape, s: _above_threshold(shape, s, integral))
        return (
            self._padded(self.body.up_to(self.shape.threshold, integral, slopes=self.slopes)) + tail
        )

    def past_gap(self, x: Floats) -> Floats:
        return np.maximum(x, np.minimum(self.body.past_gap(x), self.shape.threshold))

    def _padded(self, body: Linear) -> Linear:
        if not self.slopes:
            return Linear.of(body.value)
        padding = [(0, 0)] * (body.slopes.ndim - 1) + [(0, self.size)]
        return Linear.of(body.value, np.pad(body.slopes, padding))

    def _with_slopes(self, f: Callable[[Shape, Floats], Floats]) -> Linear:
        """A function of the tail and its probability."""
        shape, s = self.shape, np.asarray(self.tail.tail_probability)
        value, steps = f(shape, s), (-STEP, STEP)
        if not self.slopes:
            return Linear.of(value)
        pairs = [[f(shape, s * (1 + step)) for step in steps]]
        pairs += [[f(shape.moved(j, step), s) for step in steps] for j in range(self.size)]
        by_log_s, *by_shape = (slope(below, value, above)[..., None] for below, above in pairs)
        return Linear.of(
            value, np.concatenate([by_log_s / s[..., None] * self.join, *by_shape], axis=-1)
        )

    def errors(self, slopes: Floats) -> Errors:
        in_curve = self.tail.curve._loadings(slopes[..., : -self.size])
        shared = np.zeros(())
        if self.tail._with_probability.any():
            of_probability = self.tail.curve._loadings(self.join)
            shared = np.nan_to_num(dot(in_curve, of_probability) / norm(of_probability))
        alone = norm(in_curve)
        return Errors(self.tail._se(slopes[..., -self.size :], shared, alone), alone, shared)


def _above_threshold(shape: Shape, probability: Floats, integral: Integral) -> Floats:
    """The tail's part of an integral."""
    start, stop = (
        np.maximum(shape.position(np.maximum(end, shape.threshold)), 0)
        for end in (integral.low, integral.high)
    )
    power, gamma = integral.g.power, shape.gamma
    if integral.h == PLAIN and power is not None and (power == 1 or not shape.two_terms):
        area = _exponential_area(gamma - power, start, stop)
        if shape.two_terms:
            second = _exponential_area(gamma - 1 + shape.rho, start, stop)
            area = np.where(np.isinf(area), area, second + shape.weight * (area - second))
        return np.asarray(shape.scale * probability**power * area)

    def flat(array: ArrayLike) -> NDArray[Any]:
        return np.broadcast_to(array, gamma.shape).ravel()

    rows, chances, centres = shape.map(flat), flat(probability), flat(integral.centre)

    def integrand(position: Floats, row: Integers) -> Floats:
        own = rows.map(lambda each: each[row])
        logs = integral.g.log(np.log(chances[row]) - own.depth(position)) + own.gamma * position
        return integral.h.slope_times(own.value(position) - centres[row], logs)

    far = np.maximum(
        np.minimum(1e5, 500 / np.abs(gamma)), start + 1
    )  # where a value is still a float
    area = integrate(
        integrand, *map(flat, (start, np.where(np.isinf(stop), far, stop), np.isinf(stop)))
    )
    outgrown = (integral.h.rate > 0) & (gamma > 0) & np.isinf(stop)  # however far out that starts
    return np.where(outgrown, np.inf, shape.scale * area.reshape(gamma.shape))


def _exponential_area(rate: Floats, start: Floats, stop: Floats) -> Floats:
    """The integral of exp(rate p) over a range of positions p."""
    endless = np.where(rate >= -1e-12, np.inf, -1 / rate)
    area = np.exp(rate * start) * np.where(np.isinf(stop), endless, height(rate, stop - start))
    return np.where(start == stop, 0, area)
