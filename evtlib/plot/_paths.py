"""Plots over k."""

from typing import TYPE_CHECKING, Any

import numpy as np

from evtlib import _checks
from evtlib._arrays import Booleans, Floats, Integers, quiet
from evtlib._data import SampleLike
from evtlib._data.schemes import require_one
from evtlib._errors import InputError
from evtlib._inference.estimate import normal_score
from evtlib.index._path import IndexPath
from evtlib.index._upper_tail import upper_tail
from evtlib.plot._style import Axes, axes_or_new, color, line_with_band, reference_line, styled
from evtlib.risk import RiskPath

if TYPE_CHECKING:
    import pandas as pd

_K_LABEL = "Number of largest values, $k$"
_MEASURES = {
    "mean": "Mean estimate",
    "bias": "Bias",
    "sd": "Standard deviation",
    "mse": "Mean squared error",
    "rmse": "RMSE",
    "coverage": "Coverage",
}


def _within(k: Integers, k_min: int, k_max: int | None) -> Booleans:
    last = k.max() if k_max is None else _checks.count(k_max, "k_max")
    shown = (k >= _checks.count(k_min, "k_min")) & (k <= last)
    if not shown.any():
        raise InputError(f"No k lies from {k_min} to {last}: k runs from 1 to {k.max()}.")
    return np.asarray(shown)


def index_path(
    path: IndexPath,
    *,
    ax: Axes | None = None,
    k_min: int = 1,
    k_max: int | None = None,
    confidence_level: float | None = 0.95,
    **line: Any,
) -> Axes:
    """An estimator's path over k, with its pointwise confidence band.

    For Hill's estimator, this is the Hill plot.

    Parameters
    ----------
    path : IndexPath
        The result of a function of `evtlib.index` on one sample.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    k_min : int, default 1
        The smallest k to draw.
    k_max : int, optional
        The largest k to draw. The default is the largest there is.
    confidence_level : float or None, default 0.95
        The level of the pointwise confidence band, between 0 and 1, or None for no band.
    **line : dict
        Keywords for Matplotlib's ``plot``. The default ``label`` is the path's name, and the
        default ``color`` is that estimator's own.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the estimate of the extreme value index against k.

    Raises
    ------
    InputError
        If the path is that of a batch, or has no k from ``k_min`` to ``k_max``.

    See Also
    --------
    study : Paths summarised over the replicates of a simulation.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> ax = evt.plot.index_path(evt.index.hill(losses), k_min=10, k_max=500)
    >>> ax = evt.plot.index_path(evt.index.moment(losses), ax=ax, k_min=10, k_max=500)
    >>> [line.get_label() for line in ax.lines]
    ['Hill', 'Moment']
    """
    if not isinstance(path, IndexPath) or path.gamma.ndim > 1:
        raise InputError(
            "index_path takes the path of one sample, like evt.index.hill(sample). "
            "For replicates, see simulate.study and plot.study."
        )
    style = styled(line, label=path.name, color=color(path.name))
    shown = _within(path.k, k_min, k_max)
    return _draw(path, path.gamma, shown, ax, confidence_level, style, r"Estimate of $\gamma$")


def risk_path(
    path: RiskPath, *, ax: Axes | None = None, confidence_level: float | None = 0.95, **line: Any
) -> Axes:
    """A risk measure over k, with its pointwise confidence band.

    The line has a gap where the estimate is infinite, and an unbounded band runs off the top.

    Parameters
    ----------
    path : RiskPath
        The result of `evtlib.risk.over_k` on one sample.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    confidence_level : float or None, default 0.95
        The level of the pointwise confidence band, between 0 and 1, or None for no band.
    **line : dict
        Keywords for Matplotlib's ``plot``, such as ``color`` or ``label``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the estimate against k.

    Raises
    ------
    InputError
        If the path is of another kind, or is that of a batch.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> ax = evt.plot.risk_path(evt.risk.over_k(losses, evt.risk.mean, k=[50, 100, 200]))
    >>> ax.lines[0].get_ydata().round(2)
    array([3.37, 3.51, 3.87])
    """
    if not isinstance(path, RiskPath) or path.threshold.ndim > 1:
        raise InputError(
            "risk_path takes the result of evt.risk.over_k on one sample. "
            "For replicates, see simulate.study and plot.study."
        )
    return _draw(path, path.value, path.k > 0, ax, confidence_level, line, "Estimate")


def _draw(
    path: IndexPath | RiskPath,
    values: Floats,
    shown: Booleans,
    ax: Axes | None,
    confidence_level: float | None,
    style: dict[str, Any],
    label: str,
) -> Axes:
    ax, band = axes_or_new(ax), None
    if confidence_level is not None:
        low, high = path.interval(confidence_level)
        band = (low[shown], high[shown])
    line_with_band(ax, path.k[shown], values[shown], band, style)
    ax.set(xlabel=_K_LABEL, ylabel=label)
    return ax


