"""Tail index regression against closed forms, plain loops, invariances and known truths."""

import pickle
import subprocess
import sys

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

THETA = np.array([0.2, 0.8, -0.3])


def draw(n, rng):
    """Pareto values above 1, whose limits depend on a covariate too."""
    w, urban = rng.random(n), rng.random(n) < 0.5
    x = rng.random(n) ** -np.exp(-(THETA[0] + THETA[1] * w + THETA[2] * urban))
    limit = rng.random(n) ** (-1 / (0.3 + 0.6 * w))
    return pd.DataFrame({"z": np.minimum(x, limit), "seen": x <= limit, "w": w, "urban": urban})


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(17)
    return draw(1500, rng).assign(region=rng.choice(["east", "north", "west"], 1500))


def fit(formula, data, threshold=2):
    return regression.fit(formula, data, threshold=threshold, observed="seen")


def sample_of(rows):
    return evt.Sample(rows["z"], observed=rows["seen"])


def numbers(estimate):
    return np.array([estimate.value, estimate.se])


@pytest.mark.parametrize("censoring", [True, False])
def test_no_covariate_gives_hill_kaplan_meier_and_weissman(table, censoring):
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


def test_the_default_k_is_that_of_select_k(table):
    assert regression.fit("z ~ w", table, observed="seen").k == evt.select_k(sample_of(table))


def test_values_tied_with_the_threshold_are_not_in_the_tail():
    rows = pd.DataFrame({"z": [1, 2, 2, 2, 4, 4, 8, 8, 16]})
    found = regression.fit("z ~ 1", rows, 7)
    assert (found.k, found.threshold) == (5, 2)
    assert_allclose(found.gamma().value, 9 * np.log(2) / 5)
    assert_allclose(found.tail_probability().value, 5 / 9)


@pytest.mark.parametrize("formula", ["z ~ region", "z ~ 0 + region", "z ~ C(region, Sum)"])
def test_one_factor_gives_each_groups_own_fit(table, formula):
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


def test_it_maximises_the_censored_pareto_likelihood(table):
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


def test_each_test_is_twice_a_difference_of_fits(table):
    full = fit("z ~ w * urban + region", table)
    tests = pd.concat([full.likelihood_ratio(), full.likelihood_ratio("z ~ w")])
    smaller = {"w:urban": "z ~ w + urban + region", "region": "z ~ w * urban", "z ~ w": "z ~ w"}
    assert tests["df"].to_dict() == {"w:urban": 1, "region": 2, "z ~ w": 4}
    for name, formula in smaller.items():
        assert_allclose(tests["statistic"][name], 2 * (full.loglik - fit(formula, table).loglik))


def test_kernel_estimates_against_a_plain_loop_with_ties(table):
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


def test_intervals_cover_a_known_truth():
    rng, replicates, hits = np.random.default_rng(2026), 500, []
    at = {"w": 0.5, "urban": True}
    gamma = np.exp(-THETA @ [1, 0.5, 1])
    for _ in range(replicates):
        found = fit("z ~ w + urban", draw(1200, rng))
        estimates = [found.params[name] for name in ("Intercept", "w", "urban[T.True]")]
        estimates += [found.quantile(0.999, at), found.local_gamma(at)]
        low, high = np.transpose([estimate.interval() for estimate in estimates])
        truth = np.array([*THETA, 1000**gamma, gamma])
        hits.append((low <= truth) & (truth <= high))
    coverage = np.mean(hits, axis=0)
    assert abs(coverage[:3].mean() - 0.95) < 0.02
    assert_allclose(coverage, 0.95, atol=3.5 * np.sqrt(0.95 * 0.05 / replicates))


def results(rows, threshold=2.05, w=0.5):
    found, at = fit("z ~ w + I(w**2) + region", rows, threshold), {"w": w, "region": "west"}
    estimates = [found.gamma(at), found.local_gamma(at), found.tail_probability(at)]
    quantile = numbers(found.quantile(0.999, at)) / threshold
    return np.r_[*map(numbers, estimates), quantile, found.likelihood_ratio("1")["statistic"]]


