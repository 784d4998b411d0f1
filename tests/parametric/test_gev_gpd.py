"""GEV and GPD fits."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import differentiate, optimize, stats

import evtlib as evt
from evtlib import simulate
from tests.benchmarks.against_scipy import outcome

METHODS = [(evt.fit_gev, m) for m in ("likelihood", "weighted-moments")] + [
    (evt.fit_gpd, m) for m in ("likelihood", "moments", "weighted-moments", "percentiles")
]


def law_for(fit, gamma):
    return stats.genextreme(-gamma, 3, 2) if fit is evt.fit_gev else stats.genpareto(gamma, 0, 2)


def values(fit):
    return np.array([each.value for each in fit.params.values()])


def errors(fit):
    return np.array([each.se for each in fit.params.values()])


def test_port_pirie_agrees_with_evd():
    """evd 2.3-6.1: fgev with reltol = 1e-14; ismev 1.43 for the standard errors; evd's profile."""
    fit = evt.fit_gev(evt.datasets.load("portpirie")["sea_level"])
    assert_allclose(values(fit), [-0.050109532, 0.19804396, 3.8747499], atol=1e-6)
    assert_allclose(errors(fit), [0.09825633, 0.020246101, 0.027932108], rtol=1e-3)
    assert fit.loglik >= 4.33905847
    assert fit.aic == pytest.approx(6 - 2 * fit.loglik)
    assert_allclose(
        fit.params["gamma"].interval(method="profile"), [-0.218157, 0.170405], atol=1e-5
    )
    levels = fit.return_level([10, 100])
    assert_allclose(levels.value, [4.2962558, 4.6884358], rtol=1e-4)
    assert_allclose(levels.interval(), [[4.2046118, 4.4904406], [4.4450802, 5.2606179]], rtol=1e-4)
    assert evt.risk.value_at_risk(fit, 0.99).value == pytest.approx(levels.value[1])
    assert "block maximum" in repr(evt.risk.value_at_risk(fit, 0.99))


# evd 2.3-6.1, fpot: gamma and scale; their standard errors; the log-likelihood; the profile limits
# of gamma; the 100-year level and its profile limits.
@pytest.mark.parametrize(
    ("name", "column", "threshold", "rate", "estimates", "se", "loglik", "gamma", "level"),
    [
        ("rain", "rain", 30, 365, [0.18449904, 7.440269], [0.10122682, 0.95874964], -485.093722,
         [0.013562054, 0.41543981], [106.32802, 80.857636, 184.98775]),
        ("danish", "loss", 10, 197, [0.49698582, 6.9754679], [0.13628339, 1.1134867], -374.892991,
         [0.27452957, 0.81888718], [428.69312, 173.35522, 2094.266]),
    ],
)  # fmt: skip
def test_excesses_agree_with_evd(
    name, column, threshold, rate, estimates, se, loglik, gamma, level
):
    record = evt.datasets.load(name)[column]
    fit = evt.fit_gpd(evt.excesses(record, threshold))
    assert_allclose(values(fit), estimates, rtol=1e-6)
    assert_allclose(errors(fit), se, rtol=1e-3)
    assert fit.loglik >= loglik
    tail = evt.fit_tail(record, threshold=threshold, model="gpd")
    assert_allclose(tail.gamma.interval(method="profile"), gamma, atol=1e-5)
    century = tail.return_level(100, per_period=rate)
    assert_allclose([century.value, *century.interval(method="profile")], level, rtol=1e-5)


def test_weighted_moments_agree_with_evir(danish):
    with pytest.warns(evt.TailWarning, match="no standard errors"):
        fit = evt.fit_gpd(evt.excesses(danish.values, 10), "weighted-moments")
    assert_allclose(values(fit), [0.50980936, 6.9027547], rtol=1e-7)  # evir 1.7-4, method "pwm"
    assert np.isnan(errors(fit)).all()