@quiet
def uncensored_share(
    sample: SampleLike,
    *,
    ax: Axes | None = None,
    k_min: int = 1,
    k_max: int | None = None,
    confidence_level: float | None = 0.95,
    **line: Any,
) -> Axes:
    """The observed share of the k largest values, with Wilson's pointwise confidence band.

    Parameters
    ----------
    sample : Sample or array_like
        One sample. Without censoring the share is 1 throughout.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    k_min : int, default 1
        The smallest k to draw.
    k_max : int, optional
        The largest k to draw. The default is the largest there is.
    confidence_level : float or None, default 0.95
        The level of the pointwise confidence band, between 0 and 1, or None for no band.
    **line : dict
        Keywords for Matplotlib's ``plot``, such as ``color`` or ``label``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the share against k.

    Raises
    ------
    InputError
        If the sample is a batch, or has no k from ``k_min`` to ``k_max``.

    Examples
    --------
    >>> sample = evt.Sample([2, 3, 5, 8, 12], observed=[1, 1, 1, 1, 0])
    >>> evt.plot.uncensored_share(sample).lines[0].get_ydata().round(2)
    array([0.  , 0.5 , 0.67, 0.75])
    """
    top = upper_tail(sample)
    require_one(top.sample, "A plot")
    shown, band = _within(top.k, k_min, k_max), None
    k, share = top.k[shown], top.uncensored_share[shown]
    if confidence_level is not None:
        pull = normal_score(confidence_level) ** 2 / k
        centre, margin = share + pull / 2, np.sqrt(pull * share * (1 - share) + pull**2 / 4)
        band = ((centre - margin) / (1 + pull), (centre + margin) / (1 + pull))
    ax = axes_or_new(ax)
    line_with_band(ax, k, share, band, line)
    ax.set(xlabel=_K_LABEL, ylabel="Uncensored share", ylim=(-0.02, 1.02))
    return ax


def study(
    table: "pd.DataFrame",
    measure: str = "rmse",
    *,
    ax: Axes | None = None,
    k_min: int = 1,
    k_max: int | None = None,
    intervals: bool = False,
    **line: Any,
) -> Axes:
    """One measure from `evtlib.simulate.study` over k, with a line for each estimator.

    Parameters
    ----------
    table : DataFrame
        A study of paths. Rows without a k are not drawn.
    measure : {"rmse", "bias", "mean", "sd", "mse", "coverage"}, default "rmse"
        What to draw. A dashed line marks zero for the bias and the truth for the mean.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    k_min : int, default 1
        The smallest k to draw.
    k_max : int, optional
        The largest k to draw. The default is the largest there is.
    intervals : bool, default False
        With ``"mean"``, shade between the means of the estimator's confidence limits.
    **line : dict
        Keywords for Matplotlib's ``plot``, such as ``linestyle``, which apply to every line.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with each line labelled by its estimator's name.

    Raises
    ------
    InputError
        If the table is not a study of paths or has no k from ``k_min`` to ``k_max``, if the measure
        is unknown, or if ``intervals`` goes with any measure but ``"mean"``.

    Examples
    --------
    >>> table = evt.simulate.study(
    ...     evt.simulate.pareto(0.5), {"Hill": evt.index.hill},
    ...     n=100, replicates=50, truth=0.5, rng=1,
    ... )
    >>> evt.plot.study(table, "bias", k_min=5).get_ylabel()
    'Bias'
    """
    label = _MEASURES[_checks.choice(measure, "measure", _MEASURES)]
    if not {"estimator", "k", measure} <= set(getattr(table, "columns", ())):
        raise InputError("plot.study takes the table of a simulate.study of paths over k.")
    if intervals and measure != "mean":
        raise InputError("intervals=True goes with measure='mean' only.")
    table = table.dropna(subset="k")
    table = table[_within(table["k"].to_numpy(dtype=int), k_min, k_max)]
    ax = axes_or_new(ax)
    for name, rows in table.groupby("estimator", sort=False):
        band = (rows["low"].to_numpy(), rows["high"].to_numpy()) if intervals else None
        style = styled(line, label=name, color=color(str(name)))
        line_with_band(ax, rows["k"].to_numpy(dtype=int), rows[measure].to_numpy(), band, style)
    for height in {"bias": [0], "mean": list(table["truth"].unique())}.get(measure, []):
        reference_line(ax, height)
    ax.set(xlabel=_K_LABEL, ylabel=label)
    return ax
