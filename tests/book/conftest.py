import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat import v4

from evtlib._home import HOME
from evtlib.book._source import Source


@pytest.fixture(scope="session")
def evtlib_command():
    def run(*arguments, python=sys.executable, **options):
        command = [python, "-m", "evtlib", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, **options)

    return run


@pytest.fixture(scope="session")
def html(evtlib_command, tmp_path_factory):
    """The whole book with the quick profile, or the built site that EVTLIB_SITE names."""
    if built := os.environ.get("EVTLIB_SITE"):
        return Path(built).resolve()
    out = tmp_path_factory.mktemp("site")
    done = evtlib_command("build", "--profile", "quick", "--out", out)
    assert (done.returncode, done.stderr) == (0, "")
    assert all(f"Ran {chapter.path.stem}" in done.stdout for chapter in Source(HOME).chapters)
    return out / "html"


@pytest.fixture
def toy(tmp_path):
    """Makes a book of one chapter from cells. A cell that starts with '%' is Markdown."""

    def make(*texts, parameters="seed = 1"):
        root = tmp_path / "toy"
        for folder in ("book/static", "data", "notebooks"):
            (root / folder).mkdir(parents=True, exist_ok=True)
        for file in ("_config.yml", "book/references.bib", "data/README.md"):
            shutil.copy(HOME / file, root / file)
        (root / "book/preface.md").write_text("# Toy\n")
        chapters = "[{caption: All, numbered: 2, chapters: [{file: notebooks/03_toy}]}]"
        (root / "_toc.yml").write_text(f"format: jb-book\nroot: book/preface\nparts: {chapters}")
        cells = [
            v4.new_markdown_cell("# A toy chapter"),
            v4.new_code_cell(parameters, metadata={"tags": ["parameters"]}),
            *(v4.new_markdown_cell(t[1:]) if t[0] == "%" else v4.new_code_cell(t) for t in texts),
        ]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        notebook = v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
        nbformat.write(notebook, root / "notebooks/03_toy.ipynb")
        return Source(root)

    return make