@pytest.mark.filterwarnings("ignore:.*rules out some of the data")
def test_the_explicit_estimators_match_what_they_are_named_for():
    x = np.sort(stats.genpareto(0.1).rvs(400, random_state=1))
    assert_allclose(evt.fit_gpd(x, "moments").distribution.stats(), [x.mean(), x.var(ddof=1)])
    assert_allclose(evt.fit_gpd(x, "percentiles").distribution.ppf([0.5, 0.75]), x[[199, 299]])
    law = evt.fit_gev(x, "weighted-moments").distribution
    first, second = (law.expect(lambda y, r=r: y * law.cdf(y) ** r) for r in (0, 1))
    assert_allclose([first, 2 * second - first], stats.lmoment(x, [1, 2]), rtol=1e-6)


@pytest.mark.parametrize("family", ["GEV", "GPD"])
def test_no_fit_ends_below_scipys(family):
    found = {outcome(family, seed) for seed in [*range(30), 614, 1709]}
    assert "refused; SciPy irregular" in found
    assert not [each for each in found if "WRONG" in each or "SciPy regular" in each]


@pytest.mark.parametrize(("fit", "method"), METHODS)
@pytest.mark.parametrize("gamma", [-0.2, 0])
@pytest.mark.filterwarnings("ignore:.*rules out some of the data")
def test_recovers_a_known_law_with_the_right_spread(fit, method, gamma):
    samples = law_for(fit, gamma).rvs((200, 1500), random_state=1)
    fits = [fit(row, method) for row in samples]
    estimates, spread = np.array([*map(values, fits)]), np.array([*map(errors, fits)]).mean(0)
    bias = estimates.mean(0) - [gamma, 2, 3][: len(spread)]
    assert (abs(bias) < 4 * spread / np.sqrt(200)).all()
    assert_allclose(spread, estimates.std(0, ddof=1), rtol=4 / np.sqrt(2 * 200))


def test_the_censored_likelihood_its_maximum_and_its_curvature():
    sample = simulate.Design(simulate.gpd(0.4), censoring=stats.uniform(0, 9)).draw(300, rng=1)
    seen, lost = sample.values[sample.observed], sample.values[~sample.observed]

    @np.vectorize
    def loglik(gamma, scale):
        law = stats.genpareto(gamma, scale=scale)
        return law.logpdf(seen).sum() + law.logsf(lost).sum()

    fit = evt.fit_gpd(sample)
    best = optimize.minimize(lambda p: -loglik(*p), [0.1, 1], method="Nelder-Mead", tol=1e-9)
    assert_allclose([*values(fit), fit.loglik], [*best.x, -best.fun], rtol=1e-6)
    options = {"initial_step": 0.01, "order": 2, "maxiter": 2}
    curvature = differentiate.hessian(lambda p: -loglik(*p), values(fit), **options).ddf
    assert_allclose(errors(fit), np.sqrt(np.diag(np.linalg.inv(curvature))), rtol=1e-3)


@pytest.mark.parametrize(("fit", "method"), METHODS)
@pytest.mark.filterwarnings("ignore::evtlib.TailWarning")
@given(st.integers(0, 2**31), st.sampled_from([1e-150, 1e-9, 1e12, 1e150]))
def test_does_not_depend_on_unit_origin_or_order(fit, method, seed, unit):
    x = law_for(fit, 0.1).rvs(80, random_state=seed)
    before, after = fit(x, method), fit(x[::-1] * unit, method)
    units = [1, unit, unit][: len(before.params)]
    assert_allclose(values(after) / units, values(before), rtol=1e-7, atol=1e-8)
    assert_allclose(errors(after) / units, errors(before), rtol=1e-6)
    if fit is evt.fit_gev:
        assert_allclose(values(fit(x + 1e6, method)) - [0, 0, 1e6], values(before), atol=1e-7)


