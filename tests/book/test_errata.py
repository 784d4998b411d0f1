"""Evidence for book/errata.md: a printed form misses a known truth, and its correction meets it."""

import re
from fractions import Fraction
from math import comb

import numpy as np
import pytest
from scipy import stats

import evtlib as evt
from evtlib import index, simulate
from evtlib._home import HOME

PAGE = HOME / "book" / "errata.md"
K = 20_000


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def pareto(rng):
    """K + 1 values with index 0.3, in descending order. No k gives this law a bias."""
    return np.sort(simulate.pareto(0.3).rvs(K + 1, random_state=rng))[::-1]


def meets(value, truth, se):
    return abs(value - truth) <= 3.5 * se


def misses(value, truth, se):
    return abs(value - truth) > 7 * se


def variance_and_se(errors):
    squares = (errors - errors.mean()) ** 2
    return squares.mean(), stats.sem(squares)


def test_weighted_moments(rng):
    z = np.sort(simulate.gpd(0.3).rvs(K, random_state=rng))
    printed = 2 - z.mean() / (z.mean() - 2 * np.mean(z * np.arange(1, K + 1) / K))
    ours = evt.fit_gpd(z, "weighted-moments").params["gamma"]
    assert meets(ours.value, 0.3, ours.se)
    assert misses(printed, 0.3, ours.se)
    assert meets(printed, 4 - 0.3, ours.se)


def test_moment_estimator(pareto):
    logs = np.log(pareto[:K] / pareto[K])
    m1, m2 = logs.mean(), np.mean(logs**2)
    printed, ours = m1 + 1 - (1 - m1**2 / m2) / 2, index.moment(pareto).at(K)
    assert meets(ours.value, 0.3, ours.se)
    assert misses(printed, 0.3, ours.se)
    assert meets(printed, 0.3 + 3 / 4, ours.se)


def test_pickands_variance(rng):
    gamma, k = 0.75, 100
    batch = simulate.Design(simulate.pareto(gamma)).draw(4 * k + 1, replicates=3000, rng=rng)
    # The theses' ranks k, 2k and 4k are the library's at 4k.
    simulated, se = variance_and_se(np.sqrt(k) * index.pickands(batch).at(4 * k).value)
    numerator = gamma**2 * (2 ** (2 * gamma + 1) + 1)
    ameraoui = numerator / ((2**gamma - 1) * np.log(2)) ** 2
    soltane = numerator / (2 * (2 * gamma - 1) * np.log(2)) ** 2
    assert meets(ameraoui / 4, simulated, se)
    assert misses(ameraoui, simulated, se)
    assert misses(soltane, simulated, se)


def test_gpd_likelihood_equations(rng):
    """At the maximum each equation is zero, to far less than its own sampling error."""
    x = 2 * simulate.gpd(0.3).rvs(K, random_state=rng)
    fit = evt.fit_gpd(x).params
    gamma, sigma = fit["gamma"].value, fit["scale"].value
    alpha = gamma / sigma
    base, slope = 1 + alpha * x, (1 + 1 / gamma) * x
    equations = {  # the terms of each, as printed and as corrected
        "Ameraoui": (1 / alpha - slope / (1 + gamma * x), 1 / alpha - slope / base),
        "Laidi": (
            np.log(base) / base / gamma**2 - slope / sigma / base,
            np.log(base) / gamma**2 - slope / sigma / base,
        ),
    }
    for name, (printed, corrected) in equations.items():
        assert abs(corrected.mean()) < stats.sem(corrected) / 100, name
        assert misses(printed.mean(), 0, stats.sem(printed)), name


def test_kernel_estimator(pareto):
    weights = 1 - np.arange(1, K + 1) / K
    printed = np.average(np.log(pareto[:K] / pareto[K]), weights=weights)
    ours = index.kernel(pareto, kernel="triangular").at(K)
    assert meets(ours.value, 0.3, ours.se)
    assert misses(printed, 0.3, ours.se)
    assert meets(printed, 1.5 * 0.3, 1.5 * ours.se)


def test_generalised_pickands(pareto):
    theta = 0.4
    high, middle, low = pareto[[round(theta**2 * K), round(theta * K), K]]
    printed = np.log((high - middle) / (middle - low)) / np.log(theta)
    ours = index.generalized_pickands(pareto, theta=theta).at(K)
    assert meets(ours.value, 0.3, ours.se)
    assert misses(printed, 0.3, ours.se)
    assert meets(printed, -0.3, ours.se)


def test_mixed_moment(rng):
    gamma = -0.3
    # So far from zero the logarithm is all but linear, and adds no bias.
    x = np.sort(1000 - rng.random(K + 1) ** -gamma)[::-1]
    hill, shortfall = np.log(x[:K] / x[K]).mean(), np.mean(1 - x[K] / x[:K])
    phi = (hill - shortfall) / shortfall**2
    printed, ours = (phi - 1) / (1 + 2 * min(phi, 0)), index.mixed_moment(x).at(K)
    assert meets(ours.value, gamma, ours.se)
    assert misses(printed, gamma, ours.se)
    assert meets(printed, gamma / (1 - 2 * gamma), ours.se)


def test_aids_flags():
    """Two of Table 5's rows of maxima come from flags in file order, and from no k otherwise."""
    men = evt.datasets.load("aids2").query("sex == 'M'")
    parted = evt.Sample(np.sort(men["time"]), observed=men["event"].to_numpy())
    jeffreys, mdi = (evt.bayes.posterior_path(parted, prior=p) for p in ("jeffreys", "mdi"))
    for k, printed in {134: [2.464, 2.434, 2.506], 166: [2.033, 2.010, 2.068]}.items():
        ours = [path[k - 1] for path in (jeffreys.mean, jeffreys.mode, mdi.mode)]
        assert ours == pytest.approx(printed, abs=0.0005)
    stated = evt.bayes.randomized_fraction(evt.Sample(men["time"], observed=men["event"]))
    assert stated.alpha.max() < 1.775  # the least of the printed maxima of the Jeffreys mean


