"""The Sphinx extension that gives the PDF the site's parts and numbers, and tables that fit."""

from pathlib import Path
from string import ascii_uppercase
from typing import Any

import matplotlib
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.transforms.post_transforms import SphinxPostTransform

from evtlib.book._source import number_of

_LINE = 104  # letters across a table


def _raw(latex: str) -> nodes.raw:
    return nodes.raw("", latex, format="latex")


def _opening(page: str) -> str:
    if not page.startswith("notebooks/"):
        return r"\bookpage"
    if isinstance(number := number_of(page.rpartition("/")[2]), int):
        return rf"\bookchapter{{{number}}}"
    return rf"\bookthesis{{{ascii_uppercase.index(number) + 1}}}"


class _PrintLayout(SphinxPostTransform):
    default_priority = 700
    formats = ("latex",)

    def run(self, **_: Any) -> None:
        parts = {
            tree["entries"][0][1]: tree["caption"]
            for tree in self.env.tocs[self.config.root_doc].findall(addnodes.toctree)
        }
        for page in list(self.document.findall(addnodes.start_of_file)):
            name = page["docname"]
            start = [rf"\bookpart{{{parts[name]}}}"] if name in parts else []
            start += [_opening(name)]
            if any(page.findall(nodes.citation)):  # LaTeX sets the bibliography last, by itself
                for section in list(page.findall(nodes.section)):
                    section.replace_self(section.children[1:])
            page.insert(0, _raw("\n".join(start)))
        for terms in list(self.document.findall(nodes.definition_list)):
            _run_in(terms)
        for table in list(self.document.findall(nodes.table)):
            _fit(table)
            if any(table.findall(nodes.title)):
                _keep_with_caption(table)


def _run_in(terms: nodes.definition_list) -> None:
    """Begin each definition with its term, which would otherwise take a line of its own."""
    blocks: list[nodes.Node] = []
    for term, *_, definition in (item.children for item in terms.children):
        first, *rest = definition.children
        lead = nodes.paragraph("", "", nodes.strong("", f"{term.astext()}."), nodes.Text(" "))
        inline = isinstance(first, nodes.paragraph)
        lead += first.children if inline else []
        blocks += [lead, *rest] if inline else [lead, first, *rest]
    terms.replace_self(blocks)


def _fit(table: nodes.table) -> None:
    """Share the width among the columns by their content, and let a long table cross pages."""
    rows = [[len(cell.astext()) for cell in row] for row in table.findall(nodes.row)]
    needed = [max(column) + 5 for column in zip(*rows, strict=True)]
    # Only the widest columns give way, so that numbers and short headings never break.
    most = max(n for n in range(_LINE + 1) if sum(min(x, n) for x in needed) <= _LINE)
    widths = [min(x, most) for x in needed]
    for column, width in zip(table.findall(nodes.colspec), widths, strict=True):
        column["colwidth"] = width
    for cell in table.findall(nodes.entry):
        if not cell.astext():  # an empty cell would double the height of its row
            cell[:] = [nodes.paragraph("", "\N{NO-BREAK SPACE}")]
    table["classes"] = ["colwidths-given", *["longtable"] * (len(rows) > 5)]


def _keep_with_caption(table: nodes.table) -> None:
    """Start a new page if too little of this one is left for the caption and the first rows."""
    lines = 7 + min(len(list(table.findall(nodes.row))), 8)
    table.parent.insert(table.parent.index(table), _raw(rf"\par\needspace{{{lines}\baselineskip}}"))


def _add_fonts(app: Sphinx, config: Config) -> None:
    """Code is set in the typeface that comes with Matplotlib, which has the Greek letters."""
    fonts = Path(matplotlib.get_data_path()).glob("fonts/ttf/DejaVuSansMono*.ttf")
    config.latex_additional_files += map(str, fonts)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", _add_fonts)
    app.add_post_transform(_PrintLayout)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