@pytest.mark.parametrize("fit", [evt.fit_gev, evt.fit_gpd])
def test_is_smooth_through_zero(fit):
    def fitted(gamma):
        return fit(law_for(fit, gamma).ppf((np.arange(200) + 0.5) / 200))

    zero = optimize.brentq(lambda gamma: fitted(gamma).params["gamma"].value, -0.1, 0.1, xtol=1e-13)
    centre = fitted(zero)
    for step in [sign * 10.0**-power for sign in (-1, 1) for power in (3, 5, 7, 9)]:
        near = fitted(zero + step)
        assert near.params["gamma"].value == pytest.approx(step, rel=0.05, abs=5e-8)
        assert_allclose(errors(near), errors(centre), rtol=5 * abs(step) + 1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_profile_limits_lie_where_an_independent_search_finds_the_drop(seed):
    x = stats.genextreme(-0.4).rvs(30, random_state=seed)
    fit = evt.fit_gev(x)
    for period in (1.2, 200):
        for limit in fit.return_level(period).interval():

            def cost(p, limit=limit, period=period):
                scale = (limit - p[1]) / stats.genextreme.isf(1 / period, -p[0])
                loglik = stats.genextreme.logpdf(x[:, None], -p[0], p[1], scale).sum(0)
                return np.fmin(-loglik, 1e9)

            options = {"vectorized": True, "updating": "deferred", "polish": False, "rng": 1}
            best = optimize.differential_evolution(cost, [(-0.5, 2), (-1, 1)], tol=1e-7, **options)
            assert fit.loglik + best.fun == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-3)


@pytest.mark.parametrize("fit", [evt.fit_gev, evt.fit_gpd])
def test_an_irregular_fit_warns(fit):
    with pytest.warns(evt.TailWarning, match="standard errors do not hold"):
        found = fit(law_for(fit, -0.7).rvs(2000, random_state=1))
    assert found.params["gamma"].value == pytest.approx(-0.7, abs=0.06)


def small_sample(gamma, n, seed):
    return stats.genextreme(-gamma).rvs(n, random_state=np.random.default_rng(seed))


@pytest.mark.filterwarnings("ignore::evtlib.TailWarning")
@pytest.mark.parametrize(("gamma", "n", "seed"), [(1.2, 15, 109), (1.2, 10, 164), (0.5, 10, 88)])
def test_profile_limits_of_awkward_samples_contain_the_value(gamma, n, seed):
    fit = evt.fit_gev(small_sample(gamma, n, seed))
    for estimate in (*fit.params.values(), fit.return_level(100)):
        low, high = estimate.interval(method="profile")
        assert low < estimate.value < high


def test_doubtful_profile_limits_warn(danish):
    with warnings.catch_warnings(action="ignore"):
        gamma = evt.fit_gev(small_sample(-0.3, 15, 1)).params["gamma"]
    with pytest.warns(evt.TailWarning, match="limit is infinite"):
        limits = gamma.interval(method="profile")
    assert limits.low == -np.inf
    with pytest.warns(evt.TailWarning, match="too narrow"):
        evt.fit_tail(danish, 100, model="gpd").return_level(25).interval(method="profile")


def test_the_two_common_mistakes_with_excesses_warn(danish):
    with pytest.warns(evt.TailWarning, match="subtract it"):
        evt.fit_gpd(danish.values[danish.values > 10])
    with pytest.warns(evt.TailWarning, match="32 values equal the largest"):
        evt.fit_gpd(np.minimum(np.random.default_rng(0).pareto(2, 200), 2))


def test_the_path_is_the_fit_at_each_k_and_agrees_with_reins(danish):
    path = evt.index.gpd(danish)
    for k in (50, 109, 500):
        tail = evt.fit_tail(danish, k, model="gpd").gamma
        assert_allclose([path.at(k).value, path.at(k).se], [tail.value, tail.se], rtol=1e-8)
    assert_allclose(path.at([50, 109, 500]).value, [0.63874, 0.47609, 0.66424], atol=0.01)  # GPDmle


def test_a_long_path_goes_on_a_grid():
    x = simulate.pareto(0.5).rvs(4000, random_state=1)
    path = evt.index.gpd(x)
    assert (path.k[2499], path.k[2500], path.k[-1]) == (2500, 2625, 3999)
    assert path.at(2625).value == pytest.approx(evt.index.gpd(x, k=2625).gamma[0])
    with pytest.raises(evt.InputError, match="lacks k = 2600"):
        path.at(2600)