def test_row_order_changes_no_bit(table):
    rows = table.round({"z": 1, "w": 2})
    assert (results(rows) == results(rows.sample(frac=1, random_state=0))).all()


@settings(max_examples=10)
@given(st.integers(-100, 100), st.integers(-60, 60), st.sampled_from([1, -1]), st.floats(0, 500))
def test_units_and_origins_change_nothing(table, money, length, sign, origin):
    def moved(w):
        return sign * 10.0**length * (w + origin)

    rows = table.assign(z=table["z"] * 10.0**money, w=moved(table["w"]))
    assert_allclose(results(rows, 2.05 * 10.0**money, moved(0.5)), results(table), rtol=1e-6)


def test_flags_and_columns_may_come_in_any_form(table):
    rows = table.assign(year=(10 * table["w"]).astype(int))
    expected = fit("z ~ year + region", rows).to_frame()
    kinds = pd.CategoricalDtype(["east", "north", "unused", "west"])
    for types in ({"year": "Int64", "region": kinds}, {"year": object, "region": object}):
        found = regression.fit(
            "z ~ year + region", rows.astype(types), threshold=2, censored=list(~rows["seen"])
        )
        pd.testing.assert_frame_equal(found.to_frame(), expected)


def test_points_and_levels_set_the_shape(table):
    found = fit("z ~ center(w) + region", table)
    grid = pd.DataFrame({"w": [0.2, 0.5, 0.7], "region": "east", "other": 0})
    quantiles = found.quantile([0.99, 0.999], grid).value
    assert quantiles.shape == (3, 2)
    single = fit("z ~ w + region", table).quantile(0.999, {"w": 0.5, "region": "east"}).value
    assert isinstance(single, float)
    assert_allclose(quantiles[1, 1], single)
    assert_allclose(
        pickle.loads(pickle.dumps(found)).quantile([0.99, 0.999], grid).value, quantiles
    )


def test_names_and_levels_stay_text(table):
    code = "1 / 0"
    rows = table.assign(**{code: table["region"].replace({"west": code}), "pd": table["w"]})
    found = fit(f"z ~ Q('{code}') + pd", rows)
    expected = fit("z ~ region + w", table).gamma({"region": "west", "w": 0.5})
    assert_allclose(numbers(found.gamma({code: code, "pd": 0.5})), numbers(expected))
    assert len(found.likelihood_ratio()) == 2


@pytest.mark.parametrize(
    ("term", "column"),
    [
        ("I(urban * w)", lambda t: t.urban * t.w),
        ("I(~urban & (w > 0.5))", lambda t: ~t.urban & (t.w > 0.5)),
        ("w.between(0.2, 0.6)", lambda t: t.w.between(0.2, 0.6)),
        ("region.str.endswith('st')", lambda t: t.region != "north"),
        ("I(w / w.max())", lambda t: t.w / t.w.max()),
    ],
)
def test_a_term_means_what_it_does_in_pandas(table, term, column):
    rows = table.assign(made=column)
    at = rows.head(8)
    assert_allclose(
        numbers(fit(f"z ~ {term}", rows).gamma(at)), numbers(fit("z ~ made", rows).gamma(at))
    )


def test_a_split_at_the_median_is_not_redrawn_among_the_points(table):
    rows, at = table.assign(age=(20 + 40 * table["w"]).round()), {"age": [45, 48, 52, 55]}
    expected = evt.fit_tail(sample_of(rows[rows.age > rows.age.median()]), threshold=2).gamma.value
    assert_allclose(fit("z ~ I(age > np.median(age))", rows).gamma(at).value, [expected] * 4)
    with pytest.raises(evt.InputError, match="depends on the other rows"):
        fit("z ~ I(w > np.median(w))", rows).gamma({"w": [0.6, 0.7, 0.8, 0.9]})


def test_numbered_groups_are_named_by_their_numbers(table):
    rows = table.assign(stage=1 + table.index % 3, dose=0.5 + table.index % 2)
    found = fit("z ~ C(stage) + C(dose)", rows)
    assert list(found.params) == ["Intercept", "C(stage)[T.2]", "C(stage)[T.3]", "C(dose)[T.1.5]"]


