"""The intervals of a Pareto tail fit."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import evtlib as evt
from evtlib import risk, simulate

METHODS = ["drift", "posterior", "profile", "log", "normal"]
MEASURES = {
    "value at risk": lambda m: risk.value_at_risk(m, 0.9995),
    "cte": lambda m: risk.cte(m, 0.99),
    "mean": risk.mean,
    "tail moment": lambda m: risk.tail_moment(m, 0.99, 1.5),
    "premium": lambda m: risk.premium(m, 5, 1.1),
}


def test_the_index_has_jeffreys_and_likelihood_ratio_limits(aids):
    gamma = evt.fit_tail(aids, 162).gamma
    alpha = evt.bayes.posterior(aids, 162).interval(0.9)
    assert_allclose(gamma.interval(0.9, method="posterior"), 1 / np.array(alpha)[::-1])
    for limit in gamma.interval(0.9, method="profile"):
        u = gamma.value / limit
        assert 2 * 47 * (u - 1 - np.log(u)) == pytest.approx(stats.chi2(1).ppf(0.9))


def test_the_posterior_interval_is_that_of_draws_from_the_index_and_the_curve(danish):
    tail, rng = evt.fit_tail(danish, 100), np.random.default_rng(1)
    gamma = 100 * tail.gamma.value / rng.gamma(100, size=400_000)
    chance = tail.tail_probability * rng.lognormal(0, np.sqrt(1 / 100 - 1 / danish.n), 400_000)
    draws = np.where(gamma < 1, tail.threshold * (chance / 0.001) ** gamma / (1 - gamma), np.inf)
    found = risk.cte(tail, 0.999).interval(method="posterior")
    assert_allclose(found, np.quantile(draws, [0.025, 0.975], method="lower"), rtol=0.02)


def test_the_drift_vanishes_where_the_tail_is_a_tiny_share_of_the_sample():
    tail = evt.fit_tail(simulate.Design(simulate.pareto(0.5)).draw(500_000, rng=1), 50)
    for found in (tail.gamma, risk.cte(tail, 0.99999)):
        assert_allclose(found.interval(), found.interval(method="posterior"), rtol=0.002)


def test_an_interval_is_unbounded_when_the_measure_may_be_infinite(aids):
    mean = risk.mean(tail := evt.fit_tail(aids, 162))
    assert tail.gamma.value < 1 < tail.gamma.interval().high
    assert mean.interval().high == np.inf
    assert evt.product_limit(aids).mean(tail.threshold).value < mean.interval().low < mean.value


@pytest.mark.parametrize(
    "design",
    [
        simulate.Design(simulate.pareto(0.3)),
        simulate.Design(simulate.burr(0.4, -1.5), uncensored_share=0.5),
        simulate.Design(simulate.frechet(0.3), censoring=simulate.frechet(0.2)),
        simulate.Design(simulate.burr(0.3), truncation=simulate.burr(0.9), min_at_risk=2),
    ],
    ids=["complete", "censored", "heavily censored", "truncated"],
)
def test_the_defaults_cover(design):
    tail = evt.fit_tail(design.draw(1000, replicates=1000, rng=1))
    for name, measure in MEASURES.items():
        (low, high), truth = measure(tail).interval(), measure(design.law).value
        assert np.mean((low <= truth) & (truth <= high)) > 0.95 - 3.5 * np.sqrt(0.0475 / 1000), name
        assert np.median(high) < np.inf


def test_the_default_allows_for_a_bias_that_the_others_miss():
    gamma = evt.fit_tail(
        simulate.Design(simulate.burr(0.5)).draw(1000, replicates=500, rng=1), 300
    ).gamma
    (low, high), (too_high, _) = gamma.interval(), gamma.interval(method="posterior")
    assert np.mean((low < 0.5) & (high > 0.5)) > 0.92
    assert np.mean(too_high > 0.5) > 0.5


def test_a_quantile_near_the_threshold_feels_the_local_index_and_not_its_limit():
    law = simulate.burr(0.5)
    tail = evt.fit_tail(simulate.Design(law).draw(4000, replicates=500, rng=1), 1200)
    low, high = risk.value_at_risk(tail, 0.93).interval()
    covered = (low < law.ppf(0.93)) & (law.ppf(0.93) < high)
    assert covered.mean() > 0.95 - 3.5 * np.sqrt(0.0475 / 500)


@pytest.mark.filterwarnings("ignore::evtlib.TailWarning")
@given(
    st.integers(0, 2**32),
    st.integers(2, 59),
    st.sampled_from(["complete", "censored", "truncated"]),
)
def test_every_interval_holds_its_value_and_grows_with_the_confidence_level(seed, k, scheme):
    law = simulate.frechet(0.4)
    how = {
        "censored": {"uncensored_share": 0.8},
        "truncated": {"truncation": simulate.frechet(1.5), "min_at_risk": 2},
    }
    sample = simulate.Design(law, **how.get(scheme, {})).draw(60, rng=seed)
    tail = evt.fit_tail(sample, k + int(np.argmax(sample.observed[::-1])) * (k < 40))
    for found in (tail.gamma, *(measure(tail) for measure in MEASURES.values())):
        for method in METHODS[:3]:
            (low, high), (lower, higher) = (found.interval(c, method=method) for c in (0.5, 0.99))
            assert lower <= low <= found.value <= high <= higher


def test_the_bootstrap_is_deterministic_and_near_the_others(danish):
    first, second = (risk.value_at_risk(evt.fit_tail(danish, 200), [0.99, 0.999]) for _ in range(2))
    assert_allclose(first.interval(method="bootstrap"), second.interval(method="bootstrap"), 0)
    assert_allclose(first.interval(method="bootstrap"), first.interval(method="log"), rtol=0.15)
    with pytest.raises(evt.InputError, match="The bootstrap needs one sample"):
        evt.fit_tail(evt.Sample.batch([danish.values] * 2)).gamma.interval(method="bootstrap")
