"""Fits of the composite, lognormal and Pareto laws, and their comparison."""

import pickle
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import evtlib as evt
from evtlib import diagnostics, risk, simulate

FREE = partial(evt.fit_lpc, free_weight=True)
# Each fit with the law that its parameters stand for.
FITS = {
    "fixed": (evt.fit_lpc, evt.lpc),
    "free": (FREE, evt.lpc),
    "lognormal": (evt.fit_lognormal, lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu))),
}
each_fit = pytest.mark.parametrize("fit", [evt.fit_lpc, FREE, evt.fit_lognormal, evt.fit_pareto])


def claims(seed=1, n=400, threshold=None, unit=1.0):
    design = simulate.Design(evt.lpc(3, 5, weight=0.6), censoring=stats.expon(scale=20))
    sample = design.draw(n, rng=seed)
    kept = sample.values >= (threshold or 0)
    return evt.Sample(sample.values[kept] * unit, observed=sample.observed[kept])


def plain_loglik(law, sample, threshold):
    terms = np.where(sample.observed, law.logpdf(sample.values), law.logsf(sample.values))
    return terms.sum() - sample.n * law.logsf(threshold or 0)


@pytest.mark.parametrize("threshold", [None, 2.5])
@pytest.mark.parametrize("name", FITS)
def test_the_maximum_and_its_curvature_against_a_plain_likelihood(name, threshold):
    sample, (fit, law) = claims(threshold=threshold), FITS[name]
    found = fit(sample, threshold=threshold)
    estimates = list(found.params.values())[:3]
    point, se = np.array([(x.value, x.se) for x in estimates]).T

    def loglik(at):
        return plain_loglik(law(*at), sample, threshold)

    assert found.loglik == pytest.approx(loglik(point), abs=1e-9)
    assert found.loglik == pytest.approx(plain_loglik(found.distribution, sample, None), abs=1e-9)
    assert found.aic == pytest.approx(2 * len(point) - 2 * found.loglik)
    steps = np.diag(se) / 2000
    assert_allclose([loglik(point + s) - loglik(point - s) for s in steps], 0, atol=1e-8)
    hessian = [
        [
            sum(i * j * loglik(point + i * a + j * b) for i in (1, -1) for j in (1, -1))
            for a in steps
        ]
        for b in steps
    ]
    assert_allclose(np.diag(np.linalg.inv(hessian)) * -4 / 2000**2, 1, rtol=1e-3)

    low, _ = estimates[0].interval(method="profile")
    best = optimize.minimize(lambda rest: -loglik([low, *rest]), point[1:], method="Nelder-Mead")
    assert found.loglik + best.fun == pytest.approx(1.959964**2 / 2, abs=1e-3)


def test_the_lognormal_fit_agrees_with_scipy(liability):
    data = stats.CensoredData.right_censored(np.log(liability.values), ~liability.observed)
    ours = [x.value for x in evt.fit_lognormal(liability).params.values()]
    assert_allclose(ours, stats.norm.fit(data), rtol=1e-4)


def test_the_pareto_fit_is_events_over_exposure():
    sample = evt.Sample([1, 2, 3, 4, 6, 9, 20], observed=[0, 1, 1, 1, 0, 1, 1])
    fit = evt.fit_pareto(sample)
    alpha = 5 / np.log(sample.values[1:] / 2).sum()
    assert_allclose([x.value for x in fit.params.values()], [alpha, 2])
    assert fit.aic == pytest.approx(4 - 2 * plain_loglik(fit.distribution, sample, None))
    assert fit.params["minimum"].interval() == pytest.approx((2 * 0.05 ** (1 / (6 * alpha)), 2))
    known = evt.fit_pareto(sample, threshold=0.5)
    assert known.params["alpha"].value == pytest.approx(
        evt.fit_tail(sample, threshold=0.5).gamma.value ** -1
    )
    for limit in known.params["alpha"].interval(method="profile"):
        drop = known.loglik - plain_loglik(stats.pareto(limit, scale=0.5), sample, None)
        assert drop == pytest.approx(1.959964**2 / 2)


@pytest.mark.parametrize("share", [1, 0.65, 0.3])
@pytest.mark.parametrize("theta", [1e-4, 1, 1e8])
@pytest.mark.parametrize("beta", [0.5, 1.5, 6])
def test_known_parameters_are_recovered(beta, theta, share):
    sample = simulate.Design(evt.lpc(beta, theta), uncensored_share=share).draw(5000, rng=1)
    for fit in (evt.fit_lpc(sample), FREE(sample)):
        for name, truth in {"beta": beta, "theta": theta}.items():
            assert abs(fit.params[name].value - truth) < 4 * fit.params[name].se < 0.9 * truth


