"""Estimates, their intervals, and paths of them over k."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from scipy import special

from evtlib import _checks
from evtlib._arrays import (
    ArrayLike,
    Booleans,
    Deferred,
    Floats,
    Integers,
    Values,
    pick,
    plain,
    quiet,
)
from evtlib._display import Shown, formatted, number, summary
from evtlib._errors import ANY_SIGN, MISFIT, InputError, warn

if TYPE_CHECKING:
    import pandas as pd


class Interval(NamedTuple):
    """The limits of a confidence interval. It unpacks to ``low, high``."""

    low: Values
    high: Values

    def __repr__(self) -> str:
        return f"Interval(low={number(self.low)}, high={number(self.high)})"

    def __format__(self, spec: str) -> str:
        """With a format for numbers, as in ``f"{interval:.2f}"``, it reads "0.62 to 0.91"."""
        return " to ".join(formatted(limit, spec) for limit in self) if spec else repr(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(f"{number(self.low)} to {number(self.high)}")


Limits: TypeAlias = Callable[[float], Interval]
"""An interval as a function of its normal score."""


def normal_score(confidence_level: float) -> float:
    """The half-width of a normal interval, in standard errors."""
    return float(special.ndtri(0.5 + _checks.confidence(confidence_level) / 2))


def se_from_width(limits: Limits) -> Values:
    """The standard error at which a normal 95% interval would be as wide as this one."""
    low, high = limits(z := normal_score(0.95))
    return (high - low) / (2 * z)


@quiet
def holding(value: Values, limits: Limits, z: float, *, shown: Booleans | bool = True) -> Interval:
    """The limits, stretched to hold the estimate.

    It warns if even the 95% interval needs that, in any of the cells that are ``shown`` to a user.
    """

    def misses(low: Values, high: Values) -> bool:
        slack = 1e-6 * np.abs(value)
        return bool(np.any(shown & ((value < low - slack) | (value > high + slack))))

    low, high = limits(z)
    usual = normal_score(0.95)
    if misses(low, high) and (z >= usual or misses(*limits(usual))):
        warn(
            f"{MISFIT} these values: the estimate lies outside its own confidence "
            "interval, which was stretched to reach it. Trust neither. Look for a cap or ties, "
            "and try a smaller k, or fit_tail with model='gpd'."
        )
    return Interval(plain(np.minimum(low, value)), plain(np.maximum(high, value)))


@quiet
def normal_limits(value: Values, se: Values, z: float) -> Interval:
    """Limits symmetric about the value."""
    return Interval(plain(value - z * se), plain(value + z * se))


@quiet
def log_limits(value: Floats, se: Floats, origin: Floats, z: float) -> Interval:
    """Limits symmetric on the log scale of the distance from an origin."""
    above = value - origin
    spread = np.where(se == 0, 0, z * se / np.abs(above))
    return Interval(*(plain(value + above * np.expm1(side)) for side in (-spread, spread)))


@dataclass(frozen=True, repr=False, eq=False)
class Estimate(Shown):
    """An estimated number with its uncertainty.

    Attributes
    ----------
    value : float or ndarray
        The estimate. It is an array for a batch, or where the argument was an array.
    se : float or ndarray
        Its standard error, or NaN where theory gives none.
    """

    value: Values
    se: Values
    # The kinds of interval by name. The first is the default.
    _limits: Mapping[str, Limits] = field(default_factory=dict, kw_only=True)
    _of: str = field(default="", kw_only=True)

    def interval(self, confidence_level: float = 0.95, *, method: str | None = None) -> Interval:
        """A confidence interval, which always contains the value.

        Every estimate has the method ``"normal"``, whose limits are NaN where the standard error
        is. That is the default, unless the function that made the estimate names another.
        """
        return self._at_score(normal_score(confidence_level), method)

    def _at_score(self, z: float, method: str | None = None) -> Interval:
        methods = dict(self._limits)
        methods["normal"] = partial(normal_limits, self.value, self.se)
        name = next(iter(methods)) if method is None else _checks.choice(method, "method", methods)
        return methods[name](z)

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, spec: str) -> str:
        """With a format for numbers, as in ``f"{estimate:.2f}"``, it is the value alone."""
        return formatted(self.value, spec) if spec else repr(self)

    def __repr__(self) -> str:
        value, se, low, high = map(number, (self.value, self.se, *self.interval()))
        of = f", of {self._of}" if self._of else ""
        if np.ndim(self.value):
            rows = {"value": value, "se": se, "low": low, "high": high}
            return summary(f"Estimates with 95% confidence intervals{of}", rows)
        if se == low == "nan":
            return f"{value} (no standard error){of}"
        return f"{value} (se {se}; 95% confidence interval {low} to {high}){of}"


def tabulate(
    estimates: Mapping[str, Estimate], confidence_level: float = 0.95, *, method: str | None = None
) -> "pd.DataFrame":
    """Named estimates as a table, to compare them.

    Parameters
    ----------
    estimates : mapping of str to Estimate
        Each a single number, such as ``fit.params`` or ``{"Hill": index.hill(x).at(100)}``.
    confidence_level, method
        As in `Estimate.interval`.

    Returns
    -------
    DataFrame
        A row for each name, with the columns ``estimate``, ``se``, and the confidence limits
        ``low`` and ``high``.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> evt.tabulate({"Hill": evt.index.hill(losses).at(100)}).round(2)
          estimate    se  low  high
    Hill      0.62  0.06  0.5  0.75
    """
    import pandas as pd

    if not (isinstance(estimates, Mapping) and estimates):
        raise InputError("Name each estimate, as in {'Hill': evt.index.hill(sample).at(100)}.")
    for name, each in estimates.items():
        if not isinstance(each, Estimate) or np.ndim(each.value):
            raise InputError(
                f"{name!r} must be the Estimate of one number, such as a path's .at(k), a fit's "
                ".gamma or a risk measure at one level."
            )
    rows = [
        (each.value, each.se, *each.interval(confidence_level, method=method))
        for each in estimates.values()
    ]
    return pd.DataFrame(rows, list(estimates), ["estimate", "se", "low", "high"], dtype=float)


@dataclass(frozen=True, repr=False, eq=False)
class IndexPath(Shown):
    """An estimator of the extreme value index, as k runs from 1 to n - 1.

    Attributes
    ----------
    name : str
        The estimator.
    k : ndarray
        The number of upper order statistics used.
    threshold : ndarray
        The (k+1)-th largest value.
    gamma : ndarray
        The estimates, NaN where undefined.
    se : ndarray
        Their asymptotic standard errors, which take no account of bias.
    uncensored_share : ndarray
        The share of the k largest values that is observed.
    """

    name: str
    _: KW_ONLY
    k: Deferred[Integers] = Deferred()  # noqa: RUF009
    threshold: Floats
    gamma: Floats
    se: Deferred[Floats] = Deferred()  # noqa: RUF009
    uncensored_share: Floats
    _n: int
    _needs: str
    _takes_logs: bool
    # Each cause for doubt in one sample's estimates, with the k at which it holds.
    _doubts: Mapping[str, Booleans] = field(default_factory=dict)
    # For a weighted path of a truncated sample, its index over that of its limits, at each k.
    _index_ratio: Floats = field(default_factory=partial(np.zeros, ()))

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in vars(self)}

    def at(self, k: ArrayLike) -> Estimate:
        """The estimate at ``k``.

        For one sample, ``k`` is one count or an array of them, and a ``k`` where the path is
        undefined raises `InputError` with the reason. For a batch it is one count, or one for
        each replicate. Ties or truncation that spoil one sample's estimate give a `TailWarning`.
        """
        estimate = self._at(k)
        if self.gamma.ndim == 1 and (tied := np.asarray(estimate.se) == 0).any():
            warn(
                f"At k = {np.asarray(k)[tied].max():g} the largest values are tied, so this "
                "estimate and its standard error of zero say nothing of the tail. Use a larger k, "
                "and if this is a cap, mark the values at it as censored."
            )
        if doubt := self._doubt(k):
            warn(doubt)
        return estimate

    def _doubt(self, k: ArrayLike) -> str:
        """The first that holds at any of these k."""
        wanted = np.asarray(k, dtype=np.intp)
        found = ((text, wanted[holds[wanted - 1]]) for text, holds in self._doubts.items())
        return next((f"At k = {where.max()} {text}" for text, where in found if where.size), "")

    def _at(self, k: ArrayLike) -> Estimate:
        wanted = _checks.ranks(k, self._n)
        position = np.minimum(np.searchsorted(self.k, wanted), self.k.size - 1)
        if (absent := self.k[position] != wanted).any():
            raise InputError(
                f"This {self.name} path was computed on a grid that lacks k = {wanted[absent][0]}. "
                "Ask for it with the estimator's own argument k."
            )
        if self.gamma.ndim > 1:
            _checks.per_replicate(position, self.gamma.shape[:1])
            return Estimate(pick(self.gamma, position), pick(self.se, position))
        if (undefined := np.isnan(self.gamma[position])).any():
            raise InputError(self._why_undefined(int(position[undefined][0])))
        return Estimate(plain(self.gamma[position]), plain(self.se[position]))

    def interval(self, confidence_level: float = 0.95) -> Interval:
        """Pointwise normal limits along the path."""
        return normal_limits(self.gamma, self.se, normal_score(confidence_level))

    def to_frame(self) -> "pd.DataFrame":
        """A table with a row for each k, and in a batch for each replicate."""
        return path_table(self, ["k", "threshold", "gamma", "se", "uncensored_share"])

    def _why_undefined(self, position: int) -> str:
        k, threshold = self.k[position], self.threshold[position]
        if self.uncensored_share[position] == 0:
            cause = f"all of the {k} largest values are censored, so none shows how the tail falls"
        elif self._takes_logs and threshold <= 0:
            cause = f"it takes logarithms, and the threshold, {threshold:g}, is not positive"
        else:
            cause = f"it needs {self._needs}"
        defined = self.k[~np.isnan(self.gamma)]
        if defined.size:
            remedy = f"The nearest k where it is defined is {defined[abs(defined - k).argmin()]}."
        else:
            remedy = (
                "It is defined at no k of this sample: check the data, or try another estimator."
            )
        if self._takes_logs and threshold <= 0:
            remedy += f" {ANY_SIGN}"
        return f"The {self.name} estimator is undefined at k = {k}: {cause}. {remedy}"

    def __repr__(self) -> str:
        title = f"{self.name} estimator of gamma, for k = {self.k[0]:,} to {self.k[-1]:,}"
        if self.gamma.ndim > 1:
            return f"{title}, in {len(self.gamma):,} replicates"
        shown = np.unique(np.geomspace(min(10, self.k.size), self.k.size, 5).round().astype(int))
        rows = {f"k = {self.k[i]:,}": repr(Estimate(self.gamma[i], self.se[i])) for i in shown - 1}
        return summary(title, rows)


def path_table(path: object, names: list[str]) -> "pd.DataFrame":
    """The named arrays of a path as columns, with the replicate first if it is of a batch."""
    import pandas as pd

    columns = {name: getattr(path, name) for name in names}
    shape = columns["threshold"].shape
    if len(shape) > 1:
        columns = {"replicate": np.arange(shape[0])[:, None], **columns}
    return pd.DataFrame({name: np.broadcast_to(x, shape).ravel() for name, x in columns.items()})
