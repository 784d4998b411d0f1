"""Confidence intervals from right-truncated data."""

import numpy as np
import pytest

import evtlib as evt


def test_in_a_large_sample_the_posterior_interval_is_the_delta_methods(truncated_design):
    found = evt.risk.value_at_risk(
        evt.fit_tail(truncated_design.draw(200_000, rng=1), 20_000), 0.93
    )
    assert np.ptp(found.interval(method="posterior")) == pytest.approx(3.92 * found.se, rel=0.01)
