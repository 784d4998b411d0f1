"""The library against itself, on ten times as many values."""

from functools import partial

import numpy as np
from timing import Row, best_times, cost, peak_memory

import evtlib as evt

_TRUNCATED = ["hill", "benchaira", "gardes_stupfler"]
_NOT_COMPLETE = {"SecondOrder", "second_order", "benchaira", "gardes_stupfler"}


def _on_pairs(estimator, x, limits):
    return estimator(evt.Sample(x, truncated_at=limits))


def _works(n):
    """Each piece of work by name, from unsorted arrays."""
    rng, pareto = np.random.default_rng(0), evt.simulate.pareto
    x, limits = (pareto(gamma).rvs(2 * n, random_state=rng) for gamma in (0.5, 2))
    x, limits = x[x <= limits][:n], limits[x <= limits][:n]
    paths = [name for name in evt.index.__all__ if name not in _NOT_COMPLETE]
    on_pairs = {f"{name}, truncated": getattr(evt.index, name) for name in _TRUNCATED}
    on_pairs["Lynden-Bell"] = evt.product_limit
    return (
        {name: partial(getattr(evt.index, name), x) for name in paths}
        | {"posterior_path": lambda: evt.bayes.posterior_path(x).mean}
        | {name: partial(_on_pairs, each, x, limits) for name, each in on_pairs.items()}
        | {"Reiss-Thomas": partial(evt.select_k, x, "reiss-thomas")}
    )


def ten_times_the_values():
    """Every default path, Lynden-Bell and Reiss-Thomas: a million raw values against 100,000."""
    small, large = _works(100_000), _works(1_000_000)
    for name in large:
        memory = peak_memory(large[name]), peak_memory(small[name])
        yield cost(name, *best_times(large[name], small[name], rounds=5), 15)
        note = f"{memory[0] / 1e6:.1f} against {memory[1] / 1e6:.1f} MB"
        yield Row("", memory[0] / memory[1], "times the memory", ("at most", 12), note)