def test_intervals_cover_under_heavy_censoring():
    batch = simulate.Design(evt.lpc(1.5, 10), censoring=stats.expon(scale=10)).draw(
        1000, replicates=600, rng=1
    )
    fits = [
        evt.fit_lpc(evt.Sample(x, observed=seen))
        for x, seen in zip(batch.values, batch.observed, strict=True)
    ]
    for name, truth in {"beta": 1.5, "theta": 10}.items():
        low, high = np.array([fit.params[name].interval() for fit in fits]).T
        assert abs(np.mean((low < truth) & (truth < high)) - 0.95) < 3.5 * np.sqrt(0.0475 / 600)


@pytest.mark.parametrize("seed", range(4))
def test_no_other_start_finds_a_higher_maximum(seed):
    """Two bumps give the free-weight likelihood several local maxima."""
    rng = np.random.default_rng(seed)
    sample = evt.Sample(np.r_[rng.lognormal(0, 0.2, 15), evt.lpc(2, 4).rvs(45, random_state=rng)])

    def cost(at):
        return -plain_loglik(evt.lpc(*np.exp(at[:2]), stats.logistic.cdf(at[2])), sample, None)

    bounds = [(-3, 3), (-2, 4), (-6, 6)]
    starts = [(0.3, np.log(theta), odds) for theta, odds in [(0.8, -2), (2, 0), (8, 2)]]
    best = min(optimize.minimize(cost, start, bounds=bounds).fun for start in starts)
    try:
        highest = FREE(sample).loglik
    except evt.FitError:
        highest = max(fit(sample).loglik for fit in (evt.fit_lognormal, evt.fit_pareto))
    assert highest > -best - 1e-6


@each_fit
@settings(max_examples=6)
@given(seed=st.integers(0, 5), power=st.floats(-100, 100), threshold=st.sampled_from([None, 2]))
def test_a_fit_scales_with_the_unit(fit, seed, power, threshold):
    before, after = (
        fit(claims(seed, threshold=threshold, unit=unit), threshold=threshold and threshold * unit)
        for unit in (1, 10**power)
    )
    old, new = (risk.value_at_risk(each, [0.2, 0.999]) for each in (before, after))
    assert_allclose(np.array([new.value, new.se]) / 10**power, [old.value, old.se], rtol=1e-5)


@each_fit
@pytest.mark.parametrize("threshold", [None, 3])
def test_every_fit_works_in_risk_and_describes_a_recorded_value(fit, threshold):
    found = fit(claims(threshold=threshold), threshold=threshold)
    law = pickle.loads(pickle.dumps(found)).distribution
    assert type(found) is evt.ParametricFit
    assert law.sf(threshold or 0) == 1
    layer = risk.premium(found, 6, 1.2, 10)
    assert layer.value == pytest.approx(integrate.quad(lambda x: law.sf(x) ** (1 / 1.2), 6, 16)[0])
    quantile, jump = risk.value_at_risk(found, 0.9), risk.distortion(found, lambda u: u > 0.1)
    assert_allclose([jump.value, jump.se], [law.ppf(0.9), quantile.se], rtol=1e-4)
    if np.isfinite(law.mean()):
        assert risk.mean(found).value == pytest.approx(law.mean(), rel=1e-7)


@pytest.mark.parametrize("fit", [evt.fit_lpc, evt.fit_lognormal, evt.fit_gpd, evt.fit_gev])
def test_the_bootstrap_agrees_with_the_likelihood_where_the_model_holds(fit):
    law = {
        evt.fit_lpc: evt.lpc(1.5, 5),
        evt.fit_lognormal: stats.lognorm(1),
        evt.fit_gpd: simulate.gpd(0.2),
    }
    design = (
        simulate.Design(law[fit], uncensored_share=0.7)
        if fit in law
        else simulate.Design(stats.gumbel_r())
    )
    found = fit(design.draw(600, rng=1))
    table = found.bootstrap(100, rng=1)
    assert table.equals(found.bootstrap(100, rng=1))
    assert_allclose(table.std(), [x.se for x in found.params.values()], rtol=0.3)
    if fit is evt.fit_lpc:
        beta = found.params["beta"]
        assert_allclose(beta.interval(method="bootstrap"), beta.interval(), atol=0.5 * beta.se)


def test_a_limit_of_the_family_is_an_error_that_names_the_law(liability):
    with pytest.raises(evt.FitError, match=r"lognormal distribution alone\. Use fit_lognormal"):
        FREE(liability)
    heavier_than_pareto = np.exp(stats.weibull_min(0.5).ppf(np.arange(1, 200) / 200))
    for fit in (evt.fit_lpc, evt.fit_lognormal):
        with pytest.raises(evt.FitError, match=r"Pareto distribution alone\. Use fit_pareto"):
            fit(heavier_than_pareto, threshold=1)


