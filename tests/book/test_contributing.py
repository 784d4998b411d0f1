"""The contributor's page: its picture is current, and its examples run."""

import json
import re
import tomllib

import jupytext
import matplotlib as mpl
import numpy as np
from markdown_it import MarkdownIt
from PIL import Image
from scipy import stats

import evtlib as evt
from evtlib._home import HOME
from evtlib._intervals import methods
from evtlib.book import _records
from evtlib.index import _heavy
from evtlib.risk import _premiums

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
    code, names = blocks("python")[0], dict(vars(_heavy))
    exec(code, names)
    excesses = np.log(danish.values[-100:] / danish.values[-101])
    expected = (excesses**2).mean() / (2 * excesses.mean())
    np.testing.assert_allclose(names["moment_ratio"](danish).at(100).value, expected)


def test_the_example_of_a_risk_measure_equals_its_formula(danish):
    names = dict(vars(_premiums))
    exec(blocks("python")[1], names)
    ratio, x = names["loss_elimination_ratio"], danish.values
    np.testing.assert_allclose(ratio(stats.expon(), 2).value, 1 - np.exp(-2))
    np.testing.assert_allclose(ratio(danish, 2).value, np.minimum(x, 2).mean() / x.mean())
    low, high = (found := ratio(evt.fit_tail(danish), 2)).interval()
    assert 0 < low < found.value < high < 1


def test_the_example_of_an_interval_method_reaches_every_kind_of_estimate(monkeypatch):
    monkeypatch.setattr(methods, "METHODS", dict(methods.METHODS))
    exec(blocks("python")[2], dict(vars(methods)))
    x = stats.lognorm(0.5).rvs(400, random_state=0)
    # The two standard errors agree only where the model is right.
    tail, fit = evt.fit_tail(stats.pareto(5).rvs(2000, random_state=0)), evt.fit_lognormal(x)
    for found in (evt.risk.mean(x), evt.risk.cte(tail, 0.9), tail.gamma, fit.params["mu"]):
        low, high = found.interval(method="bootstrap-normal")
        np.testing.assert_allclose((high - low) / (2 * 1.96), found.se, rtol=0.3)


def test_each_file_that_the_architecture_names_is_there():
    named = re.findall(r"`((?:evtlib/|tests/|_|bayes/)[\w/]+\.py)`", PAGE)
    assert len(named) > 15
    assert all((HOME / name).exists() or (HOME / "evtlib" / name).exists() for name in named)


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
