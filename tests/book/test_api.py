"""The API reference holds every public name, and nothing else looks public."""

import ast
import inspect
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import FunctionType

import pytest
from bs4 import BeautifulSoup

from evtlib._home import HOME

PATHS = [path.relative_to(HOME) for path in sorted(HOME.glob("evtlib/**/*.py"))]
NAMES = [".".join(path.with_suffix("").parts).removesuffix(".__init__") for path in PATHS]
MODULES = [name for name in NAMES if "._" not in name]
MEMBERS = (FunctionType, property, cached_property, classmethod, staticmethod)


def offered(module):
    """The names that a module defines, and those of evtlib that a package gathers."""
    for node in ast.parse(Path(module.__file__).read_text(encoding="utf-8")).body:
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                yield name
            case ast.Assign() | ast.AnnAssign():
                names = (x for x in ast.walk(node) if isinstance(x, ast.Name))
                yield from (x.id for x in names if isinstance(x.ctx, ast.Store))
            case ast.ImportFrom(origin) if hasattr(module, "__path__") and "evtlib" in origin:
                yield from (each.asname or each.name for each in node.names)


@pytest.mark.parametrize("name", MODULES)
def test_nothing_looks_public_outside_all(name):
    module = import_module(name)
    assert {x for x in offered(module) if not x.startswith("_")} <= set(module.__all__)


@pytest.mark.slow
def test_the_reference_has_every_public_module_name_and_method(html):
    page = BeautifulSoup((html / "book/api.html").read_bytes(), "html.parser")
    listed = {tag["id"] for tag in page.select("[id]")}
    due = {f"module-{name}" for name in MODULES}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            due |= {f"module-{path}" if inspect.ismodule(value) else path}
            if inspect.isclass(value):
                due |= {f"{path}.{member}" for member in methods(value)}
    assert not sorted(due - listed)


def methods(kind):
    """A class's public methods and properties, with those of its private bases in evtlib."""
    for name, member in vars(kind).items():
        if not name.startswith("_") and isinstance(member, MEMBERS):
            yield name
    public = {name for module in MODULES for name in import_module(module).__all__}
    for base in kind.__bases__:
        if base.__module__.startswith("evtlib") and base.__name__ not in public:
            yield from methods(base)
