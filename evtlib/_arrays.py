"""Array helpers that let one kernel serve a sample and a batch: data run along the last axis."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np
import numpy.typing as npt
from numpy.typing import NDArray
from typing_extensions import TypeAliasType

# Those made by TypeAliasType appear in public signatures, where help() then shows only the name.
ArrayLike = TypeAliasType("ArrayLike", npt.ArrayLike)
Floats = TypeAliasType("Floats", NDArray[np.float64])
Booleans: TypeAlias = NDArray[np.bool_]
Integers = TypeAliasType("Integers", NDArray[np.intp])
Values = TypeAliasType("Values", Any)
"""A Python number for one sample and a scalar argument, an array otherwise."""
Distribution = TypeAliasType("Distribution", Any)
"""A frozen SciPy distribution."""

P = ParamSpec("P")
R = TypeVar("R")


def quiet(function: Callable[P, R]) -> Callable[P, R]:
    """Silence NumPy in a kernel whose undefined results are meant to come out as NaN."""

    @wraps(function)
    def quietly(*args: P.args, **kwargs: P.kwargs) -> R:
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return quietly


def plain(array: ArrayLike) -> Values:
    """A Python number in place of a 0-d array."""
    array = np.asarray(array)
    return array.item() if array.ndim == 0 else array


def dot(a: Floats, b: Floats) -> Floats:
    """The sum of products along the last axis. BLAS would vary with its threads, and stall."""
    return np.asarray(np.einsum("...i,...i->...", a, b))


def prepend(first: float, array: NDArray[Any]) -> NDArray[Any]:
    """``array`` with one more element at the start of each row."""
    return np.concatenate([np.full((*array.shape[:-1], 1), first, array.dtype), array], axis=-1)


def append(array: NDArray[Any], last: float) -> NDArray[Any]:
    """``array`` with one more element at the end of each row."""
    return np.concatenate([array, np.full((*array.shape[:-1], 1), last, array.dtype)], axis=-1)


def reverse_cumsum(array: Floats) -> Floats:
    """The sum of each element and of those after it in its row."""
    return array[..., ::-1].cumsum(-1)[..., ::-1]


def norm(array: Floats) -> Floats:
    """The length of each row, scaled first so that no square overflows."""
    size = np.abs(array).max(-1)
    scaled = array / np.where(size > 0, size, 1)[..., None]
    return np.asarray(size * np.sqrt(dot(scaled, scaled)))


def pick(array: NDArray[Any], position: ArrayLike) -> NDArray[Any]:
    """One element of each row, at a common position or at each row's own."""
    position = np.broadcast_to(position, array.shape[:-1])
    return np.take_along_axis(array, position[..., None], axis=-1)[..., 0]


def broadcast(per_row: ArrayLike, points: Floats) -> Floats:
    """``per_row`` shaped to broadcast with ``points``, so that replicates come first."""
    per_row = np.asarray(per_row, dtype=float)
    return per_row.reshape(per_row.shape + (1,) * points.ndim)


def step_function(knots: Floats, heights: Floats, points: Floats) -> Floats:
    """``heights[j]``, where j counts the ascending ``knots`` at or below each point."""
    if knots.ndim == 1:
        return np.asarray(heights[np.searchsorted(knots, points, side="right")])
    return np.stack([step_function(*row, points) for row in zip(knots, heights, strict=True)])


def only_where(usable: ArrayLike, array: ArrayLike) -> Floats:
    """``array``, and NaN wherever it is not usable."""
    return np.where(usable, array, np.nan)


def survival_at_level(levels: Floats) -> Floats:
    """1 - level, and a hair more: rounding must not make a curve miss a step that it meets."""
    return (1 - levels) * (1 + 1e-12) + 2e-16
