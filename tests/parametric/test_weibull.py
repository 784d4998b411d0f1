"""A family that supplies only its own formulas gets censoring, intervals and every measure."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import evtlib as evt
from evtlib import risk


def estimates(fit):
    return [fit.params[name].value for name in ("shape", "scale")]


def test_agrees_with_survreg_on_the_leukaemia_trial(six_mp):
    """R's survival::survreg gives these, with Log(scale) the logarithm of 1 / shape."""
    fit = evt.fit_weibull(six_mp)
    shape, scale = fit.params["shape"], fit.params["scale"]
    assert_allclose(
        [np.log(scale.value), scale.se / scale.value], [3.51942923, 0.27336892], rtol=1e-5
    )
    assert_allclose(
        [-np.log(shape.value), shape.se / shape.value], [-0.30286709, 0.27839788], rtol=1e-5
    )
    assert fit.loglik == pytest.approx(-41.6586785, abs=1e-5)


@pytest.mark.parametrize("shape", [0.2, 1, 30])
@pytest.mark.parametrize("share", [1, 0.3])
def test_solves_the_likelihood_equation(shape, share):
    design = evt.simulate.Design(stats.weibull_min(shape, scale=7), uncensored_share=share)
    sample = design.draw(200, rng=1)
    x, seen = sample.values / 7, sample.observed

    def equation(c):
        return 1 / c + np.log(x[seen]).mean() - (x**c * np.log(x)).sum() / (x**c).sum()

    c = optimize.brentq(equation, shape / 3, shape * 3, xtol=1e-13)
    expected = [c, 7 * ((x**c).sum() / seen.sum()) ** (1 / c)]
    assert_allclose(estimates(evt.fit_weibull(sample)), expected, rtol=1e-6)


@pytest.mark.parametrize("unit", [1e-100, 1e100])
def test_does_not_depend_on_the_unit(six_mp, unit):
    scaled = evt.fit_weibull(evt.Sample(unit * six_mp.values, observed=six_mp.observed))
    assert_allclose(estimates(scaled), np.multiply(estimates(evt.fit_weibull(six_mp)), [1, unit]))


def test_above_a_threshold_it_reaches_the_top_of_the_profile_likelihood(danish):
    logs = np.log(danish.values)

    def deviance(c):  # with the best scale for this shape
        return -(danish.n * np.log(c / np.expm1(c * logs).mean()) + (c - 1) * logs.sum() - danish.n)

    best = optimize.minimize_scalar(deviance, bounds=(0.01, 2), options={"xatol": 1e-10})
    fit = evt.fit_weibull(danish, threshold=1)
    assert_allclose([fit.params["shape"].value, fit.loglik], [best.x, -best.fun], rtol=1e-5)


@pytest.mark.parametrize("depth", [1, 10, 30])
def test_finds_the_maximum_above_a_threshold_deep_in_the_tail(depth):
    x = np.sqrt(depth + np.random.default_rng(1).exponential(size=1000))
    logs = np.log(x / depth**0.5)

    def deviance(c):
        return -(np.log(c / np.expm1(c * logs).mean()) + c * logs.mean())

    best = optimize.minimize_scalar(deviance, bounds=(0.01, 20), options={"xatol": 1e-10})
    found = evt.fit_weibull(x, threshold=depth**0.5).params["shape"].value
    assert found == pytest.approx(best.x, rel=1e-4)


def test_an_outlier_does_not_stop_the_search():
    x = np.r_[100, np.random.default_rng(0).weibull(45, 20_000)]
    shape, _, scale = stats.weibull_min.fit(x, 2, floc=0)
    assert_allclose(estimates(evt.fit_weibull(x)), [shape, scale], rtol=1e-3)


def test_refuses_data_that_are_heavier_than_its_pareto_limit():
    with pytest.raises(evt.FitError, match="Use fit_pareto"):
        evt.fit_weibull(np.exp(np.random.default_rng(0).weibull(0.7, 300)), threshold=1)


def test_every_risk_measure_is_that_of_the_fitted_distribution(liability):
    fit = evt.fit_weibull(liability)
    shape, scale = estimates(fit)
    assert risk.mean(fit).value == pytest.approx(scale * special.gamma(1 + 1 / shape))
    measures = [
        lambda x: risk.value_at_risk(x, 0.99),
        lambda x: risk.cte(x, 0.99),
        lambda x: risk.tvar(x, 0.99),
        lambda x: risk.tail_moment(x, 0.9, 2),
        lambda x: risk.tail_variance(x, 0.9),
        lambda x: risk.tail_skewness(x, 0.9),
        lambda x: risk.premium(x, 1e5, 1.2, 4e5),
        lambda x: risk.stop_loss(x, 1e5),
        lambda x: risk.mean_excess(x, 1e5),
        lambda x: risk.distortion(x, "wang", 0.3),
        lambda x: risk.premium_principle(x, "standard-deviation", 0.1),
    ]
    for measure in measures:
        found, (low, high) = measure(fit), measure(fit).interval()
        assert found.value == pytest.approx(measure(stats.weibull_min(shape, scale=scale)).value)
        assert low < found.value < high


def test_its_three_intervals_agree_in_a_large_sample(liability):
    shape = evt.fit_weibull(liability).params["shape"]
    assert_allclose(shape.interval(method="profile"), shape.interval(), atol=0.1 * shape.se)
    assert_allclose(shape.interval(method="bootstrap"), shape.interval(), atol=0.6 * shape.se)


def test_its_intervals_cover_under_censoring():
    truth, count = stats.weibull_min(0.6, scale=10), 300
    design, rng = evt.simulate.Design(truth, uncensored_share=0.6), np.random.default_rng(0)
    fits = [evt.fit_weibull(design.draw(200, rng=rng)) for _ in range(count)]
    for found, true in [
        ([fit.params["shape"] for fit in fits], 0.6),
        ([risk.value_at_risk(fit, 0.99) for fit in fits], truth.ppf(0.99)),
    ]:
        low, high = np.transpose([each.interval() for each in found])
        assert abs(np.mean((low < true) & (true < high)) - 0.95) < 3 * np.sqrt(0.95 * 0.05 / count)
