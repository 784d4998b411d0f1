"""A confidence interval that misses its own estimate is reported."""

import numpy as np
import pytest

import evtlib as evt
from evtlib import risk, simulate


def test_an_interval_stretched_to_its_estimate_is_reported():
    with pytest.warns(evt.TailWarning) as caught:
        evt.fit_tail(np.minimum(np.arange(1, 1001.0), 950)).gamma.interval()
    assert any("The model does not fit" in str(x.message) for x in caught)


def test_a_path_may_run_past_the_fit_but_one_point_of_it_warns():
    path = risk.over_k(np.arange(1, 1001.0), lambda tail: tail.gamma, k=[20, 400])
    assert (path.to_frame()["high"] >= path.value).all()
    with pytest.warns(evt.TailWarning, match="The model does not fit"):
        path.at(400).interval()


@pytest.mark.parametrize("seed", range(5))
def test_a_model_that_fits_is_not_reported(seed):
    tail = evt.fit_tail(simulate.pareto(0.5).rvs(1000, random_state=seed))
    for estimate in (tail.gamma, risk.value_at_risk(tail, [0.1, 0.5, 0.999]), risk.cte(tail, 0.5)):
        for confidence in (0.01, 0.95):
            low, high = estimate.interval(confidence)
            assert np.all((low <= estimate.value) & (estimate.value <= high))
