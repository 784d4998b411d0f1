import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtlib as evt
from evtlib import diagnostics


@pytest.mark.parametrize(("unit", "origin"), [(1, 0), (1e-150, 0), (1, -1e6)])
def test_mean_excess_equals_a_plain_loop(danish, unit, origin):
    thresholds = np.array([0, 1, 10, 10.5, 100])
    table = diagnostics.mean_excess(danish.values * unit + origin, thresholds * unit + origin)
    above = [danish.values[danish.values > u] - u for u in thresholds]
    assert table["k"].tolist() == [len(each) for each in above]
    assert_allclose(table["mean_excess"] / unit, [each.mean() for each in above])
    assert_allclose(table["mean_excess_se"] / unit, [stats.sem(each) for each in above])


def test_default_thresholds(danish):
    assert diagnostics.mean_excess(danish)["k"].min() == 5
    table = diagnostics.parameter_stability(danish)
    assert (table["k"].min(), len(table), table["gamma"].notna().all()) == (20, 40, True)


def test_the_modified_scale_is_stable_with_the_right_spread():
    design = evt.simulate.Design(stats.genpareto(0.2, scale=3), uncensored_share=0.8)
    tables = [diagnostics.parameter_stability(design.draw(6000, rng=i), [1, 4]) for i in range(200)]
    found, se = (np.array([t[c] for t in tables]) for c in ("modified_scale", "modified_scale_se"))
    assert (abs(found.mean(0) - 3) < 4 * stats.sem(found)).all()
    assert_allclose(se.mean(0), found.std(0), rtol=4 / np.sqrt(2 * 200))


def test_the_dispersion_test_holds_its_level_and_finds_clusters():
    noise = np.random.default_rng(1).random((400, 20_100))
    results = [diagnostics.dispersion_test(row, 0.99, 500) for row in noise]
    assert results[0].basis == "40 whole blocks of 41"
    rejected = np.mean([result.pvalue < 0.1 for result in results])
    assert abs(rejected - 0.1) < 4 * np.sqrt(0.1 * 0.9 / 400)
    clustered = np.repeat(noise[0], 3)
    assert diagnostics.dispersion_test(clustered, 0.99, 1500).pvalue < 1e-4
    assert diagnostics.dispersion_test(clustered, 0.99, 1500, run=1).statistic < 1.5


def test_the_ks_test_holds_its_level_where_the_tables_do_not():
    fits = [evt.fit_gpd(row) for row in stats.genpareto(0.3).rvs((200, 60), random_state=1)]
    ours = [diagnostics.ks_test(fit, replicates=19, rng=i) for i, fit in enumerate(fits)]
    naive = [stats.kstest(fit.sample.values, fit.distribution.cdf) for fit in fits]
    assert_allclose([x.statistic for x in ours], [x.statistic for x in naive])
    assert abs(np.mean([x.pvalue <= 0.25 for x in ours]) - 0.25) < 4 * np.sqrt(0.25 * 0.75 / 200)
    assert np.mean([x.pvalue <= 0.25 for x in naive]) < 0.1


@pytest.mark.parametrize(
    "fit",
    [
        evt.fit_gev,
        lambda x: evt.fit_gev(x, "weighted-moments"),
        lambda x: evt.fit_tail(x, 250, model="gpd"),
    ],
)
@pytest.mark.filterwarnings("ignore::evtlib.TailWarning")
def test_the_ks_test_rejects_a_wrong_law(fit):
    rng = np.random.default_rng(1)
    two_humps = rng.exponential(size=300) + 4 * (rng.random(300) < 0.5)
    assert diagnostics.ks_test(fit(two_humps), replicates=49, rng=1).pvalue < 0.03


def test_the_heavy_tail_statistics_equal_their_suprema_over_a_fine_grid():
    y = np.sort(evt.simulate.frechet(1).rvs(200, random_state=1))
    ratios = y[-30:] / y[-31]
    r = np.sort(np.r_[np.geomspace(1 + 1e-9, 1e4, 5000), ratios * (1 - 1e-12), ratios])
    g, f = (ratios <= r[:, None]).mean(1), 1 - r ** (-1 / np.log(ratios).mean())
    divergence = stats.entropy([g, 1 - g], [f, 1 - f])
    row = diagnostics.heavy_tail_tests(y, 30).iloc[0]
    assert_allclose(row[["ks", "berk_jones"]], [30**0.5 * abs(g - f).max(), 60 * divergence.max()])


def test_the_heavy_tail_tests_hold_their_level_and_reject_a_bounded_tail():
    rows = evt.simulate.pareto(0.7).rvs((300, 60), random_state=1)
    tables = [diagnostics.heavy_tail_tests(y, 40, replicates=19, rng=i) for i, y in enumerate(rows)]
    rejected = np.mean([t[["ks_pvalue", "berk_jones_pvalue"]] <= 0.25 for t in tables], axis=0)
    assert_allclose(rejected, 0.25, atol=4 * np.sqrt(0.25 * 0.75 / 300))
    bounded = diagnostics.heavy_tail_tests(np.linspace(9, 10, 500), 200, replicates=99, rng=1)
    assert bounded[["ks_pvalue", "berk_jones_pvalue"]].to_numpy().tolist() == [[0.01, 0.01]]


def test_refusals(aids, danish):
    for call, message in [
        (lambda: diagnostics.mean_excess(aids), "needs complete data"),
        (lambda: diagnostics.heavy_tail_tests(aids, 50), "pass sample.values"),
        (lambda: diagnostics.mean_excess([1, 2, 3]), "no usable threshold"),
        (lambda: diagnostics.parameter_stability(range(9)), "no usable threshold"),
        (lambda: diagnostics.parameter_stability(danish, [5, 500]), "No value is above"),
        (lambda: diagnostics.dispersion_test(range(9), 3, 5), "two whole blocks"),
        (lambda: diagnostics.ks_test(evt.fit_tail(danish)), "takes the result of fit_gev"),
        (lambda: diagnostics.ks_test(evt.fit_tail(aids, 300, model="gpd")), "complete data"),
    ]:
        with pytest.raises(evt.InputError, match=message):
            call()
