"""Parametric fits under left truncation."""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import evtlib as evt
from evtlib._fitted import fitted_of
from evtlib._parametric.fitted import maximum_likelihood

FAMILIES = [
    (evt.fit_lognormal, lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu))),
    (evt.fit_weibull, lambda shape, scale: stats.weibull_min(shape, scale=scale)),
    (evt.fit_lpc, evt.lpc),
    (evt.fit_gpd, lambda gamma, scale: stats.genpareto(gamma, scale=scale)),
    (partial(evt.fit_pareto, threshold=0.005), lambda alpha: stats.pareto(alpha, scale=0.005)),
]


@pytest.mark.parametrize(("fit", "distribution"), FAMILIES)
def test_is_the_maximum_of_the_plain_likelihood(above_deductibles, fit, distribution):
    x, seen, entry = (getattr(above_deductibles, name) for name in ("values", "observed", "entry"))

    def deviance(parameters):
        each = distribution(*parameters)
        return each.logsf(entry).sum() - each.logpdf(x[seen]).sum() - each.logsf(x[~seen]).sum()

    found = fit(above_deductibles)
    ours = np.array([each.value for each in found.params.values()])
    best = optimize.minimize(deviance, 1.05 * ours, method="Nelder-Mead", options={"xatol": 1e-7})
    assert found.loglik == pytest.approx(-deviance(ours))
    assert_allclose(ours, best.x, rtol=1e-4)


@pytest.mark.parametrize("fit", [evt.fit_lpc, evt.fit_lognormal, evt.fit_weibull])
def test_one_entry_for_all_is_a_reporting_threshold(danish, fit):
    both = [fit(evt.Sample(danish.values, entry=0.99)), fit(danish, threshold=0.99)]
    found = [evt.risk.cte(each, 0.9) for each in both]
    assert_allclose(*([x.value, x.se] for x in found), rtol=1e-5)


@pytest.mark.parametrize("n", [60, 2000, 30_000])
@pytest.mark.parametrize("gamma", [-0.2, 0, 0.8])
def test_the_fast_search_finds_the_maximum_of_the_general_one(gamma, n):
    design = evt.simulate.Design(
        stats.genpareto(gamma), uncensored_share=0.8, entry=stats.norm(0.5)
    )
    sample = design.draw(n, rng=n)
    fast = fitted_of(evt.fit_gpd(sample))
    with np.errstate(all="ignore"):
        general = maximum_likelihood(fast.family, sample)
    assert_allclose(general.theta, fast.theta, atol=1e-4)
    assert_allclose(general.covariance, fast.covariance, rtol=2e-2)


def test_fits_to_other_entries_cannot_be_compared(above_deductibles):
    without = evt.Sample(above_deductibles.values, observed=above_deductibles.observed)
    with pytest.raises(evt.InputError, match="differ in their data"):
        evt.diagnostics.compare_fits(map(evt.fit_lognormal, [above_deductibles, without]))


@pytest.fixture
def above_twelve():
    x = stats.genpareto(0.2, scale=5).rvs(3000, random_state=1)
    return evt.Sample(x[x > 12], entry=12)


@pytest.mark.parametrize(
    "use",
    [
        evt.fit_gev,
        partial(evt.fit_gpd, method="moments"),
        lambda x: evt.diagnostics.ks_test(evt.fit_weibull(x)),
    ],
)
def test_what_fits_a_whole_distribution_without_entries_refuses_even_an_early_one(
    above_twelve, use
):
    with pytest.raises(evt.InputError, match="no theory for left-truncated data"):
        use(above_twelve)


def test_a_row_that_is_never_at_risk_does_not_lower_the_smallest_entry(above_twelve):
    with pytest.warns(evt.TailWarning, match="equal to the entry"):
        more = evt.Sample(np.r_[above_twelve.values, 0.01], entry=np.r_[above_twelve.entry, 0.01])
    means = [evt.risk.mean(evt.fit_lognormal(x)).value for x in (more, above_twelve)]
    assert means[0] == pytest.approx(means[1])


def test_a_gpd_above_late_entries_describes_the_values_that_exceed_them(above_twelve):
    fit = evt.fit_gpd(above_twelve)
    levels = evt.plot.diagnostics(fit).ravel()[3].lines[0]
    assert_allclose(levels.get_ydata(), fit.distribution.isf(1 / levels.get_xdata()))
    assert levels.get_ydata().min() > 12
    plt.close()
