"""Array helpers that let one kernel serve a sample and a batch: data run along the last axis."""

from collections.abc import Callable
from functools import wraps
from math import prod
from typing import Any, Generic, ParamSpec, TypeAlias, TypeVar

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

PIECE = 25_000  # so many values fit the cache

A = TypeVar("A", bound=NDArray[Any])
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


def in_pieces(sums: Callable[..., Any], *arrays: Floats) -> Floats:
    """``sums(*arrays)`` for sums along the last axis, added up over pieces that fit the cache.

    On long arrays, allocating the intermediate results costs more than computing them.
    """
    starts = range(0, arrays[0].shape[-1], PIECE)
    pieces = (sums(*(array[..., i : i + PIECE] for array in arrays)) for i in starts)
    return np.asarray(sum(map(np.asarray, pieces)))


def pointwise(formula: Callable[..., Any], *arrays: NDArray[Any]) -> Floats:
    """``formula(*arrays)``, a piece at a time, if it treats each element by itself.

    A formula that returns a tuple gives an array with one more axis in front.
    """
    arrays = np.broadcast_arrays(*arrays)
    shape = arrays[0].shape
    if arrays[0].size <= 2 * PIECE:
        return np.asarray(formula(*arrays))
    step, results = max(1, PIECE // prod(shape[1:])), None
    for i in range(0, shape[0], step):
        piece = formula(*(array[i : i + step] for array in arrays))
        parts = piece if isinstance(piece, tuple) else (piece,)
        results = np.empty((len(parts), *shape)) if results is None else results
        for result, part in zip(results, parts, strict=True):
            result[i : i + step] = part
    return np.asarray(results).reshape((-1,) * isinstance(piece, tuple) + shape)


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


def bisect(passed: Callable[[Floats], Booleans], low: Floats, high: Floats) -> Floats:
    """Where a condition turns true between two bounds, for a whole array at once."""
    for _ in range(50):
        middle = (low + high) / 2
        beyond = passed(middle)
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return low


class Deferred(Generic[A]):
    """A frozen result's read-only array, which a function may make when it is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, result: object, content: A | Callable[[], A]) -> None:
        vars(result)[self._name] = content

    def __get__(self, result: object, owner: type | None = None) -> A:
        if result is None:  # which tells dataclass that the field has no default
            raise AttributeError(self._name)
        content = vars(result)[self._name]
        array: A = content() if callable(content) else content
        array.flags.writeable = False
        vars(result)[self._name] = array
        return array
