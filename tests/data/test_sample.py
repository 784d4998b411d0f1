import dataclasses
import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evtlib as evt

numbers = st.one_of(st.integers(-2, 3).map(float), st.floats(allow_nan=False, allow_infinity=False))


@given(st.lists(st.tuples(numbers, st.booleans()), min_size=1), st.booleans())
def test_sorts_like_python_with_observed_before_censored(rows, non_negative):
    rows = [(abs(x) if non_negative and x else x, censored) for x, censored in rows]
    sample = evt.Sample([x for x, _ in rows], censored=[c for _, c in rows])
    assert list(zip(sample.values, ~sample.observed, strict=True)) == sorted(rows)


@pytest.mark.parametrize(
    "values",
    [
        (3, 1, 2),
        range(1, 4),
        np.array([3, 1, 2], dtype=np.uint8),
        np.array([3, 1, 2], dtype=">f8"),
        np.array([3.0, 9, 1, 9, 2])[::2],
        pd.Series([3, 1, 2], dtype="Int64", index=list("abc")),
        [Decimal(3), 1, 2.0],
    ],
)
@pytest.mark.parametrize("flags", [[1, 1, 1], np.ones(3), pd.array([True] * 3, dtype="boolean")])
def test_takes_any_column_of_numbers(values, flags):
    sample = evt.Sample(values, observed=flags)
    assert sample.values.tolist() == [1, 2, 3]
    assert sample.scheme == "complete"


def test_neither_changes_nor_follows_the_callers_arrays():
    values, flags = np.array([3.0, 1, 2]), np.array([True, False, True])
    sample = evt.Sample(values, observed=flags)
    assert values.tolist() == [3, 1, 2]
    values[:], flags[:] = 0, True
    assert (sample.values.tolist(), sample.observed.tolist()) == ([1, 2, 3], [False, True, True])
    with pytest.raises(ValueError, match="read-only"):
        sample.values[0] = 5
    with pytest.raises(dataclasses.FrozenInstanceError):
        sample.values = values


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1, np.nan, 2, np.nan], {}, "2 values are NaN (first at position 1)"),
        ([1, None], {}, "1 value is NaN (at position 1)"),
        (pd.Series([1, pd.NA], dtype="Int64"), {}, "1 value is NaN (at position 1)"),
        (np.ma.array([1, 2], mask=[0, 1]), {}, "1 value is NaN (at position 1)"),
        ([1, 2, -np.inf], {}, "1 value is infinite (at position 2)"),
        ([1, "2", 3], {}, "1 value is text or of another type, like '2' (at position 1)"),
        ([1j, 2], {}, "another type"),
        ([True, False], {}, "not booleans"),
        (pd.to_timedelta([1, 2], unit="D"), {}, "durations"),
        (pd.DataFrame({"loss": [1, 2]}), {}, "table or array of shape (2, 1)"),
        (pd.DataFrame({"loss": [1, 2], "name": ["a", "b"]}), {}, "Pass one column"),
        ([[1, 2], [3, 4]], {}, "use Sample.batch"),
        ([[1, 2], [3]], {}, "unequal lengths"),
        ({1, 2}, {}, "not a set"),
        (5, {}, "a single number"),
        ([], {}, "The sample is empty"),
        ([1, 2, 3], {"observed": [1, 2, 2]}, "2 values are 2 (first at position 1). If 2 marks"),
        ([1, 2, 3], {"censored": [1, 2, 3]}, "pass censored=(status == 2)"),
        ([1, 2], {"observed": [1, np.nan]}, "1 value is NaN (at position 1)"),
        ([1, 2], {"observed": ["D", "A"]}, "2 values are text"),
        ([1, 2, 3], {"observed": [1, 0]}, "unequal lengths: 2 against 3"),
        ([1, 2], {"observed": [1, 0], "censored": [0, 1]}, "not both"),
        (pd.Series([1, 2]), {"observed": pd.Series([1, 0], index=[1, 0])}, "different indexes"),
    ],
)
def test_refuses_bad_input_with_the_cause(values, options, message):
    with pytest.raises(evt.InputError, match=re.escape(message)):
        evt.Sample(values, **options)


def test_a_batch_needs_two_axes():
    with pytest.raises(ValueError, match="one replicate per row"):
        evt.Sample.batch([1, 2, 3])
