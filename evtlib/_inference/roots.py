"""The roots of a whole array of equations at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize.elementwise import find_root

from evtlib._arrays import Floats

_HUGE = 1e300


def root(rising: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Where each entry of a function rises through zero, or else the bound nearest to that.

    The function takes an array, and treats each entry by itself. NaN counts as below zero. At the
    bounds, where it may be singular, its values are not used. Call this under ``quiet``.
    """
    low, high, _ = np.broadcast_arrays(low, high, rising((low + high) / 2))

    def of_open_entries(x: Any, entries: Any) -> Any:  # SciPy drops those that it has settled
        trial = low.astype(float)
        trial.flat[entries] = x
        inside = np.nan_to_num(
            np.ravel(rising(trial))[entries], nan=-_HUGE, posinf=_HUGE, neginf=-_HUGE
        )
        return np.select([x <= low.flat[entries], x >= high.flat[entries]], [-_HUGE, _HUGE], inside)

    entries = np.arange(low.size).reshape(low.shape)
    found = find_root(of_open_entries, (low, high), args=(entries,), tolerances={"xatol": 1e-15})
    return np.where(low == high, low, found.x)
