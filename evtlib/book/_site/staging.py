"""The folder that Jupyter Book builds: the pages, the executed chapters and the settings."""

import shutil
from pathlib import Path
from typing import Any

import nbformat
import yaml

from evtlib.book._site import ledger_plot
from evtlib.book._site.chapter_page import chapter_page
from evtlib.book._site.edition import Edition
from evtlib.book._site.pages import Pages

BINDER = "https://mybinder.org"


def write(edition: Edition, stage: Path, *, for_print: bool) -> Path:
    root, pages = edition.source.root, Pages(edition, for_print=for_print)
    shutil.copytree(root / "book", stage / "book")
    for folder in ("data", "notebooks", "notebooks/theses", "figures"):
        (stage / folder).mkdir()
    shutil.copy(root / "data" / "README.md", stage / "data")
    suffix = "pdf" if for_print else "png"
    for name in edition.figures:
        shutil.copy(edition.figure_files / f"{name}.{suffix}", stage / "figures")
    ledger_plot.save(edition.verdicts.values(), stage / "book" / f"verdicts.{suffix}")

    contents = _contents(edition)
    listed = [page["file"] for part in contents["parts"] for page in part["chapters"]]
    texts = {
        f"{name}.md": _text(name, pages)
        for name in (contents["root"], *listed)
        if not name.startswith("notebooks/")
    }
    if not for_print:
        for name, figure in edition.figures.items():
            texts[f"figures/{name}.md"] = pages.render("figure", figure=figure)
    texts["_toc.yml"] = yaml.safe_dump(contents)
    texts["_config.yml"] = yaml.safe_dump(_config(edition))
    for name, text in texts.items():
        (stage / name).write_text(text, encoding="utf-8")
    for run in edition.runs:
        nbformat.write(chapter_page(run, pages), stage / f"{run.chapter.document}.ipynb")
    return stage


def _text(name: str, pages: Pages) -> str:
    """A page of the contents is a Markdown file, or else a template of the same name."""
    path = pages.edition.source.root / f"{name}.md"
    if path.exists():
        return pages.adapt(path.read_text(encoding="utf-8"))
    return pages.render(path.stem)


def _contents(edition: Edition) -> dict[str, Any]:
    chapters = edition.source.chapters
    absent = {x.document for x in chapters if x.name not in edition.present}
    contents = edition.settings("_toc.yml")
    for part in contents["parts"]:
        part["chapters"] = [page for page in part["chapters"] if page["file"] not in absent]
    contents["parts"] = [part for part in contents["parts"] if part["chapters"]]
    return contents


def _config(edition: Edition) -> dict[str, Any]:
    config = edition.settings("_config.yml")
    config["html"]["baseurl"] = edition.address and f"{edition.address}/"
    config["repository"]["url"] = edition.repository
    config["sphinx"]["config"]["release"] = edition.versions["evtlib"]
    if edition.repository:
        config["html"]["use_repository_button"] = True
        config["launch_buttons"]["binderhub_url"] = BINDER
    if edition.caveat:
        config["html"]["announcement"] = "This is a quick build. Its numbers are not the book's."
    return config
