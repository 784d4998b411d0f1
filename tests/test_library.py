"""What holds across the library: a light import, short errors, and results that pickle."""

import dataclasses
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import evtlib as evt
from evtlib import risk, simulate


def test_import_loads_no_plotting_or_notebook_machinery():
    code = "import sys, evtlib; print({'matplotlib', 'IPython', 'nbformat'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_importing_the_library_loads_no_table_or_formula_package():
    code = "import sys, evtlib; print({'pandas', 'patsy', 'statsmodels'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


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


@pytest.mark.parametrize("model", [np.asarray, evt.fit_lognormal, evt.fit_tail])
def test_a_measure_with_a_users_own_function_survives_pickling(model):
    x = 1 + np.random.default_rng(0).pareto(4, 200)
    found = evt.risk.distortion(model(x), lambda u: min(2 * u, 1))
    assert pickle.loads(pickle.dumps(found)).interval() == found.interval()


def test_a_fits_attributes_are_the_fields_of_a_record(danish):
    tail = evt.fit_tail(danish, 100)
    assert dataclasses.asdict(tail)["threshold"] == vars(tail)["threshold"] == 10.5
    assert dataclasses.asdict(evt.fit_pareto(danish, threshold=1))["family"] == "Pareto"
    with pytest.raises(
        (TypeError, ValueError), match="init=False"
    ):  # which would leave the rest stale
        dataclasses.replace(tail, scale=2.0)
