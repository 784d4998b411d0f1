"""The bootstrap serves every kind of fitted distribution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import evtlib as evt

VALUES = np.random.default_rng(1).lognormal(size=60)


def by_hand(statistic, x=VALUES):
    picks = np.random.default_rng(0).integers(len(x), size=(999, len(x)))
    draws = [statistic(row) for row in np.sort(x)[picks]]
    return np.quantile(draws, [0.025, 0.975], method="inverted_cdf")


def test_of_a_sample_it_is_the_plain_percentile_interval():
    assert_allclose(evt.risk.mean(VALUES).interval(method="bootstrap"), by_hand(np.mean))


def test_of_a_parametric_fit_it_refits_each_resample_even_at_a_level_that_rounds_to_one():
    found = evt.fit_lognormal(VALUES).return_level(1e18).interval(method="bootstrap")
    z = 8.757290348782315  # exceeded with probability 1e-18
    assert_allclose(found, by_hand(lambda x: np.exp(np.log(x).mean() + z * np.log(x).std())))


def test_a_batch_is_refused():
    with pytest.raises(evt.InputError, match="The bootstrap needs one sample"):
        evt.risk.mean(evt.Sample.batch([VALUES])).interval(method="bootstrap")
