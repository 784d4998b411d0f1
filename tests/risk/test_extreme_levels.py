"""Quantiles at the two ends of floating point."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import evtlib as evt
from evtlib import risk

TINY = np.array([1e-12, 1e-20, 1e-200])
WILD = np.exp(40 * np.random.default_rng(1).exponential(size=50))  # gamma is 40
TOP = 1 - 1e-15


def values(fit):
    return {name: x.value for name, x in fit.params.items()}


def test_a_gev_fit_at_tiny_levels():
    fit = evt.fit_gev(evt.datasets.load("portpirie")["sea_level"])
    p, found = values(fit), risk.value_at_risk(fit, TINY)
    truth = p["loc"] + p["scale"] * ((-np.log(TINY)) ** -p["gamma"] - 1) / p["gamma"]
    assert_allclose(found.value, truth, rtol=1e-12)
    assert (np.diff(found.se) > 0).all()


@pytest.mark.parametrize("threshold", [None, 1e-30])
def test_a_lognormal_fit_at_tiny_levels(danish, threshold):
    fit, z = evt.fit_lognormal(danish, threshold=threshold), special.ndtri(TINY)
    p, found = values(fit), risk.value_at_risk(fit, TINY)
    assert_allclose(found.value, np.exp(p["mu"] + p["sigma"] * z), rtol=1e-12)
    assert_allclose(found.se / found.value, p["sigma"] * np.sqrt((1 + z**2 / 2) / danish.n), 1e-6)


def test_a_fit_above_a_threshold_starts_there(danish):
    found = risk.value_at_risk(evt.fit_lpc(danish, threshold=1), 1e-20)
    assert (found.value, *found.interval()) == (1, 1, 1)


def test_a_tail_fit_at_periods_that_no_level_can_express(danish):
    tail, periods = evt.fit_tail(danish, 100), np.array([1e13, 1e17, 1e100])
    truth = tail.threshold * (periods * 100 / danish.n) ** tail.gamma.value
    assert_allclose(tail.return_level(periods).value, truth, rtol=1e-12)


@pytest.mark.parametrize(
    "call",
    [
        lambda: risk.value_at_risk(stats.pareto(0.01), TOP).value,
        lambda: risk.value_at_risk(evt.fit_tail(WILD, 20), [0.1, TOP]).value[1],
        lambda: risk.value_at_risk(evt.fit_pareto(WILD), TOP).value,
        lambda: evt.fit_tail(WILD, 20).quantile(TOP),
        lambda: evt.fit_tail(WILD, 20).return_level(1e15).value,
        lambda: evt.fit_pareto(WILD).return_level(1e15).value,
        lambda: evt.bayes.posterior(WILD, 20).extreme_quantile(TOP).value,
        lambda: evt.bayes.posterior(WILD, 20).predictive_quantile(TOP),
        lambda: evt.regression.fit("x ~ 1", pd.DataFrame({"x": WILD}), 20).quantile(TOP).value,
    ],
)
def test_a_quantile_that_overflows_is_infinite_with_one_warning(call):
    with pytest.warns(evt.TailWarning, match="too large for floating point") as caught:
        assert call() == np.inf
    assert [warning.filename for warning in caught] == [__file__]


def test_a_batch_overflows_without_a_warning():
    tail = evt.fit_tail(evt.Sample.batch([WILD, WILD**0.01]), 20)
    assert np.isinf(risk.value_at_risk(tail, TOP).value).tolist() == [True, False]


@pytest.mark.parametrize("measure", [risk.cte, risk.tvar, risk.tail_variance])
def test_a_measure_above_such_a_quantile_is_refused(measure):
    for model in (stats.pareto(0.01), evt.fit_tail(WILD, 20)):
        with pytest.raises(evt.InputError, match="too large for floating point"):
            measure(model, TOP)
