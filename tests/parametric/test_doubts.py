"""Ties that would make a parametric fit confident and wrong are reported."""

import numpy as np
import pytest

import evtlib as evt


def test_counts_tied_at_the_threshold_are_reported():
    counts = np.random.default_rng(0).zipf(2.5, 5000)
    with pytest.warns(evt.TailWarning, match=f"{(counts == 1).sum()} values equal the threshold"):
        evt.fit_pareto(counts, threshold=1)


@pytest.mark.parametrize("fit", [evt.fit_lognormal, evt.fit_gev])
def test_a_pile_inside_the_data_is_reported(fit):
    values = np.r_[np.random.default_rng(0).lognormal(size=300), [1.0] * 150]
    with pytest.warns(evt.TailWarning, match="150 of the 450 values equal 1,"):
        fit(values)
