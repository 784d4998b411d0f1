"""Hall's two-term tail."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import evtlib as evt
from evtlib import risk, simulate


def two_terms(seed, shape):
    """Exactly Hall's model above 1, with gamma = 0.4, rho = -3 and a first weight of 0.6."""
    rng = np.random.default_rng(seed)
    return np.exp(rng.standard_exponential(shape) * np.where(rng.random(shape) < 0.6, 0.4, 0.1))


@pytest.mark.parametrize("seed", range(5))
def test_the_fit_solves_laidis_equations_and_has_his_tail(seed):
    """Equations (5.11) to (5.15) of Laidi (2021), with the sign of d put right."""
    x, k = np.sort(two_terms(seed, 1000)), 900
    tail = evt.fit_tail(x, k, model="hall")
    alpha, t = 1 / tail.gamma.value, x[-k - 1]
    beta, logs = alpha * (1 - tail.rho), np.log(x[-k:] / t)
    factor, h = alpha * beta / (alpha - beta), 1 / alpha - logs.mean()
    g = alpha / beta * (1 + factor * h) * np.exp((beta - alpha) * logs) - factor * h
    assert_allclose([np.mean(1 / g), np.mean(logs / g)], [1, 1 / beta], rtol=1e-8)
    c, d = factor * 0.9 * t**alpha * (1 / beta - logs.mean()), -factor * 0.9 * t**beta * h
    points = t * np.array([1, 1.01, 2, 1e6])
    assert_allclose(tail.sf(points), c * points**-alpha + d * points**-beta, rtol=1e-10)
    assert_allclose(tail.quantile(tail.cdf(points[1:3])), points[1:3], rtol=1e-12)
    low, high = tail.interval(points)
    assert ((low < tail.sf(points)) & (tail.sf(points) < high)).all()


def test_the_parameters_are_recovered_and_the_standard_errors_hold():
    tail = evt.fit_tail(evt.Sample.batch(two_terms(1, (600, 3000))), threshold=1, model="hall")
    assert_allclose(np.median([tail.rho, tail.weight], axis=1), [-3, 0.6], rtol=0.03)
    quantile = risk.value_at_risk(tail, 1 - 0.6 * 1.5**-2.5 - 0.4 * 1.5**-10)
    for found, truth in [(tail.gamma, 0.4), (quantile, 1.5), (risk.mean(tail), 1 + 0.4 / 0.9)]:
        assert abs(found.value.mean() - truth) < 0.2 * found.value.std()
        assert found.se.mean() == pytest.approx(found.value.std(), rel=3.5 / np.sqrt(2 * 600))


def test_it_removes_most_of_the_classical_estimators_bias():
    law = simulate.frechet(1 / 1.75)
    batch, truth = simulate.Design(law).draw(2000, replicates=200, rng=1), risk.cte(law, 0.9).value
    fits = (evt.fit_tail(batch, 1000, model=model) for model in ("pareto", "hall"))
    plain, reduced = (np.nanmedian(risk.cte(fit, 0.9).value) - truth for fit in fits)
    assert abs(reduced) < plain / 4


def test_no_admissible_root_is_an_error_for_a_sample_and_a_failure_in_a_study():
    law = simulate.burr(2 / 3, rho=-2 / 3)
    batch = simulate.Design(law).draw(300, replicates=30, rng=1)
    k = np.arange(60, 90)
    together = evt.fit_tail(batch, k, model="hall")
    failed = np.isnan(together.gamma.value)
    assert 0 < failed.sum() < 30
    assert_allclose(np.isnan(risk.cte(together, 0.5).value), failed)
    for i, row in enumerate(batch.values):
        if failed[i]:
            with pytest.raises(evt.FitError, match="no admissible root"):
                evt.fit_tail(row, k[i], model="hall")
        else:
            alone = evt.fit_tail(row * 1e9, k[i], model="hall").gamma
            assert_allclose(
                [alone.value, alone.se], [together.gamma.value[i], together.gamma.se[i]], 1e-5
            )
    index = {"Hall": lambda each: evt.fit_tail(each, model="hall").gamma}
    assert 0 < simulate.study(law, index, n=300, replicates=30, truth=2 / 3, rng=1).failed[0] < 30


def test_what_the_model_refuses(aids):
    with pytest.raises(evt.InputError, match="The hall model has no theory for censored data"):
        evt.fit_tail(aids, 100, model="hall")
    with pytest.raises(evt.InputError, match="is not positive"):
        evt.fit_tail(np.arange(-20.0, 20), 30, model="hall")
    for values in ([1, 2], [3] * 50):
        with pytest.raises(evt.FitError, match="no admissible root"):
            evt.fit_tail(values, model="hall")
