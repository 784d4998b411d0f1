"""Lynden-Bell's and Woodroofe's curves, for right-truncated data."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import evtlib as evt
from evtlib import index


def test_lynden_bell_agrees_with_survfit(transfusion):
    """survival 3.5-3: survfit on reversed time with delayed entry."""
    curve = evt.product_limit(transfusion)
    peer = {
        0.25: (9, 9, 0.004957922112851355),
        1.0: (20, 52, 0.030436132970559703),
        3.0: (23, 117, 0.17539512027544701),
        5.0: (8, 59, 0.41487586487586486),
    }
    table = curve.to_frame().set_index("value").loc[list(peer)]
    assert_allclose(np.c_[table.events, table.at_risk, 1 - table.sf], list(peer.values()), 1e-12)
    assert evt.risk.value_at_risk(curve, 0.5).interval().high == 8
    assert curve.name == "Lynden-Bell"
    assert (curve.cdf(0.2), curve.cdf(7.25)) == (0, 1)


@pytest.mark.filterwarnings("ignore::evtlib.TailWarning")
@given(st.integers(0, 2**32))
def test_both_curves_and_greenwoods_variance_against_a_plain_loop(tied_pairs, seed):
    x, limits = tied_pairs(seed)
    sample, grid = evt.Sample(x, truncated_at=limits), np.unique(x)
    d, r = np.array([((x == z).sum(), ((x <= z) & (z <= limits)).sum()) for z in grid]).T
    curve = evt.product_limit(sample)
    for j, z in enumerate(grid[:-1], start=1):
        cdf = np.prod(1 - d[j:] / r[j:])
        assert curve.cdf(z) == pytest.approx(cdf, abs=1e-13)
        assert evt.woodroofe(sample).cdf(z) == pytest.approx(np.exp(-np.sum(d[j:] / r[j:])))
        if cdf > 0:
            assert curve.se(z) == pytest.approx(cdf * np.sqrt(np.sum(d[j:] / r[j:] / (r - d)[j:])))


def test_the_band_and_the_quantile_interval_cover(truncated_design):
    batch, law = truncated_design.draw(500, replicates=1500, rng=1), truncated_design.law
    curve, margin = evt.product_limit(batch), 3.5 * np.sqrt(0.05 * 0.95 / 1500)
    intervals = [
        (curve.interval(2), 0.25),
        (evt.risk.value_at_risk(curve, 0.5).interval(), law.median()),
    ]
    for (low, high), truth in intervals:
        assert abs(np.mean((low <= truth) & (truth <= high)) - 0.95) < margin


def test_a_risk_set_of_one_is_reported_and_has_a_remedy():
    x, limits = [1, 2, 3, 10, 11, 12, 13], [4, 5, 6, 20, 30, 40, 900]
    sample = evt.Sample(x, truncated_at=limits)
    with pytest.warns(evt.TailWarning, match=r"reaches 10.*no weight to 3 of the 7.*min_at_risk"):
        assert evt.product_limit(sample).cdf(9) == 0
    with pytest.warns(evt.TailWarning, match="risk set of one.*min_at_risk"):
        assert np.isnan(index.hill(sample).at(5).se)
    with pytest.warns(evt.TailWarning, match="min_at_risk") as caught:
        evt.fit_tail(sample, 5)
    assert len(caught) == 1
    assert evt.woodroofe(sample).cdf(9) == pytest.approx(np.exp(-1 / 4 - 1 / 3 - 1 / 2 - 1))
    floored = evt.Sample(x, truncated_at=limits, min_at_risk=3)
    assert evt.product_limit(floored).cdf(9) == pytest.approx(3 / 4 * (2 / 3) ** 3)
