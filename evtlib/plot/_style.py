"""The book's one style."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib import axes, cbook
from matplotlib.lines import Line2D
from numpy.typing import NDArray
from typing_extensions import TypeAliasType

from evtlib._arrays import ArrayLike, Floats

# Short in the signatures that help() shows.
Axes = TypeAliasType("Axes", axes.Axes)
AxesArray = TypeAliasType("AxesArray", NDArray[Any])

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart. Its
# yellow is left out, as too faint on white, and two darker hues are added.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, INDIGO, OLIVE = "#E69F00", "#56B4E9", "#332288", "#7A7A22"
INK, GREY = "#222222", "#777777"

_COLORS = {
    "Hill": BLUE,
    "Moment": VERMILION,
    "Pickands": GREEN,
    "Generalised Hill": PURPLE,
    "Worms": ORANGE,
    "Mixed moment": OLIVE,
    "Generalised Pickands": GREY,
    "Kernel": SKY,
    "GPD": "#117733",
    "Zipf": INK,
    "Reduced-bias Hill": INDIGO,
    "Extended Pareto": "#882255",
    "Hall": "#882255",  # the same two-term tail, fitted by likelihood
    # These two are for truncated data, where Hill's is the only other.
    "Benchaira": ORANGE,
    "Gardes-Stupfler": GREEN,
    # The first is the reciprocal of Hill's estimator. These never share a figure with the rest.
    "Jeffreys mean": BLUE,
    "Jeffreys mode": GREEN,
    "MDI mode": INK,
    "Gamma mean": PURPLE,
    "Gamma mode": VERMILION,
    # Distributions fitted to a whole sample.
    "LPC": BLUE,
    "Free-weight LPC": PURPLE,
    "Lognormal": GREEN,
    "Weibull": ORANGE,
    "Pareto": VERMILION,
}


def color(estimator: str) -> str | None:
    """The colour that an estimator keeps throughout the book.

    Parameters
    ----------
    estimator : str
        The name of a path, like ``"Hill"``, or the family of a fit, like ``"Lognormal"``.

    Returns
    -------
    str or None
        The colour in hexadecimal. It is None for any other name, which lets Matplotlib choose.

    Examples
    --------
    >>> evt.plot.color("Hill")
    '#0072B2'
    >>> evt.plot.color("My own") is None
    True
    """
    return _COLORS.get(estimator)


def use_style() -> None:
    """Make the book's style Matplotlib's default for the figures that follow.

    It changes ``matplotlib.rcParams``: the size of a figure, its type, its grid, and a cycle of
    colours that readers with any common colour blindness can tell apart.

    Examples
    --------
    To use it for a while only:

    >>> import matplotlib as mpl
    >>> with mpl.rc_context():
    ...     evt.plot.use_style()
    ...     print(mpl.rcParams["axes.grid"])
    True
    """
    mpl.style.use(
        {
            "figure.figsize": (7, 3.6),
            "figure.constrained_layout.use": True,
            "figure.facecolor": "white",
            "font.size": 10.5,
            "axes.titlesize": 10.5,
            "axes.titlelocation": "left",
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.edgecolor": GREY,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.prop_cycle": mpl.rcsetup.cycler(
                color=[BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INDIGO, OLIVE]
            ),
            "grid.color": "#E8E8E8",
            "lines.linewidth": 1.5,
            "lines.markersize": 4,
            "legend.frameon": False,
            "legend.fontsize": 9.5,
        }
    )


@contextmanager
def own_style() -> Iterator[None]:
    """The book's style for a while, over Matplotlib's defaults and not over the user's settings."""
    with mpl.style.context("default"):
        use_style()
        yield


def axes_or_new(ax: Axes | None) -> Axes:
    return plt.subplots()[1] if ax is None else ax


def reference_line(ax: Axes, height: float, label: str | None = None) -> None:
    ax.axhline(height, color=INK, linestyle="--", linewidth=1, label=label)


def line_with_band(
    ax: Axes, x: ArrayLike, y: ArrayLike, band: tuple[Any, Any] | None, line: dict[str, Any]
) -> None:
    (drawn,) = ax.plot(x, y, **line)
    if band is None:
        return
    low, high = map(np.asarray, band)
    shade: dict[str, Any] = {"color": drawn.get_color(), "alpha": 0.16, "linewidth": 0}
    if (endless := (high == np.inf) & np.isfinite(low)).any():
        limits = np.c_[np.r_[x, x], np.r_[low, high]]
        with off_the_edge(ax, limits, np.r_[low, high, np.asarray(y)]) as far:
            ax.fill_between(x, low, np.where(endless, far, high), **shade)
    else:
        ax.fill_between(x, low, high, **shade)


@contextmanager
def off_the_edge(ax: Axes, limits: ArrayLike, numbers: Floats) -> Iterator[float]:
    """A stand-in for an infinite confidence limit, far beyond all the finite ``numbers``.

    What is drawn meanwhile does not stretch the axes. They take in only the finite points among
    ``limits``, which holds pairs (x, y).
    """
    seen = ax.dataLim.frozen()
    yield 1e4 * np.abs(numbers[np.isfinite(numbers)]).max(initial=0)
    ax.dataLim.set(seen)
    ax.update_datalim(limits)


def styled(given: dict[str, Any], **defaults: Any) -> dict[str, Any]:
    """The caller's keywords for a line, in any of Matplotlib's spellings, over the defaults."""
    return defaults | cbook.normalize_kwargs(given, Line2D)
