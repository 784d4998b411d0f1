"""An executed notebook as a page of the book."""

import copy
from collections.abc import Iterator

from nbformat import NotebookNode, v4

from evtlib.book import _labels, _records, _verdict_text
from evtlib.book._execute import ChapterRun
from evtlib.book._ledger import inventory, is_checkable
from evtlib.book._site.pages import Pages
from evtlib.book._teaching_code import without_machinery

_TABLE = "```{{table}} {caption}\n:name: {id}\n\n{body}\n```"


def chapter_page(run: ChapterRun, pages: Pages) -> NotebookNode:
    """The run with its registered outputs lifted out of their cells, as numbered MyST."""
    notebook, cells = copy.deepcopy(run.notebook), []
    for position, cell in enumerate(notebook.cells):
        cells.append(cell)
        if cell.cell_type == "markdown":
            labelled = _labels.SECTION.sub(
                lambda m: f"({_labels.section_label(run.chapter, m['title'])})=\n{m[0]}",
                cell.source,
            )
            if _records.VERDICTS_TAG in cell.metadata.get("tags", []):
                labelled += f"\n\n{_verdicts(run, pages)}"
            cell.source = pages.adapt(labelled)
        elif cell.cell_type == "code":
            cells += map(v4.new_markdown_cell, _lift(run, position, cell, pages))
            if not run.chapter.is_thesis:
                _hide_machinery(cell)
            if pages.for_print and "hide-input" in cell.metadata.get("tags", []):
                cell.metadata["tags"] = ["remove-input"]  # paper cannot fold
    title, _, rest = cells[0].source.partition("\n")
    cells[0].source = f"{title}\n\n{pages.render('chapter_head', run=run)}\n{rest}"
    notebook.cells = [*cells, v4.new_markdown_cell(pages.render("chapter_foot", run=run))]
    return notebook


def _hide_machinery(cell: NotebookNode) -> None:
    cell.source = without_machinery(cell.source)
    if not cell.source and "remove-cell" not in cell.metadata.get("tags", []):
        cell.metadata["tags"] = ["remove-input"]


def _verdicts(run: ChapterRun, pages: Pages) -> str:
    """The table of a thesis's items, with those that lessons draw, and a link to each."""
    book = pages.edition
    items = [item for item in inventory().values() if item.source == run.chapter.name]
    places: dict[str, str] = {}
    for figure in book.figures.values():
        places |= dict.fromkeys(figure.record["sources"], f"{{numref}}`{figure.id}`")
    for name, verdict in book.verdicts.items():
        if verdict.rows:
            places[name] = f"{pages.over_seeds(name)} {{ref}}`Compare <{verdict.anchor}>`."
    entries = {name: verdict.entry for name, verdict in book.verdicts.items()}
    compared_first = sorted(items, key=lambda item: not is_checkable(item.id))
    return _verdict_text.summary_text(book.source, compared_first, entries, places, not run.caveat)


def _lift(run: ChapterRun, position: int, cell: NotebookNode, pages: Pages) -> Iterator[str]:
    outputs, cell.outputs = cell.outputs, []
    for output in outputs:
        kind, content = _records.record_of(output)
        if output.get("name") == "stderr":
            raise run.chapter.failure(position, f"It warned: {' '.join(output.text.split())}")
        if kind == "figure":
            yield pages.render("chapter_figure", figure=pages.edition.figures[content["id"]])
        elif kind == "table":
            yield pages.adapt(_TABLE.format_map(content))
        elif kind == "comparison":
            anchor = pages.edition.verdicts[content["entry"]["id"]].anchor
            yield f"({anchor})=\n{output.data['text/markdown']}"
        elif kind == "text":
            yield output.data["text/markdown"]
        elif kind is None:
            if "image/png" in output.get("data", {}):
                raise run.chapter.failure(position, "Register its figure with chapter.figure.")
            cell.outputs.append(output)
