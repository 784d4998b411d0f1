"""A field of a frozen result that is computed when it is first read."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from numpy.typing import NDArray

A = TypeVar("A", bound=NDArray[Any])


class Deferred(Generic[A]):
    """Takes an array, or a function that makes one. To the reader it is a read-only array."""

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
