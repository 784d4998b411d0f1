"""The general solvers, on problems with known answers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from evtlib._inference.newton import newton, numerical_derivatives
from evtlib._inference.roots import root


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


def test_each_entry_gets_its_own_root_or_else_the_nearer_bound():
    targets = np.array([[0.001, 8, 26.9], [-5, 100, 1]])
    found = root(lambda x: x**3 - targets, np.zeros(()), np.array(3.0))
    assert_allclose(found, np.clip(np.cbrt(targets), 0, 3), atol=1e-14)


def test_a_root_is_found_beside_a_pole_and_a_missing_bound_gives_nan():
    found = root(np.log, np.array([0, np.nan, 2]), np.array([5, 5, 2.0]))
    assert_allclose(found, [1, np.nan, 2])


def test_newton_finds_the_nearer_peak_from_each_start_and_no_peak_of_a_line():
    def heights(points):
        x, y = points.T
        return np.where(x > 5, x, -((x**2 - 1) ** 2) - (y - x) ** 2)

    starts = np.array([[0.4, 3], [-2, -2], [9, 0]])
    points, found = newton(
        lambda _, at: heights(at), lambda _, at: numerical_derivatives(heights, at), starts, 1, 20
    )
    assert_allclose(points, [[1, 1], [-1, -1], [np.nan, np.nan]], atol=1e-7)
    assert_allclose(found, [0, 0, -np.inf], atol=1e-12)
