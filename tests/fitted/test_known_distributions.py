"""Every measure of a known law, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import evtlib as evt
from evtlib import risk, simulate

LEVELS = np.array([0.01, 0.5, 0.9, 0.999, 1 - 1e-9])


def exactly(estimate, truth):
    assert_allclose(estimate.value, truth, rtol=1e-9)
    assert not np.any(estimate.se)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize("gamma", [0.01, 0.2, 0.5, 0.9, 0.999])
def test_pareto(gamma, unit):
    law, var = stats.pareto(1 / gamma, scale=unit), unit * (1 - LEVELS) ** -gamma
    exactly(risk.value_at_risk(law, LEVELS), var)
    exactly(risk.mean(law), unit / (1 - gamma))
    exactly(risk.cte(law, LEVELS), var / (1 - gamma))
    exactly(risk.tvar(law, LEVELS), var / (1 - gamma))
    exactly(risk.mean_excess(law, var), var * gamma / (1 - gamma))
    exactly(risk.stop_loss(law, var), var * (1 - LEVELS) * gamma / (1 - gamma))
    order = min(0.9 / gamma, 4.5)
    exactly(risk.tail_moment(law, LEVELS, order), var**order / (1 - order * gamma))
    aversion = (1 + 1 / gamma) / 2
    share = aversion * gamma
    beyond = var * (1 - LEVELS) ** (1 / aversion) * share / (1 - share)
    exactly(risk.premium(law, var, aversion), beyond)
    exactly(risk.premium(law, var, aversion, 2 * var), beyond * (1 - 3 ** (1 - 1 / share)))


@pytest.mark.parametrize("gamma", [-2, -0.5, -1e-3, 0, 1e-3, 0.1, 0.3])
def test_generalised_pareto_and_exponential(gamma):
    law, levels = stats.genpareto(gamma, scale=3) if gamma else stats.expon(scale=3), LEVELS[:4]
    var = law.ppf(levels)
    scale = 3 + gamma * var
    exactly(risk.mean(law), 3 / (1 - gamma))
    exactly(risk.cte(law, levels), var + scale / (1 - gamma))
    exactly(risk.mean_excess(law, var), scale / (1 - gamma))
    exactly(risk.tail_variance(law, levels), scale**2 / ((1 - gamma) ** 2 * (1 - 2 * gamma)))
    skewness = 2 * (1 + gamma) * np.sqrt(1 - 2 * gamma) / (1 - 3 * gamma)
    assert_allclose(risk.tail_skewness(law, levels).value, skewness, rtol=1e-8)
    exactly(risk.premium(law, var, 2), scale * np.sqrt(1 - levels) / (0.5 - gamma))


@pytest.mark.parametrize("sigma", [0.05, 1, 3])
@pytest.mark.parametrize("order", [0.5, 1, 2, 3])
def test_lognormal(sigma, order):
    law, z = stats.lognorm(sigma, scale=np.exp(2)), special.ndtri(LEVELS)
    truth = np.exp(2 * order + (order * sigma) ** 2 / 2) * special.ndtr(order * sigma - z)
    assert_allclose(risk.tail_moment(law, LEVELS, order).value, truth / (1 - LEVELS), rtol=1e-8)
    exactly(risk.distortion(law, "wang", order), np.exp(2 + order * sigma + sigma**2 / 2))


def test_a_law_on_the_whole_line():
    law, z = stats.norm(-3, 2), special.ndtri(LEVELS[:4])
    exactly(risk.mean(law), -3)
    exactly(risk.tvar(law, LEVELS[:4]), -3 + 2 * stats.norm.pdf(z) / (1 - LEVELS[:4]))
    exactly(risk.stop_loss(law, -3), 2 / np.sqrt(2 * np.pi))
    exactly(risk.distortion(law, "dual-power", 0.5), -3 + 2 / np.sqrt(np.pi))
    exactly(risk.tail_moment(stats.norm(), 0.1, 2), stats.norm().expect(np.square, lb=-z[2]) / 0.9)
    for principle, extra in {
        "variance": 1.2,
        "standard-deviation": 0.6,
        "exponential": 0.6,
    }.items():
        exactly(risk.premium_principle(law, principle, 0.3), -3 + extra)
    exactly(risk.mean(stats.t(1.5, loc=7)), 7)


@pytest.mark.parametrize(
    "law",
    [
        stats.beta(0.3, 0.4),
        stats.burr12(2, 0.8),
        stats.fisk(1.7),
        stats.gamma(0.05),
        stats.gamma(0.002),
        stats.genextreme(-0.6),
        stats.genextreme(0.4),
        stats.gumbel_l(),
        stats.invgamma(1.2),
        stats.invweibull(1.5),
        stats.laplace_asymmetric(2),
        stats.triang(0.3),
        stats.weibull_min(0.2),
        stats.binom(100, 0.3),
        stats.geom(3e-4),
        stats.zipf(3.5),
        stats.poisson(4000, loc=0.5),
        stats.dlaplace(0.5, loc=3),
    ],
    ids=lambda law: law.dist.name,
)
def test_the_mean_of_many_laws(law):
    exactly(risk.mean(law), law.mean())


@pytest.mark.parametrize(
    ("name", "a", "g", "of_uniform"),
    [
        ("proportional-hazard", 0.8, lambda u: u**0.8, 1 / 1.8),
        ("dual-power", 0.25, lambda u: 1 - (1 - u) ** 4, 0.8),
        ("gini", 0.6, lambda u: 1.6 * u - 0.6 * u**2, 0.6),
        ("exponential", 0.1, lambda u: (1 - 0.1**u) / 0.9, 1 / 0.9 + 1 / np.log(0.1)),
    ],
)
def test_named_distortions(name, a, g, of_uniform):
    exactly(risk.distortion(stats.uniform(), name, a), of_uniform)
    exactly(risk.distortion(stats.uniform(), name, 1), 2 / 3 if name == "gini" else 0.5)
    # As written, three of these functions round to zero long before this tail is spent.
    heavy = simulate.pareto(0.75)
    assert_allclose(risk.distortion(heavy, g).value, risk.distortion(heavy, name, a).value, 1e-8)


def test_a_distortion_may_jump_or_bend_or_take_only_numbers():
    law = simulate.frechet(0.6)
    var, tvar = (risk.distortion(law, name, level=0.97).value for name in ("var", "tvar"))
    assert_allclose(risk.distortion(law, lambda u: u > 0.03).value, var, rtol=1e-8)
    assert_allclose(risk.distortion(law, lambda u: min(u / 0.03, 1)).value, tvar, rtol=1e-8)


def test_cte_and_tvar_differ_at_an_atom():
    law = stats.rv_discrete(values=([0, 10, 100], [0.9, 0.08, 0.02]))()
    exactly(risk.value_at_risk(law, 0.95), 10)
    exactly(risk.cte(law, 0.95), 100)
    exactly(risk.tvar(law, 0.95), (0.03 * 10 + 0.02 * 100) / 0.05)
    exactly(risk.tvar(law, 0.99), 100)
    with pytest.raises(evt.InputError, match=r"No value is above 100.*use tvar"):
        risk.cte(law, 0.99)


def test_principles_on_an_exponential_claim_and_on_a_layer():
    law = stats.expon(scale=2)
    truths = {"expected-value": 2.4, "variance": 2.8, "exponential": -5 * np.log(0.6)}
    for principle, truth in truths.items():
        exactly(risk.premium_principle(law, principle, 0.2), truth)

    def of_layer(f):
        return law.expect(lambda x: f(x - 1), lb=1, ub=4) + f(0) * law.cdf(1) + f(3) * law.sf(4)

    net, square = of_layer(lambda y: y), of_layer(np.square)
    truths = {
        "standard-deviation": net + 0.2 * np.sqrt(square - net**2),
        "exponential": 5 * np.log(of_layer(lambda y: np.exp(0.2 * y))),
        "maximal-loss": 0.8 * net + 0.6,
    }
    for principle, truth in truths.items():
        exactly(risk.premium_principle(law, principle, 0.2, retention=1, limit=3), truth)
    # exp(5,000) is not a float, but its logarithm is.
    huge = risk.premium_principle(stats.uniform(0, 1000), "exponential", 5)
    exactly(huge, 1000 - np.log(5000) / 5)


@pytest.mark.parametrize(
    "call",
    [
        lambda: risk.mean(simulate.pareto(1)),
        lambda: risk.mean(simulate.burr(1.01)),
        lambda: risk.mean(stats.fisk(1)),
        lambda: risk.mean(stats.mielke(2, 1)),
        lambda: risk.mean(stats.zipf(2)),
        lambda: risk.premium_principle(stats.geom(0.5), "exponential", 0.8),
        lambda: risk.premium_principle(stats.lognorm(0.3), "exponential", 1e-3),
        lambda: risk.premium_principle(stats.weibull_min(0.8), "exponential", 0.1),
        lambda: risk.cte(simulate.frechet(1), [0.5, 0.99]),
        lambda: risk.tail_moment(stats.t(3), 0.9, 3),
        lambda: risk.tail_variance(simulate.gpd(0.5), 0.9),
        lambda: risk.tail_variance(simulate.gpd(2), 0.9),
        lambda: risk.tail_skewness(simulate.pareto(0.4), 0.9),
        lambda: risk.premium(simulate.pareto(0.5), 10, aversion=2),
        lambda: risk.distortion(simulate.pareto(1), lambda u: 1 - (1 - u) ** 2),
        lambda: risk.premium_principle(stats.lognorm(1), "exponential", 1e-3),
        lambda: risk.premium_principle(stats.expon(), "exponential", 1),
        lambda: risk.premium_principle(stats.expon(), "maximal-loss", 0.1),
        lambda: risk.premium_principle(simulate.pareto(0.6), "standard-deviation", 0.1),
        lambda: risk.premium_principle(simulate.pareto(1.6), "variance", 0.1),
    ],
)
def test_a_divergent_integral_is_infinite_with_one_warning(call):
    with pytest.warns(evt.TailWarning, match="is infinite") as caught:
        assert np.all(call().value == np.inf)
    assert len(caught) == 1


def test_a_mean_that_diverges_below_or_on_both_sides():
    with pytest.warns(evt.TailWarning, match="does not exist"):
        assert np.isnan(risk.mean(stats.cauchy()).value)
    with pytest.warns(evt.TailWarning, match="is infinite"):
        assert risk.mean(stats.levy_l()).value == -np.inf


def test_probabilities_that_scipy_rounds_to_zero_still_count():
    exactly(risk.premium(stats.fisk(3), [1e5, 1e6], 2), 2 / np.sqrt([1e5, 1e6]))
    exactly(risk.premium(stats.fisk(3), 0, 2.9), special.beta(1 / 3, 1 / 2.9 - 1 / 3) / 3)
    exactly(risk.premium(stats.expon(), 0, [200, 1000]), [200, 1000])
    truth = stats.norm().expect(lambda z: np.exp(-special.log_ndtr(-z - 1) * 0.8), lb=-9, ub=30)
    assert_allclose(risk.distortion(simulate.pareto(0.8), "wang", 1).value, truth, rtol=1e-7)


@pytest.mark.parametrize(("alpha", "aversion"), [(100, 50), (100, 99), (500, 250), (1e4, 9e3)])
def test_a_steep_power_goes_on_where_scipys_density_underflows(alpha, aversion):
    area = aversion / (alpha - aversion)
    exactly(risk.premium(stats.pareto(alpha), 0, aversion), 1 + area)
    exactly(risk.premium(stats.pareto(alpha, loc=7, scale=3), 10, aversion), 3 * area)
    exactly(risk.premium(stats.pareto(alpha), 1e4, aversion), area * 1e4 ** (-1 / area))
    with pytest.warns(evt.TailWarning, match="is infinite"):
        assert risk.premium(stats.pareto(alpha), 0, alpha).value == np.inf


@pytest.mark.parametrize(
    ("law", "rate", "limit", "truth"),
    [
        (stats.gamma(2, scale=1000), 1e-4, 2e7, -2e4 * np.log(0.9)),
        (stats.expon(), 2, 1000, 500 + np.log(2) / 2),
        (stats.norm(), 60, None, 30),
        (stats.binom(2000, 0.01), 1, None, 2000 * np.log(0.99 + 0.01 * np.e)),
        (stats.poisson(3), 6, None, np.expm1(6) / 2),
        (stats.geom(0.5), 0.68, None, -np.log(2 * np.exp(-0.68) - 1) / 0.68),
    ],
)
def test_the_exponential_principle_beyond_the_range_of_floats(law, rate, limit, truth):
    exactly(risk.premium_principle(law, "exponential", rate, limit=limit), truth)


def test_a_fractional_moment_from_zero():
    truth = 2**0.25 * special.gamma(0.75) / np.sqrt(np.pi)
    assert_allclose(risk.tail_moment(stats.norm(), 0.5, 0.5).value, truth, rtol=1e-7)


def test_a_discrete_law_at_a_step_and_between_its_values():
    law = stats.rv_discrete(values=([0, 100, 1000], [0.7, 0.2, 0.1]))()
    exactly(risk.value_at_risk(law, [0.7, 0.9, 0.9001]), [0, 100, 1000])
    exactly(risk.cte(law, 0.9), 1000)
    draws = stats.hypergeom(100, 30, 20)
    exactly(risk.mean_excess(draws, 6.5), draws.expect(lb=7, conditional=True) - 6.5)


def test_a_discrete_distribution_whose_median_scipy_cannot_find_is_too_wide_to_add_up():
    with pytest.raises(evt.InputError, match="too many to add up"):
        risk.mean(stats.poisson(1e13))
