"""What the terms of a formula mean, and the forms that columns and points may take."""

import pickle

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import evtlib as evt
from evtlib import regression


def test_flags_and_columns_may_come_in_any_form(fit, table):
    rows = table.assign(year=(10 * table["w"]).astype(int))
    expected = fit("z ~ year + region", rows).to_frame()
    kinds = pd.CategoricalDtype(["east", "north", "unused", "west"])
    for types in ({"year": "Int64", "region": kinds}, {"year": object, "region": object}):
        found = regression.fit(
            "z ~ year + region", rows.astype(types), threshold=2, censored=list(~rows["seen"])
        )
        pd.testing.assert_frame_equal(found.to_frame(), expected)


def test_points_and_levels_set_the_shape(fit, table):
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


def test_names_and_levels_stay_text(fit, numbers, table):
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
def test_a_term_means_what_it_does_in_pandas(fit, numbers, table, term, column):
    rows = table.assign(made=column)
    at = rows.head(8)
    assert_allclose(
        numbers(fit(f"z ~ {term}", rows).gamma(at)), numbers(fit("z ~ made", rows).gamma(at))
    )


def test_a_split_at_the_median_is_not_redrawn_among_the_points(fit, sample_of, table):
    rows, at = table.assign(age=(20 + 40 * table["w"]).round()), {"age": [45, 48, 52, 55]}
    expected = evt.fit_tail(sample_of(rows[rows.age > rows.age.median()]), threshold=2).gamma.value
    assert_allclose(fit("z ~ I(age > np.median(age))", rows).gamma(at).value, [expected] * 4)
    with pytest.raises(evt.InputError, match="depends on the other rows"):
        fit("z ~ I(w > np.median(w))", rows).gamma({"w": [0.6, 0.7, 0.8, 0.9]})


def test_numbered_groups_are_named_by_their_numbers(fit, table):
    rows = table.assign(stage=1 + table.index % 3, dose=0.5 + table.index % 2)
    found = fit("z ~ C(stage) + C(dose)", rows)
    assert list(found.params) == ["Intercept", "C(stage)[T.2]", "C(stage)[T.3]", "C(dose)[T.1.5]"]
