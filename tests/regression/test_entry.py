"""Tail index regression under left truncation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import evtlib as evt


def fit(formula, table):
    return evt.regression.fit(formula, table, threshold=22, censored="censored", entry="entry")


def test_with_one_factor_it_is_each_groups_own_tail_fit(deductibles):
    table = deductibles.assign(costly=deductibles["alae"] > 10_000).sample(frac=1, random_state=0)
    found = fit("loss ~ costly", table)
    for costly, rows in table.groupby("costly"):
        sample = evt.Sample(rows["loss"], censored=rows["censored"], entry=rows["entry"])
        alone, at = evt.fit_tail(sample, threshold=22), {"costly": costly}
        assert_allclose(
            [found.gamma(at).value, found.gamma(at).se], [alone.gamma.value, alone.gamma.se]
        )
        assert found.tail_probability(at).value == pytest.approx(alone.tail_probability)


def test_the_tail_probability_has_the_error_of_its_rows_influences(deductibles):
    rows = deductibles.iloc[::6]
    x, seen, entry = (
        rows["loss"].values,
        ~rows["censored"].values.astype(bool),
        rows["entry"].values,
    )

    def log_probability(weights):
        events = np.unique(x[seen & (x <= 22)])
        hazards = [
            weights[seen & (x == z)].sum() / weights[(entry < z) & (z <= x)].sum() for z in events
        ]
        return np.log1p(-np.array(hazards)).sum()

    steps = 1e-6 * np.eye(len(x))
    influences = [(log_probability(1 + step) - log_probability(1 - step)) / 2e-6 for step in steps]
    found = fit("loss ~ 1", rows).tail_probability()
    assert found.se / found.value == pytest.approx(np.linalg.norm(influences), rel=1e-6)


def test_it_finds_a_known_slope_that_ignoring_the_entries_misses():
    rng = np.random.default_rng(0)
    w = rng.random(20_000)
    loss, entry = rng.random(w.size) ** -np.exp(-0.5 - 0.4 * w), np.exp(3 * w * rng.random(w.size))
    table = pd.DataFrame({"loss": loss, "w": w, "entry": entry}).query("loss > entry")
    right, wrong = (
        evt.regression.fit("loss ~ w", table, threshold=1.5, entry=name).params["w"]
        for name in ("entry", None)
    )
    assert right.value == pytest.approx(0.4, abs=3 * right.se)
    assert wrong.value < 0.4 - 5 * wrong.se


def test_a_quantile_is_refused_for_a_group_that_enters_far_later_than_the_others():
    entry = np.repeat([1.0, 10.0], 2000)
    loss = entry * np.random.default_rng(0).random(4000) ** -0.5
    table = pd.DataFrame({"loss": loss, "entry": entry, "group": np.where(entry == 1, "a", "b")})
    found = evt.regression.fit("loss ~ group", table, threshold=12, entry="entry")
    low, high = found.quantile(0.999, {"group": "a"}).interval()
    assert low < 1000**0.5 < high
    with pytest.raises(evt.InputError, match="No row near this point enters before 10"):
        found.quantile(0.999, {"group": "b"})


def test_a_groups_own_risk_sets_are_checked(channing):
    found = evt.regression.fit(
        "age ~ sex", channing, threshold=1000.5, entry="entry", observed="event"
    )
    with pytest.warns(evt.TailWarning, match="falls to zero"):
        found.tail_probability({"sex": "M"})
