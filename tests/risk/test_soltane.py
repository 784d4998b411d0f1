"""Soltane's confidence intervals for the mean and the premium."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtlib as evt
from evtlib import risk, simulate

METHODS = ["soltane", "soltane-corrected"]
MEASURES = {"mean": risk.mean, "premium": lambda model: risk.premium(model, "threshold", 1.1)}


def tail_with(gamma, p, k=20, n=50):
    """A fit whose estimates are exactly these, with threshold 30 and tail probability k / n."""
    log_excesses = np.arange(1, k + 1) * 2 * gamma * p / (k + 1)
    values = np.r_[np.arange(1, n - k + 1), (n - k) * np.exp(log_excesses)]
    return evt.fit_tail(evt.Sample(values, observed=np.arange(n) < n - k + round(k * p)), k)


def variance_behind(estimate, method, unit, k=20):
    low, high = estimate.interval(0.9, method=method)
    assert_allclose((low + high) / 2, estimate.value)
    return k * ((high - low) / (2 * stats.norm.ppf(0.95) * unit)) ** 2


def draw(gamma, p, n, replicates):
    design = simulate.Design(simulate.pareto(gamma), uncensored_share=p)
    return design.draw(n, replicates=replicates, rng=1)


@pytest.mark.parametrize(("method", "expected"), [("soltane", 17), ("soltane-corrected", 9)])
def test_the_variance_of_the_mean_at_one_half(method, expected):
    # The printed terms are 1 - 16 + 32, and the corrected ones 1 + 8.
    mean = risk.mean(tail_with(0.5, 0.5))
    assert variance_behind(mean, method, unit=30 * 0.4) == pytest.approx(expected)


def test_corollary_4_1_as_a_plain_loop(aids):
    n, k, z, died = aids.n, 300, aids.values, aids.observed
    p = died[-k:].mean()
    g = np.log(z[-k:] / z[-k - 1]).mean() / p
    survival, body = 1.0, 0.0
    for i in range(n - k):
        body += survival * died[i] / (n - i) * z[i]
        survival *= 1 - died[i] / (n - i)
    mean = body + survival * z[-k - 1] / (1 - g)
    first = 2 * p * g * (g - p**2 * g**2 + p**2 + 2 * p * g**2 - 3 * p * g)
    first /= (g - 1) ** 2 * (1 - 2 * p + 2 * p * g) * (1 - p + p * g)
    second = 4 * g**2 / ((1 - g) ** 3 * (1 - 2 * p + 2 * p * g))
    third = 2 * (1 + 2 * p) * g**2 / (p * (1 - g) ** 4)
    se = z[-k - 1] * survival * np.sqrt((first - second + third) / k)
    found = risk.mean(evt.fit_tail(aids, k)).interval(method="soltane")
    assert_allclose(found, stats.norm(mean, se).interval(0.95))


def test_without_censoring_the_corrected_variance_is_pengs():
    found = variance_behind(risk.mean(tail_with(0.75, 1)), "soltane-corrected", unit=30 * 0.4)
    assert found == pytest.approx(0.75**4 / ((2 * 0.75 - 1) * 0.25**4))


@pytest.mark.parametrize(
    ("method", "bracket"), [("soltane", 7 / 16 - 3 + 32), ("soltane-corrected", 1 / 4 + 64)]
)
def test_the_variance_of_the_premium_at_one_quarter(method, bracket):
    premium = risk.premium(tail_with(0.25, 0.25), "threshold", aversion=2)
    assert variance_behind(premium, method, unit=30 * 0.4**0.5) == pytest.approx(bracket / 4)


def test_a_study_takes_them_by_name_and_the_corrected_mean_covers():
    law = simulate.pareto(0.3)
    table = simulate.study(
        simulate.Design(law, uncensored_share=0.4),
        {"mean": lambda batch: dict.fromkeys(METHODS, risk.mean(evt.fit_tail(batch, 500)))},
        n=4000,
        replicates=400,
        truth=law.mean(),
        rng=1,
        method={name: name for name in METHODS},
    ).set_index("estimator")
    corrected = table.loc["soltane-corrected"]
    assert corrected["coverage"] == pytest.approx(0.95, abs=3.5 * np.sqrt(0.95 * 0.05 / 400))
    assert table.loc["soltane", "width"] > corrected["width"]


def test_the_corrected_premium_covers_where_the_printed_one_has_no_limits():
    tail = evt.fit_tail(draw(0.25, 0.8, n=2000, replicates=600), 400)
    premium, heavier = MEASURES["premium"](tail), 1.1 * 0.25
    truth = heavier / (1 - heavier) * tail.threshold ** (1 - 1 / heavier)
    covered = simulate.coverage(premium, truth, method="soltane-corrected")
    assert covered.value == pytest.approx(0.95, abs=3.5 * np.sqrt(0.95 * 0.05 / 600))
    assert np.isnan(premium.interval(method="soltane")).all()


@pytest.mark.filterwarnings("ignore::evtlib.TailWarning")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "measure", [risk.mean, lambda tail: risk.premium(tail, "threshold", [1, 1.1, 4])]
)
def test_a_batch_is_its_samples(measure, method):
    batch, ks = draw(0.3, 0.55, n=200, replicates=8), np.arange(20, 28)
    together = np.array(measure(evt.fit_tail(batch, ks)).interval(method=method))
    assert np.isfinite(together).any()
    for i, k in enumerate(ks):
        tail = evt.fit_tail(evt.Sample(batch.values[i], observed=batch.observed[i]), k)
        assert_allclose(together[:, i], measure(tail).interval(method=method))


@pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)
def test_the_default_is_still_the_drift_and_the_estimate_pickles(measure):
    estimate = measure(tail_with(0.4, 0.4))
    assert estimate.interval() == estimate.interval(method="drift")
    copy = pickle.loads(pickle.dumps(estimate))
    assert copy.interval(method="soltane") == estimate.interval(method="soltane")


def test_a_path_over_k_has_gaps_where_there_are_no_limits(aids):
    with pytest.warns(evt.TailWarning, match="infinite"):
        path = risk.over_k(aids, risk.mean, k=[60, 300])
    with pytest.warns(evt.TailWarning, match="The estimate is infinite"):
        low, high = path.interval(method="soltane")
    assert np.isnan([low[0], high[0]]).all()
    assert (low[1], high[1]) == path.at(300).interval(method="soltane")


@pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)
def test_a_negative_variance_gives_no_limits(measure):
    with pytest.warns(evt.TailWarning, match="as printed, is negative"):
        assert np.isnan(measure(tail_with(0.3, 0.7)).interval(method="soltane")).all()


def test_outside_her_range_only_the_printed_formula_gives_limits():
    mean = risk.mean(tail_with(0.2, 0.7))
    with pytest.warns(evt.TailWarning, match="outside that range. Do not trust"):
        assert np.isfinite(mean.interval(method="soltane")).all()
    with pytest.warns(evt.TailWarning, match="outside that range. The confidence limits are NaN"):
        assert np.isnan(mean.interval(method="soltane-corrected")).all()


def test_the_threshold_may_be_given_as_a_number():
    tail = tail_with(0.25, 0.25)
    named, numbered = risk.stop_loss(tail, "threshold"), risk.stop_loss(tail, 30)
    assert named.interval(method="soltane") == numbered.interval(method="soltane")


@pytest.mark.parametrize("method", METHODS)
def test_refusals(danish, method):
    tail = evt.fit_tail(danish, 100)
    design = simulate.Design(simulate.pareto(0.3), truncation=simulate.pareto(2))
    refused = [
        (risk.mean(danish), "needs a Pareto tail"),
        (risk.mean(evt.fit_tail(danish, 100, model="gpd")), "needs a Pareto tail"),
        (risk.mean(evt.fit_tail(design.draw(500, rng=1), 50)), "no theory for truncated"),
        (risk.premium(tail, 50), "retention='threshold' and no limit"),
        (risk.premium(tail, "threshold", limit=100), "retention='threshold' and no limit"),
        (risk.cte(tail, 0.99), "Unknown method"),
        (risk.mean(simulate.pareto(0.5)), "Unknown method"),
    ]
    for estimate, message in refused:
        with pytest.raises(evt.InputError, match=message):
            estimate.interval(method=method)
