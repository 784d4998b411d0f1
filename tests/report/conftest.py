import json
from functools import partial

import pytest
from bs4 import BeautifulSoup

import evtlib as evt
from evtlib._cli import main
from evtlib.report import Report, _sections
from evtlib.report._figures import Picture


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(_sections, "picture", lambda draw, *words: Picture(b"", *words))


@pytest.fixture
def claims(tmp_path, monkeypatch):
    """The liability claims, in a new working folder."""
    monkeypatch.chdir(tmp_path)
    evt.datasets.load("loss_alae").to_csv("claims.csv", index=False)
    return ["claims.csv", "--value", "loss", "--censored", "censored"]


@pytest.fixture
def run(tmp_path):
    """Runs the command, which must succeed, and returns its summary and its page."""

    def run(*arguments, out=tmp_path / "out"):
        assert main(["report", "-o", str(out), *map(str, arguments)]) == 0
        summary = json.loads((out / "summary.json").read_text(), parse_constant=pytest.fail)
        return summary, BeautifulSoup((out / "report.html").read_bytes(), "html.parser")

    return run


@pytest.fixture(scope="session")
def report_on():
    """A report with the command's default measures, and any more."""

    def report_on(sample, *more, k=None, levels=(0.99, 0.999)):
        sample = sample if isinstance(sample, evt.Sample) else evt.Sample(sample)
        functions = (evt.risk.value_at_risk, evt.risk.cte)
        measures = [partial(f, level=level) for f in functions for level in levels]
        reading = evt.Reading(sample, {"value": "x"}, sample.n, 0, ())
        return Report(reading, [*measures, evt.risk.mean, *more], k=k)

    return report_on
