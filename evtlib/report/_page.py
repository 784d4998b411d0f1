"""report.html and summary.json, from the executed notebook."""

import json
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from markupsafe import Markup
from nbformat import NotebookNode

from evtlib.book import _records
from evtlib.report._html import tag

_PAGE = Markup("""<!DOCTYPE html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Tail report on {file}</title>
<link rel="icon" href="data:,">
<style>
{style}</style>
</head>
<body>
<main>
{sections}
</main>
<footer>Made by evtlib {version}. The code that made this page is in report.ipynb, and its numbers
are in summary.json.</footer>
</body>
</html>
""")
_FIGURE = Markup(
    '<figure><img src="data:image/png;base64,{png}" alt="{alt}" width="{width}" height="{height}">'
    "<figcaption>{caption}</figcaption></figure>"
)


def render(notebook: NotebookNode) -> tuple[str, str]:
    """The page and the summary. Each Markdown cell tagged ``page`` starts a section."""
    sections: list[list[Markup]] = []
    summary: dict[str, Any] = {}
    for cell in notebook.cells:
        if "page" in cell.metadata.get("tags", []):
            sections.append([Markup(MarkdownIt().render(cell.source))])
        for output in list(cell.get("outputs", [])):
            kind, content = _records.record_of(output)
            if kind == "block":
                sections[-1].append(Markup(output.data["text/html"]))
            elif kind == "picture":
                png, size = output.data["image/png"].strip(), output.metadata["image/png"]
                sections[-1].append(_FIGURE.format(png=png, caption=content, **size))
            elif kind == "summary":
                summary = json.loads(content)
                cell.outputs.remove(output)
    page = _PAGE.format(
        file=summary["input"]["file"],
        style=Markup(Path(__file__).with_name("page.css").read_text(encoding="utf-8")),
        sections=Markup("\n").join(tag("section", *parts) for parts in sections),
        version=summary["version"],
    )
    return str(page), json.dumps(summary, indent=2, allow_nan=False) + "\n"