CENSORED = evt.Sample(np.arange(1, 21) ** 2, censored=np.arange(20) % 4 == 0)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: evt.fit_gev([3] * 50), evt.InputError, "50, with 1 distinct"),
        (lambda: evt.fit_gpd([1, 2, 3]), evt.InputError, "at least 5 observed values"),
        (lambda: evt.fit_gpd([-1, 1, 2, 3, 4]), evt.InputError, "cannot be negative"),
        (lambda: evt.fit_gpd(np.linspace(0, 1, 50) ** 0.3), evt.FitError, "has no maximum"),
        (lambda: evt.fit_gev(np.linspace(0, 1, 50) ** 0.1), evt.FitError, "has no maximum"),
        (lambda: evt.fit_gpd([1, 2, 2, 2, 2, 2, 2, 3], "percentiles"), evt.FitError, "tied"),
        (lambda: evt.fit_gev(range(9), "moments"), evt.InputError, "Choose from: likelihood"),
        (lambda: evt.fit_gev(CENSORED), evt.InputError, "needs complete data"),
        (lambda: evt.fit_gpd(CENSORED, "moments"), evt.InputError, "needs complete data"),
        (lambda: evt.fit_gev(evt.Sample.batch(np.ones((2, 9)))), evt.InputError, "not a batch"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_bare_gpd_fit_has_no_risk_measure(danish):
    fit = evt.fit_gpd(evt.excesses(danish.values, 10))
    for call in (lambda: evt.risk.value_at_risk(fit, 0.99), lambda: fit.return_level(100)):
        with pytest.raises(evt.InputError, match=r"fit_tail\(.*model='gpd'"):
            call()
    with pytest.raises(evt.InputError, match="period must be finite and above 1"):
        evt.fit_gev(danish).return_level(0.99)


@pytest.mark.parametrize("gamma", [-0.4, 0.0, 0.3, 3.0])
@pytest.mark.parametrize("kind", ["plain", "rounded", "capped", "with a gap"])
def test_a_long_sample_solves_the_plain_likelihood_equations(gamma, kind):
    y = stats.genpareto(gamma).rvs(60_000, random_state=0)
    cap = np.quantile(y, 0.9) if kind == "capped" else np.inf
    y = {"rounded": y.round(3), "with a gap": y + 0.05 * (y > 0.5)}.get(kind, y)
    y, seen = np.minimum(y, cap), y <= cap
    fit = evt.fit_gpd(evt.Sample(y, observed=seen))
    g, scale = (fit.params[name].value for name in ("gamma", "scale"))
    z = g * y / scale
    assert np.log1p(z).sum() / seen.sum() == pytest.approx(g, abs=1e-9)
    assert ((1 / g + seen) * z / (1 + z)).sum() / seen.sum() == pytest.approx(1, abs=1e-8)
    # Two rows in a batch are fitted from every value.
    both = np.tile(np.sort(np.r_[0, y]), (2, 1))[:, :24_001]
    single = evt.index.gpd(both[0], k=[24_000])
    twice = evt.index.gpd(evt.Sample.batch(both), k=[24_000])
    np.testing.assert_allclose(twice.se[0], single.se, rtol=1e-7)


@pytest.mark.parametrize("period", [10, 50])
def test_a_profile_that_climbs_to_a_spike_gives_no_upper_limit(period):
    # With 12 values the likelihood is unbounded from gamma = 11 on, and this ridge leads there.
    maxima = [0.182, 0.325, 0.394, 0.936, 1.111, 1.463, 6.893, 8.239, 17.591, 30.86, 36.129, 146.55]
    level = evt.fit_gev(maxima).return_level(period)
    with pytest.warns(evt.TailWarning, match="too few to bound it"):
        low, high = level.interval(method="profile")
    assert 0 < low < level.value < high == np.inf
