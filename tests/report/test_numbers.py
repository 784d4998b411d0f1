"""A report's numbers are the library's, and any sample gets a report."""

import json
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evtlib as evt
from evtlib.report import _analysis, _sections
from evtlib.report._analysis import Number
from evtlib.report._figures import Picture
from evtlib.report._words import precision, rounded


def drawn(scheme, n):
    rng = np.random.default_rng(0)
    x = 1 + rng.pareto(2, n)
    return {
        "complete": evt.Sample(x - 1.2),
        "rounded": evt.Sample(x.round(1)),
        "censored": evt.Sample(x, observed=rng.random(n) < 0.7),
        "truncated": evt.Sample(x, truncated_at=x * (1 + rng.pareto(0.5, n))),
    }[scheme]


@pytest.mark.parametrize("scheme", ["complete", "rounded", "censored", "truncated"])
def test_pooling_leaves_the_index_exact_and_the_rest_all_but(report_on, monkeypatch, scheme):
    monkeypatch.setattr(_analysis, "POOL_ABOVE", 1000)
    sample, layer = (
        drawn(scheme, 25_000),
        partial(evt.risk.premium, retention=2, limit=9, aversion=2),
    )
    analysis = report_on(sample, layer, levels=[0.5, 0.99])._findings.analysis
    assert analysis.curve.sample.n < sample.n / 3
    assert analysis.chosen.gamma == Number.of(evt.fit_tail(sample).gamma)
    for trial in analysis.over_k[::2]:
        tail = evt.fit_tail(sample, trial.tail.k)
        np.testing.assert_allclose(trial.gamma, Number.of(tail.gamma), rtol=1e-9)
        for measure, ours in zip(analysis.measures, trial.measures, strict=True):
            exact = Number.of(measure.function(tail, **measure.arguments))
            np.testing.assert_allclose(ours, exact, rtol=1e-12, atol=0.2 * exact.se)


def test_the_range_of_k_is_the_one_that_is_checked(report_on):
    findings = report_on(evt.simulate.pareto(0.3).rvs(371, random_state=0), k=95)._findings
    assert [trial.tail.k for trial in findings.analysis.over_k] == [24, 48, 95, 123]
    assert findings.evidence.drift.k == (24, 123)


def test_the_other_fits_are_the_librarys(report_on, liability):
    trials = report_on(liability)._findings.trials
    assert [each.tail.k for each in trials] == [19, 38, 77, 154, 308, 77]
    for trial in trials:
        tail = evt.fit_tail(liability, trial.tail.k, model=trial.tail.model)
        assert trial.measures[1] == Number.of(evt.risk.value_at_risk(tail, 0.999))


KINDS = [
    lambda rng, n: 1 + rng.pareto(2, n),
    lambda rng, n: 1e200 * (1 + rng.pareto(0.5, n)),
    lambda rng, n: rng.normal(size=n),
    lambda rng, n: rng.integers(0, 3, n).astype(float),
    lambda rng, n: np.ones(n),
    lambda rng, n: -rng.random(n),
]
SCHEMES = [
    lambda rng, x: {},
    lambda rng, x: {"observed": rng.random(len(x)) < 0.7},
    lambda rng, x: {"observed": x < np.median(x)},
    lambda rng, x: {"truncated_at": x + np.abs(x) * rng.pareto(0.5, len(x))},
]


@given(*map(st.sampled_from, [KINDS, SCHEMES, [1, 2, 3, 8, 40, 300]]), st.integers(0, 99))
def test_any_sample_gets_a_report(report_on, kind, scheme, n, seed):
    x = kind(rng := np.random.default_rng(seed), n)
    report = report_on(evt.Sample(x, **scheme(rng, x)), levels=[0.99])
    summary = json.loads(json.dumps(report._findings.summary()), parse_constant=pytest.fail)
    assert ("no-fit" in [each["code"] for each in summary["warnings"]]) == (report.tail is None)
    assert summary["verdict"] == "no-answer" or summary["counts"]["observed_in_tail"] >= 10
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_sections, "picture", lambda draw, *words: "")
        blocks = [x for section in _sections.SECTIONS.values() for x in section(report._findings)]
    assert not {"nan", "nan%", "–", "–%"} & set(" ".join(blocks).split())


def test_a_quantile_that_overflows_leaks_no_warning(report_on):
    values = 10 ** np.linspace(0, 307, 400)
    found = report_on(values)._findings
    assert found.analysis.chosen.tail.sf(1e308) > 0.001
    assert found.summary()["verdict"] != "usable"


@pytest.mark.parametrize("values", [[3], [1, 2], [-1, 0, 0, 1, 2, 2]])
def test_a_tiny_sample_is_drawn(report_on, values):
    found = report_on(values)._findings
    blocks = [x for section in _sections.SECTIONS.values() for x in section(found)]
    assert any(isinstance(x, Picture) and x.png.startswith(b"\x89PNG") for x in blocks)


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (Number(3_727_467.7, 1, 1.8e6, 9e6), "3,730,000"),
        (Number(99.97, 1, 60, 200), "100"),
        (Number(-0.5, 1, -2, np.inf), "−0.500"),
        (Number(1234.5678, 1, 1234.2, 1234.9), "1,234.57"),
        (Number(np.inf, 1, 5, np.inf), "∞"),
    ],
)
def test_an_estimate_has_the_digits_that_its_interval_needs(number, text):
    assert rounded(number.value, precision(number)) == text


def test_a_measure_takes_one_level(report_on, danish):
    with pytest.raises(evt.InputError, match="one number for each"):
        report_on(danish, partial(evt.risk.cte, level=[0.9, 0.99]))
