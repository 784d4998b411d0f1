"""Tail index regression against closed forms, plain loops, invariances and known truths."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

import evtlib as evt
from evtlib import regression


@pytest.mark.parametrize("censoring", [True, False])
def test_no_covariate_gives_hill_kaplan_meier_and_weissman(sample_of, numbers, table, censoring):
    rows = table.assign(seen=table["seen"] | (not censoring))
    found, sample = regression.fit("z ~ 1", rows, 200, observed="seen"), sample_of(rows)
    hill, curve, t = evt.index.hill(sample).at(200), evt.product_limit(sample), found.threshold
    assert (found.k, t) == (200, sample.values[-201])
    assert_allclose(numbers(found.gamma()), numbers(hill))
    assert_allclose(numbers(found.local_gamma()), numbers(hill))
    assert_allclose(numbers(found.tail_probability()), [curve.sf(t), curve.se(t)])
    assert_allclose(found.tail_probability().interval(), curve.interval(t))
    depth = np.log(curve.sf(t) / np.array([0.01, 0.001]))
    value = t * np.exp(hill.value * depth)
    log_se = np.hypot(depth * hill.se, hill.value * curve.se(t) / curve.sf(t))
    quantile = found.quantile([0.99, 0.999])
    assert_allclose(numbers(quantile), [value, value * log_se])
    assert_allclose(quantile.interval().high, value * np.exp(stats.norm.ppf(0.975) * log_se))


def test_the_default_k_is_that_of_select_k(sample_of, table):
    assert regression.fit("z ~ w", table, observed="seen").k == evt.select_k(sample_of(table))


def test_values_tied_with_the_threshold_are_not_in_the_tail():
    rows = pd.DataFrame({"z": [1, 2, 2, 2, 4, 4, 8, 8, 16]})
    found = regression.fit("z ~ 1", rows, 7)
    assert (found.k, found.threshold) == (5, 2)
    assert_allclose(found.gamma().value, 9 * np.log(2) / 5)
    assert_allclose(found.tail_probability().value, 5 / 9)


@pytest.mark.parametrize("formula", ["z ~ region", "z ~ 0 + region", "z ~ C(region, Sum)"])
def test_one_factor_gives_each_groups_own_fit(fit, sample_of, numbers, table, formula):
    found, loglik = fit(formula, table), 0
    for region, rows in table.groupby("region"):
        own, at = evt.fit_tail(sample_of(rows), threshold=2), {"region": region}
        assert_allclose(numbers(found.gamma(at)), numbers(own.gamma))
        assert_allclose(numbers(found.local_gamma(at)), numbers(own.gamma))
        assert_allclose(found.quantile(0.999, at).value, own.quantile(0.999))
        loglik -= rows.query("z > 2")["seen"].sum() * (np.log(own.gamma.value) + 1)
    pooled = evt.fit_tail(sample_of(table), threshold=2).gamma.value
    statistic = 2 * (loglik + found.events * (np.log(pooled) + 1))
    for test in (found.likelihood_ratio(), found.likelihood_ratio("1")):
        assert_allclose(test, [[statistic, 2, stats.chi2(2).sf(statistic)]])


def test_it_maximises_the_censored_pareto_likelihood(fit, table):
    top = table.query("z > 2")
    design = np.column_stack([np.ones(len(top)), top["urban"], top["w"]])

    def cost(theta):
        law = stats.pareto(np.exp(design @ theta), scale=2)
        return -np.where(top["seen"], law.logpdf(top["z"]), law.logsf(top["z"])).sum()

    theta = optimize.minimize(cost, np.zeros(3)).x
    steps = 1e-3 * np.eye(3)
    slope = lambda x, a: (cost(x + a) - cost(x - a)) / 2e-3  # noqa: E731
    hessian = [[(slope(theta + b, a) - slope(theta - b, a)) / 2e-3 for a in steps] for b in steps]
    se = np.sqrt(np.linalg.inv(hessian).diagonal())
    found = fit("z ~ w + urban", table).to_frame(0.9)
    assert list(found.index) == ["Intercept", "urban[T.True]", "w"]
    expected = [theta, se, *stats.norm(theta, se).interval(0.9), 2 * stats.norm.sf(abs(theta / se))]
    assert_allclose(found.T, expected, atol=1e-4)


def test_a_very_strong_effect_is_found():
    rng = np.random.default_rng(1)
    w = rng.normal(size=400)
    rows = pd.DataFrame({"z": np.exp(rng.exponential(np.exp(-8 - 4 * w))), "w": w})
    found = regression.fit("z ~ w", rows, threshold=1).to_frame()
    assert (abs(found["value"] - [8, 4]) < 3.5 * found["se"]).all()


def test_an_outlying_covariate_still_solves_the_likelihood_equations():
    rng = np.random.default_rng(0)
    w = np.r_[rng.normal(size=200), -40]
    log_excess = rng.exponential(np.exp(-np.maximum(4 * w, -4)))
    rows = pd.DataFrame({"z": np.exp(log_excess), "w": w})
    intercept, slope = regression.fit("z ~ w", rows, threshold=1).to_frame()["value"]
    misfit = 1 - np.exp(intercept + slope * w) * np.log(rows["z"])
    assert_allclose([misfit.sum(), misfit @ w], 0, atol=1e-4)


def test_each_test_is_twice_a_difference_of_fits(fit, table):
    full = fit("z ~ w * urban + region", table)
    tests = pd.concat([full.likelihood_ratio(), full.likelihood_ratio("z ~ w")])
    smaller = {"w:urban": "z ~ w + urban + region", "region": "z ~ w * urban", "z ~ w": "z ~ w"}
    assert tests["df"].to_dict() == {"w:urban": 1, "region": 2, "z ~ w": 4}
    for name, formula in smaller.items():
        assert_allclose(tests["statistic"][name], 2 * (full.loglik - fit(formula, table).loglik))


def test_kernel_estimates_against_a_plain_loop_with_ties(fit, numbers, table):
    rows = table.head(300).assign(z=lambda t: t["z"].round(1))
    z, seen = rows["z"].to_numpy(), rows["seen"].to_numpy()
    weights = (np.maximum(1 - ((rows["w"] - 0.4) / 0.3) ** 2, 0) * rows["urban"]).to_numpy()

    def log_curve(k):
        times = np.unique(z[z <= 1.55])
        return sum(np.log(1 - k[(z == t) & seen].sum() / k[z >= t].sum()) for t in times)

    nudges = 1 + 1e-6 * np.eye(len(z))
    influence = [(log_curve(weights * nudge) - log_curve(weights)) / 1e-6 for nudge in nudges]
    found, at = fit("z ~ w + urban", rows, 1.55), {"w": 0.4, "urban": True}
    expected = np.exp(log_curve(weights)) * np.array([1, np.linalg.norm(influence)])
    assert_allclose(numbers(found.tail_probability(at, bandwidth=0.3)), expected, rtol=1e-5)
    local = (weights * np.log(z / 1.55))[z > 1.55].sum() / weights[(z > 1.55) & seen].sum()
    assert_allclose(found.local_gamma(at, bandwidth={"w": 0.3}).value, local)


def test_intervals_cover_a_known_truth(draw, true_theta, fit):
    rng, replicates, hits = np.random.default_rng(2026), 500, []
    at = {"w": 0.5, "urban": True}
    gamma = np.exp(-true_theta @ [1, 0.5, 1])
    for _ in range(replicates):
        found = fit("z ~ w + urban", draw(1200, rng))
        estimates = [found.params[name] for name in ("Intercept", "w", "urban[T.True]")]
        estimates += [found.quantile(0.999, at), found.local_gamma(at)]
        low, high = np.transpose([estimate.interval() for estimate in estimates])
        truth = np.array([*true_theta, 1000**gamma, gamma])
        hits.append((low <= truth) & (truth <= high))
    coverage = np.mean(hits, axis=0)
    assert abs(coverage[:3].mean() - 0.95) < 0.02
    assert_allclose(coverage, 0.95, atol=3.5 * np.sqrt(0.95 * 0.05 / replicates))


@pytest.fixture(scope="session")
def results(fit, numbers):
    def of(rows, threshold=2.05, w=0.5):
        found, at = fit("z ~ w + I(w**2) + region", rows, threshold), {"w": w, "region": "west"}
        estimates = [found.gamma(at), found.local_gamma(at), found.tail_probability(at)]
        quantile = numbers(found.quantile(0.999, at)) / threshold
        return np.r_[*map(numbers, estimates), quantile, found.likelihood_ratio("1")["statistic"]]

    return of


def test_row_order_changes_no_bit(results, table):
    rows = table.round({"z": 1, "w": 2})
    assert (results(rows) == results(rows.sample(frac=1, random_state=0))).all()


@settings(max_examples=10)
@given(st.integers(-100, 100), st.integers(-60, 60), st.sampled_from([1, -1]), st.floats(0, 500))
def test_units_and_origins_change_nothing(results, table, money, length, sign, origin):
    def moved(w):
        return sign * 10.0**length * (w + origin)

    rows = table.assign(z=table["z"] * 10.0**money, w=moved(table["w"]))
    assert_allclose(results(rows, 2.05 * 10.0**money, moved(0.5)), results(table), rtol=1e-6)


def test_residuals_are_censored_exponential_and_are_drawn_so(draw, fit):
    found = fit("z ~ w + urban", draw(20_000, np.random.default_rng(3)), 1.2)
    residuals = found.residuals
    assert_allclose(residuals.values.sum(), residuals.observed.sum())  # the intercept's equation
    x, y = evt.plot.regression_residuals(found).lines[0].get_data()
    plt.close()
    assert len(x) == found.events < found.k
    se = evt.product_limit(residuals).se(2) / np.exp(-2)
    assert_allclose(x[y < 2], y[y < 2], atol=3.5 * se)
    with pytest.raises(evt.InputError, match=r"result of regression\.fit"):
        evt.plot.regression_residuals(residuals)
