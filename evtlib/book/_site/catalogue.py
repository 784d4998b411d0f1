"""ledger.json and figures.json. Their formats are stable, and their paths relative to the site."""

import json
import re
from pathlib import Path
from typing import Any

from evtlib.book._execute import ChapterRun
from evtlib.book._ledger import inventory
from evtlib.book._records import FIGURE_FORMATS
from evtlib.book._site.edition import Edition, RegisteredFigure


def ledger(edition: Edition) -> dict[str, Any]:
    items = [
        {**x.entry, "page": x.run.chapter.page, "note": f"{x.run.caveat} {x.entry['note']}".strip()}
        for x in edition.verdicts.values()
    ]
    return {"format": 1, "items": items}


def figures(edition: Edition) -> dict[str, Any]:
    listed = [
        {
            "id": figure.id,
            "title": figure.record["title"],
            "caption": figure.record["caption"],
            "page": figure.run.chapter.page,
            "notebook": download(figure.run),
            "parameters": figure.run.parameters,
            "sources": figure.record["sources"],
            "files": {suffix: f"figures/{figure.id}.{suffix}" for suffix in FIGURE_FORMATS},
            "bibtex": bibtex(edition, figure),
        }
        for figure in edition.figures.values()
    ]
    return {"format": 1, "figures": listed}


def download(run: ChapterRun) -> str:
    """Where the theme's download button points."""
    return f"_sources/{run.chapter.document}.ipynb"


def write(content: dict[str, Any], path: Path) -> None:
    text = json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def _latex(text: str) -> str:
    return re.sub("[%&#$_]", r"\\\g<0>", text).replace("–", "--")


def bibtex(edition: Edition, figure: RegisteredFigure) -> str:
    """The figure's own entry, whose note credits the works that it follows."""
    after = "; ".join(inventory()[item].title for item in figure.record["sources"])
    commit, edited = edition.commit
    version = f"Version {edition.versions['evtlib']}"
    notes = [
        after and f"After {after}",
        f"{version}, commit {commit[:10]}{' with changes' * edited}" if commit else version,
        figure.run.caveat.rstrip("."),
    ]
    book = edition.settings("_config.yml")
    fields = {
        "author": "{The evtlib developers}",
        "title": f"{{{_latex(figure.record['title'])}}}",
        "howpublished": rf"Figure \texttt{{{figure.id}}} in \emph{{{book['title']}}}, "
        f"chapter {figure.run.chapter.number}",
        "year": book["copyright"],
        "url": edition.address and f"{edition.address}/figures/{figure.id}.html",
        "note": ". ".join(filter(None, notes)).replace("_", r"\_"),
    }
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
    return f"@misc{{evtlib-{figure.id},\n{lines}}}"
