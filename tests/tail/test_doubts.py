"""Fits that would be confident and wrong say so, and their errors are short and lead somewhere."""

import pickle

import numpy as np
import pandas as pd
import pytest

import evtlib as evt
from evtlib import risk, simulate


def test_counts_tied_at_the_threshold_are_reported():
    counts = np.random.default_rng(0).zipf(2.5, 5000)
    with pytest.warns(evt.TailWarning, match=f"{(counts == 1).sum()} values equal the threshold"):
        evt.fit_pareto(counts, threshold=1)


@pytest.mark.parametrize("fit", [evt.fit_lognormal, evt.fit_gev])
def test_a_pile_inside_the_data_is_reported(fit):
    values = np.r_[np.random.default_rng(0).lognormal(size=300), [1.0] * 150]
    with pytest.warns(evt.TailWarning, match="150 of the 450 values equal 1,"):
        fit(values)


def test_an_interval_stretched_to_its_estimate_is_reported():
    with pytest.warns(evt.TailWarning) as caught:
        evt.fit_tail(np.minimum(np.arange(1, 1001.0), 950)).gamma.interval()
    assert any("The model does not fit" in str(x.message) for x in caught)


def test_a_path_may_run_past_the_fit_but_one_point_of_it_warns():
    path = risk.over_k(np.arange(1, 1001.0), lambda tail: tail.gamma, k=[20, 400])
    assert (path.to_frame()["high"] >= path.value).all()
    with pytest.warns(evt.TailWarning, match="The model does not fit"):
        path.at(400).interval()


@pytest.mark.parametrize("seed", range(5))
def test_a_model_that_fits_is_not_reported(seed):
    tail = evt.fit_tail(simulate.pareto(0.5).rvs(1000, random_state=seed))
    for estimate in (tail.gamma, risk.value_at_risk(tail, [0.1, 0.5, 0.999]), risk.cte(tail, 0.5)):
        for confidence in (0.01, 0.95):
            low, high = estimate.interval(confidence)
            assert np.all((low <= estimate.value) & (estimate.value <= high))


@pytest.mark.parametrize("where", [{"threshold": -8}, {"k": 50}, {}])
def test_negative_values_are_pointed_to_the_model_that_takes_them(where):
    minima = -np.random.default_rng(0).lognormal(3, 0.5, 999)
    with pytest.raises((evt.InputError, evt.FitError), match="model='gpd'"):
        evt.fit_tail(minima, **where)
    assert evt.fit_tail(minima, model="gpd", **where).gamma.value < 0


@pytest.mark.parametrize(
    "call",
    [
        lambda x: evt.fit_lpc(x, threshold=x),
        lambda x: evt.fit_pareto(x, threshold=list(x)),
        lambda x: evt.fit_tail(x, model=list(x)),
        lambda x: evt.excesses(x, x),
        lambda x: evt.block_maxima(x, x),
    ],
)
def test_an_error_does_not_print_a_whole_array(call):
    with pytest.raises(evt.InputError) as caught:
        call(np.linspace(1.001, 9, 458))
    assert len(str(caught.value)) < 200


RESULTS = {
    "params": lambda x: evt.fit_gev(x[:40]).params,
    "gev": lambda x: evt.fit_gev(x[:40]),
    "level": lambda x: evt.fit_gev(x[:40]).return_level(100),
    "storms": lambda x: evt.fit_gpd(evt.excesses(x, 2, run=2)).return_level(9, per_period=50),
    "lpc": lambda x: evt.fit_lpc(x).params,
    "tail": evt.fit_tail,
    "quantile": lambda x: risk.value_at_risk(evt.fit_tail(x), [0.5, 0.999]),
    "premium": lambda x: risk.premium(evt.fit_tail(x), retention=3, limit=5),
    "path": evt.index.hill,
    "curve": evt.product_limit,
    "posterior": lambda x: evt.bayes.posterior(x, k=30),
    "regression": lambda x: (
        evt.regression.fit("y ~ z", pd.DataFrame({"y": x, "z": x[::-1]}), k=80).params
    ),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_can_pass_between_processes(name):
    result = RESULTS[name](simulate.frechet(0.4).rvs(400, random_state=1))
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@pytest.mark.parametrize("model", [evt.Sample, evt.fit_tail])
@pytest.mark.parametrize(
    "price", [risk.premium, lambda model, **layer: risk.premium_principle(model, "net", **layer)]
)
def test_a_layer_below_every_claim_is_reported(model, price):
    reported = model(1000 * simulate.pareto(0.5).rvs(500, random_state=1))
    with pytest.warns(evt.TailWarning, match="the data say nothing there"):
        assert price(reported, retention=200, limit=300).value == pytest.approx(300)
    assert price(reported, retention=200, limit=3000).value < 3000
