"""Functions, classes and errors go by the names that users import."""

import ast
import inspect
import pickle
import pkgutil
import pydoc
import subprocess
import sys
import traceback
from importlib import import_module

import cloudpickle
import pytest

import evtlib as evt
from evtlib._home import HOME

INNER = [x.name for x in pkgutil.iter_modules(evt.__path__) if not x.name.startswith("_")]
MODULES = ["evtlib", *(f"evtlib.{name}" for name in INNER)]


def run(*arguments):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=HOME, capture_output=True, text=True, check=True).stdout


def examples(node, path):
    """The full name of each definition whose docstring has a doctest."""
    if ">>> " in (ast.get_docstring(node) or ""):
        yield path
    for child in node.body:
        if isinstance(child, ast.FunctionDef | ast.ClassDef):
            yield from examples(child, f"{path}.{child.name}")


@pytest.mark.parametrize("module", MODULES)
def test_a_public_name_belongs_to_its_public_module(module):
    package = import_module(module)
    for name in package.__all__:
        if inspect.ismodule(member := getattr(package, name)):
            continue
        assert (member.__module__, member.__qualname__) == (module, name)
        for dumps in (pickle.dumps, cloudpickle.dumps):
            assert pickle.loads(dumps(member)) is member
        if inspect.isfunction(member):
            assert f"def {name}(" in inspect.getsource(member)


def test_a_repr_a_traceback_and_help_show_the_public_name():
    assert repr(evt.TailFit) == "<class 'evtlib.TailFit'>"
    assert traceback.format_exception_only(evt.InputError("No.")) == ["evtlib.InputError: No.\n"]
    assert "function hill in module evtlib.index\n" in pydoc.render_doc(evt.index.hill)


def test_a_method_keeps_its_source():
    assert "def quantile(" in inspect.getsource(evt.TailFit.quantile)


def test_an_import_loads_neither_matplotlib_nor_pandas():
    code = "import sys, evtlib; print(*{'matplotlib', 'pandas'} & {*sys.modules})"
    assert not run("-c", code).split()


def test_every_doctest_is_collected_once_from_its_own_file():
    due = []
    for path in HOME.glob("evtlib/**/*.py"):
        file = path.relative_to(HOME)
        module = ".".join(file.with_suffix("").parts).removesuffix(".__init__")
        tree = ast.parse(path.read_text(encoding="utf-8"))
        due += [f"{file.as_posix()}::{name}" for name in examples(tree, module)]
    listed = run("-m", "pytest", "--collect-only", "-q", "evtlib").splitlines()
    assert due
    assert sorted(line for line in listed if "::" in line) == sorted(due)
