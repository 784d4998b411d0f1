"""Plots for choosing a threshold and for checking a fit."""

from typing import TYPE_CHECKING, Any, Literal

import matplotlib.pyplot as plt
import numpy as np

from evtlib import _checks
from evtlib._arrays import Floats, quiet
from evtlib._errors import InputError
from evtlib._parametric import ParametricFit
from evtlib._tail import TailFit, parametric_part
from evtlib.plot._curves import plotting_positions
from evtlib.plot._style import (
    BLUE,
    INK,
    Axes,
    AxesArray,
    axes_or_new,
    color,
    line_with_band,
    styled,
)

if TYPE_CHECKING:
    import pandas as pd

_POINTS: dict[str, Any] = {"marker": "o", "linestyle": "", "markersize": 3, "color": BLUE}
_MODEL: dict[str, Any] = {"color": INK, "linewidth": 1}


def _over_thresholds(
    table: "pd.DataFrame", name: str, label: str, ax: Axes | None, line: dict[str, Any]
) -> Axes:
    if not {"threshold", name} <= set(getattr(table, "columns", ())):
        raise InputError("This plot takes the table from the evt.diagnostics function of its name.")
    x, y, low, high = (
        table.sort_values("threshold")[column].to_numpy()
        for column in ("threshold", name, f"{name}_low", f"{name}_high")
    )
    ax = axes_or_new(ax)
    line_with_band(ax, x, y, (low, high), line)
    ax.set(xlabel="Threshold", ylabel=label)
    return ax


def mean_excess(table: "pd.DataFrame", *, ax: Axes | None = None, **line: Any) -> Axes:
    """The mean excess against the threshold, with its pointwise confidence band.

    It is a straight line where the tail is generalised Pareto with an extreme value index below 1.

    Parameters
    ----------
    table : DataFrame
        The result of `evtlib.diagnostics.mean_excess`, which sets the confidence level.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    **line : dict
        Keywords for Matplotlib's ``plot``, such as ``color`` or ``label``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with one line and its band.

    Raises
    ------
    InputError
        If the table comes from another function.

    See Also
    --------
    parameter_stability : Other evidence on where the tail starts.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> ax = evt.plot.mean_excess(evt.diagnostics.mean_excess(losses))
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('Threshold', 'Mean excess')
    """
    return _over_thresholds(table, "mean_excess", "Mean excess", ax, line)


def parameter_stability(
    table: "pd.DataFrame",
    parameter: Literal["gamma", "modified_scale"] = "gamma",
    *,
    ax: Axes | None = None,
    **line: Any,
) -> Axes:
    """One generalised Pareto parameter against the threshold, with its pointwise confidence band.

    Both parameters are constant above a threshold from which the model holds.

    Parameters
    ----------
    table : DataFrame
        The result of `evtlib.diagnostics.parameter_stability`, which sets the confidence level.
    parameter : {"gamma", "modified_scale"}, default "gamma"
        The extreme value index, or the scale less gamma times the threshold.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    **line : dict
        Keywords for Matplotlib's ``plot``, such as ``color`` or ``label``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with one line and its band.

    Raises
    ------
    InputError
        If the table comes from another function, or the parameter is unknown.

    See Also
    --------
    mean_excess : Other evidence on where the tail starts.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> table = evt.diagnostics.parameter_stability(losses, [5, 10, 20])
    >>> ax = evt.plot.parameter_stability(table)
    >>> ax.lines[0].get_xdata()
    array([ 5., 10., 20.])
    """
    labels = {
        "gamma": r"Estimate of $\gamma$",
        "modified_scale": r"Modified scale, $\sigma-\gamma u$",
    }
    return _over_thresholds(
        table, parameter, labels[_checks.choice(parameter, "parameter", labels)], ax, line
    )


