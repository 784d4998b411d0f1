"""What a study is made of: the code of its estimators, and the values that they refer to."""

import dataclasses
import dis
import hashlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from numbers import Number
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np
import scipy

from evtlib import _checks

_Leaf = str | bytes | Number | np.generic | np.random.BitGenerator | range | slice | PurePath | None


def versions() -> str:
    """Of what computes a chunk."""
    python, evtlib = "{}.{}".format(*sys.version_info), sys.modules["evtlib"].__version__
    return f"evtlib {evtlib}, NumPy {np.__version__}, SciPy {scipy.__version__}, Python {python}"


def fingerprint(thing: object) -> str:
    """A digest that is the same in every process. Comments and line numbers do not enter it."""
    digest = hashlib.sha256()
    for leaf in _leaves(thing, {}):
        if isinstance(leaf, np.ndarray):
            digest.update(f"{leaf.dtype} {leaf.shape}".encode() + leaf.tobytes())
        elif not isinstance(leaf, np.random.BitGenerator):
            digest.update(f"{leaf!r}\0".encode())
    return digest.hexdigest()


def random_states(thing: object) -> dict[np.random.BitGenerator, str]:
    """The generators that a function refers to, each with its state."""
    found = (leaf for leaf in _leaves(thing, {}) if isinstance(leaf, np.random.BitGenerator))
    return {generator: repr(generator.state) for generator in found}


def _leaves(thing: object, seen: dict[int, tuple[int, object]]) -> Iterator[object]:
    if isinstance(thing, _Leaf) or (isinstance(thing, np.ndarray) and not thing.dtype.hasobject):
        yield thing
    elif isinstance(thing, set | frozenset):  # whose order differs between processes
        yield sorted(repr(item) if isinstance(item, _Leaf) else "" for item in thing)
    elif id(thing) in seen:  # a function may refer to itself
        yield "again", seen[id(thing)][0]
    else:
        if not isinstance(thing, tuple):  # equal tuples may or may not be one object
            seen[id(thing)] = len(seen), thing
        parts = _parts(thing)
        yield type(thing).__qualname__, len(parts)
        for part in parts:
            yield from _leaves(part, seen)


def _parts(thing: Any) -> list[object]:
    match thing:
        case list() | tuple():
            return list(thing)
        case Mapping():
            return list(thing.items())
        case np.ndarray():
            return [thing.tolist()]
        case np.random.Generator() | np.random.RandomState():
            return [thing._bit_generator]  # type: ignore[union-attr]  # noqa: SLF001
        case ModuleType():
            return [thing.__name__]
        case partial():
            return [thing.func, thing.args, thing.keywords]
        case MethodType():
            return [thing.__func__, thing.__self__]
        case CodeType():
            return [thing.co_code, thing.co_names, thing.co_consts]
        case FunctionType():
            return _function(thing)
        case type() if not _is_installed(thing.__module__):
            own = vars(thing).items()
            return [thing.__bases__, {k: x for k, x in own if callable(x) or k[:1] != "_"}]
        case type():
            return [thing.__name__]
    if dataclasses.is_dataclass(thing):
        return [type(thing), *(getattr(thing, f.name, None) for f in dataclasses.fields(thing))]
    if isinstance(thing, SimpleNamespace) or not _is_installed(type(thing).__module__):
        return [type(thing), getattr(thing, "__dict__", None)]
    if _checks.is_distribution(thing):
        return [type(thing.dist), thing.args, thing.kwds]
    if hasattr(thing, "__array__"):
        return [np.asarray(thing)]
    return [getattr(thing, name, None) for name in ("__name__", "__wrapped__")]


def _function(function: FunctionType) -> list[object]:
    """An installed function is known by its name, and the user's own by its code."""
    if _is_installed(function.__globals__.get("__name__", "")):
        return [function.__module__, function.__qualname__, getattr(function, "__wrapped__", None)]
    enclosed = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not assigned yet
            enclosed.append(cell.cell_contents)
    code, scope = function.__code__, function.__globals__
    named = {name: scope[name] for name in _global_names(code) if name in scope}
    return [code, function.__defaults__, function.__kwdefaults__, enclosed, named]


def _global_names(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            yield instruction.argval
        elif isinstance(instruction.argval, CodeType):
            yield from _global_names(instruction.argval)


def _is_installed(module: str) -> bool:
    package = module.partition(".")[0]
    if package == "evtlib" or package in sys.stdlib_module_names:
        return True
    folders = PurePath(getattr(sys.modules.get(package), "__file__", None) or "").parts
    return package != "__main__" and not {"site-packages", "dist-packages"}.isdisjoint(folders)
