"""Random right truncation, from the sample to the extreme quantile."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

import evtlib as evt
from evtlib import index, simulate

PATHS = [index.hill, index.benchaira, index.gardes_stupfler]
DESIGN = simulate.Design(simulate.pareto(0.5), truncation=simulate.pareto(2), min_at_risk=2)


@pytest.fixture(scope="module")
def transfusion():
    cases = evt.datasets.load("transfusion")
    return evt.Sample(cases["induct"], truncated_at=8 - cases["infect"])


def tied_pairs(seed, shape=80):
    rng = np.random.default_rng(seed)
    values = (10 * rng.pareto(2, shape)).round() + 1
    return values, values + (40 * rng.pareto(0.8, shape)).round()


def test_lynden_bell_agrees_with_survfit(transfusion):
    """survival 3.5-3: survfit on reversed time with delayed entry."""
    curve = evt.product_limit(transfusion)
    peer = {
        0.25: (9, 9, 0.004957922112851355),
        1.0: (20, 52, 0.030436132970559703),
        3.0: (23, 117, 0.17539512027544701),
        5.0: (8, 59, 0.41487586487586486),
    }
    table = curve.to_frame().set_index("value").loc[list(peer)]
    assert_allclose(np.c_[table.events, table.at_risk, 1 - table.sf], list(peer.values()), 1e-12)
    assert evt.risk.value_at_risk(curve, 0.5).interval().high == 8
    assert curve.name == "Lynden-Bell"
    assert (curve.cdf(0.2), curve.cdf(7.25)) == (0, 1)


@pytest.mark.filterwarnings("ignore::evtlib.TailWarning")
@given(st.integers(0, 2**32))
def test_both_curves_and_greenwoods_variance_against_a_plain_loop(seed):
    x, limits = tied_pairs(seed)
    sample, grid = evt.Sample(x, truncated_at=limits), np.unique(x)
    d, r = np.array([((x == z).sum(), ((x <= z) & (z <= limits)).sum()) for z in grid]).T
    curve = evt.product_limit(sample)
    for j, z in enumerate(grid[:-1], start=1):
        cdf = np.prod(1 - d[j:] / r[j:])
        assert curve.cdf(z) == pytest.approx(cdf, abs=1e-13)
        assert evt.woodroofe(sample).cdf(z) == pytest.approx(np.exp(-np.sum(d[j:] / r[j:])))
        if cdf > 0:
            assert curve.se(z) == pytest.approx(cdf * np.sqrt(np.sum(d[j:] / r[j:] / (r - d)[j:])))


def test_the_three_indices_against_their_formulas():
    sample, k = DESIGN.draw(300, rng=1), 40
    x, limits = sample.values, sample.truncated_at
    r = np.array([((x <= z) & (z <= limits)).sum() for z in x])
    lynden_bell = np.array([np.prod(1 - 1 / r[x > z]) for z in x]) / r
    woodroofe = np.array([np.exp(-np.sum(1 / r[x > z])) for z in x]) / r
    logs, ordered = np.log(x[-k:] / x[-k - 1]), np.sort(limits)
    of_limits = np.log(ordered[-k:] / ordered[-k - 1]).mean()
    truths = [np.average(logs, weights=w[-k:]) for w in (lynden_bell, woodroofe)]
    truths.append(logs.mean() * of_limits / (of_limits - logs.mean()))
    assert_allclose([path(sample).at(k).value for path in PATHS], truths, rtol=1e-12)

    tail, above = evt.fit_tail(sample, threshold=2), x > 2
    chance = 1 - np.prod(1 - 1 / r[above])
    gamma = lynden_bell[above] @ np.log(x[above] / 2) / chance
    assert_allclose([tail.gamma.value, tail.tail_probability], [gamma, chance], rtol=1e-12)
    assert tail.quantile(0.9999) == pytest.approx(2 * (chance / 1e-4) ** gamma)
    same = evt.fit_tail(sample, threshold=x[-k - 1]).gamma
    assert same.se == pytest.approx(index.hill(sample).at(k).se)


def test_limits_that_bind_nowhere_change_nothing():
    x = simulate.frechet(0.5).rvs(200, random_state=1)
    assert evt.Sample(x, truncated_at=np.inf).scheme == "complete"
    loose = evt.Sample(x, truncated_at=np.where(np.arange(200) % 2, np.inf, 1e9))
    assert_allclose(index.hill(loose).to_frame(), index.hill(x).to_frame(), rtol=1e-10)
    with pytest.raises(evt.InputError, match="100 of them are infinite"):
        index.gardes_stupfler(loose)
    curves = [evt.product_limit(each) for each in (loose, x)]
    assert_allclose(*(curve.to_frame()[["sf", "se"]] for curve in curves), rtol=1e-10)
    for measure in (evt.risk.mean, lambda tail: evt.risk.value_at_risk(tail, [0.3, 0.999])):
        ours, plain = (measure(evt.fit_tail(each, 30)) for each in (loose, x))
        assert_allclose([ours.value, *ours.interval()], [plain.value, *plain.interval()], 1e-8)


@pytest.mark.parametrize("path", PATHS)
@given(seed=st.integers(0, 2**32), power=st.floats(-150, 150))
def test_no_path_depends_on_row_order_unit_or_batching(path, seed, power):
    x, limits = tied_pairs(seed, (3, 80))
    batch = path(evt.Sample.batch(x, truncated_at=limits))
    one = path(evt.Sample(x[1, ::-1], truncated_at=limits[1, ::-1]))
    assert_array_equal(one.to_frame(), path(evt.Sample(x[1], truncated_at=limits[1])).to_frame())
    assert_allclose([one.gamma, one.se], [batch.gamma[1], batch.se[1]], rtol=1e-10)
    scaled = path(evt.Sample(x[1] * 10**power, truncated_at=limits[1] * 10**power))
    assert_allclose([scaled.gamma, scaled.se], [one.gamma, one.se], rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("path", PATHS)
def test_zeros_and_negative_values_stay_in_the_sample(path):
    x, limits = tied_pairs(1)
    found = path(evt.Sample(np.r_[x, 0, -3, -5], truncated_at=np.r_[limits, 0, -1, 90]))
    assert np.isfinite([found.gamma[20:50], found.se[20:50]]).all()
    assert np.isnan(found.gamma[79:]).all()


@pytest.mark.parametrize("path", PATHS)
def test_each_variance_matches_the_simulated_spread(path):
    """With the factor 1 - r that Ben Ali (2017) prints, the first two would be 23% too small."""
    estimators = {"index": lambda batch: path(batch).at(400)}
    row = simulate.study(DESIGN, estimators, n=2000, replicates=1500, truth=0.5, rng=1).iloc[0]
    assert abs(row.bias) < 3.5 * row.bias_se
    assert abs(row.reported_se - row.sd) < 3.5 * row.sd_se


def test_the_variance_is_that_of_the_weighted_log_excesses():
    """A value at a depth u in the tail is seen with chance exp(-r u), and weighs the inverse."""
    sample, k = DESIGN.draw(300, rng=1), 40
    x, limits, t = sample.values, sample.truncated_at, sample.values[-k - 1]
    exposure = np.log(np.minimum(limits, x[-1]) / np.maximum(x, t))[limits > t].sum()
    thinning = np.log(x[-k:] / t).mean() * ((t < limits) & (limits < x[-1])).sum() / exposure
    r = thinning / (1 - thinning)
    spread = integrate.quad(lambda u: (u - 1) ** 2 * np.exp((r - 1) * u), 0, np.inf)[0]
    found = index.hill(sample).at(k)
    assert found.se == pytest.approx(found.value * np.sqrt(spread / (1 + r) / k))


def test_in_a_large_sample_the_posterior_interval_is_the_delta_methods():
    found = evt.risk.value_at_risk(evt.fit_tail(DESIGN.draw(200_000, rng=1), 20_000), 0.93)
    assert np.ptp(found.interval(method="posterior")) == pytest.approx(3.92 * found.se, rel=0.01)


def test_the_band_and_the_quantile_interval_cover():
    batch, law = DESIGN.draw(500, replicates=1500, rng=1), DESIGN.law
    curve, margin = evt.product_limit(batch), 3.5 * np.sqrt(0.05 * 0.95 / 1500)
    intervals = [
        (curve.interval(2), 0.25),
        (evt.risk.value_at_risk(curve, 0.5).interval(), law.median()),
    ]
    for (low, high), truth in intervals:
        assert abs(np.mean((low <= truth) & (truth <= high)) - 0.95) < margin


def test_a_risk_set_of_one_is_reported_and_has_a_remedy():
    x, limits = [1, 2, 3, 10, 11, 12, 13], [4, 5, 6, 20, 30, 40, 900]
    sample = evt.Sample(x, truncated_at=limits)
    with pytest.warns(evt.TailWarning, match=r"reaches 10.*no weight to 3 of the 7.*min_at_risk"):
        assert evt.product_limit(sample).cdf(9) == 0
    with pytest.warns(evt.TailWarning, match="risk set of one.*min_at_risk"):
        assert np.isnan(index.hill(sample).at(5).se)
    with pytest.warns(evt.TailWarning, match="min_at_risk") as caught:
        evt.fit_tail(sample, 5)
    assert len(caught) == 1
    assert evt.woodroofe(sample).cdf(9) == pytest.approx(np.exp(-1 / 4 - 1 / 3 - 1 / 2 - 1))
    floored = evt.Sample(x, truncated_at=limits, min_at_risk=3)
    assert evt.product_limit(floored).cdf(9) == pytest.approx(3 / 4 * (2 / 3) ** 3)


def test_truncation_that_no_weight_can_repair_is_reported():
    x = simulate.pareto(0.5).rvs(5000, random_state=1)
    cut = evt.Sample(x[x < 10], truncated_at=10)
    for call in (
        evt.fit_tail,
        lambda s, k: index.hill(s).at(k),
        lambda s, k: index.benchaira(s).at(k),
    ):
        with pytest.warns(evt.TailWarning, match="bounds end at 10, well inside the fitted tail"):
            call(cut, 500)
    heavy = simulate.Design(simulate.pareto(1), truncation=simulate.pareto(0.3), min_at_risk=2)
    with pytest.warns(evt.TailWarning, match="no heavier than that of the values"):
        tail = evt.fit_tail(heavy.draw(2000, rng=1), 300)
    assert 0 < tail.gamma.interval().low < tail.gamma.value
    assert np.isnan([tail.gamma.se, *tail.interval(50)]).all()
    assert (
        tail.gamma.interval().high == evt.risk.value_at_risk(tail, 0.999).interval().high == np.inf
    )


def test_a_threshold_below_all_the_data_is_no_hole():
    sample = simulate.Design(DESIGN.law, truncation=DESIGN.truncation).draw(500, rng=1)
    whole, nearly = evt.fit_tail(sample, threshold=1), evt.fit_tail(sample, 499)
    assert whole.gamma.se == pytest.approx(nearly.gamma.se, rel=0.05)
    assert np.isfinite(evt.risk.mean(whole).interval()).all()


REFUSERS = {
    **{
        name: getattr(index, name)
        for name in set(index.__all__) - {"SecondOrder", *(p.__name__ for p in PATHS)}
    },
    **{
        model: lambda s, model=model: evt.fit_tail(s, 50, model=model)
        for model in ("moment", "gpd", "hall")
    },
    "nelson_aalen": evt.nelson_aalen,
    "fit_gpd": evt.fit_gpd,
    "fit_gev": evt.fit_gev,
    "amse": lambda s: evt.select_k(s, "amse"),
    "posterior": lambda s: evt.bayes.posterior(s, 50),
    "posterior_path": evt.bayes.posterior_path,
    "metropolis": lambda s: evt.bayes.metropolis(s, 50),
    "randomized_fraction": evt.bayes.randomized_fraction,
    "mean_excess": evt.diagnostics.mean_excess,
    "parameter_stability": evt.diagnostics.parameter_stability,
    "heavy_tail_tests": lambda s: evt.diagnostics.heavy_tail_tests(s, [50]),
}


@pytest.mark.parametrize("name", sorted(REFUSERS))
def test_whatever_has_no_theory_refuses_truncated_data(transfusion, name):
    with pytest.raises(
        evt.InputError, match=r"no theory for truncated data|this sample is truncated"
    ):
        REFUSERS[name](transfusion)


@pytest.mark.parametrize("call", [evt.woodroofe, index.benchaira, index.gardes_stupfler])
def test_the_estimators_for_truncation_refuse_censored_data(aids, call):
    with pytest.raises(evt.InputError, match="estimator has no theory for censored data"):
        call(aids)


@pytest.mark.parametrize(
    ("how", "message"),
    [
        (
            {"truncated_at": [5, 1, 2.5]},
            r"2 values are above, like 2.0 against 1.0 \(first at position 1\)",
        ),
        ({"truncated_at": 2}, "No value can be above its truncation bound"),
        ({"truncated_at": [5, np.nan, 5]}, "truncated_at must not be missing"),
        ({"truncated_at": [5, 5]}, "unequal lengths: 2 against 3"),
        ({"truncated_at": ["5", "5", "5"]}, "truncated_at must be numbers"),
        ({"truncated_at": [True, True, True]}, "not booleans"),
        ({"truncated_at": pd.Series([5, 5, 5], index=[2, 1, 0])}, "different indexes"),
        ({"truncated_at": 9, "censored": [0, 1, 0]}, "censored or truncated"),
        ({"truncated_at": 9, "min_at_risk": 0}, "min_at_risk must be a whole number"),
        ({"min_at_risk": 2}, "min_at_risk is for truncated data"),
    ],
)
def test_bad_limits(how, message):
    with pytest.raises(evt.InputError, match=message):
        evt.Sample(pd.Series([1, 2, 3]), **how)


def test_a_design_draws_the_pairs_that_are_seen():
    batch = DESIGN.draw(500, replicates=8, rng=1)
    assert stats.kstest(batch.values.ravel(), simulate.pareto(0.4).cdf).pvalue > 0.001
    assert_array_equal(DESIGN.draw(500, replicates=2, rng=1).truncated_at, batch.truncated_at[:2])
    with pytest.raises(evt.InputError, match="fell below their truncation bounds"):
        simulate.Design(stats.uniform(5), truncation=stats.uniform()).draw(10, rng=1)
    with pytest.raises(evt.InputError, match="not both"):
        simulate.Design(DESIGN.law, truncation=DESIGN.law, uncensored_share=0.5)


@pytest.mark.filterwarnings("ignore::evtlib.TailWarning")
@pytest.mark.parametrize("floor", [1, 3, 55])
@pytest.mark.parametrize("seed", range(5))
def test_a_fit_from_the_top_alone_is_the_point_of_the_whole_path(seed, floor):
    rng = np.random.default_rng(seed)
    x = (1 + rng.pareto(2, (4, 60))).round(1)
    limits = (x * (1 + rng.pareto(0.8, x.shape))).round(1)
    batch = evt.Sample.batch(x, truncated_at=limits, min_at_risk=floor)
    path = evt.index.hill(batch)
    for k in (8, 20, 40):
        fitted = evt.fit_tail(batch, k).gamma
        np.testing.assert_allclose(fitted.value, path.gamma[:, k - 1], rtol=1e-12)
        np.testing.assert_allclose(fitted.se, path.se[:, k - 1], rtol=1e-9)
