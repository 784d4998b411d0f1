"""Integrals over a fitted tail: in closed form where there is one, and else by quadrature."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evtlib._arrays import ArrayLike, Floats, Integers
from evtlib._fitted.integral import PLAIN, Integral
from evtlib._inference.quadrature import integrate
from evtlib._parametric.gpd_formulas import standard_excess
from evtlib._tail.shape import TailShape


def tail_integral(shape: TailShape, probability: Floats, integral: Integral) -> Floats:
    """The part of an integral above the threshold, which is exceeded with this probability."""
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

    rows, probabilities, centres = shape.map(flat), flat(probability), flat(integral.centre)

    def integrand(position: Floats, row: Integers) -> Floats:
        own = rows.map(lambda each: each[row])
        logs = (
            integral.g.log(np.log(probabilities[row]) - own.cumulative_hazard(position))
            + own.gamma * position
        )
        return integral.h.derivative_times(own.value(position) - centres[row], logs)

    # As far as a value is still a float.
    far = np.maximum(np.minimum(1e5, 500 / np.abs(gamma)), start + 1)
    area = integrate(
        integrand, *map(flat, (start, np.where(np.isinf(stop), far, stop), np.isinf(stop)))
    )
    outgrown = (integral.h.rate > 0) & (gamma > 0) & np.isinf(stop)  # however far out that starts
    return np.where(outgrown, np.inf, shape.scale * area.reshape(gamma.shape))


def _exponential_area(rate: Floats, start: Floats, stop: Floats) -> Floats:
    """The integral of exp(rate p) over a range of positions p."""
    endless = np.where(rate >= -1e-12, np.inf, -1 / rate)
    area = np.exp(rate * start) * np.where(
        np.isinf(stop), endless, standard_excess(rate, stop - start)
    )
    return np.where(start == stop, 0, area)
