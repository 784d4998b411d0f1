"""Estimates and intervals in a format string and in a table."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import evtlib as evt


def test_an_estimate_and_an_interval_take_a_format():
    estimate = evt.Estimate(2000.0, 100.0)
    assert f"{estimate:,.0f}, from {estimate.interval():,.0f}" == "2,000, from 1,804 to 2,196"
    assert f"{evt.Estimate(np.array([1.0, 2.0]), np.ones(2)):.1f}" == "[1.0, 2.0]"
    assert (f"{estimate}", f"{estimate.interval()}") == (repr(estimate), repr(estimate.interval()))


def test_tabulate_has_a_row_for_each_estimate():
    table = evt.tabulate({"b": evt.Estimate(1.0, 2.0), "a": evt.Estimate(0.0, 1.0)}, 0.9)
    assert (list(table.index), list(table)) == (["b", "a"], ["estimate", "se", "low", "high"])
    assert_allclose(table, [[1, 2, -2.2897, 4.2897], [0, 1, -1.6449, 1.6449]], atol=1e-4)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([evt.Estimate(0.0, 1.0)], "Name each estimate"),
        ({}, "Name each estimate"),
        ({"a": 0.5}, "'a' must be the Estimate of one number"),
        ({"a": evt.Estimate(np.ones(2), np.ones(2))}, "'a' must be the Estimate of one number"),
    ],
)
def test_tabulate_refuses_anything_else(given, cause):
    with pytest.raises(evt.InputError, match=cause):
        evt.tabulate(given)