def test_a_factor_of_thousands_of_levels_is_refused_before_its_design_is_built(table, monkeypatch):
    monkeypatch.delattr("patsy.design_matrix_builders")
    with pytest.raises(evt.InputError, match=r"The group w = .*pd\.to_numeric"):
        fit("z ~ w", table.astype({"w": str}))


def test_residuals_are_censored_exponential_and_are_drawn_so():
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


def first(value, name):
    return lambda t: t[name].where(t.index != 3, value)


@pytest.mark.parametrize(
    ("formula", "changes", "message"),
    [
        ("z ~ regoin", {}, "no column 'regoin'.*Did you mean 'region'"),
        ("z ~ THETA", {}, "no column 'THETA'"),
        ("z ~ type", {}, "no column 'type'"),
        ("z ~ np.log(size)", {}, "no column 'size'"),
        ("loss ~ w", {}, "no column 'loss'"),
        ("z ~ w", {"w": first(np.nan, "w")}, r"'w' must not be missing.*position 3.*Fill in"),
        ("z ~ region", {"region": first(None, "region")}, "'region' must not be missing"),
        ("z ~ w", {"z": first(np.nan, "z")}, "must not be missing"),
        ("z ~ w", {"w": first(np.inf, "w")}, "'w' must be finite"),
        ("z ~ np.log(w)", {"w": first(0, "w")}, r"np.log\(w\).*position 3\), where w = 0"),
        ("z ~ pd.cut(w, [0, 0.5, 0.9])", {}, "missing values"),
        ("z ~ w", {"w": pd.Timestamp("2020")}, "holds dates"),
        ("z ~ w", {"w": 1}, "same in every row"),
        ("z ~ log(w)", {}, r"cannot be evaluated.*np\.log"),
        ("z ~ w +", {}, "cannot be read"),
        ("z ~ sum insured", {}, r"cannot be read.*Q\("),
        ("np.log(z) ~ w", {}, "must name one column"),
        ("w", {}, "values on its left"),
        ("z ~ z", {}, "and only there"),
        ("z ~ 0", {}, "no terms"),
        ("z ~ w", {"seen": lambda t: t.z < 2}, "All of the .* are censored"),
        (
            "z ~ region",
            {"seen": lambda t: t.seen & (t.region != "east")},
            "region = 'east' has only censored values.*Merge",
        ),
        ("z ~ region", {"z": lambda t: t.z.where(t.region != "west", 1)}, "'west' has no value"),
        (
            "z ~ region * urban",
            {"seen": lambda t: t.seen & ~(t.urban & (t.region == "north"))},
            "region = 'north', urban = True has only censored",
        ),
        (
            "z ~ w + extra",
            {"extra": lambda t: np.maximum(t.w - 0.7, 0), "seen": lambda t: t.seen & (t.w < 0.7)},
            "separated from every uncensored one by 'extra'.*Drop that term",
        ),
        (
            "z ~ C(site)",
            {"site": lambda t: 20240101 + t.urban, "seen": lambda t: t.seen & ~t.urban},
            "site = 20240102 has only censored",
        ),
        ("z ~ v", {"v": lambda t: (5 * t.w).round().where(t.z > t.z.min(), "?")}, "to_numeric"),
        (
            "z ~ I(region == 'west') + w + v",
            {"v": lambda t: 2 * t.w, "seen": lambda t: t.seen & (t.region != "east")},
            "'w', 'v' are collinear",
        ),
        ("z ~ w + flag", {"flag": lambda t: 5.0 + t.seen}, "separated .* by 'flag'"),
        ("z ~ w + urban + v", {"v": lambda t: 1e9 * t.w}, "'w', 'v' are collinear in every row"),
        ("z ~ w + v", {"v": lambda t: 1 - t.w}, "'Intercept', 'w', 'v' are collinear.*Drop a term"),
        ("z ~ w + v", {"v": lambda t: t.w * (t.z > 2)}, "collinear in the .*lower the threshold"),
    ],
)
def test_bad_tables_and_formulas_are_refused(table, formula, changes, message):
    with pytest.raises(evt.InputError, match=message):
        fit(formula, table.assign(**changes))


