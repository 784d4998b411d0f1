import warnings

import numpy as np
import pytest

import evtlib as evt
from evtlib import index, simulate

METHODS = ["auto", "lepskii", "reiss-thomas", "amse"]


@pytest.mark.parametrize("exponent", [0, 0.3])
@pytest.mark.parametrize("seed", range(8))
def test_reiss_thomas_equals_a_plain_loop(seed, exponent):
    sample = simulate.Design(simulate.frechet(0.5), uncensored_share=0.5).draw(150, rng=seed)
    sample = evt.Sample(sample.values.round(1) + 0.1, observed=sample.observed)
    gamma, i = index.hill(sample).gamma, np.arange(1, 150)
    costs = [
        np.nansum(i[:k] ** exponent * abs(gamma[:k] - np.nanmedian(gamma[:k]))) / k
        for k in range(20, 150)
    ]
    chosen = evt.select_k(sample, "reiss-thomas", k_min=20, k_max=149, exponent=exponent)
    assert chosen == 20 + np.argmin(costs)


@pytest.mark.parametrize("seed", range(20))
def test_tied_costs_are_settled_alike_in_any_unit(seed):
    values = np.random.default_rng(seed).integers(1, 8, 30) * 1.0
    ks = {evt.select_k(values * u, "reiss-thomas", estimator=index.pickands) for u in (1, 0.1, 7e9)}
    assert len(ks) == 1


def test_agrees_with_tea(danish):
    # tea 1.1: dAMSE gives 546. RT gives 1664, a position counted from k = 2.
    assert evt.select_k(danish, "amse") == 546
    assert evt.select_k(danish, "reiss-thomas", exponent=0, k_min=2, k_max=2166) == 1665


def test_the_default_is_twice_the_root_of_n_for_hill_and_lepskiis_rule_for_the_others(danish):
    assert evt.select_k(danish) == evt.select_k(np.r_[danish.values, np.zeros(999)]) == 93
    assert evt.select_k(danish, estimator=index.moment) == evt.select_k(
        danish, "lepskii", estimator=index.moment
    )


def test_lepskiis_rule_stops_at_a_quarter_of_the_first_drift(danish):
    path = index.hill(danish)
    gamma, se = path.gamma, path.se
    first = next(
        k for k in range(48, 1084) if (abs(gamma[k - 1] - gamma[46:k]) > 2 * se[46:k]).any()
    )
    assert evt.select_k(danish, "lepskii") == max(47, round(first / 4))


def test_lepskiis_rule_goes_deeper_the_nearer_the_tail_is_to_pareto():
    batches = [
        simulate.Design(simulate.burr(0.5, rho)).draw(2000, replicates=100, rng=1)
        for rho in (-0.5, -1, -3)
    ]
    slow, medium, fast = (np.median(evt.select_k(batch, "lepskii")) for batch in batches)
    assert 45 <= slow < medium < fast <= 1000


@pytest.mark.parametrize("method", METHODS)
def test_passes_over_a_censored_top_and_stays_among_positive_values(method):
    values = np.r_[np.sort(simulate.pareto(0.5).rvs(400, random_state=1)), -np.ones(600)]
    sample = evt.Sample(values, censored=values > values[339])
    assert 70 <= evt.select_k(sample, method) <= 200


@pytest.mark.parametrize("method", METHODS)
def test_given_bounds_hold(danish, method):
    assert evt.select_k(danish, method, k_max=5) <= 5
    assert evt.select_k(danish, method, k_min=2000) >= 2000
    assert evt.select_k(danish, method, k_min=77, k_max=77) == 77


@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        (range(1, 9), {"method": "eye"}, "Choose from: auto, root, lepskii, reiss-thomas, amse"),
        (range(1, 9), {"k_min": 5, "k_max": 4}, "above k_max"),
        (range(1, 9), {"k_max": 8}, "from 1 to 7"),
        (range(1, 9), {"method": "amse", "estimator": index.moment}, "for Hill's estimator"),
        (range(1, 9), {"estimator": "moment"}, "like evt.index.moment"),
        (range(1, 9), {"k_min": [1, 2]}, "one finite number"),
        ([3] * 9, {}, "all equal"),
        ([-1, -2, -3], {}, "not positive"),
        (evt.Sample([1, 2, 3], observed=[0, 0, 0]), {}, "censored"),
    ],
)
def test_refusals(sample, options, message):
    with pytest.raises(evt.InputError, match=message):
        evt.select_k(sample, **options)


@pytest.mark.parametrize("change", ["none", "censored", "capped", "flagged cap", "negative"])
def test_a_large_sample_gets_what_its_whole_path_gives(change):
    rng = np.random.default_rng(0)
    x = 1 + rng.pareto(2, 40_000) - 1.3 * (change == "negative")
    seen = {"censored": rng.random(x.size) < 0.6, "flagged cap": x < 5}.get(change)
    sample = evt.Sample(np.minimum(x, 5) if "cap" in change else x, observed=seen)
    k = evt.select_k(sample)
    assert k == evt.select_k(sample, k_max=(sample.values > 0).sum() // 2)
    with warnings.catch_warnings(action="ignore", category=evt.TailWarning):
        fitted, whole = evt.fit_tail(sample, k).gamma, evt.index.hill(sample).at(k)
    assert (fitted.value, fitted.se) == (whole.value, whole.se)


@pytest.mark.parametrize("share", [1, 0.6, 0.2])
@pytest.mark.parametrize("options", [{}, {"method": "reiss-thomas", "k_max": 60}, {"k_max": 15}])
def test_the_top_of_hills_path_chooses_as_the_whole_path_does(share, options):
    design = evt.simulate.Design(evt.simulate.burr(0.5), uncensored_share=share)
    batch, options = design.draw(300, replicates=30, rng=0), {"method": "root"} | options
    whole = evt.select_k(batch, estimator=lambda sample: evt.index.hill(sample), **options)
    np.testing.assert_array_equal(evt.select_k(batch, **options), whole)


@pytest.mark.filterwarnings("ignore::evtlib.TailWarning")
@pytest.mark.parametrize("min_at_risk", [1, 4])
@pytest.mark.parametrize("decimals", [1, 9])
@pytest.mark.parametrize("gamma_limits", [0.3, 2])
def test_the_rows_at_risk_decide_a_truncated_fit(min_at_risk, decimals, gamma_limits):
    rng = np.random.default_rng(0)
    for _ in range(10):
        x, limits = (rng.random((2, 600)) ** [[-0.5], [-gamma_limits]]).round(decimals)
        seen = x <= limits
        sample = evt.Sample(x[seen], truncated_at=limits[seen], min_at_risk=min_at_risk)
        assert evt.select_k(sample) == evt.select_k(sample, "root", k_max=sample.n // 2)
        for k in (15, 60, sample.n - 2):
            fitted, whole = evt.fit_tail(sample, k).gamma, evt.index.hill(sample).at(k)
            np.testing.assert_allclose([fitted.value, fitted.se], [whole.value, whole.se], 1e-9)
