"""The whole site: its pages, and the files that readers download."""

import shutil
from pathlib import Path

import nbformat

from evtlib.book import _reader
from evtlib.book._site import catalogue, render, staging
from evtlib.book._site.edition import Edition

PDF = "book.pdf"


def site(edition: Edition, work: Path, jobs: int) -> Path:
    lists = {"ledger.json": catalogue.ledger(edition), "figures.json": catalogue.figures(edition)}
    notebooks = {
        catalogue.download(run): _reader.executed_copy(run, edition.plain) for run in edition.runs
    }
    print("Building the pages", flush=True)
    html = render.html(staging.write(edition, work / "screen", for_print=False), jobs)
    shutil.copytree(edition.figure_files, html / "figures", dirs_exist_ok=True)
    for name, content in lists.items():
        catalogue.write(content, html / name)
    for name, notebook in notebooks.items():
        nbformat.write(notebook, html / name)
    if edition.has_pdf:
        print("Building the PDF", flush=True)
        stage = staging.write(edition, work / "print", for_print=True)
        shutil.copy(render.pdf(stage, jobs), html / PDF)
    return html
