"""The composite law, against its printed formulas, a peer and numerical integration."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

import evtlib as evt

K = optimize.brentq(lambda k: np.exp(-(k**2)) - 2 * np.pi * k**2, 0, 1, xtol=1e-16)
TOTAL = 1 + special.ndtr(K)
laws = st.builds(
    lambda beta, power, weight: evt.lpc(beta, 10**power, weight),
    st.floats(0.5, 6),
    st.floats(-4, 8),
    st.none() | st.floats(1e-4, 1 - 1e-9),
)


def test_ameraouis_density_survival_and_quantile_functions():
    beta, theta, x = 1.5, 5, np.geomspace(1, 500, 30)
    law, body, log = evt.lpc(beta, theta), x <= theta, np.log(x / theta)
    pdf = beta * theta**beta / (TOTAL * x ** (beta + 1)) * np.exp(body * (beta / K * log) ** 2 / -2)
    sf = np.where(body, 1 - special.ndtr(beta / K * log + K) / TOTAL, (theta / x) ** beta / TOTAL)
    assert_allclose([law.pdf(x), law.sf(x)], [pdf, sf], rtol=1e-13)
    quantiles = (
        theta * np.exp(K / beta * (special.ndtri(TOTAL * 0.1) - K)),
        theta * (0.1 * TOTAL) ** (-1 / beta),
    )
    assert_allclose(law.ppf([0.1, 0.9]), quantiles, rtol=1e-13)
    assert (law.pdf(0), law.cdf(-1), law.sf(np.inf), law.ppf(0)) == (0, 0, 0, 0)


def test_a_free_weight_agrees_with_complognormal():
    """CompLognormal 3.0, dcomplnorm and pcomplnorm at sigma = 0.2, theta = 1.2, alpha = 1.3."""
    c = 1.3 * 0.2
    odds = np.sqrt(2 * np.pi) * c * special.ndtr(c) * np.exp(c**2 / 2)
    law, x = evt.lpc(1.3, 1.2, weight=odds / (1 + odds)), [0.4, 0.6, 0.8]
    assert_allclose(law.pdf(x), [2.703650040564e-06, 0.009350941519244, 0.2507475156569], 1e-8)
    assert_allclose(law.cdf(x), [3.996357367297e-08, 0.0003229141563398, 0.01849832079174], 1e-8)


@given(laws)
def test_quantiles_invert_the_distribution_far_into_both_tails(law):
    chances = np.array([1e-120, 1e-30, 1e-9, 0.01, 0.39, 0.6, 0.99, 1 - 1e-9])
    assert_allclose(law.cdf(law.ppf(chances)), chances, rtol=1e-9)
    assert_allclose(law.sf(law.isf(chances)), chances, rtol=1e-9)
    assert_allclose(law.logsf(law.ppf(chances)), np.log1p(-chances), rtol=1e-9)
    assert_allclose(law.logcdf(law.isf(chances)), np.log1p(-chances), rtol=1e-9)


def test_logarithms_go_on_where_the_probabilities_underflow():
    law, w = evt.lpc(6, 1), 6 * np.log(1e200)
    assert law.logsf(1e200) == pytest.approx(-w - np.log(TOTAL), rel=1e-14)
    assert law.logcdf(1e-200) == pytest.approx(special.log_ndtr(K - w / K) - np.log(TOTAL))
    assert law.logpdf(1e200) == pytest.approx(np.log(6e-200 / TOTAL) - w)


@pytest.mark.parametrize("weight", [None, 0.05, 0.95])
def test_the_density_is_smooth_and_has_the_stated_moments(weight):
    law = evt.lpc(3.5, 7, weight)
    assert law.cdf(7) == pytest.approx(weight or 1 - 1 / TOTAL, rel=1e-13)
    left, right = np.diff(law.logpdf(7 * np.exp([-1e-7, 0, 1e-7])))
    assert left == pytest.approx(right, rel=1e-3)
    for order in (0, 1, 2, 3):
        parts = (
            integrate.quad(lambda x, m=order: x**m * law.pdf(x), *ends)[0]
            for ends in [(0, 7), (7, np.inf)]
        )
        assert law.moment(order) == pytest.approx(sum(parts), rel=1e-7)
    assert law.moment(4) == evt.lpc(2, 7).var() == evt.lpc(1, 7).mean() == np.inf
    assert evt.risk.mean(law).value == pytest.approx(law.mean(), rel=1e-10)


def test_sampling_and_pickling():
    law = pickle.loads(pickle.dumps(evt.lpc(1.5, 5, 0.7)))
    assert stats.kstest(law.rvs(5000, random_state=1), law.cdf).pvalue > 0.001


@pytest.mark.parametrize("arguments", [(0, 1), (1, -1), (1, np.nan), (1, 1, 1), (1, 1, 0)])
def test_bad_parameters(arguments):
    with pytest.raises(evt.InputError, match=r"beta|theta|weight"):
        evt.lpc(*arguments)
