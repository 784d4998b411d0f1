"""The checks of truncation bounds, and the methods that refuse a scheme of observation."""

import numpy as np
import pandas as pd
import pytest

import evtlib as evt
from evtlib import index


@pytest.mark.parametrize(
    ("how", "message"),
    [
        (
            {"truncated_at": [5, 1, 2.5]},
            r"2 values are above, like 2.0 against 1.0 \(first at position 1\)",
        ),
        ({"truncated_at": 2}, "No value can be above its truncation bound"),
        ({"truncated_at": [5, np.nan, 5]}, "truncated_at must not be missing"),
        ({"truncated_at": [5, 5]}, "unequal lengths: 2 against 3"),
        ({"truncated_at": ["5", "5", "5"]}, "truncated_at must be numbers"),
        ({"truncated_at": [True, True, True]}, "not booleans"),
        ({"truncated_at": pd.Series([5, 5, 5], index=[2, 1, 0])}, "different indexes"),
        ({"truncated_at": 9, "censored": [0, 1, 0]}, "censored or truncated"),
        ({"truncated_at": 9, "min_at_risk": 0}, "min_at_risk must be a whole number"),
        ({"min_at_risk": 2}, "min_at_risk is for truncated data"),
    ],
)
def test_bad_limits(how, message):
    with pytest.raises(evt.InputError, match=message):
        evt.Sample(pd.Series([1, 2, 3]), **how)


TAKE_TRUNCATION = {"hill", "benchaira", "gardes_stupfler"}
REFUSERS = {
    **{
        name: getattr(index, name)
        for name in set(index.__all__) - {"SecondOrder", *TAKE_TRUNCATION}
    },
    **{
        model: lambda s, model=model: evt.fit_tail(s, 50, model=model)
        for model in ("moment", "gpd", "hall")
    },
    "nelson_aalen": evt.nelson_aalen,
    "fit_gpd": evt.fit_gpd,
    "fit_gev": evt.fit_gev,
    "amse": lambda s: evt.select_k(s, "amse"),
    "posterior": lambda s: evt.bayes.posterior(s, 50),
    "posterior_path": evt.bayes.posterior_path,
    "metropolis": lambda s: evt.bayes.metropolis(s, 50),
    "randomized_fraction": evt.bayes.randomized_fraction,
    "mean_excess": evt.diagnostics.mean_excess,
    "parameter_stability": evt.diagnostics.parameter_stability,
    "heavy_tail_tests": lambda s: evt.diagnostics.heavy_tail_tests(s, [50]),
}


@pytest.mark.parametrize("name", sorted(REFUSERS))
def test_whatever_has_no_theory_refuses_truncated_data(transfusion, name):
    with pytest.raises(
        evt.InputError, match=r"no theory for truncated data|this sample is truncated"
    ):
        REFUSERS[name](transfusion)


@pytest.mark.parametrize("call", [evt.woodroofe, index.benchaira, index.gardes_stupfler])
def test_the_estimators_for_truncation_refuse_censored_data(aids, call):
    with pytest.raises(evt.InputError, match="estimator has no theory for censored data"):
        call(aids)
