"""Plots of estimates: a few with their confidence intervals, or many from a simulation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import stats

from evtlib import _checks
from evtlib._arrays import ArrayLike
from evtlib._errors import InputError
from evtlib._results import Estimate, tabulate
from evtlib.plot._style import BLUE, INK, axes_or_new, color, styled


def intervals(
    estimates: Mapping[str, Estimate],
    *,
    ax: Axes | None = None,
    confidence_level: float = 0.95,
    method: str | None = None,
    **points: Any,
) -> Axes:
    """Named estimates from the top down, each a point on the line of its confidence interval.

    An interval with an infinite limit runs to the edge of the axes. Other keywords go to
    Matplotlib's ``plot``.
    """
    table, ax = tabulate(estimates, confidence_level, method=method), axes_or_new(ax)
    numbers = table[["estimate", "low", "high"]].to_numpy()
    for row, (name, (value, *limits)) in enumerate(zip(table.index, numbers, strict=True)):
        style = styled(points, marker="o", markersize=6, color=color(name) or BLUE)
        ax.plot(value, row, **style)
        reach = 1e4 * np.abs(numbers[np.isfinite(numbers)]).max(initial=0)
        seen = ax.dataLim.frozen()
        ax.hlines(row, *np.clip(limits, -reach, reach), color=style["color"])
        ax.dataLim.set(seen)
        ax.update_datalim([(limit, row) for limit in limits])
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
    the bins, are counted in the label of the axis. Other keywords go to Matplotlib's ``stairs``.

    Parameters
    ----------
    estimates : array_like
        One for each replicate.
    truth : float, optional
        The true value, which a dashed line marks.
    se : float, optional
        The standard error that theory gives. The normal density about ``truth`` is then drawn.
    bins : int or array_like
        The number of bins, or their edges.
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
