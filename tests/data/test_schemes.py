"""A scheme of observation is refused by every function that has not declared it."""

import inspect

import numpy as np
import pytest

import evtlib as evt
from evtlib import plot

# What each function needs besides its data.
ARGUMENTS = {
    "k": 20,
    "larger_k": 40,
    "k_min": 10,
    "k_max": 20,
    "level": 0.9,
    "order": 2,
    "retention": 1,
    "g": np.sqrt,
    "principle": "net",
    "measure": evt.risk.mean,
}
TAKERS = [
    function
    for module in (evt, evt.index, evt.risk, evt.bayes, evt.diagnostics, plot)
    for function in map(vars(module).get, module.__all__)
    if inspect.isfunction(function)
    and any(
        x in str(next(iter(inspect.signature(function).parameters.values()), ""))
        for x in ("SampleLike", ": Model")
    )
]


class Unknown(evt.Sample):
    scheme = "doubly censored"


def test_the_search_finds_the_functions_that_take_data():
    assert {evt.fit_gev, evt.fit_tail, evt.index.zipf, evt.risk.cte, plot.survival} < set(TAKERS)


@pytest.mark.parametrize("function", TAKERS, ids=lambda x: f"{x.__module__}.{x.__name__}")
def test_an_unknown_scheme_is_refused(function):
    _, *others = inspect.signature(function).parameters.values()
    needed = [x.name for x in others if x.default is x.empty and x.kind is not x.VAR_KEYWORD]
    sample = Unknown(1 + np.random.default_rng(0).pareto(2, 200))
    with pytest.raises(evt.InputError, match="no theory for doubly censored data: it needs"):
        function(sample, **{name: ARGUMENTS[name] for name in needed})
