"""The bootstrap of a mean, against its closed form."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtlib as evt
from evtlib import simulate


def test_the_bootstrap_of_a_mean_has_its_known_limit():
    """Resampled means have the mean of the values, and their variance over m."""
    values, resamples = np.random.default_rng(1).normal(size=(3, 10)), 250_000
    found, se = simulate.bootstrap_mean(values, resamples=resamples, rng=2), values.std(1) / 10**0.5
    assert (abs(found.value - values.mean(1)) < 4 * se / resamples**0.5).all()
    assert_allclose(found.se, se, rtol=4 / (2 * resamples) ** 0.5)
    assert_allclose(found.interval(0.9), stats.t(9, found.value, found.se).interval(0.9))
    alone = simulate.bootstrap_mean(values[1], resamples=resamples, rng=2)
    assert_allclose([alone.value, alone.se], [found.value[1], found.se[1]])


@pytest.mark.parametrize(
    ("estimates", "message"),
    [
        (1.0, "at least two"),
        ([1.0], "at least two"),
        ([1, np.inf], "finite"),
        ([1, np.nan], "miss"),
    ],
)
def test_the_bootstrap_needs_several_finite_estimates(estimates, message):
    with pytest.raises(evt.InputError, match=message):
        simulate.bootstrap_mean(estimates)
