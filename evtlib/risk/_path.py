"""A risk measure as a function of k."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats, Integers
from evtlib._display import summary
from evtlib._errors import MISFIT, FitError, InputError, TailWarning, warn
from evtlib._fit import TailFit, fit_tail
from evtlib._fit.location import values_not_excesses
from evtlib._fit.tail_models import Model
from evtlib._results import Estimate, Interval, path_table
from evtlib._sample import SampleLike

if TYPE_CHECKING:
    import pandas as pd

_POINTS = 200


@dataclass(frozen=True, repr=False, eq=False)
class RiskPath(Estimate):
    """The result of `over_k`: an `~evtlib.Estimate` whose last axis runs over k.

    It is NaN wherever the fit or the measure does not exist.

    Attributes
    ----------
    k : ndarray
        The number of upper order statistics used.
    threshold : ndarray
        The (k+1)-th largest value.
    """

    k: Integers
    threshold: Floats
    _each: list[Estimate | Exception] = field(kw_only=True)

    def at(self, k: int) -> Estimate:
        """The estimate at one ``k``. If there is none, this raises the error that says why."""
        if (wanted := _checks.count(k, "k")) not in self.k:
            raise InputError(f"This path lacks k = {wanted}. Ask for it with over_k's argument k.")
        if isinstance(found := self._each[int(np.searchsorted(self.k, wanted))], Exception):
            raise found
        return found

    def to_frame(self) -> "pd.DataFrame":
        """A table with a row for each k, and in a batch for each replicate, with 95% limits."""
        low, high = (edge.ravel() for edge in self.interval())
        return path_table(self, ["k", "threshold", "value", "se"]).assign(low=low, high=high)

    def __repr__(self) -> str:
        title = f"Risk measure at {self.k.size:,} values of k, from {self.k[0]:,} to {self.k[-1]:,}"
        if self.threshold.ndim > 1:
            return f"{title}, in {len(self.threshold):,} replicates"
        shown = np.unique(np.linspace(0, self.k.size - 1, 5).round().astype(int))
        with _past_the_fit():
            each = (self._each[i] for i in shown)
            texts = ["undefined" if isinstance(x, Exception) else repr(x) for x in each]
        return summary(
            title, {f"k = {k:,}": text for k, text in zip(self.k[shown], texts, strict=True)}
        )


def over_k(
    sample: SampleLike,
    measure: Callable[[TailFit], Estimate],
    *,
    k: ArrayLike | None = None,
    model: Model = "pareto",
) -> RiskPath:
    """Fit the tail at each k, and apply a measure to it.

    The warnings of all the fits are gathered into one.

    Parameters
    ----------
    sample : Sample or array_like
        The data.
    measure : callable
        Takes a tail fit and returns one estimate, like ``lambda tail: evt.risk.cte(tail, 0.99)``.
    k : array_like, optional
        Each k needs a fit of its own, so the default is at most 200 of them, evenly spread on a
        log scale from 10 to n/2.
    model : str
        As in `~evtlib.fit_tail`.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> evt.risk.over_k(losses, evt.risk.mean, k=[50, 100, 200]).value.round(2)
    array([3.37, 3.51, 3.87])
    """
    sample = values_not_excesses(sample)
    _checks.takes_one_argument(measure, "measure", "lambda tail: evt.risk.cte(tail, 0.99)")
    half = max(sample.n // 2, 1)
    wanted = np.geomspace(min(10, half), half, _POINTS).round() if k is None else k
    ks, rows = np.unique(_checks.ranks(wanted, sample.n)), sample.values.shape[:-1]
    each: list[Estimate | Exception] = []
    doubts, curve = {}, None
    for count in ks:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", TailWarning)
            try:
                tail = fit_tail(sample, count, model=model)
                curve = curve or tail.curve  # one copy serves them all
                each.append(measure(replace(tail, curve=curve)))
            except (InputError, FitError) as error:
                each.append(error.with_traceback(None))
        if caught:
            doubts[count] = caught[-1].message
    found = [x for x in each if not isinstance(x, Exception)]
    if not found and isinstance(each[-1], Exception):
        raise each[-1]
    if not all(isinstance(x, Estimate) and np.shape(x.value) == rows for x in found):
        raise InputError("measure must return one Estimate. Trace each level or layer by itself.")
    if doubts:
        last = max(doubts)
        warn(f"{len(doubts)} of the {len(ks)} fits gave warnings. At k = {last}: {doubts[last]}")
    return RiskPath(
        _stack(each, lambda x: x.value, rows),
        _stack(each, lambda x: x.se, rows),
        ks,
        sample.values[..., -ks - 1],
        _limits={name: partial(_limits, each, rows, name) for name in found[0]._limits},
        _each=each,
    )


def _stack(
    each: list[Estimate | Exception], read: Callable[[Estimate], ArrayLike], shape: tuple[int, ...]
) -> Floats:
    missing = np.full(shape, np.nan)
    return np.stack([read(x) if isinstance(x, Estimate) else missing for x in each], axis=-1)


def _limits(
    each: list[Estimate | Exception], rows: tuple[int, ...], method: str, z: float
) -> Interval:
    with _past_the_fit():
        return Interval(*_stack(each, lambda x: x._at_score(z, method), (2, *rows)))


@contextmanager
def _past_the_fit() -> Iterator[None]:
    """A path is drawn to show where the model stops fitting. One point of it still warns."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISFIT, TailWarning)
        yield