def test_bad_arguments_are_refused(table):
    for data, arguments, message in [
        (table, {"truncated_at": "w"}, "no theory for truncated data"),
        (evt.Sample([1, 2], truncated_at=3), {}, "no theory for truncated data"),
        (table.to_numpy(), {}, "must be a DataFrame"),
        (table, {"k": 100, "threshold": 2}, "not both"),
        (table, {"observed": "died"}, "no column 'died'"),
        (table, {"observed": table["seen"][::-1]}, "different indexes"),
        (table.assign(z=table["z"] - 2), {"k": 1000}, "is not positive"),
        (table[["z", "w", "w"]], {}, "2 columns named 'w'"),
        (table, {"k": 1}, "2 coefficients cannot be found"),
    ]:
        with pytest.raises(evt.InputError, match=message):
            regression.fit("z ~ w", data, **arguments)
    with pytest.raises(evt.FitError, match="all equal the threshold"):
        regression.fit("z ~ w", table.assign(z=table["z"].clip(upper=2)), 50)


def test_bad_questions_are_refused(table):
    found, at = fit("z ~ w + region", table), {"w": 0.5, "region": "east"}
    for ask, message in [
        (lambda: found.gamma(at | {"region": "south"}), "new, like 'south'.*Choose from: 'east'"),
        (lambda: found.gamma({"w": 0.5}), "no column 'region'"),
        (lambda: found.gamma(at | {"w": [0.5, np.nan]}), "must not be missing"),
        (lambda: found.gamma(at | {"w": "half"}), "must be numbers"),
        (lambda: found.gamma({"w": [0.1, 0.2], "region": ["east"] * 3}), "shapes"),
        (lambda: found.gamma(), "must be a DataFrame or a dict"),
        (lambda: found.quantile(0.999, at | {"w": 3}), "far from all the data.*widen"),
        (lambda: found.quantile(0.5, at), "below the threshold.*Ask for a level above"),
        (lambda: found.local_gamma(at, bandwidth=0), "above 0"),
        (lambda: found.local_gamma(at, bandwidth={"region": 1}), "this fit has 'w'"),
        (lambda: found.local_gamma(table.nsmallest(1, "z"), bandwidth=1e-9), "no uncensored"),
        (lambda: found.likelihood_ratio("urban"), "not a smaller case"),
        (lambda: found.likelihood_ratio("I(w**2)"), "not a smaller case"),
        (lambda: found.likelihood_ratio("region + w"), "not a smaller case"),
        (lambda: fit("z ~ 1", table).likelihood_ratio(), "no term to drop"),
        (lambda: fit("z ~ I(w - w.mean())", table).gamma(at), "depends on the other rows"),
        (lambda: fit("z ~ C(w)", table.round({"w": 0})).gamma(at), "new, like 0.5"),
    ]:
        with pytest.raises(evt.InputError, match=message):
            ask()


def test_extrapolation_warns(table):
    twin = table["w"] + 0.05 * np.random.default_rng(0).random(len(table))
    for found, at in [
        (fit("z ~ w", table), {"w": 1.01}),
        (fit("z ~ w", table.query("abs(w - 0.5) > 0.35")), {"w": 0.5}),
        (fit("z ~ w + twin", table.assign(twin=twin)), {"w": 0.2, "twin": 0.8}),
    ]:
        with pytest.warns(evt.TailWarning, match="extrapolation"):
            found.gamma(at)
    with pytest.warns(evt.TailWarning, match="extrapolation"):
        fit("z ~ w", table).quantile(0.999, {"w": -0.01})


def test_thin_evidence_warns(table):
    with pytest.warns(evt.TailWarning, match="fewer than 5 for each"):
        regression.fit("z ~ w", table, 8)
    with pytest.warns(evt.TailWarning, match="'w' separates the censored values"):
        fit("z ~ w", table.assign(seen=table["w"] < 0.5))
    with pytest.warns(evt.TailWarning, match="number only 1"):
        fit("z ~ w", table).local_gamma(table.query("seen").nlargest(1, "z"), bandwidth=1e-9)


def test_importing_the_library_loads_no_table_or_formula_package():
    code = "import sys, evtlib; print({'pandas', 'patsy', 'statsmodels'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
