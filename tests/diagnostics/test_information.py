import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import evtlib as evt
from evtlib.diagnostics import effective_k, unseen_share
from evtlib.simulate import Design, pareto

each_measure = pytest.mark.parametrize("measure", [effective_k, unseen_share])
DESIGNS = {
    "complete": Design(pareto(0.5)),
    "censored": Design(pareto(0.5), uncensored_share=0.6),
    "truncated": Design(pareto(0.5), truncation=pareto(2), min_at_risk=2),
}


def rebuilt(sample, row=..., unit=1):
    """One row of a batch, or a sample in another unit."""
    values = sample.values[row] * unit
    if sample.scheme == "truncated":
        bounds = sample.truncated_at[row] * unit
        return evt.Sample(values, truncated_at=bounds, min_at_risk=sample.min_at_risk)
    return evt.Sample(values, observed=sample.observed[row])


@pytest.mark.parametrize("data", ["danish", "aids", "liability"])
@pytest.mark.parametrize("k", [100, 200])
def test_effective_k_counts_the_observed_values(request, data, k):
    sample = request.getfixturevalue(data)
    assert effective_k(evt.fit_tail(sample, k)) == sample.observed[-k:].sum()


def test_effective_k_at_a_threshold(aids):
    assert effective_k(evt.fit_tail(aids, threshold=700)) == aids.observed[aids.values > 700].sum()


@pytest.mark.parametrize("scheme", DESIGNS)
def test_effective_k_gives_the_variance_of_the_estimate(scheme):
    # From m complete values, the logarithm of Hill's estimate has a variance of about 1 / m.
    tail = evt.fit_tail(DESIGNS[scheme].draw(1000, replicates=500, rng=0), 100)
    errors = np.log(tail.gamma.value)
    squares = (errors - errors.mean()) ** 2 * effective_k(tail)
    assert squares.mean() == pytest.approx(1, abs=3 * stats.sem(squares))


def test_heavier_truncation_leaves_less_of_k():
    designs = [Design(pareto(0.5), truncation=pareto(g), min_at_risk=2) for g in (20, 2, 0.7)]
    tails = [evt.fit_tail(each.draw(1000, replicates=50, rng=0), 100) for each in designs]
    light, middle, heavy = (effective_k(tail) for tail in tails)
    assert 100 >= light.max() >= light.mean() > middle.mean() > heavy.mean() > 0


@pytest.mark.parametrize("model", ["pareto", "moment", "gpd"])
def test_unseen_share_equals_scipys_kaplan_meier_ratio(aids, model):
    sf = stats.ecdf(stats.CensoredData.right_censored(aids.values, ~aids.observed)).sf
    expected = sf.evaluate(aids.values[-1]) / sf.evaluate(700)
    assert expected > 0
    assert unseen_share(evt.fit_tail(aids, threshold=700, model=model)) == pytest.approx(expected)


@pytest.mark.parametrize("data", ["danish", "liability"])
def test_nothing_is_unseen_if_the_largest_value_is_observed(request, data):
    assert unseen_share(evt.fit_tail(request.getfixturevalue(data), 100)) == 0


def test_unseen_share_estimates_the_probability_beyond_a_policy_limit():
    values = pareto(0.5).rvs((300, 500), random_state=np.random.default_rng(0))
    batch = evt.Sample.batch(np.minimum(values, 4), censored=values > 4)
    shares = unseen_share(evt.fit_tail(batch, threshold=2))
    assert shares.mean() == pytest.approx((4 / 2) ** -2, abs=3 * stats.sem(shares))


@each_measure
@pytest.mark.parametrize("scheme", DESIGNS)
def test_a_batch_equals_its_rows(measure, scheme):
    batch, ks = DESIGNS[scheme].draw(400, replicates=6, rng=0), np.arange(40, 100, 10)
    expected = [measure(evt.fit_tail(rebuilt(batch, row), k)) for row, k in enumerate(ks)]
    assert_allclose(measure(evt.fit_tail(batch, ks)), expected)


def test_a_replicate_without_a_fit_has_no_effective_k():
    batch = evt.Sample.batch([[1, 2, 4, 8]] * 2, observed=[[1, 1, 1, 0], [1, 1, 0, 0]])
    assert_array_equal(effective_k(evt.fit_tail(batch, 2)), [1, np.nan])


@each_measure
@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_the_unit_does_not_matter(measure, unit, aids):
    for sample in (aids, DESIGNS["truncated"].draw(1000, rng=0)):
        expected = measure(evt.fit_tail(sample, 100))
        assert measure(evt.fit_tail(rebuilt(sample, unit=unit), 100)) == pytest.approx(expected)


@each_measure
def test_only_a_tail_fit_is_taken(measure, danish):
    for other in (danish, evt.fit_pareto(danish, threshold=1), None):
        with pytest.raises(evt.InputError, match=f"{measure.__name__} takes the result of fit_"):
            measure(other)


@pytest.mark.parametrize("model", ["moment", "gpd"])
def test_effective_k_needs_the_pareto_model(danish, model):
    with pytest.raises(evt.InputError, match="with the Pareto model"):
        effective_k(evt.fit_tail(danish, 100, model=model))
