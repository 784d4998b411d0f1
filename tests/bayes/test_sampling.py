"""The sampler, its diagnostics, and the randomised sample fraction."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats

import evtlib as evt
from evtlib import bayes


@pytest.mark.parametrize(
    ("prior", "exact"),
    [
        ("jeffreys", "jeffreys"),
        ("mdi", "mdi"),
        (stats.gamma(5000, scale=1 / 1000), bayes.Gamma(5000, 1000)),
        (lambda alpha: 0, bayes.Gamma(1, 0)),
    ],
)
@pytest.mark.parametrize("k", [10, 162])
def test_the_sampler_matches_the_exact_posterior(aids, prior, exact, k):
    run, post = bayes.metropolis(aids, k, prior=prior, rng=1), bayes.posterior(aids, k, prior=exact)
    assert abs(run.mean - post.mean) < 4 * run.mean_se
    assert stats.kstest(run.draws[:, ::20].ravel(), post.cdf).pvalue > 1e-3
    assert_allclose(run.acceptance_rate, 0.44, atol=0.12)
    assert run.rhat < 1.02


def test_a_narrow_prior_confines_the_draws_and_a_seed_repeats_them(danish):
    runs = [bayes.metropolis(danish, 50, prior=stats.uniform(3, 1e-3), rng=1) for _ in range(2)]
    assert_array_equal(runs[0].draws, runs[1].draws)
    assert_allclose(runs[0].interval(), [3.000025, 3.000975], atol=2e-5)


@pytest.mark.parametrize("phi", [0, 0.5, 0.9])
def test_diagnostics_of_an_autoregression(phi):
    noise = np.random.default_rng(1).normal(size=(4, 100_000))
    run = bayes.Chains(signal.lfilter([1], [1, -phi], noise))
    assert_allclose(run.autocorrelation(3).mean(0), phi ** np.arange(4), atol=0.01)
    assert run.ess == pytest.approx(noise.size * (1 - phi) / (1 + phi), rel=0.06)
    assert run.rhat == pytest.approx(1, abs=1e-3)


def test_split_rhat_sees_a_drift_that_all_chains_share():
    noise = np.random.default_rng(1).normal(size=(4, 20_000))
    run = bayes.Chains(noise + np.repeat([-1, 1], 10_000))
    assert run.rhat == pytest.approx(np.sqrt(1 + 8 / 7), rel=0.02)


def test_chains_need_two_axes():
    with pytest.raises(evt.InputError, match="for each chain"):
        bayes.Chains(np.ones(9))


def test_chains_that_disagree_warn(danish):
    with pytest.warns(evt.TailWarning, match="chains disagree"):
        bayes.metropolis(danish, 50, step=1e-4, draws=200, rng=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 3}, "improper: 0 of the 3 largest"),
        ({"prior": lambda alpha: 1e3 * alpha}, "improper: .* infinity"),
        ({"prior": stats.uniform(-2, 1)}, "rules out every positive alpha"),
        ({"prior": lambda alpha: 0 if alpha < 3 else -np.inf}, "must take an array"),
        ({"draws": 0}, "draws must be"),
    ],
)
def test_the_sampler_refuses(aids, options, message):
    with pytest.raises(evt.InputError, match=message):
        bayes.metropolis(aids, **{"k": 100} | options)


def test_the_exact_fraction_is_the_limit_of_the_published_procedure(aids):
    options = {"prior": "mdi", "estimator": "mode", "shapes": (6, 3.5)}
    exact = bayes.randomized_fraction(aids, **options)
    fractions = 0.01 + 0.39 * np.random.default_rng(1).beta(6, 3.5, 200_000)
    drawn = bayes.posterior_path(aids, prior="mdi").mode[(aids.n * fractions).astype(int) - 1]
    assert abs(exact.mean - drawn.mean()) < 4 * stats.sem(drawn)
    assert exact.sd == pytest.approx(drawn.std(), rel=0.02)
    assert np.mean(drawn <= exact.quantile(0.25)) == pytest.approx(0.25, abs=0.007)
    simulated = bayes.randomized_fraction(aids, **options, draws=10_000, rng=1)
    assert 0 < abs(simulated.mean - exact.mean) < 4 * exact.sd / 100
    assert exact.quantile(0.1) < exact.mode < exact.quantile(0.9)


def test_a_uniform_fraction_is_a_plain_average_for_each_replicate():
    batch = evt.simulate.Design(evt.simulate.pareto(0.5)).draw(1000, replicates=3, rng=1)
    found = bayes.randomized_fraction(batch, shapes=(1, 1))
    estimates = 1 / evt.index.hill(batch).gamma[:, 9:399]
    assert_allclose([found.mean, found.sd], [estimates.mean(1), estimates.std(1)])
    assert_allclose(found.median, np.quantile(estimates, 0.5, axis=1, method="inverted_cdf"))


@pytest.mark.parametrize("n", [2, 20, 99])
def test_a_fraction_too_small_for_the_sample_gives_the_first_k(n):
    x = evt.simulate.pareto(0.5).rvs(n, random_state=1)
    fractions = 0.01 + 0.39 * (np.arange(200_000) + 0.5) / 200_000
    alpha = 1 / evt.index.hill(x).gamma[np.maximum((n * fractions).astype(int), 1) - 1]
    for shapes, found in [((4, 1.5), {}), ((1, 1), {"shapes": (1, 1)})]:
        truth = np.average(alpha, weights=stats.beta(*shapes, 0.01, 0.39).pdf(fractions))
        assert bayes.randomized_fraction(x, **found).mean == pytest.approx(truth, rel=1e-4)


def test_an_improper_k_loses_its_weight_with_a_warning(aids):
    with pytest.warns(evt.TailWarning, match="left out"):
        found = bayes.randomized_fraction(aids, shapes=(1, 1), bounds=(1 / aids.n, 11 / aids.n))
    assert found.mean == pytest.approx(bayes.posterior_path(aids).mean[3:10].mean())
    for options in (
        {"bounds": (0, 0.4)},
        {"bounds": (0.4, 0.1)},
        {"shapes": (0, 1)},
        {"shapes": 1},
    ):
        with pytest.raises(evt.InputError, match="shapes must"):
            bayes.randomized_fraction(aids, **options)