@quiet
def diagnostics(
    fit: ParametricFit | TailFit, *, per_period: float = 1, axes: AxesArray | None = None
) -> AxesArray:
    """The probability, quantile, density and return level plots of a fit, on four axes.

    The data are in colour and the model in black, with the 95% confidence band of its return
    levels. Each point stands in the middle of its step of the product-limit curve, at (i - 1/2)/n
    for complete data. Censored values move the points, but are not drawn.

    Parameters
    ----------
    fit : ParametricFit or TailFit
        The fit to check. A tail fit must have ``model="gpd"``.
    per_period : float, default 1
        The number of values of the sample in one unit of the return period, such as 365 for daily
        values and periods in years.
    axes : ndarray of matplotlib.axes.Axes, optional
        Four axes to draw on. The default is a new figure with two rows of two.

    Returns
    -------
    ndarray of matplotlib.axes.Axes
        The four axes in the order above, in the shape in which they were given.

    Raises
    ------
    InputError
        If the fit is of another kind, ``per_period`` is not positive, or the axes are not four.

    See Also
    --------
    pareto_qq : A check on a tail fit of any model.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> axes = evt.plot.diagnostics(evt.fit_tail(losses, threshold=10, model="gpd"))
    >>> [ax.get_ylabel() for ax in axes.flat]
    ['Empirical probability', 'Empirical quantile', 'Density', 'Return level']
    """
    fitted = parametric_part(fit, "plot.diagnostics")
    shift, rate = (fit.threshold, fit.tail_probability) if isinstance(fit, TailFit) else (0, 1)
    rate *= _checks.scalar(per_period, "per_period", above=0)
    axes = plt.subplots(2, 2, figsize=(7.6, 5.6), layout="constrained")[1] if axes is None else axes
    if np.size(axes) != 4:
        raise InputError("plot.diagnostics draws on four axes, as from plt.subplots(2, 2).")
    probability, quantile, density, levels = np.ravel(axes)
    values, exceedance, steps = plotting_positions(fitted.sample)
    model = fitted.distribution(fitted.theta)

    _against_diagonal(probability, model.cdf(values), 1 - exceedance, "probability")
    _against_diagonal(quantile, shift + model.isf(exceedance), shift + values, "quantile")

    bins = _bins(values)
    heights = np.histogram(values, bins, weights=steps)[0] / np.diff(bins)
    density.stairs(heights, shift + bins, fill=True, color=BLUE, alpha=0.4)
    x = np.linspace(values[0], values[-1], 200)
    density.plot(shift + x, model.pdf(x), **_MODEL)
    density.set(xlabel="Value", ylabel="Density")

    grid = 1 / (1 + np.geomspace(0.1, 4 / exceedance[-1], 18))
    estimate = fitted.estimate_quantile(1 - grid, grid)
    low, high = estimate.interval()
    line_with_band(
        levels, 1 / (rate * grid), shift + estimate.value, (shift + low, shift + high), _MODEL
    )
    levels.plot(1 / (rate * exceedance), shift + values, **_POINTS)
    levels.set(xscale="log", xlabel="Return period", ylabel="Return level")
    return np.asarray(axes)


def log_qq(fit: ParametricFit, *, ax: Axes | None = None, **points: Any) -> Axes:
    """The observed values against the fitted distribution's quantiles, both on a log scale.

    Each point stands in the middle of its step of the product-limit curve. So censored values move
    the points, but are not drawn.

    Parameters
    ----------
    fit : ParametricFit
        The fit to check. A tail fit with ``model="gpd"`` is also accepted.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    **points : dict
        Keywords for Matplotlib's ``plot``, such as ``color`` or ``label``. The default label is the
        fit's family.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the points and the diagonal that they follow if the model holds.

    Raises
    ------
    InputError
        If the fit is of another kind, or a value or a fitted quantile is not positive.

    See Also
    --------
    diagnostics : Four plots of a fit, for values of any sign.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> ax = evt.plot.log_qq(evt.fit_lognormal(losses))
    >>> ax.lines[0].get_label()
    'Lognormal'
    """
    fitted = parametric_part(fit, "plot.log_qq")
    values, exceedance, _ = plotting_positions(fitted.sample)
    shift = fit.threshold if isinstance(fit, TailFit) else 0
    model, values = shift + fitted.distribution(fitted.theta).isf(exceedance), shift + values
    if min(values[0], model[0]) <= 0:
        raise InputError("A log quantile plot needs positive values. Try plot.diagnostics.")
    ax = axes_or_new(ax)
    style = _POINTS | {
        "label": fitted.family.name,
        "color": color(fitted.family.name) or BLUE,
        "alpha": 0.7,
    }
    ax.loglog(model, values, **styled(points, **style))
    ax.plot(values[[0, -1]], values[[0, -1]], **_MODEL)
    ax.set(xlabel="Model quantile", ylabel="Observed value")
    return ax


def _bins(values: Floats) -> Floats:
    """Each a whole number of the data's finest steps wide, or rounding would make false spikes."""
    finest, span = np.diff(np.unique(values)).min(), values[-1] - values[0]
    width = finest * np.ceil(span / np.clip(len(values) ** 0.5, 6, 40) / finest)
    return np.asarray(values[0] - finest / 2 + width * np.arange((span + finest / 2) // width + 2))


def _against_diagonal(ax: Axes, model: Floats, data: Floats, what: str) -> None:
    ax.plot(model, data, **_POINTS)
    ax.axline((data[0], data[0]), slope=1, **_MODEL)
    ax.set(xlabel=f"Model {what}", ylabel=f"Empirical {what}")
