"""Estimators of the extreme value index for right-truncated data."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate

import evtlib as evt
from evtlib import index, simulate

PATHS = [index.hill, index.benchaira, index.gardes_stupfler]


def test_the_three_indices_against_their_formulas(truncated_design):
    sample, k = truncated_design.draw(300, rng=1), 40
    x, limits = sample.values, sample.truncated_at
    r = np.array([((x <= z) & (z <= limits)).sum() for z in x])
    lynden_bell = np.array([np.prod(1 - 1 / r[x > z]) for z in x]) / r
    woodroofe = np.array([np.exp(-np.sum(1 / r[x > z])) for z in x]) / r
    logs, ordered = np.log(x[-k:] / x[-k - 1]), np.sort(limits)
    of_limits = np.log(ordered[-k:] / ordered[-k - 1]).mean()
    truths = [np.average(logs, weights=w[-k:]) for w in (lynden_bell, woodroofe)]
    truths.append(logs.mean() * of_limits / (of_limits - logs.mean()))
    assert_allclose([path(sample).at(k).value for path in PATHS], truths, rtol=1e-12)

    tail, above = evt.fit_tail(sample, threshold=2), x > 2
    chance = 1 - np.prod(1 - 1 / r[above])
    gamma = lynden_bell[above] @ np.log(x[above] / 2) / chance
    assert_allclose([tail.gamma.value, tail.tail_probability], [gamma, chance], rtol=1e-12)
    assert tail.quantile(0.9999) == pytest.approx(2 * (chance / 1e-4) ** gamma)
    same = evt.fit_tail(sample, threshold=x[-k - 1]).gamma
    assert same.se == pytest.approx(index.hill(sample).at(k).se)


@pytest.mark.parametrize("path", PATHS)
@given(seed=st.integers(0, 2**32), power=st.floats(-150, 150))
def test_no_path_depends_on_row_order_unit_or_batching(tied_pairs, path, seed, power):
    x, limits = tied_pairs(seed, (3, 80))
    batch = path(evt.Sample.batch(x, truncated_at=limits))
    one = path(evt.Sample(x[1, ::-1], truncated_at=limits[1, ::-1]))
    assert_array_equal(one.to_frame(), path(evt.Sample(x[1], truncated_at=limits[1])).to_frame())
    assert_allclose([one.gamma, one.se], [batch.gamma[1], batch.se[1]], rtol=1e-10)
    scaled = path(evt.Sample(x[1] * 10**power, truncated_at=limits[1] * 10**power))
    assert_allclose([scaled.gamma, scaled.se], [one.gamma, one.se], rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("path", PATHS)
def test_zeros_and_negative_values_stay_in_the_sample(tied_pairs, path):
    x, limits = tied_pairs(1)
    found = path(evt.Sample(np.r_[x, 0, -3, -5], truncated_at=np.r_[limits, 0, -1, 90]))
    assert np.isfinite([found.gamma[20:50], found.se[20:50]]).all()
    assert np.isnan(found.gamma[79:]).all()


@pytest.mark.parametrize("path", PATHS)
def test_each_variance_matches_the_simulated_spread(truncated_design, path):
    """With the factor 1 - r that Ben Ali (2017) prints, the first two would be 23% too small."""
    estimators = {"index": lambda batch: path(batch).at(400)}
    row = simulate.study(
        truncated_design, estimators, n=2000, replicates=1500, truth=0.5, rng=1
    ).iloc[0]
    assert abs(row.bias) < 3.5 * row.bias_se
    assert abs(row.reported_se - row.sd) < 3.5 * row.sd_se


def test_the_variance_is_that_of_the_weighted_log_excesses(truncated_design):
    """A value at a depth u in the tail is seen with chance exp(-r u), and weighs the inverse."""
    sample, k = truncated_design.draw(300, rng=1), 40
    x, limits, t = sample.values, sample.truncated_at, sample.values[-k - 1]
    exposure = np.log(np.minimum(limits, x[-1]) / np.maximum(x, t))[limits > t].sum()
    thinning = np.log(x[-k:] / t).mean() * ((t < limits) & (limits < x[-1])).sum() / exposure
    r = thinning / (1 - thinning)
    spread = integrate.quad(lambda u: (u - 1) ** 2 * np.exp((r - 1) * u), 0, np.inf)[0]
    found = index.hill(sample).at(k)
    assert found.se == pytest.approx(found.value * np.sqrt(spread / (1 + r) / k))
