"""The notebooks that readers get, made to read well in stock JupyterLab."""

import copy
import hashlib
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import nbformat
from nbformat import NotebookNode, v4

from evtlib._errors import InputError
from evtlib.book import _records
from evtlib.book._execute import ChapterRun
from evtlib.book._markdown import PlainMarkdown
from evtlib.book._source import Notebook
from evtlib.book._teaching_code import is_in_view

_FROZEN = "The numbers in the text are from this run, and stay as they are if you run it again."
_LIVE = "Run all cells to see the figures and to fill in the numbers marked […] in the text."


def executed_copy(run: ChapterRun, plain: PlainMarkdown) -> NotebookNode:
    """A run, with its own numbers as plain Markdown."""
    notebook = _for_reading(run.chapter, run.notebook, plain, f"{run.caveat} {_FROZEN}")
    for cell in (cell for cell in notebook.cells if "outputs" in cell):  # the notice has it
        cell.outputs = [out for out in cell.outputs if _records.record_of(out)[0] != "caveat"]
    if run.chapter.is_thesis:
        _verdicts_first(notebook)
    notebook.metadata[_records.KEY] = {"parameters": run.parameters, "digest": _digest(notebook)}
    return notebook


def _verdicts_first(notebook: NotebookNode) -> None:
    """The table can be computed only at the end, but it is read first."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    tables = [x.data["text/markdown"] for x in outputs if _records.record_of(x)[0] == "verdicts"]
    for cell in notebook.cells:
        if tables and _records.VERDICTS_TAG in cell.metadata.get("tags", []):
            cell.source += f"\n\n{tables[-1]}"


def is_untouched_run(path: Path) -> bool:
    """Whether a file is an executed copy whose cells nobody has edited."""
    try:
        notebook = nbformat.read(path, as_version=4)
        return bool(notebook.metadata[_records.KEY]["digest"] == _digest(notebook))
    except (AttributeError, KeyError, ValueError, nbformat.ValidationError):
        return False


def _digest(notebook: NotebookNode) -> str:
    return hashlib.sha256("\0".join(cell.source for cell in notebook.cells).encode()).hexdigest()


def working_copy(chapter: Notebook, plain: PlainMarkdown) -> NotebookNode:
    """A notebook not yet run, whose text will follow the reader's own parameters."""
    notebook = _for_reading(chapter, chapter.read(), plain, _LIVE)
    notebook.cells = [part for cell in notebook.cells for part in _live(cell)]
    return notebook


def _for_reading(
    chapter: Notebook, original: NotebookNode, plain: PlainMarkdown, notice: str
) -> NotebookNode:
    notebook = copy.deepcopy(original)
    for position, cell in enumerate(notebook.cells):
        if cell.cell_type == "markdown":
            if cell.source.startswith("```{solution-start}"):
                cell.metadata["jp-MarkdownHeadingCollapsed"] = True
            try:
                cell.source = plain.convert(cell.source)
            except InputError as error:
                raise chapter.failure(position, str(error)) from None
        elif not is_in_view(cell):
            cell.metadata["jupyter"] = {"source_hidden": True}
    cells = [cell for cell in notebook.cells if cell.source]
    cells.insert(0, v4.new_markdown_cell(f"*{_records.escape(notice)}*", id="notice"))
    if cited := plain.references("\n".join(cell.source for cell in original.cells)):
        listed = "\n".join(f"- {reference}" for reference in cited)
        cells.append(v4.new_markdown_cell(f"## References\n\n{listed}", id="references"))
    notebook.cells = cells
    return notebook


def _live(cell: NotebookNode) -> Iterator[NotebookNode]:
    """Paragraphs that quote numbers become folded code cells, which show them when run."""
    if cell.cell_type != "markdown" or not _records.GLUE.search(cell.source):
        yield cell
        return
    runs = groupby(cell.source.split("\n\n"), lambda text: bool(_records.GLUE.search(text)))
    for part, (quotes, paragraphs) in enumerate(runs):
        text, name = "\n\n".join(paragraphs), f"{cell.id}-{part}"
        if not quotes:
            yield v4.new_markdown_cell(text, id=name)
            continue
        preview = v4.new_output("display_data", {"text/markdown": _records.GLUE.sub("[…]", text)})
        yield v4.new_code_cell(
            f'# Text with computed numbers\nchapter.text(r"""\n{text}\n""")',
            id=name,
            metadata={"jupyter": {"source_hidden": True}},
            outputs=[preview],
        )