@each_fit
@pytest.mark.parametrize(
    ("sample", "threshold", "message"),
    [
        ([0, 1, 2, 3, 4, 5], None, "needs positive values, but 1 of these are not, down to 0"),
        (evt.Sample(range(1, 9), censored=[1] * 8), None, "every value is censored"),
        ([1, 1, 1, 2, 2, 2], None, "3 of them distinct"),
        (range(1, 9), 2.5, "2 of these values are, down to 1"),
        (range(1, 9), 0, "threshold must be one finite number above 0"),
        (evt.Sample(range(1, 9), truncated_at=9), None, "no theory for truncated data"),
        (evt.Sample.batch([range(1, 9)]), None, "needs one sample"),
    ],
)
def test_bad_input(fit, sample, threshold, message):
    with pytest.raises(evt.InputError, match=message):
        fit(sample, threshold=threshold)


def test_the_distances_are_the_classical_ones_for_complete_data():
    x = np.sort(evt.lpc(1.5, 5).rvs(200, random_state=1))
    fits = [evt.fit_lpc(x), evt.fit_lognormal(x)]
    table, weights = diagnostics.compare_fits(fits), 2 * np.arange(1, 201) - 1
    for law, (_, row) in zip((fit.distribution for fit in fits), table.iterrows(), strict=True):
        assert row.ks == pytest.approx(stats.kstest(x, law.cdf).statistic)
        assert row.ad == pytest.approx(-200 - weights @ (law.logcdf(x) + law.logsf(x[::-1])) / 200)
    assert table.delta_aic.tolist() == [0, fits[1].aic - fits[0].aic]


def test_the_distances_respect_censoring():
    sample = simulate.Design(evt.lpc(1.5, 5), censoring=stats.uniform(0, 20)).draw(3000, rng=1)
    fit, curve = evt.fit_lpc(sample), evt.product_limit(sample)
    row = diagnostics.compare_fits({"ours": fit}).loc["ours"]
    top = fit.distribution.cdf(sample.values[-1])
    u = (np.arange(1_000_000) + 0.5) / 1_000_000 * top
    gap = curve.cdf(fit.distribution.ppf(u)) - u
    assert_allclose(
        [row.ks, row.ad], [abs(gap).max(), 3000 * top * np.mean(gap**2 / (u - u**2))], 1e-3
    )
    assert stats.kstest(sample.values, fit.distribution.cdf).statistic > 5 * row.ks


def test_values_at_the_start_of_a_law_leave_its_distances_finite(danish):
    for threshold in (None, 1):
        assert np.isfinite(
            diagnostics.compare_fits([evt.fit_pareto(danish, threshold=threshold)])
        ).all(axis=None)


def test_the_likelihood_ratio_test_has_its_level_and_some_power():
    def pvalue(law, seed):
        x = law.rvs(300, random_state=seed)
        return diagnostics.likelihood_ratio_test(evt.fit_lpc(x), FREE(x)).pvalue

    assert (
        stats.kstest([pvalue(evt.lpc(2, 1), seed) for seed in range(60)], "uniform").pvalue > 0.001
    )
    assert pvalue(evt.lpc(2, 1, weight=0.8), 1) < 0.001


def test_fits_that_cannot_be_compared_are_refused(danish):
    fit = evt.fit_lpc(danish, threshold=1)
    for other in (evt.fit_lognormal(danish), evt.fit_lognormal(danish.values[1:], threshold=1)):
        with pytest.raises(evt.InputError, match="differ in their data or threshold"):
            diagnostics.compare_fits([fit, other])
    with pytest.raises(evt.InputError, match="takes fits of whole distributions"):
        diagnostics.compare_fits([fit, evt.fit_tail(danish, 100)])
    with pytest.raises(evt.InputError, match="not Pareto and LPC fits"):
        diagnostics.likelihood_ratio_test(evt.fit_pareto(danish, threshold=1), fit)


@pytest.mark.parametrize("fit", [evt.fit_lpc, evt.fit_lognormal, evt.fit_pareto])
def test_the_ks_test_accepts_the_true_family_alone(fit):
    found = diagnostics.ks_test(
        fit(evt.lpc(1.5, 5).rvs(500, random_state=1)), replicates=199, rng=1
    )
    assert (found.pvalue > 0.005) == (fit is evt.fit_lpc)


def test_a_start_with_no_value_in_the_body_is_not_lost():
    sample = evt.Sample([100] * 60 + list(100 * simulate.pareto(0.5).rvs(40, random_state=1)))
    best = optimize.minimize(
        lambda at: -plain_loglik(evt.lpc(*at), sample, None), [5, 105], method="Nelder-Mead"
    )
    with pytest.warns(evt.TailWarning, match="60 of the 100 values equal 100"):
        assert evt.fit_lpc(sample).loglik == pytest.approx(-best.fun, abs=1e-6)
    assert evt.fit_lpc(np.arange(1, 11)).bootstrap(300, rng=0).notna().all(axis=None)


def test_a_low_pareto_quantile_allows_for_the_error_in_the_minimum():
    fit = evt.fit_pareto(simulate.pareto(0.5).rvs(50, random_state=1))
    assert risk.value_at_risk(fit, 0.001).se == pytest.approx(fit.params["minimum"].se, rel=0.01)
    assert np.isfinite(fit.params["alpha"].interval(method="profile")).all()
