"""Measures of samples and fits, against the sources' formulas, peers and plain integration."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import evtlib as evt
from evtlib import risk, simulate

PAIRS = simulate.Design(simulate.burr(0.4), truncation=simulate.burr(1.6), min_at_risk=2)


def test_the_premium_agrees_with_reins(danish):
    """ReIns 1.0.16, ExcessPareto(R=50) and (R=50, L=100). It takes (k+1)/(n+1) for k/n."""
    for k, peer in {
        100: [0.3186669931655, 0.1539935957464],
        200: [0.6758269819726, 0.2217701323662],
    }.items():
        ours = risk.premium(evt.fit_tail(danish, k), retention=50, limit=[np.inf, 100])
        assert_allclose(ours.value * ((k + 1) / 2168) / (k / 2167), peer, rtol=1e-8)


def test_value_at_risk_and_tvar_agree_with_evir(danish):
    """evir 1.7-4, riskmeasures(gpd(danish, 10)), whose optimiser stops early."""
    tail, levels = evt.fit_tail(danish, threshold=10, model="gpd"), [0.95, 0.99, 0.999, 0.9999]
    assert_allclose(
        risk.value_at_risk(tail, levels).value, [10.04178, 27.28488, 94.28956, 304.6245], 1e-3
    )
    assert_allclose(risk.tvar(tail, levels).value, [23.94360, 58.21091, 191.3697, 609.3696], 2e-3)


def test_the_classical_cte_is_laidis_equation_5_8(danish):
    n, k, level, x = danish.n, 100, 0.9, danish.values
    alpha = 1 / np.log(x[-k:] / x[-k - 1]).mean()
    widths = np.diff(np.clip(np.arange(n + 1) / n, level, 1 - k / n))
    truth = (x @ widths + k / n * alpha * x[-k - 1] / (alpha - 1)) / (1 - level)
    tail = evt.fit_tail(danish, k)
    assert risk.tvar(tail, level).value == pytest.approx(truth, rel=1e-12)
    assert risk.cte(tail, level).value == pytest.approx(truth, rel=0.005)
    assert risk.cte(tail, 1950 / n).value == pytest.approx(risk.tvar(tail, 1950 / n).value)


def test_soltanes_mean_and_premium(aids):
    k, n, z, seen = 162, aids.n, aids.values, aids.observed
    gamma = np.log(z[-k:] / z[-k - 1]).mean() / seen[-k:].mean()
    heights = np.cumprod(np.r_[1, 1 - seen / np.arange(n, 0, -1)])[: n - k + 1]
    mean = -np.diff(heights) @ z[: n - k] + heights[-1] * z[-k - 1] / (1 - gamma)
    tail = evt.fit_tail(aids, k)
    assert risk.mean(tail).value == pytest.approx(mean, rel=1e-12)
    chance = heights[-1] * (3000 / z[-k - 1]) ** (-1 / gamma)
    premium = 1.1 * 3000 / (1 / gamma - 1.1) * chance ** (1 / 1.1)
    assert risk.premium(tail, 3000, 1.1).value == pytest.approx(premium, rel=1e-11)


@pytest.mark.parametrize("where", [{"k": 60}, {"threshold": 2.5}])
def test_ben_alis_two_premiums(where):
    tail = evt.fit_tail(PAIRS.draw(800, rng=1), **where)
    gamma, t = tail.gamma.value, tail.threshold
    truth = gamma / (1 - gamma) * t * tail.curve.sf(t)
    assert risk.stop_loss(tail, "threshold").value == pytest.approx(truth, rel=1e-12)


@pytest.fixture(params=["pareto", "moment", "gpd", "hall", "censored", "truncated", "bounded"])
def tail(request):
    law = simulate.frechet(0.2)
    if request.param == "censored":
        return evt.fit_tail(simulate.Design(law, uncensored_share=0.7).draw(400, rng=1), 80)
    if request.param == "truncated":
        return evt.fit_tail(
            simulate.Design(law, truncation=simulate.frechet(1)).draw(400, rng=1), 80
        )
    if request.param == "bounded":
        return evt.fit_tail(simulate.Design(simulate.gpd(-0.2)).draw(400, rng=1), 200, model="gpd")
    if request.param == "hall":
        return evt.fit_tail(
            np.exp(stats.expon.rvs(size=400, random_state=1) * np.tile([0.2, 0.04], 200)),
            300,
            model="hall",
        )
    return evt.fit_tail(simulate.Design(law).draw(400, rng=1), 150, model=request.param)


def by_quadrature(tail, f, low, high=np.inf):
    """The integral of f(x, S(x)), with each step of the curve on its own."""
    high = min(high, tail.endpoint)
    steps = tail.curve.sample.values
    cuts = np.unique(np.clip(np.r_[low, steps[steps < tail.threshold], tail.threshold], low, high))
    nodes, weights = np.polynomial.legendre.leggauss(4)
    x = cuts[:-1, None] + np.diff(cuts)[:, None] * (nodes + 1) / 2
    rest = integrate.quad(lambda x: f(x, tail.sf(x)), cuts[-1], high, epsabs=0, epsrel=1e-11)[0]
    return np.diff(cuts) @ f(x, tail.sf(x)) @ weights / 2 + rest


@pytest.mark.parametrize("level", [0.1013, 0.99])
def test_every_measure_is_a_functional_of_the_fitted_survival_function(tail, level):
    var = tail.quantile(level)
    chance = tail.sf(var)
    raw = [
        var**a + by_quadrature(tail, lambda x, s, a=a: a * x ** (a - 1) * s, var) / chance
        for a in (1, 2, 3)
    ]
    variance = raw[1] - raw[0] ** 2
    pairs = [
        (risk.cte(tail, level), raw[0]),
        (risk.tvar(tail, level), var + (raw[0] - var) * chance / (1 - level)),
        (risk.mean_excess(tail, var), raw[0] - var),
        (risk.tail_moment(tail, level, 3), raw[2]),
        (risk.tail_variance(tail, level), variance),
        (risk.tail_skewness(tail, level, centred=False), raw[2] / variance**1.5),
        (
            risk.tail_skewness(tail, level),
            (raw[2] - 3 * raw[0] * variance - raw[0] ** 3) / variance**1.5,
        ),
        (risk.premium(tail, var, 1.5), by_quadrature(tail, lambda _, s: s ** (1 / 1.5), var)),
        (risk.premium(tail, var, 1, 0.7), by_quadrature(tail, lambda _, s: s, var, var + 0.7)),
        (risk.mean(tail), by_quadrature(tail, lambda _, s: s, 0)),
        (
            risk.distortion(tail, "gini", level),
            by_quadrature(tail, lambda _, s: s + level * s * (1 - s), 0),
        ),
        (risk.distortion(tail, lambda u: u > 1 - level), var),
    ]
    assert_allclose(*zip(*[(ours.value, truth) for ours, truth in pairs], strict=True), rtol=1e-7)
    for ours, _ in pairs:
        low, high = ours.interval()
        assert low < ours.value < high


def test_a_sample_gives_its_own_averages():
    x = np.array([-4.0, 1, 2, 2, 2, 3, 7, 7, 20, 30])
    mean = risk.mean(x)
    assert_allclose([mean.value, mean.se], [x.mean(), x.std() / np.sqrt(10)])
    paid = np.clip(x - 1.5, 0, 10)
    layer = risk.premium(x, 1.5, limit=10)
    assert_allclose([layer.value, layer.se], [paid.mean(), paid.std() / np.sqrt(10)])
    assert risk.cte(x, 0.3).value == pytest.approx(x[5:].mean())
    assert risk.tvar(x, 0.3).value == pytest.approx(x[3:].mean())
    assert risk.tail_variance(x, 0.3).value == pytest.approx(x[5:].var())
    assert risk.tail_skewness(x, 0.3).value == pytest.approx(stats.skew(x[5:]))
    assert risk.tail_moment(x, 0.05, 3).value == pytest.approx((x[1:] ** 3).mean())
    assert risk.mean_excess(x, 2).se == pytest.approx(x[5:].std() / np.sqrt(5))
    weights = np.diff(np.sqrt(np.arange(11) / 10))
    assert risk.distortion(x, np.sqrt).value == pytest.approx(weights @ x[::-1])
    exponential = risk.premium_principle(x, "exponential", 0.1)
    assert exponential.value == pytest.approx(10 * np.log(np.exp(x / 10).mean()))
    assert risk.premium_principle(x, "variance", 2).value == pytest.approx(x.mean() + 2 * x.var())


@pytest.mark.parametrize("gap", [1e3, 1e6, 1e12])
def test_a_gap_above_the_value_at_risk_costs_no_digits(gap):
    top = gap + np.sort(np.random.default_rng(1).exponential(size=50))
    x, truth = np.r_[np.zeros(50), top], [(top - gap).var(), stats.skew(top - gap)]

    def moments(model, level):
        return [f(model, level).value for f in (risk.tail_variance, risk.tail_skewness)]

    assert_allclose(moments(x, 0.3), truth, rtol=1e-10)
    assert_allclose(np.transpose(moments(evt.Sample.batch([x, x - gap]), 0.3))[0], truth, 1e-10)
    assert_allclose(moments(evt.Sample(np.r_[1, x], censored=np.r_[1, 0 * x]), 0.3), truth, 1e-10)
    table = stats.rv_discrete(values=(np.r_[0, top], np.r_[0.5, np.full(50, 0.01)]))()
    assert_allclose(moments(table, 0.3), truth, rtol=1e-10)


def test_the_tail_variance_has_the_error_of_its_influence_function():
    x = np.array([-4.0, 1, 2, 2, 2, 13, 17, 17, 20, 30])
    influence = 2 * (np.maximum(x - x[5:].mean(), 2 - x[5:].mean())) ** 2
    assert risk.tail_variance(x, 0.3).se == pytest.approx(influence.std() / np.sqrt(10))


def test_a_samples_premium_has_the_error_of_an_l_statistic():
    x, above = np.array([1.0, 2, 4, 5, 9, 17]), np.arange(5, 0, -1) / 6
    slopes = np.diff(x) / (2 * np.sqrt(above))
    covariance = (np.minimum.outer(above, above) - np.outer(above, above)) / 6
    assert risk.premium(x, 0, 2).se == pytest.approx(np.sqrt(slopes @ covariance @ slopes))


def test_pengs_mean_has_the_error_of_its_two_parts(danish):
    x, k, tail = danish.values, 30, evt.fit_tail(danish, 30)
    gamma, t = tail.gamma.value, tail.threshold
    filled = np.r_[x[:-k], np.full(k, t / (1 - gamma))]
    by_index = k / danish.n * t / (1 - gamma) ** 2 * gamma / np.sqrt(k)
    assert risk.mean(tail).se == pytest.approx(np.hypot(stats.sem(filled, ddof=0), by_index))


def test_a_censored_sample_is_used_as_far_as_it_goes(six_mp):
    restricted = evt.product_limit(six_mp).mean(30)
    layer = risk.premium(six_mp, limit=30)
    assert_allclose([layer.value, layer.se], [restricted.value, restricted.se])
    calls = [
        risk.mean,
        lambda s: risk.value_at_risk(s, 0.9),
        lambda s: risk.cte(s, 0.9),
        lambda s: risk.tvar(s, 0.1),
        lambda s: risk.premium(s, 10, limit=30),
        lambda s: risk.mean_excess(s, 10),
        lambda s: risk.distortion(s, "gini", 0.5),
    ]
    for call in calls:
        with pytest.raises(evt.InputError, match=r"stops at level 0\.55.*A tail fit is needed"):
            call(six_mp)


def test_beyond_the_data_a_sample_does_not_claim_certainty(danish):
    for call, value in [
        (lambda: risk.stop_loss(danish, 300), 0),
        (lambda: risk.tvar(danish, 0.9999), danish.values[-1]),
    ]:
        with pytest.warns(evt.TailWarning, match="ends at 263.*fit_tail"):
            found = call()
        assert found.value == value
        assert np.isnan(found.interval()).all()
    with pytest.raises(evt.InputError, match=r"No value is above 263.*fit_tail"):
        risk.cte(danish, 0.9999)


def test_a_gev_fit_describes_the_block_maximum_and_a_bare_gpd_fit_is_refused():
    fit = evt.fit_gev(evt.datasets.load("portpirie")["sea_level"])
    mean = risk.mean(fit)
    assert mean.value == pytest.approx(fit.distribution.mean(), rel=1e-10)
    assert mean.se == pytest.approx(fit.sample.values.std() / np.sqrt(65), rel=0.05)
    assert "block maximum" in repr(mean)
    jump = risk.distortion(fit, lambda u: u > 0.01)
    assert_allclose(
        [jump.value, jump.se], [fit.return_level(100).value, fit.return_level(100).se], 1e-4
    )
    with pytest.raises(evt.InputError, match=r"fit_tail\(sample, threshold=\.\.\., model='gpd'\)"):
        risk.cte(evt.fit_gpd(simulate.gpd(0.2).rvs(100, random_state=1)), 0.9)


def test_a_fitted_tail_that_is_too_heavy(danish):
    tail = evt.fit_tail(danish, 100)
    calls = [
        lambda: risk.tail_variance(tail, [0.5, 0.99]),
        lambda: risk.premium(tail, 50, aversion=2),
        lambda: risk.distortion(tail, np.sqrt),
        lambda: risk.premium_principle(tail, "exponential", 1e-30),
        lambda: risk.mean(evt.fit_tail(danish.values**2, 100)),
    ]
    for call in calls:
        with pytest.warns(evt.TailWarning, match="is infinite: the tail, with gamma") as caught:
            found = call()
        assert len(caught) == 1
        assert np.all(found.value == np.inf)
        assert np.all(found.interval().high == np.inf)
        assert np.all(found.interval().low > 0)
    assert np.isfinite(risk.premium(tail, 50, aversion=2, limit=1e6).interval()).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: risk.cte(m, 99), "Write 99% as 0.99"),
        (lambda m: risk.tvar(m, [0.5, 1]), "strictly between 0 and 1"),
        (lambda m: risk.tail_variance(m, np.nan), "must not be missing"),
        (lambda m: risk.premium(m, 5, limit=-1), "limit must be zero or more.*it is -1"),
        (lambda m: risk.premium(m, [5, -5]), "retention must be finite and not negative"),
        (lambda m: risk.premium(m, "high"), "retention must be numbers"),
        (lambda m: risk.premium(m, 5, aversion=0.8), "aversion must be finite and at least 1"),
        (lambda m: risk.premium(m, [1, 2], limit=[1, 2, 3]), r"retention \(2,\).*limit \(3,\)"),
        (lambda m: risk.stop_loss(m, "threshold"), "Only a tail fit has a threshold"),
        (lambda m: risk.tail_moment(m, 0.5, 0), "order must be positive"),
        (lambda _: risk.tail_moment(stats.norm(), 0.1, 0.5), "Use a whole order"),
        (lambda m: risk.distortion(m, "ph", 0.5), "Choose from: var, tvar, proportional-hazard"),
        (lambda m: risk.distortion(m, "tvar", 0.99), r"takes level=\.\.\. alone"),
        (lambda m: risk.distortion(m, "gini"), r"takes parameter=\.\.\. alone"),
        (lambda m: risk.distortion(m, "gini", 2), r"parameter must be in \(0, 1\]"),
        (lambda m: risk.distortion(m, lambda u: 1 - u), r"g\(0\) = 0 and g\(1\) = 1"),
        (lambda m: risk.distortion(m, lambda u: u + np.sin(2 * np.pi * u)), "never falls"),
        (lambda m: risk.premium_principle(m, "variance"), "needs a loading"),
        (lambda m: risk.premium_principle(m, "net", 0.1), "takes no loading"),
        (lambda m: risk.premium_principle(m, "maximal-loss", 2), "from 0 to 1"),
        (lambda _: risk.mean(stats.expon), "Call it with its parameters"),
        (lambda _: risk.mean(stats.expon([1, 2])), "one distribution at a time"),
        (lambda _: risk.mean(stats.geom(1e-9)), "too many to add up"),
        (lambda m: risk.tail_moment(m, 0.99, 400), "too large for floating point"),
        (lambda m: risk.over_k(m, risk.cte), "measure must be a function of one argument"),
        (lambda m: risk.distortion(m, lambda u, a: u), "g must be a function of one argument"),
    ],
)
def test_bad_input(danish, call, message):
    with pytest.raises(evt.InputError, match=message):
        call(danish)


def test_a_path_over_k_holds_each_fit_and_says_why_one_is_missing(aids):
    def cte(tail):
        return risk.cte(tail, 0.9)

    with pytest.warns(evt.TailWarning, match="of the 4 fits gave warnings.*is infinite") as caught:
        path = risk.over_k(aids, cte, k=[162, 2, 500, 2000])
    assert len(caught) == 1
    one = cte(evt.fit_tail(aids, 162))
    assert_allclose(path.to_frame().iloc[1, 2:], [one.value, one.se, *one.interval()])
    assert path.at(162).value == one.value
    assert np.isnan(path.value[0])
    assert "undefined" in repr(path)
    with pytest.raises(evt.InputError, match="all of the 2 largest values are censored"):
        path.at(2)
    with pytest.raises(evt.InputError, match="Write 99% as"):
        risk.over_k(aids, lambda tail: risk.cte(tail, 99))
    with pytest.raises(evt.InputError, match="must return one Estimate"):
        risk.over_k(aids, lambda tail: risk.value_at_risk(tail, [0.9, 0.99]), k=100)


def test_a_study_takes_a_path_and_counts_infinite_estimates_as_failed_and_missed():
    paths = {"mean": lambda batch: risk.over_k(batch, risk.mean, k=[5, 199])}
    table = simulate.study(simulate.pareto(0.8), paths, n=200, replicates=1000, truth=5, rng=1)
    share = stats.gamma(5, scale=0.8 / 5).sf(1)
    assert table.k.tolist() == [5, 199]
    assert abs(table.failed[0] - 1000 * share) < 3.5 * np.sqrt(1000 * share * (1 - share))
    assert table.coverage[0] <= 1 - table.failed[0] / 1000


def test_errors_at_the_edges(danish):
    tail = evt.fit_tail(danish, 100)
    with pytest.warns(evt.TailWarning, match="below the smallest value"):
        certain = risk.premium_principle(tail, "standard-deviation", 0.1, retention=0, limit=0.5)
    assert (certain.value, certain.se) == (0.5, 0)
    assert 0 < risk.premium(tail, 10, aversion=(1 - 5e-6) / tail.gamma.value).se < np.inf
    assert risk.premium([1, 2, 3, 4, 5], 1, limit=1).interval().high == 1
    with pytest.warns(evt.TailWarning, match="no standard error"):
        assert np.isnan(risk.mean_excess(danish, 200).se)


def test_results_can_be_pickled(danish):
    tail = evt.fit_tail(danish)
    results = [
        tail.gamma,
        risk.value_at_risk(tail, [0.5, 0.999]),
        risk.cte(tail, 0.99),
        risk.premium(tail, 50, limit=100),
        risk.premium_principle(tail, "expected-value", 0.1),
        risk.distortion(tail, "gini", 0.5),
        risk.over_k(danish, risk.mean, k=[50, 60]),
    ]
    for result in results:
        assert_allclose(pickle.loads(pickle.dumps(result)).interval(), result.interval())


@pytest.mark.parametrize("model", [evt.Sample, evt.fit_tail])
@pytest.mark.parametrize(
    "price", [risk.premium, lambda model, **layer: risk.premium_principle(model, "net", **layer)]
)
def test_a_layer_below_every_claim_is_reported(model, price):
    reported = model(1000 * simulate.pareto(0.5).rvs(500, random_state=1))
    with pytest.warns(evt.TailWarning, match="the data say nothing there"):
        assert price(reported, retention=200, limit=300).value == pytest.approx(300)
    assert price(reported, retention=200, limit=3000).value < 3000
