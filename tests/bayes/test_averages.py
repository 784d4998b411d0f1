"""The choice of the Beta shapes, the average over a stable phase, and the bootstrap of a mean."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import evtlib as evt
from evtlib import bayes, simulate

ESTIMATORS = [("jeffreys", "mean"), ("jeffreys", "mode"), ("mdi", "mode")]


@pytest.fixture(scope="module")
def batch():
    design = simulate.Design(simulate.frechet(0.5), uncensored_share=0.8)
    return design.draw(1000, replicates=4, rng=1)


def rows_of(batch):
    return [evt.Sample(x, observed=d) for x, d in zip(batch.values, batch.observed, strict=True)]


def by_formula(sample, k, prior, estimator):
    """The paper's equations (11), (13) and (8)."""
    top, events = sample.values[::-1], sample.observed[::-1][:k].sum()
    exposure = np.log(top[:k] / top[k]).sum()
    if prior == "mdi":
        return (events + 1 + np.sqrt((events + 1) ** 2 + 4 * exposure)) / (2 * exposure)
    return (events - (estimator == "mode")) / exposure


@pytest.mark.parametrize(("prior", "estimator"), ESTIMATORS)
def test_the_least_spread_is_that_of_the_published_procedure(aids, prior, estimator):
    """Evenly spaced fractions, weighted by their density, stand in for the paper's draws."""
    path = np.array([by_formula(aids, k, prior, estimator) for k in range(27, 1102)])
    x = (np.arange(50_000) + 0.5) / 50_000
    alpha = path[(aids.n * (0.01 + 0.39 * x)).astype(int) - 27]
    found = {}
    for c, d in product([1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7], [1, 1.5, 2, 2.5, 3, 3.5, 4]):
        density = x ** (c - 1) * (1 - x) ** (d - 1)
        mean = np.average(alpha, weights=density)
        found[c, d] = np.sqrt(np.average((alpha - mean) ** 2, weights=density)), mean
    chosen = bayes.least_spread_fraction(aids, prior=prior, estimator=estimator)
    assert chosen.shapes == min(found, key=found.get)
    assert_allclose([chosen.sd, chosen.mean], found[chosen.shapes], rtol=1e-3)
    assert round(chosen.mean, 1) == 1.4  # as the paper concludes


def test_each_replicate_chooses_its_own_shapes(batch):
    options = {"candidates": [(1, 1), (7, 1), (7, 4), (9, 20)], "bounds": (0.02, 0.3)}
    together = bayes.least_spread_fraction(batch, **options)
    for i, sample in enumerate(rows_of(batch)):
        tried = [
            bayes.randomized_fraction(sample, shapes=pair, bounds=options["bounds"])
            for pair in options["candidates"]
        ]
        best = min(tried, key=lambda each: each.sd)
        assert tuple(shape[i] for shape in together.shapes) == best.shapes
        assert_allclose([together.mean[i], together.median[i]], [best.mean, best.median])
    assert len(set(zip(*together.shapes, strict=True))) > 1


def test_a_sample_with_no_event_has_no_shapes(batch):
    observed = batch.observed.copy()
    observed[0, 500:] = False
    with pytest.warns(evt.TailWarning, match="left out") as caught:
        found = bayes.least_spread_fraction(evt.Sample.batch(batch.values, observed=observed))
    assert len(caught) == 1
    assert_array_equal(np.isnan([*found.shapes, found.mean]), [[True, False, False, False]] * 3)
    with pytest.raises(evt.InputError, match="improper at every k"):
        bayes.least_spread_fraction(evt.Sample(batch.values[0], observed=observed[0]))


@pytest.mark.parametrize("candidates", [(4, 1.5), [], [(1, 0)], [(1, np.inf)], [(1, 2, 3)]])
def test_candidates_must_be_pairs_of_shapes(aids, candidates):
    with pytest.raises(evt.InputError, match="candidates must be a list of pairs"):
        bayes.least_spread_fraction(aids, candidates=candidates)


def test_the_bounds_of_the_choice_must_rise(aids):
    with pytest.raises(evt.InputError, match="bounds must rise"):
        bayes.least_spread_fraction(aids, bounds=(0.4, 0.1))


@pytest.mark.parametrize(("prior", "estimator"), ESTIMATORS)
def test_the_stable_phase_is_a_plain_average(aids, prior, estimator):
    ks = range(70, 171)
    phase = bayes.stable_phase(aids, 70, 170, prior=prior, estimator=estimator)
    assert_allclose(phase.alpha, np.mean([by_formula(aids, k, prior, estimator) for k in ks]))
    assert_allclose(phase.uncensored_share, np.mean([aids.observed[-k:].mean() for k in ks]))


@pytest.mark.parametrize("alpha", [None, 1.4])
def test_the_quantile_averages_equation_15(aids, alpha):
    phase, n = bayes.stable_phase(aids, 70, 170), aids.n
    quantiles = []
    for k in range(70, 171):
        survival = np.prod(1 - aids.observed[: n - k] / (n - np.arange(n - k)))
        quantiles.append(
            aids.values[n - k - 1] * (survival / 0.001) ** (1 / (alpha or phase.alpha))
        )
    assert_allclose(phase.extreme_quantile(0.999, alpha=alpha), np.mean(quantiles))


def test_a_phase_of_one_k_gives_weissmans_quantile(danish):
    weissman = evt.risk.value_at_risk(evt.fit_tail(danish, 100), [0.99, 0.999]).value
    assert_allclose(bayes.stable_phase(danish, 100, 100).extreme_quantile([0.99, 0.999]), weissman)


@pytest.mark.parametrize("alpha", [None, 2])
@pytest.mark.parametrize("censored", [True, False])
def test_the_phase_of_a_batch_is_that_of_each_sample(batch, censored, alpha):
    batch = batch if censored else evt.Sample.batch(batch.values)
    together, levels = bayes.stable_phase(batch, 30, 90), [0.99, 0.995, 0.999]
    apart = [bayes.stable_phase(sample, 30, 90) for sample in rows_of(batch)]
    assert_allclose(together.alpha, [each.alpha for each in apart])
    assert_allclose(
        together.extreme_quantile(levels, alpha=alpha),
        [each.extreme_quantile(levels, alpha=alpha) for each in apart],
    )
    assert np.isnan(together.extreme_quantile(0.5, alpha=alpha)).all()


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        ((170, 70), "k_max must be a whole number of at least 170"),
        ((0, 70), "k_min must be"),
        ((70, 5000), "k_max must be a whole number from 1 to 2753"),
        ((1, 70), "improper up to k = 3.*Raise k_min"),
        ((70, 2753), "not positive. Lower k_max"),
    ],
)
def test_a_phase_without_estimates_is_refused(aids, ends, message):
    with pytest.raises(evt.InputError, match=message):
        bayes.stable_phase(aids, *ends)


def test_a_quantile_below_a_threshold_is_refused(aids):
    with pytest.raises(evt.InputError, match="level must be at least"):
        bayes.stable_phase(aids, 70, 170).extreme_quantile(0.5)


def test_truncated_samples_are_refused():
    sample = simulate.Design(simulate.pareto(0.5), truncation=simulate.pareto(2)).draw(200, rng=1)
    with pytest.raises(evt.InputError, match="truncated"):
        bayes.stable_phase(sample, 20, 50)
    with pytest.raises(evt.InputError, match="truncated"):
        bayes.least_spread_fraction(sample)
