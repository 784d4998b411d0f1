"""An executed notebook as a page of the book."""

import copy
from collections.abc import Iterator

from nbformat import NotebookNode, v4

from evtlib.book import _labels, _records
from evtlib.book._execute import Run
from evtlib.book._site.pages import Pages


def chapter_page(run: Run, pages: Pages) -> NotebookNode:
    """The run with its registered outputs lifted out of their cells, as numbered MyST."""
    notebook, cells = copy.deepcopy(run.notebook), []
    for position, cell in enumerate(notebook.cells):
        cells.append(cell)
        if cell.cell_type == "markdown":
            labelled = _labels.SECTION.sub(
                lambda m: f"({_labels.section_label(run.chapter, m['title'])})=\n{m[0]}",
                cell.source,
            )
            cell.source = pages.adapt(labelled)
        elif cell.cell_type == "code":
            cells += map(v4.new_markdown_cell, _lift(run, position, cell, pages))
            if pages.for_print and "hide-input" in cell.metadata.get("tags", []):
                cell.metadata["tags"] = ["remove-input"]  # paper cannot fold
    title, _, rest = cells[0].source.partition("\n")
    cells[0].source = f"{title}\n\n{pages.render('chapter_head', run=run)}\n{rest}"
    notebook.cells = [*cells, v4.new_markdown_cell(pages.render("chapter_foot", run=run))]
    return notebook


def _lift(run: Run, position: int, cell: NotebookNode, pages: Pages) -> Iterator[str]:
    outputs, cell.outputs = cell.outputs, []
    for output in outputs:
        kind, content = _records.record_of(output)
        if output.get("name") == "stderr":
            raise run.chapter.failure(position, f"It warned: {' '.join(output.text.split())}")
        if kind == "figure":
            yield pages.render("chapter_figure", figure=pages.edition.figures[content["id"]])
        elif kind in {"text", "comparison", "verdicts"}:
            yield output.data["text/markdown"]
        elif kind is None:
            if "image/png" in output.get("data", {}):
                raise run.chapter.failure(position, "Register its figure with chapter.figure.")
            cell.outputs.append(output)
