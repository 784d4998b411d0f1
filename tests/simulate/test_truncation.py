"""Designs with random right truncation."""

import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import evtlib as evt
from evtlib import simulate


def test_a_design_draws_the_pairs_that_are_seen(truncated_design):
    batch = truncated_design.draw(500, replicates=8, rng=1)
    assert stats.kstest(batch.values.ravel(), simulate.pareto(0.4).cdf).pvalue > 0.001
    assert_array_equal(
        truncated_design.draw(500, replicates=2, rng=1).truncated_at, batch.truncated_at[:2]
    )
    with pytest.raises(evt.InputError, match="fell inside their truncation bounds"):
        simulate.Design(stats.uniform(5), truncation=stats.uniform()).draw(10, rng=1)
    with pytest.raises(evt.InputError, match="not both"):
        simulate.Design(truncated_design.law, truncation=truncated_design.law, uncensored_share=0.5)
