"""Plots of estimates: a few with their confidence intervals, or many from a simulation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from evtlib import _checks
from evtlib._arrays import ArrayLike
from evtlib._errors import InputError
from evtlib._inference import Estimate, tabulate
from evtlib.plot._style import BLUE, INK, Axes, axes_or_new, color, off_the_edge, styled


def intervals(
    estimates: Mapping[str, Estimate],
    *,
    ax: Axes | None = None,
    confidence_level: float = 0.95,
    method: str | None = None,
    **points: Any,
) -> Axes:
    """Named estimates from the top down, each a point on the line of its confidence interval.

    An infinite confidence limit runs to the edge of the axes.

    Parameters
    ----------
    estimates : mapping of str to Estimate
        Each a single number. An estimator's name gets its `color`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    confidence_level : float, default 0.95
        The level of the confidence intervals, between 0 and 1.
    method : str, optional
        The kind of confidence interval, as in `evtlib.Estimate.interval`. By default each estimate
        has its own default.
    **points : dict
        Keywords for Matplotlib's ``plot``, such as ``marker``. A ``color`` also applies to the
        lines.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with a row for each name.

    Raises
    ------
    InputError
        If the estimates are not named single numbers, or one of them lacks the method.

    See Also
    --------
    evtlib.tabulate : The same numbers as a table.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> hill, moment = evt.index.hill(losses), evt.index.moment(losses)
    >>> ax = evt.plot.intervals({"Hill": hill.at(100), "Moment": moment.at(100)})
    >>> ax.get_xlabel()
    'Estimate, with its 95% confidence interval'
    """
    table, ax = tabulate(estimates, confidence_level, method=method), axes_or_new(ax)
    numbers = table[["estimate", "low", "high"]].to_numpy()
    for row, (name, (value, *limits)) in enumerate(zip(table.index, numbers, strict=True)):
        style = styled(points, marker="o", markersize=6, color=color(name) or BLUE)
        ax.plot(value, row, **style)
        with off_the_edge(ax, [(limit, row) for limit in limits], numbers) as far:
            ax.hlines(row, *np.clip(limits, -far, far), color=style["color"])
    ax.autoscale_view()
    ax.set_yticks(range(len(table)), map(str, table.index))
    ax.set_ylim(len(table) - 0.5, -0.5)
    ax.set_xlabel(f"Estimate, with its {100 * confidence_level:g}% confidence interval")
    ax.grid(False, axis="y")
    return ax


def sampling_distribution(
    estimates: ArrayLike,
    *,
    ax: Axes | None = None,
    truth: float | None = None,
    se: float | None = None,
    bins: int | ArrayLike = 30,
    **bars: Any,
) -> Axes:
    """A histogram of one estimate from each replicate of a simulation.

    Its heights are densities among all the replicates. Those that are not finite, or lie outside
    the bins, are counted in the label of the axis.

    Parameters
    ----------
    estimates : array_like
        One for each replicate.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    truth : float, optional
        The true value, which a dashed line marks.
    se : float, optional
        The standard error that theory gives. The normal density about ``truth`` is then drawn.
    bins : int or array_like, default 30
        The number of bins, or their edges.
    **bars : dict
        Keywords for Matplotlib's ``stairs``, such as ``color`` or ``label``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the density against the estimate.

    Raises
    ------
    InputError
        If the estimates are not one row with a finite value, or if ``se`` is not positive or comes
        without ``truth``.

    Examples
    --------
    >>> ax = evt.plot.sampling_distribution([0.4, 0.5, 0.7, np.inf], truth=0.5, se=0.1)
    >>> ax.get_xlabel()
    'Estimate (1 of 4 not shown)'
    """
    values = np.asarray(estimates, dtype=float)
    if values.ndim != 1 or not np.isfinite(values).any():
        raise InputError("sampling_distribution takes a row of estimates, some of them finite.")
    if se is not None and truth is None:
        raise InputError("The normal density is centred on the truth. Give truth as well as se.")
    counts, edges = np.histogram(values[np.isfinite(values)], bins)
    style: dict[str, Any] = {"fill": True, "color": BLUE, "alpha": 0.4, "label": "Simulated"}
    ax = axes_or_new(ax)
    ax.stairs(counts / len(values) / np.diff(edges), edges, **style | bars)
    if truth is not None:
        ax.axvline(truth, color=INK, linestyle="--", linewidth=1, label="Truth")
    if truth is not None and se is not None:
        x = np.linspace(edges[0], edges[-1], 200)
        density = stats.norm.pdf(x, truth, _checks.scalar(se, "se", above=0))
        ax.plot(x, density, color=INK, label="Normal approximation")
    unseen = len(values) - counts.sum()
    ax.set_xlabel("Estimate" + f" ({unseen:,} of {len(values):,} not shown)" * bool(unseen))
    ax.set_ylabel("Density")
    return ax
