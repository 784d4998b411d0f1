"""Estimates and their confidence intervals."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from scipy import special

from evtlib import _checks
from evtlib._arrays import ArrayLike, Booleans, Floats, Values, plain, quiet
from evtlib._display import Shown, formatted, number, summary
from evtlib._errors import MISFIT, InputError, warn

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
"""A confidence interval as a function of its normal score."""


def normal_score(confidence_level: float) -> float:
    """The half-width of a normal confidence interval, in standard errors."""
    return float(special.ndtri(0.5 + _checks.confidence(confidence_level) / 2))


def two_sided_pvalue(score: ArrayLike) -> Values:
    """Of a statistic that is standard normal under the null hypothesis."""
    return plain(2 * special.ndtr(-np.abs(score)))


def se_from_width(limits: Limits) -> Values:
    """The standard error at which a normal 95% confidence interval would be as wide as this one."""
    low, high = limits(z := normal_score(0.95))
    return (high - low) / (2 * z)


@quiet
def containing(
    value: Values, limits: Limits, z: float, *, shown: Booleans | bool = True
) -> Interval:
    """The confidence limits, stretched to hold the estimate.

    It warns if even the 95% interval needs that, at any entry that is ``shown`` to a user.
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


def either(condition: Booleans, first: Interval, second: Interval) -> Interval:
    """The first confidence interval where the condition holds, and the second elsewhere."""
    return Interval(
        *(plain(np.where(condition, *pair)) for pair in zip(first, second, strict=True))
    )


@quiet
def normal_limits(value: Values, se: Values, z: float) -> Interval:
    """Confidence limits symmetric about the value."""
    return Interval(plain(value - z * se), plain(value + z * se))


@quiet
def log_limits(value: Floats, se: Floats, origin: Floats, z: float) -> Interval:
    """Confidence limits symmetric on the log scale of the distance from an origin."""
    above = value - origin
    spread = np.where(se == 0, 0, z * se / np.abs(above))
    return Interval(*(plain(value + above * np.expm1(side)) for side in (-spread, spread)))


@quiet
def log_log_limits(p: Floats, log_variance: Floats, z: float) -> Interval:
    """Confidence limits for a probability, symmetric in log(-log p), from the variance of log p."""
    log_p = np.log(p)
    power = np.where(p == 1, 1, np.exp(np.sqrt(log_variance) * -z / log_p))
    return Interval(plain(np.exp(log_p * power)), plain(np.exp(log_p / power)))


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
    # The kinds of confidence interval by name. The first is the default.
    _limits: Mapping[str, Limits] = field(default_factory=dict, kw_only=True)
    _of: str = field(default="", kw_only=True)

    def interval(self, confidence_level: float = 0.95, *, method: str | None = None) -> Interval:
        """A confidence interval, which always contains the value.

        Every estimate has the method ``"normal"``, whose confidence limits are NaN where the
        standard error is. That is the default, unless the function that made the estimate names
        another. `evtlib.risk` describes the methods of a risk measure, and `ParametricFit.params`
        and ``TailFit.gamma`` those of a parameter.

        Parameters
        ----------
        confidence_level : float, default 0.95
            The nominal coverage probability, strictly between 0 and 1.
        method : str, optional
            The name of one of this estimate's methods. ``"bootstrap"``, where there is one, takes
            the percentiles over 999 resamples with a fixed seed, and needs one sample, not a batch.

        Returns
        -------
        Interval
            The confidence limits ``low`` and ``high``, each in the shape of ``value``.

        Raises
        ------
        InputError
            If the estimate has no such method. The message lists those that it has.
        FitError
            If the bootstrap can fit no resample.

        Warns
        -----
        TailWarning
            If some resamples could not be fitted, if a profile likelihood does not fall far enough
            to give a confidence limit, or if the interval had to be stretched to reach the value.

        Examples
        --------
        >>> evt.Estimate(10.0, 2.0).interval(0.9)
        Interval(low=6.71, high=13.29)
        """
        z, methods = normal_score(confidence_level), dict(self._limits)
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


def with_intervals(
    value: ArrayLike, se: ArrayLike, methods: Mapping[str, Limits], of: str = ""
) -> Estimate:
    """An estimate whose default interval method is the first. ``of`` says what it describes."""
    return Estimate(plain(value), plain(se), _limits=methods, _of=of)


def tabulate(
    estimates: Mapping[str, Estimate], confidence_level: float = 0.95, *, method: str | None = None
) -> "pd.DataFrame":
    """Named estimates as a table, to compare them.

    Parameters
    ----------
    estimates : mapping of str to Estimate
        Each a single number, such as ``fit.params`` or ``{"Hill": index.hill(x).at(100)}``.
    confidence_level : float, default 0.95
        The nominal coverage probability, strictly between 0 and 1.
    method : str, optional
        A method of `Estimate.interval` that every estimate has. By default each uses its own.

    Returns
    -------
    DataFrame
        A row for each name, with the columns ``estimate``, ``se``, and the confidence limits
        ``low`` and ``high``.

    Raises
    ------
    InputError
        If there are no estimates, if one is not the `Estimate` of a single number, or if one
        lacks the method.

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


def path_table(path: object, names: list[str]) -> "pd.DataFrame":
    """The named arrays of a path as columns, with the replicate first if it is of a batch."""
    import pandas as pd

    columns = {name: getattr(path, name) for name in names}
    shape = columns["threshold"].shape
    if len(shape) > 1:
        columns = {"replicate": np.arange(shape[0])[:, None], **columns}
    return pd.DataFrame({name: np.broadcast_to(x, shape).ravel() for name, x in columns.items()})
