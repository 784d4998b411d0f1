"""Each rule sounds where it should, and seldom elsewhere."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import evtlib as evt
from evtlib import simulate
from evtlib.report._analysis import Analysis
from evtlib.report._evidence import Evidence
from evtlib.report._warnings import doubts

PARETO, REPLICATES = simulate.pareto(0.5), 40


def heard(report):
    return {each.code: each.severity for each in report._findings.doubts}


def evidence(sample):
    analysis = Analysis(sample if isinstance(sample, evt.Sample) else evt.Sample(sample), None, [])
    return Evidence(analysis, analysis.tail)


def grave(sample):
    e = evidence(sample)
    return {each.code for each in doubts(e.analysis, e) if each.severity != "caution"}


def pareto(n, seed=0, gamma=0.5):
    return simulate.pareto(gamma).rvs(n, random_state=np.random.default_rng(seed))


@pytest.mark.parametrize(
    ("law", "share"), [(PARETO, None), (simulate.frechet(0.5), 0.6), (simulate.burr(0.5), None)]
)
def test_false_alarms_are_rare(law, share):
    design, rng = simulate.Design(law, uncensored_share=share), np.random.default_rng(0)
    alarms = sum(bool(grave(design.draw(2000, rng=rng))) for _ in range(REPLICATES))
    assert alarms <= stats.binom(REPLICATES, 0.05).ppf(0.999)


@pytest.mark.parametrize(
    ("code", "law", "change"),
    [
        ("light-tail", stats.expon(), np.asarray),
        ("light-tail", stats.norm(100, 15), np.asarray),
        ("light-tail", stats.uniform(), np.asarray),
        ("unflagged-cap", PARETO, partial(np.minimum, PARETO.isf(0.02))),
        ("ties", PARETO, np.round),
        ("infinite-mean", simulate.pareto(1.5), np.asarray),
        ("poor-fit", PARETO, lambda x: np.where(x > 6, 3 * x, x)),
    ],
)
def test_a_fault_is_nearly_always_caught(code, law, change):
    draws = law.rvs((REPLICATES, 2000), random_state=np.random.default_rng(0))
    hits = sum(code in grave(change(x)) for x in draws)
    assert hits >= stats.binom(REPLICATES, 0.95).ppf(0.001)


def test_the_test_of_fit_has_its_level_when_a_study_ends():
    design, rng = simulate.Design(PARETO, censoring=stats.uniform(1, 9)), np.random.default_rng(0)
    pvalues = [evidence(design.draw(1000, rng=rng)).misfit[1] for _ in range(150)]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.001


def test_the_shape_scores_are_scipys_likelihood_ratios(danish):
    e = evidence(danish)
    excesses, t, gamma = (
        danish.values[-e.k :] - e.tail.threshold,
        e.tail.threshold,
        e.tail.gamma.value,
    )
    free = stats.genpareto(*stats.genpareto.fit(excesses, floc=0))
    laws = [free, stats.genpareto(gamma, scale=gamma * t), stats.expon(scale=excesses.mean())]
    best, *others = (law.logpdf(excesses).sum() for law in laws)
    expected = [-1, 1] * np.sqrt(2 * (best - np.array(others)))
    np.testing.assert_allclose(e.shapes[0][1:], expected, rtol=1e-4)


def test_the_insurance_data_are_not_drowned_in_alarms(report_on, danish, liability):
    assert heard(report_on(danish)) == {}
    assert heard(report_on(liability)) == {"wide-intervals": "caution"}


def test_the_liability_claims_show_their_cap_without_the_flags(report_on, liability):
    first = report_on(liability.values)._findings.doubts[0]
    assert (first.code, first.message[:22]) == ("unflagged-cap", "7 values equal 500,000")


def test_the_aids_figures_are_far_beyond_the_data(report_on, aids):
    assert heard(report_on(aids)).items() >= {
        ("heavy-censoring", "serious"),
        ("extrapolation", "serious"),
    }


@pytest.mark.parametrize("k", [None, 20, 100, 400, 800])
def test_the_kidney_data_give_no_number_at_any_k(report_on, k):
    patients = evt.datasets.load("kidtran")
    sample = evt.Sample(patients["time"], observed=patients["event"])
    summary = report_on(sample, k=k)._findings.summary()
    assert summary["verdict"] == "no-answer"
    assert {each["value"] for each in summary["measures"]} == {None}
    assert summary["sensitivity"] == []


def test_the_transfusion_data_are_too_truncated(report_on):
    cases = evt.datasets.load("transfusion")
    found = heard(report_on(evt.Sample(cases["induct"], truncated_at=8 - cases["infect"])))
    assert found["heavy-truncation"] == "fatal"
    assert "library" not in found


def test_the_k_that_is_advised_cures_a_policy_limit(report_on):
    x, cap = pareto(10_000), PARETO.isf(0.03)
    sample = evt.Sample(np.minimum(x, cap), censored=x > cap)
    found = report_on(sample, levels=[0.9, 0.99])._findings
    assert [basis for _, _, basis in found.measures] == ["data"] + ["withheld"] * 4
    k = int(found.doubts[0].advice.split()[2].rstrip(","))
    assert not {"heavy-censoring", "few-extremes"} & set(heard(report_on(sample, k=k)))


def test_a_lognormal_index_moves_with_k(report_on):
    quantiles = stats.lognorm(1).ppf((np.arange(20_000) + 0.5) / 20_000)
    assert "unstable-index" in heard(report_on(quantiles))


@pytest.mark.parametrize(("n", "severity"), [(15, "fatal"), (60, "serious"), (120, None)])
def test_few_extremes(report_on, n, severity):
    assert heard(report_on(pareto(n))).get("few-extremes") == severity


def test_extrapolation_names_what_is_far_out(report_on, danish):
    far = partial(evt.risk.premium, retention=5000, limit=1000)
    (doubt,) = report_on(danish, far, levels=[0.999, 0.99999])._findings.doubts
    assert doubt.message.endswith(
        ": Value at risk at 99.999%; CTE at 99.999%; Premium of the layer from 5,000 to 6,000."
    )


def test_an_infinite_premium_is_said_once(report_on, danish):
    premium = partial(evt.risk.premium, retention=50, aversion=2)
    assert heard(report_on(danish, premium)) == {"infinite-premium": "serious"}


def test_any_other_warning_of_the_library_is_passed_on(report_on):
    x = np.r_[0.1, 0.2, pareto(500)]
    report = report_on(evt.Sample(x, truncated_at=np.where(x < 1, 0.5, np.inf)))
    (passed,) = (each for each in report._findings.doubts if each.code == "library")
    assert "gives no weight to 2 of the 502 values" in passed.message


def test_rounding_among_a_few_finer_values_is_no_cap(report_on):
    rng = np.random.default_rng(0)
    magnitudes = 5.5 + rng.exponential(0.43, 14_000)
    mixed = np.where(rng.random(14_000) < 0.1, magnitudes.round(3), magnitudes.round(1))
    for values, capped in ((mixed, False), (np.minimum(mixed, 8), True)):
        found = report_on(values)._findings.doubts
        assert ("unflagged-cap" in [each.code for each in found]) == capped
