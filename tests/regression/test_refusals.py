"""The errors and warnings of tail index regression."""

import numpy as np
import pandas as pd
import pytest

import evtlib as evt
from evtlib import regression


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
def test_bad_tables_and_formulas_are_refused(fit, table, formula, changes, message):
    with pytest.raises(evt.InputError, match=message):
        fit(formula, table.assign(**changes))


def test_a_factor_of_thousands_of_levels_is_refused_before_its_design_is_built(
    fit, table, monkeypatch
):
    monkeypatch.delattr("patsy.design_matrix_builders")
    with pytest.raises(evt.InputError, match=r"The group w = .*pd\.to_numeric"):
        fit("z ~ w", table.astype({"w": str}))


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


def test_bad_questions_are_refused(fit, table):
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


def test_extrapolation_warns(fit, table):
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


def test_thin_evidence_warns(fit, table):
    with pytest.warns(evt.TailWarning, match="fewer than 5 for each"):
        regression.fit("z ~ w", table, 8)
    with pytest.warns(evt.TailWarning, match="'w' separates the censored values"):
        fit("z ~ w", table.assign(seen=table["w"] < 0.5))
    with pytest.warns(evt.TailWarning, match="number only 1"):
        fit("z ~ w", table).local_gamma(table.query("seen").nlargest(1, "z"), bandwidth=1e-9)
