import shutil

import nbformat
import pytest
import yaml
from nbformat import v4

from evtlib import _cli
from evtlib._home import HOME
from evtlib.book._source import Source


@pytest.fixture
def toy(tmp_path):
    """Makes a book of one chapter from cells. A cell that starts with '%' is Markdown."""

    def make(*texts, parameters="seed = 1", name="03_toy"):
        root = tmp_path / "toy"
        for folder in ("book/static", "book/templates"):
            shutil.copytree(HOME / folder, root / folder, dirs_exist_ok=True)
        for folder in ("data", "notebooks", "notebooks/theses"):
            (root / folder).mkdir(exist_ok=True)
        for file in ("_config.yml", "book/references.bib", "data/README.md"):
            shutil.copy(HOME / file, root / file)
        pages = ["book/rerun", "book/gallery", "book/data"]
        for page in ("book/index", *pages):
            (root / f"{page}.md").write_text("# Toy\n")
        parts = [
            {"caption": "All", "numbered": 2, "chapters": [{"file": f"notebooks/{name}"}]},
            {"caption": "Rest", "chapters": [{"file": page} for page in pages]},
        ]
        contents = {"format": "jb-book", "root": "book/index", "parts": parts}
        (root / "_toc.yml").write_text(yaml.safe_dump(contents))
        cells = [
            v4.new_markdown_cell("# A toy chapter"),
            v4.new_code_cell(parameters, metadata={"tags": ["parameters"]}),
            *(v4.new_markdown_cell(t[1:]) if t[0] == "%" else v4.new_code_cell(t) for t in texts),
        ]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        notebook = v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
        nbformat.write(notebook, root / f"notebooks/{name}.ipynb")
        return Source(root)

    return make


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs the command line on a book. Returns its status and standard error, and keeps `.out`."""

    def run(source, *arguments):
        monkeypatch.setattr(_cli, "HOME", source.root)
        try:
            status = _cli.main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        run.out, error = capsys.readouterr()
        return status, error

    return run
