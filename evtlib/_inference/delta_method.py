"""The delta method, carried through a formula."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from evtlib._arrays import Booleans, Floats, dot, norm

STEP = 1e-5  # of the central differences that give a gradient

Operand: TypeAlias = "Linearised | Floats | float"


def derivative(below: Floats, at: Floats, above: Floats) -> Floats:
    """From a function's values a `STEP` apart. One side is enough if the other diverges."""
    one_side = np.where(np.isinf(above), at - below, above - at)
    return np.where(np.isinf(above) | np.isinf(below), one_side, (above - below) / 2) / STEP


def standard_error(gradient: Floats, covariance: Floats) -> Floats:
    """The root of g' V g, with g along the last axis. It is scaled so that no square overflows."""
    size = norm(gradient)
    unit = gradient / np.where(size > 0, size, 1)[..., None]
    return np.asarray(size * np.sqrt(dot(unit @ covariance, unit)))


@dataclass(frozen=True, eq=False)
class Linearised:
    """A number for each replicate, with its gradient in what was estimated. Use under ``quiet``.

    ``divergence`` is 0, or the infinity that an integral behind the number came to. It passes
    through every formula unchanged, where the value would turn into inf - inf.
    """

    value: Floats
    gradient: Floats
    divergence: Floats

    __array_ufunc__ = None  # makes an array on the left defer to the methods below

    @classmethod
    def of(cls, value: Floats | float, gradient: Floats | None = None) -> "Linearised":
        value = np.asarray(value, dtype=float)
        gradient = np.zeros((*value.shape, 1)) if gradient is None else gradient
        return cls(value, gradient, np.where(np.isinf(value), value, 0))

    @property
    def value_or_infinity(self) -> Floats:
        return np.where(self.divergence == 0, self.value, self.divergence)

    def chain(self, value: Floats, by: Floats | float) -> "Linearised":
        """The chain rule: a function of this number, from its value and its derivative."""
        gradient = np.where(self.gradient == 0, 0, np.asarray(by)[..., None] * self.gradient)
        return Linearised(value, gradient, self.divergence)

    def without_error(self, where: Booleans | bool) -> "Linearised":
        """The same number, which has no standard error where the condition holds."""
        gradient = np.where(np.asarray(where)[..., None], np.nan, self.gradient)
        return Linearised(self.value, gradient, self.divergence)

    def __add__(self, other: Operand) -> "Linearised":
        if not isinstance(other, Linearised):
            return Linearised(self.value + other, self.gradient, self.divergence)
        divergence = self.divergence + other.divergence
        return Linearised(self.value + other.value, self.gradient + other.gradient, divergence)

    def __mul__(self, other: Operand) -> "Linearised":
        if not isinstance(other, Linearised):
            return self.chain(self.value * other, other)
        return self * other.value + other.chain(np.zeros(()), self.value)

    def __neg__(self) -> "Linearised":
        return self * -1.0

    def __sub__(self, other: Operand) -> "Linearised":
        return self + -other

    def __truediv__(self, other: Operand) -> "Linearised":
        if not isinstance(other, Linearised):
            return self * np.divide(1, other)
        return (self + other.chain(np.zeros(()), -self.value / other.value)) / other.value

    def __pow__(self, power: float) -> "Linearised":
        return self.chain(self.value**power, power * self.value ** (power - 1))

    def log(self) -> "Linearised":
        return self.chain(np.log(self.value), 1 / self.value)

    __radd__, __rmul__ = __add__, __mul__
