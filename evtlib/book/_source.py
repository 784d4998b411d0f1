"""The book's source files, and the parameters of its notebooks."""

import ast
import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import nbformat
from nbformat import NotebookNode

from evtlib import _checks, _parameters
from evtlib._errors import BuildError, InputError
from evtlib.book._ledger import WORKS

QUICK_REPLICATES = 40
MOST_REPLICATES = 10**8


def number_of(stem: str) -> int | str:
    """A lesson has the number in its file's name, and a thesis a letter."""
    return ascii_uppercase[list(WORKS).index(stem)] if stem in WORKS else int(stem.split("_")[0])


def document_of(stem: str) -> str:
    return f"notebooks/theses/{stem}" if stem in WORKS else f"notebooks/{stem}"


@dataclass(frozen=True)
class Notebook:
    """A chapter's source."""

    path: Path

    @property
    def is_thesis(self) -> bool:
        """Whether it recomputes one of the works, and is no lesson."""
        return self.path.stem in WORKS

    @property
    def number(self) -> int | str:
        return number_of(self.path.stem)

    @property
    def name(self) -> str:
        return self.path.stem if self.is_thesis else self.path.stem.partition("_")[2]

    @property
    def document(self) -> str:
        """Its place in the book's folder and in the site, without a suffix."""
        return document_of(self.path.stem)

    @property
    def title(self) -> str:
        return str(self.read().cells[0].source.partition("\n")[0].removeprefix("# "))

    @property
    def page(self) -> str:
        return f"{self.document}.html"

    def read(self) -> NotebookNode:
        try:
            notebook: NotebookNode = nbformat.read(self.path, as_version=4)
        except (ValueError, nbformat.ValidationError) as error:
            raise BuildError(f"{self.path} is not a valid notebook: {error}") from None
        return notebook

    def failure(self, position: int, cause: str) -> BuildError:
        """An error that names the chapter and the cell."""
        start = self.read().cells[position].source.partition("\n")[0][:60]
        return BuildError(f"Chapter {self.path.stem}, cell {position + 1} ({start}):\n{cause}")

    @cached_property
    def defaults(self) -> dict[str, Any]:
        try:
            return _parameters.defaults(self._parameters_cell(self.read()).source)
        except (SyntaxError, ValueError):
            raise BuildError(
                f"Each line in the parameters cell of {self.path.name} must be name = constant."
            ) from None

    def quick(self) -> dict[str, Any]:
        """The parameters that the quick profile changes."""
        return {"replicates": QUICK_REPLICATES} if "replicates" in self.defaults else {}

    def caveat(self, parameters: Mapping[str, Any]) -> str:
        """A warning if these are not the parameters that the book reports, or else nothing."""
        changed = [
            f"{name} = {parameters[name]!r}"
            for name, default in self.defaults.items()
            if name in parameters and repr(parameters[name]) != repr(default)
        ]
        warning = (
            f"This run used {', '.join(changed)}, so its numbers and verdicts are not the book's."
        )
        return warning if changed else ""

    def parse(self, name: str, text: str) -> Any:
        """A value from the command line, which must be of its default's type."""
        valid = ", ".join(f"{key} ({type(x).__name__})" for key, x in self.defaults.items())
        if name not in self.defaults:
            raise InputError(f"{self.name} has no parameter {name!r}. Its parameters: {valid}.")
        kind = type(self.defaults[name])
        try:
            value = (
                text if kind is str else ast.literal_eval(text.title() if kind is bool else text)
            )
        except (ValueError, SyntaxError, TypeError):
            value = None
        value = float(value) if kind is float and type(value) is int else value
        if type(value) is not kind:
            raise InputError(
                f"{name} must be of type {kind.__name__}, like {self.defaults[name]!r}, not "
                f"{text!r}. The parameters of {self.name}: {valid}."
            )
        if name == "replicates" and isinstance(value, int) and not 1 <= value <= MOST_REPLICATES:
            raise InputError(
                f"replicates must be from 1 to {MOST_REPLICATES:,}, not {value:,}. The book uses "
                f"{self.defaults[name]:,}, and time and memory grow in proportion."
            )
        return value

    def with_parameters(self, changes: Mapping[str, Any]) -> NotebookNode:
        """The notebook with new values in its own parameters cell. Papermill would add a second."""
        notebook = self.read()
        cell = self._parameters_cell(notebook)
        cell.source = _parameters.changed(
            cell.source, {x: changes[x] for x in self.defaults if x in changes}
        )
        return notebook

    def _parameters_cell(self, notebook: NotebookNode) -> NotebookNode:
        cells: list[NotebookNode] = [
            cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])
        ]
        if len(cells) != 1:
            raise BuildError(f"{self.path.name} must have one cell tagged 'parameters'.")
        return cells[0]


@dataclass(frozen=True)
class Source:
    """A folder laid out like the repository."""

    root: Path

    @cached_property
    def chapters(self) -> list[Notebook]:
        """The lessons, and then the theses."""
        paths = sorted((self.root / "notebooks").glob("*.ipynb"))
        paths = [path for path in paths if re.fullmatch(r"\d\d_\w+", path.stem)]
        theses = (self.root / f"{document_of(key)}.ipynb" for key in WORKS)
        return [Notebook(path) for path in (*paths, *filter(Path.is_file, theses))]

    @property
    def record(self) -> Path:
        return self.root / "book" / "record.json"

    def table(self, name: str) -> list[dict[str, str]]:
        """The rows of a file in book/tables, if the book has it."""
        path = self.root / "book" / "tables" / f"{name}.csv"
        if not path.exists():
            return []
        with path.open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def select(self, names: Sequence[str]) -> list[Notebook]:
        """The named chapters in the book's order, or all of them if none is named."""
        for name in names:
            _checks.choice(name, "chapter", [chapter.name for chapter in self.chapters])
        return [chapter for chapter in self.chapters if not names or chapter.name in names]
