"""The contributor's page: its picture is current, and its examples run."""

import json
import re
import tomllib

import jupytext
import matplotlib as mpl
import numpy as np
from markdown_it import MarkdownIt
from PIL import Image

from evtlib._home import HOME
from evtlib.book import _records
from evtlib.index import _heavy

PAGE = (HOME / "book/contributing.md").read_text(encoding="utf-8")


def blocks(language):
    return [token.content for token in MarkdownIt().parse(PAGE) if token.info == language]


def test_the_picture_and_its_alt_text_follow_the_import_contracts():
    project = tomllib.loads((HOME / "pyproject.toml").read_text(encoding="utf-8"))
    contracts = project["tool"]["importlinter"]["contracts"]
    with Image.open(HOME / "book/static/architecture.png") as picture:
        drawn = json.loads(picture.info["Contracts"])
    assert drawn == contracts, "Run tests/benchmarks/architecture_picture.py."
    rows = re.search(r":alt: .* From the top they are (.*?)\.", PAGE)[1].split("; ")
    described = [" | ".join(re.findall(r"\b(?!and\b)\w+", row)) for row in rows]
    assert described == contracts[0]["layers"]


def test_the_example_of_an_estimator_equals_its_formula(danish):
    (code,), names = blocks("python"), dict(vars(_heavy))
    exec(code, names)
    excesses = np.log(danish.values[-100:] / danish.values[-101])
    expected = (excesses**2).mean() / (2 * excesses.mean())
    np.testing.assert_allclose(names["moment_ratio"](danish).at(100).value, expected)


def test_the_examples_of_a_chapter_and_a_figure_run_together():
    figure, start = blocks("text")
    notebook, names = jupytext.reads(f"{start}\n{figure}", "md:myst"), {}
    assert notebook.metadata.kernelspec.name == "python3"
    with mpl.rc_context():
        for cell in notebook.cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
    # ReIns gives 0.6246 for Hill's estimate at k = 100.
    assert _records.fill(notebook.cells[-1].source, names["chapter"]._numbers).endswith("0.62.")
