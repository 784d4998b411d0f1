"""The one likelihood against SciPy's distributions, and every short cut against it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtlib as evt
from evtlib._data.derived import transformed
from evtlib._fitted import fitted_of
from evtlib._inference.newton import numerical_derivatives
from evtlib._parametric import two_exponentials
from evtlib._parametric.extreme_value import GEV, GPD
from evtlib._parametric.family import Family
from evtlib._parametric.fitted import Parametric, maximum_likelihood
from evtlib._parametric.likelihood import Likelihood
from evtlib._parametric.lognormal import Lognormal
from evtlib._parametric.lpc import LPC
from evtlib._parametric.pareto import Exponential, Pareto
from evtlib._parametric.weibull import Weibull

FAMILIES = {
    "GPD": (lambda _: GPD(3.0), [0.3, -0.2]),
    "GEV": (lambda _: GEV(3.0, 2.0), [0.2, 0.1, -0.3]),
    "Pareto": (lambda _: Pareto(0.5), [-0.4]),
    "lognormal": (Lognormal, [0.2, -0.1]),
    "LPC": (lambda x: LPC(x, free_weight=False), [0.1, -0.4]),
    "free LPC": (lambda x: LPC(x, free_weight=True), [0.1, 0.3, 0.2]),
    "Weibull": (Weibull, [-0.3, 0.2]),
}


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


def draw(scheme, seed=0, n=60):
    rng = np.random.default_rng(seed)
    x = 1 + rng.lognormal(0.5, 1, n)
    if scheme == "truncated":
        return evt.Sample(
            x, truncated_at=np.where(rng.random(n) < 0.2, np.inf, x + rng.exponential(9, n))
        )
    return evt.Sample(x, observed=(rng.random(n) < 0.7) | (scheme == "complete"))


@pytest.mark.parametrize("entry", [None, 0.9])
@pytest.mark.parametrize("scheme", ["complete", "censored"])
@pytest.mark.parametrize("name", FAMILIES)
def test_is_the_sum_of_scipys_log_densities_and_log_survival_probabilities(name, scheme, entry):
    sample, (make, theta) = draw(scheme), FAMILIES[name]
    x, seen, family = sample.values, sample.observed, make(sample)
    scipy = family.distribution(*theta)
    expected = scipy.logpdf(x[seen]).sum() + scipy.logsf(x[~seen]).sum()
    expected -= sample.n * scipy.logsf(entry) if entry else 0
    fit = Parametric(family, sample, entry, np.array(theta), np.eye(len(theta)))
    assert fit.loglik(fit.theta) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("entry", [None, 0.9])
@pytest.mark.parametrize("name", FAMILIES)
def test_a_truncated_value_is_divided_by_the_probability_of_its_window(name, entry):
    sample, (make, theta) = draw("truncated"), FAMILIES[name]
    scipy = (family := make(sample)).distribution(*theta)
    window = scipy.cdf(sample.truncated_at) - (scipy.cdf(entry) if entry else 0)
    expected = (scipy.logpdf(sample.values) - np.log(window)).sum()
    fit = Parametric(family, sample, entry, np.array(theta), np.eye(len(theta)))
    assert fit.loglik(fit.theta) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("scheme", ["complete", "censored"])
def test_a_parameter_may_have_a_value_for_each_observation(scheme):
    sample = draw(scheme)
    log_alpha = np.linspace(-1, 1, sample.n)
    each = stats.expon(scale=np.exp(-log_alpha))
    terms = np.where(sample.observed, each.logpdf(sample.values), each.logsf(sample.values))
    assert_allclose(Likelihood.of(Exponential(), sample)(log_alpha), terms.sum())


def test_each_replicate_has_the_likelihood_that_it_has_alone():
    samples = [draw("censored", 1), draw("complete", 2), draw("censored", 3)]
    values, observed = zip(*((x.values, x.observed) for x in samples), strict=True)
    family, points = GPD(3.0), np.array([[0.3, 0.1], [-0.01, 0.2], [0, -0.1]])
    together = family.likelihood(evt.Sample.batch(values, observed=observed))
    alone = [family.likelihood(x)(*at)[0] for x, at in zip(samples, points, strict=True)]
    assert_allclose(together.at(points), alone)
    assert_allclose(
        together.take(np.array([2, 2, 0])).at(points[[2, 2, 0]]), np.take(alone, [2, 2, 0])
    )


def test_is_minus_infinity_beyond_the_endpoint():
    assert GPD(1.0).likelihood(evt.Sample([0.5, 3.0]))(-0.5, 0.0) == -np.inf


@pytest.mark.filterwarnings("ignore:gamma is")  # small samples may be fitted below -1/2
@pytest.mark.parametrize("n", [40, 400, 30_000])
@pytest.mark.parametrize("gamma", [-0.3, 0, 0.4, 1.2])
@pytest.mark.parametrize("case", ["GPD", "censored GPD", "GEV"])
def test_the_fast_search_finds_the_maximum_and_the_covariance_of_the_general_one(case, gamma, n):
    truth = stats.genextreme(-gamma, loc=1, scale=2) if case == "GEV" else stats.genpareto(gamma)
    share = 0.7 if case == "censored GPD" else None
    sample = evt.simulate.Design(truth, uncensored_share=share).draw(n, rng=n)
    fast = fitted_of((evt.fit_gev if case == "GEV" else evt.fit_gpd)(sample))
    general = maximum_likelihood(fast.family, sample)  # which starts from gamma = 0.1
    assert_allclose(general.theta, fast.theta, atol=1e-4)
    assert fast.loglik(fast.theta) >= general.loglik(general.theta) - 1e-9 * n
    assert_allclose(general.covariance, fast.covariance, rtol=2e-2, atol=1e-3 / n)


@pytest.mark.parametrize("threshold", [None, 1])
@pytest.mark.parametrize("name", ["lognormal", "LPC", "free LPC"])
def test_exact_derivatives_lead_to_the_fit_that_differences_do(name, threshold):
    sample = evt.simulate.Design(evt.lpc(1.5, 10, 0.6), uncensored_share=0.8).draw(300, rng=1)
    kept = sample.values > (threshold or 0)
    sample = evt.Sample(sample.values[kept], observed=sample.observed[kept])
    fit = maximum_likelihood(FAMILIES[name][0](sample), sample, threshold)
    (theta,), _ = Family.search(fit.family, fit.likelihood, fit.theta[None] + 0.02)
    assert_allclose(theta, fit.theta, atol=1e-5)
    assert_allclose(Family.covariance(fit.family, fit.likelihood, theta), fit.covariance, rtol=1e-3)


def test_the_derivatives_of_halls_likelihood_equal_its_differences():
    sample = transformed(draw("censored"), np.log)
    likelihood = Likelihood.of(two_exponentials.TwoExponentials(), sample)
    points = np.array([[1.2, 0.4, 0.7], [0.9, 0.3, 1.1]])
    exact = likelihood.derivatives(two_exponentials.derivatives, points)
    for ours, theirs in zip(exact, numerical_derivatives(likelihood.at, points), strict=True):
        assert_allclose(ours, theirs, rtol=1e-5)
