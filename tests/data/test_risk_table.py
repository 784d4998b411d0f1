"""Risk sets against plain counts, on data with many ties."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import evtlib as evt
from evtlib._data import risk_table


@pytest.fixture(params=range(5))
def rng(request):
    return np.random.default_rng(request.param)


def test_at_risk_are_the_values_at_or_above(rng):
    sample = evt.Sample(rng.integers(9, size=40), observed=rng.random(40) < 0.6)
    x, weights = sample.values, rng.random(40)
    assert_array_equal(risk_table(sample).at_risk_by_value(), [(x >= z).sum() for z in x])
    weighted = risk_table(sample, weights=weights).at_risk_by_value()
    np.testing.assert_allclose(weighted, [weights[x >= z].sum() for z in x])


@pytest.mark.parametrize("floor", [1, 4])
def test_under_truncation_they_are_those_at_or_below_whose_bounds_reach(rng, floor):
    x = rng.integers(20, size=40)
    bounds = x + rng.integers(4, size=40)
    table = risk_table(evt.Sample(x, truncated_at=bounds, min_at_risk=floor))
    counts = [((x <= z) & (z <= bounds)).sum() for z in table.values]
    least = [min(floor, (x <= z).sum()) for z in table.values]
    assert_array_equal(table.at_risk_by_value(), np.maximum(counts, least))


def test_the_top_of_a_table_counts_the_rows_below_it_too(rng):
    x = rng.random((3, 40))
    for sample in (evt.Sample.batch(x), evt.Sample.batch(x, truncated_at=x + rng.random(x.shape))):
        assert_array_equal(risk_table(sample, top=7).at_risk, risk_table(sample).at_risk[..., -7:])


@pytest.mark.parametrize(
    "read", [lambda x: evt.woodroofe(x).sf(0.5), lambda x: evt.index.benchaira(x).gamma]
)
def test_a_complete_batch_is_counted_downwards_as_each_of_its_samples_is(rng, read):
    x = rng.random((3, 40))
    np.testing.assert_allclose(read(evt.Sample.batch(x)), [read(row) for row in x])
