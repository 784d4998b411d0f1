"""Describe what a release promises to keep, and store the files that its users may hold.

Run it once for each release, on that release's code and its full build:

    python tests/release/freeze.py _build/html

It writes VERSION.json and VERSION.zip beside itself, and never replaces them.
"""

import contextlib
import hashlib
import inspect
import json
import pkgutil
import sys
import tempfile
import typing
import zipfile
from importlib import import_module
from pathlib import Path

from bs4 import BeautifulSoup

import evtlib as evt
from evtlib import _cli
from evtlib._home import HOME
from evtlib.book._source import Notebook, Source

PROTOCOLS = {"__array__", "__call__", "__float__", "__getitem__", "__iter__", "__len__"}
REPORT = "claims.csv --value loss --censored censored --retention 500000 --limit 500000 -o report"


def choices(annotation):
    """The words that an annotation lists, as in Literal["pareto", "gpd"]."""
    if typing.get_origin(annotation) is typing.Literal:
        return [x for x in typing.get_args(annotation) if isinstance(x, str)]
    return [word for each in typing.get_args(annotation) for word in choices(each)]


def arguments(function):
    """How each argument may be passed: by position, by name, or not at all."""
    found = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name.startswith("_"):
            continue
        facts = [f"choice {word}" for word in choices(each.annotation)]
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            found[each.kind.description] = ["optional"]
            continue
        if each.kind is not each.KEYWORD_ONLY:
            facts.append(f"position {position}")
        if each.kind is not each.POSITIONAL_ONLY:
            facts.append("keyword")
        if each.default is not each.empty:
            facts.append("optional")
            if isinstance(each.default, str | int | float):
                facts.append(f"default {each.default!r}")
        found[each.name] = facts
    return found


def members(kind):
    fields = {name for base in kind.__mro__ for name in inspect.get_annotations(base)}
    own = [base for base in kind.__mro__ if base.__module__.startswith("evtlib")]
    names = fields | {name for base in own for name in vars(base)}
    return sorted(name for name in names if not name.startswith("_") or name in PROTOCOLS)


def library():
    """Each public name, with the arguments of whatever is called."""
    inner = [x.name for x in pkgutil.iter_modules(evt.__path__) if not x.name.startswith("_")]
    found = {}
    for module in [evt, *(import_module(f"evtlib.{name}") for name in inner)]:
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = arguments(value) if inspect.isfunction(value) else {}
            if not inspect.isclass(value):
                continue
            if issubclass(value, Exception):
                found[path] = {"bases": ["optional", *(x.__name__ for x in value.__mro__)]}
            elif "\nParameters\n" in inspect.getdoc(value):  # one that users build themselves
                found[path] = arguments(value)
            for member in members(value):
                method = getattr(value, member, None)
                found[f"{path}.{member}"] = arguments(method) if inspect.isroutine(method) else {}
    return found


def commands():
    """Each command's arguments and flags."""
    (subparsers,) = (x for x in _cli._parser()._actions if x.dest == "command")
    found = {}
    for command, parser in {"": _cli._parser(), **subparsers.choices}.items():
        found[f"evtlib {command}".strip()] = {
            flag: [
                f"takes {1 if action.nargs is None else action.nargs}",
                *(f"choice {word}" for word in action.choices or ()),
                *["optional"] * (not action.required),
            ]
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
    return found


def notebooks():
    """Each notebook's parameters, with their types."""
    report = Notebook(Path(evt.__file__).with_name("report") / "report.ipynb")
    return {
        each.path.stem: {name: ["optional", type(x).__name__] for name, x in each.defaults.items()}
        for each in [*Source(HOME).chapters, report]
    }


def datasets():
    """Each data set's columns."""
    names = evt.datasets.names()
    return {name: {column: ["optional"] for column in evt.datasets.load(name)} for name in names}


def addresses(html):
    """Every page and download of a built site, with the sections and figures of each lesson."""
    patterns = ["*.html", "*.json", "book/*.html", "figures/*", "_sources/notebooks/*"]
    paths = [path for each in patterns for path in html.glob(each) if path.name[0] != "."]
    found = {path.relative_to(html).as_posix() for path in paths}
    for path in html.glob("notebooks/*.html"):
        page = BeautifulSoup(path.read_bytes(), "html.parser")
        anchors = [tag["id"] for tag in page.article.select("section[id]:has(> h2), figure[id]")]
        found |= {f"notebooks/{path.name}", *(f"notebooks/{path.name}#{x}" for x in anchors)}
    return sorted(found)


PARTS = [library, commands, notebooks, datasets]


def as_if_made_elsewhere(notebook, page):
    """A report's notebook names its data by a local path, and its page has the checksum of that."""
    before = notebook.read_bytes()
    after = before.replace(bytes(Path.cwd()), b"/elsewhere")
    notebook.write_bytes(after)
    checksums = (hashlib.sha256(each).hexdigest().encode() for each in (before, after))
    page.write_bytes(page.read_bytes().replace(*checksums))


def store(html, archive):
    """The lessons as readers copy them, a run, a report with its data, and a site's two lists."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        evt.datasets.load("loss_alae").to_csv("claims.csv", index=False)
        run = "run survival -p replicates 40 -o run.ipynb"
        for command in ("notebooks notebooks", run, f"report {REPORT}"):
            assert _cli.main(command.split()) == 0
        as_if_made_elsewhere(Path("report/report.ipynb"), Path("report/report.html"))
        with zipfile.ZipFile(archive, "x", zipfile.ZIP_DEFLATED) as stored:
            for path in sorted(Path().rglob("*.*")):
                stored.write(path)
            for name in ("ledger.json", "figures.json"):
                stored.write(html / name, name)


def main(html):
    html, here = Path(html).resolve(), Path(__file__).resolve().parent
    promised = {part.__name__: part() for part in PARTS} | {"addresses": addresses(html)}
    # One line for each name.
    lines = json.dumps(promised, indent=1).replace("\n   ", "").replace("\n  }", "}")
    with (here / f"{evt.__version__}.json").open("x", encoding="utf-8") as file:
        file.write(" ".join(filter(None, lines.split(" "))) + "\n")
    store(html, here / f"{evt.__version__}.zip")


if __name__ == "__main__":
    main(*sys.argv[1:])
