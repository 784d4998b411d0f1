"""report.html, from the executed notebook."""

from pathlib import Path

from markdown_it import MarkdownIt
from markupsafe import Markup

from evtlib.report._html import tag
from evtlib.report._notebook import Json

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


def render(notebook: Json, summary: Json) -> str:
    """Each Markdown cell tagged ``page`` starts a section."""
    sections: list[list[Markup]] = []
    for cell in notebook["cells"]:
        if "page" in cell["metadata"].get("tags", []):
            sections.append([Markup(MarkdownIt().render(cell["source"]))])
        for output in cell.get("outputs", []):
            data, record = output["data"], output["metadata"].get("evtlib", {})
            if record.get("kind") == "block":
                sections[-1].append(Markup(data["text/html"]))
            elif record.get("kind") == "picture":
                png, size = data["image/png"], output["metadata"]["image/png"]
                sections[-1].append(_FIGURE.format(png=png, caption=record["content"], **size))
    page = _PAGE.format(
        file=summary["input"]["file"],
        style=Markup(Path(__file__).with_name("page.css").read_text(encoding="utf-8")),
        sections=Markup("\n").join(tag("section", *parts) for parts in sections),
        version=summary["version"],
    )
    return str(page)