def test_kaplan_meier_variance(rng):
    """Values and limits are standard exponential, so 1 - H(u) = exp(-2u) and H1 = H / 2."""
    n, t = 400, 1
    batch = simulate.Design(stats.expon(), censoring=stats.expon()).draw(
        n, replicates=3000, rng=rng
    )
    simulated, se = variance_and_se(np.sqrt(n) * evt.product_limit(batch).sf(t))
    printed, corrected = np.exp(-2 * t) * np.array([2 * t, np.expm1(2 * t) / 2])
    assert meets(corrected, simulated, se)
    assert misses(printed, simulated, se)


def test_weissman_quantile(pareto):
    k, s = 2000, 1e-4
    fit, truth = evt.fit_tail(pareto, k), s**-0.3
    printed = pareto[k - 1] + k / (len(pareto) * s) * fit.gamma.value
    ours = evt.risk.value_at_risk(fit, 1 - s)
    assert meets(ours.value, truth, ours.se)
    assert misses(printed, truth, ours.se)


def test_samuelsons_bet():
    def percent(least):
        return 100 * Fraction(sum(comb(100, j) for j in range(least, 101)), 2**100)

    assert min(j for j in range(101) if 200 * j > 100 * (100 - j)) == 34
    assert round(percent(34), 2) != Fraction("99.91")
    assert round(percent(35), 2) == Fraction("99.91")


def test_two_term_coefficients(rng):
    """Laidi's (5.15), at the library's roots, for a law with exactly two terms."""
    n, k = 10_000, 5000
    x = np.sort(rng.random(n) ** -(1 / rng.choice([1.5, 4.5], n)))[::-1]
    fit, t = evt.fit_tail(x, k, model="hall"), x[k]
    alpha = 1 / fit.gamma.value
    beta, hill = alpha * (1 - fit.rho), np.log(x[:k] / t).mean()
    factor = alpha * beta / (alpha - beta) * k / n
    c, d = factor * t**alpha * (1 / beta - hill), factor * t**beta * (1 / alpha - hill)
    levels = t * np.array([1, 2, 10])
    printed, corrected = (c * levels**-alpha + sign * d * levels**-beta for sign in (1, -1))
    assert corrected[0] == pytest.approx(k / n)
    np.testing.assert_allclose(corrected, fit.sf(levels), rtol=1e-6)
    assert misses(printed[0], k / n, np.sqrt(k / n * (1 - k / n) / n))


def test_censored_quantile(rng):
    k, s, design = 10_000, 1e-3, simulate.Design(simulate.pareto(0.5), uncensored_share=0.7)
    sample = design.draw(K, rng=rng)
    fit, truth = evt.fit_tail(sample, k, model="moment"), s**-0.5
    ours, gamma, d = evt.risk.value_at_risk(fit, 1 - s), fit.gamma.value, fit.tail_probability / s
    printed, corrected = (fit.threshold + fit.scale * (d**j - 1) / gamma for j in (1, gamma))
    assert corrected == pytest.approx(ours.value)
    assert meets(corrected, truth, ours.se)
    assert misses(printed, truth, ours.se)


def test_truncated_hill_weights(rng):
    """The indices are those of Ben Ali's Figure 3.6."""
    gamma, of_limits, k = 0.5, 2.9, 5000
    design = simulate.Design(simulate.pareto(gamma), truncation=simulate.pareto(of_limits))
    sample = design.draw(K, rng=rng)
    top, t = sample.values[: -k - 1 : -1], sample.values[-k - 1]
    at_risk = np.searchsorted(sample.values, top, "right")
    at_risk -= np.searchsorted(np.sort(sample.truncated_at), top)
    weights, logs = evt.product_limit(sample).cdf(top) / at_risk, np.log(top / t)
    printed, ours = weights[-1] / weights.sum() * logs.sum(), index.hill(sample).at(k)
    assert np.average(logs, weights=weights) == pytest.approx(ours.value)
    assert meets(ours.value, gamma, ours.se)
    assert misses(printed, gamma, ours.se)
    assert meets(printed, gamma / (1 + gamma / of_limits) ** 2, ours.se)


def test_every_entry_has_its_four_parts_and_its_tests():
    page = PAGE.read_text(encoding="utf-8")
    entries = re.findall(r"^\((erratum-.*?)\)=\n(.*?)(?=^\(erratum-|^## |\Z)", page, re.M | re.S)
    assert len(dict(entries)) == len(entries) == page.count("\n### ") > 0
    part = r"\n: \S.*\n(?:\n?  .+\n)*"
    form = rf"### .+: .+\n\nPrinted{part}\nRead{part}\nEvidence{part}\nEffect{part}\n?"
    for slug, text in entries:
        assert re.fullmatch(r"erratum(-[a-z]+)+", slug)
        assert re.fullmatch(form, text), slug
        assert re.search(r"\nEffect\n: (No|A) result changes\.", text), slug
    assert set(re.findall(r"<(erratum-.*?)>", page)) <= dict(entries).keys()
    here = {name for name in globals() if name.startswith("test_")}
    named = set(re.findall(r"`(test_\w+)`", page))
    assert named == here - {"test_every_entry_has_its_four_parts_and_its_tests"}
