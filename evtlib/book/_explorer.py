"""Sliders under a figure. Every position is computed here, and the page only draws it."""

import inspect
import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike
from evtlib._display import brief
from evtlib._errors import InputError
from evtlib.book._explorer_panel import Panel, numerals, words

_MOST_FRAMES = 2_000
_MOST_BYTES = 250_000


class Explorer:
    """A drawing that the reader moves with sliders, for `Chapter.figure`.

    The site shows it under its figure. Print, notebooks and browsers without JavaScript have the
    figure alone, so the chapter's text must not depend on it.

    Parameters
    ----------
    frame : callable
        Takes a value of each slider, and returns a dict with the same keys every time. The name
        of a mark holds its coordinates. Any other key holds text, and is shown as a readout.
        NaN leaves a gap, and infinity runs off the axes.
    title, prompt : str
        Plain text: a few words that name it, and a sentence or two on what to try.
    sliders : mapping of str to array_like
        One or two labels, each with the rising values at which its slider stops.
    start : sequence of float
        The value at which each slider starts.
    panels : sequence of dict
        One or two. Each has ``xlabel``, ``ylabel``, ``xlim``, ``ylim`` and ``marks``, and may have
        a ``title``, and ``"log"`` as its ``xscale`` or ``yscale``. The axes never move.

        ``marks`` maps names to styles such as ``"blue line"``, in the order of drawing. The legend
        leaves out a name that starts with an underscore. The colours are blue, vermilion, green,
        purple, orange, sky, ink and grey. The kinds ``line``, ``dashed``, ``points`` and the
        larger ``dot`` take a tuple ``(x, y)``, and ``band`` takes ``(x, low, high)``. The
        reference lines ``hline`` and ``vline`` take a number, or several.

    Raises
    ------
    InputError
        If a slider, a panel or a frame does not have the form above, if ``start`` is not among the
        sliders' values, or if the frames are too many or too large.

    See Also
    --------
    Chapter.figure : Takes it as ``explorer``.

    Notes
    -----
    The page holds every frame, so there may be at most 2,000 of them, in 250 kB. Coordinates are
    rounded to a thousandth of their axis, and those that recur are stored once.

    Examples
    --------
    >>> from evtlib import book
    >>> x = np.geomspace(1, 100)
    >>> def frame(gamma):
    ...     pareto = evt.simulate.pareto(gamma)
    ...     return {"Pareto": (x, pareto.sf(x)), "99% quantile": f"{pareto.ppf(0.99):.1f}"}
    >>> axes = {"xlabel": "x", "ylabel": "S(x)", "xlim": (1, 100), "ylim": (0, 1), "xscale": "log"}
    >>> book.Explorer(
    ...     frame,
    ...     title="Pareto's tail",
    ...     prompt="Double γ, and the quantile is squared.",
    ...     sliders={"Index, γ": [0.25, 0.5, 1]},
    ...     start=[0.5],
    ...     panels=[axes | {"marks": {"Pareto": "blue line"}}],
    ... )
    Explorer: Pareto's tail, 3 frames
    """

    def __init__(
        self,
        frame: Callable[..., Mapping[str, object]],
        *,
        title: str,
        prompt: str,
        sliders: Mapping[str, ArrayLike],
        start: Sequence[float],
        panels: Sequence[Mapping[str, Any]],
    ) -> None:
        texts = {"title": words(title, "title"), "prompt": words(prompt, "prompt")}
        controls = _sliders(sliders, start)
        if not isinstance(panels, Sequence) or len(panels) not in (1, 2):
            raise InputError("panels must be a list of one or two dicts.")
        drawn = [Panel(panel) for panel in panels]
        marks = [name for panel in drawn for name in panel.marks]
        frames = _frames(frame, sliders.values(), marks)
        pool: dict[str, int] = {}

        def column(values: Iterable[str]) -> list[int]:
            """Where each frame's value is in the pool. One place serves if it never changes."""
            places = [pool.setdefault(value, len(pool)) for value in values]
            return places if len(set(places)) > 1 else places[:1]

        def mark(panel: Panel, name: str) -> dict[str, object]:
            coordinates = zip(*(panel.encode(name, each[name]) for each in frames), strict=True)
            return {**panel.marks[name], "columns": [column(each) for each in coordinates]}

        def readout(name: str) -> dict[str, object]:
            what = f"{name!r} is in no panel's marks, so it is a readout and"
            values = column(words(each[name], what) for each in frames)
            return {"name": words(name, "A readout's name"), "column": values}

        self._frames = len(frames)
        self._content: dict[str, object] = {
            **texts,
            "sliders": controls,
            "panels": [
                {"title": panel.title, "marks": [mark(panel, name) for name in panel.marks]}
                | {letter: axis.content() for letter, axis in panel.axes.items()}
                for panel in drawn
            ],
            "readouts": [readout(name) for name in frames[0] if name not in marks],
            "pool": list(pool),
        }
        if (size := len(json.dumps(self._content, separators=(",", ":")))) > _MOST_BYTES:
            raise InputError(
                f"The explorer takes {size / 1000:,.0f} kB, and may take {_MOST_BYTES // 1000}. "
                "Give the sliders fewer values, or the curves fewer points."
            )

    def __repr__(self) -> str:
        return f"Explorer: {self._content['title']}, {self._frames:,} frames"


def content_of(explorer: Explorer) -> dict[str, object]:
    """What the page needs to draw an explorer, ready for JSON."""
    return explorer._content  # noqa: SLF001


def _sliders(sliders: Mapping[str, ArrayLike], start: Sequence[float]) -> list[dict[str, object]]:
    if not isinstance(sliders, Mapping) or len(sliders) not in (1, 2):
        raise InputError("sliders must map one or two labels to values, as {'k': [10, 20, 50]}.")
    starts = _checks.reals(start, "start")
    if starts.shape != (len(sliders),):
        raise InputError(
            f"start must be a list with one value for each slider, not {brief(start)}."
        )
    controls: list[dict[str, object]] = []
    for (label, given), first in zip(sliders.items(), starts, strict=True):
        values = _checks.reals(given, f"The slider {label!r}")
        if values.ndim != 1 or len(values) < 2 or not (values[1:] > values[:-1]).all():
            raise InputError(f"The slider {label!r} needs two or more values, in rising order.")
        shown = numerals(values)
        if not (found := np.flatnonzero(np.isclose(values, first, rtol=1e-9, atol=1e-12))).size:
            raise InputError(
                f"The slider {label!r} does not stop at {first:g}. Start at one of its values."
            )
        label = words(label, "A slider's label")
        controls.append({"label": label, "values": shown, "start": int(found[0])})
    return controls


def _frames(
    frame: Callable[..., Mapping[str, object]], sliders: Iterable[ArrayLike], marks: Sequence[str]
) -> list[Mapping[str, object]]:
    """A frame for each position of the sliders, the last of which moves fastest."""
    stops = [np.asarray(values).tolist() for values in sliders]
    try:
        inspect.signature(frame).bind(*stops)
    except (TypeError, ValueError):
        raise InputError("frame must be a function with one argument for each slider.") from None
    if (count := math.prod(map(len, stops))) > _MOST_FRAMES:
        raise InputError(
            f"The sliders have {count:,} positions, and may have {_MOST_FRAMES:,}. "
            "Give them fewer values."
        )
    frames: list[Mapping[str, object]] = []
    for values in product(*stops):
        result, call = frame(*values), f"frame({', '.join(f'{value:g}' for value in values)})"
        if not isinstance(result, Mapping):
            raise InputError(f"{call} must return a dict, not {type(result).__name__}.")
        frames.append(result)
        if odd := {*marks, *frames[0]} ^ set(result):
            raise InputError(
                f"{call} {'adds' if odd <= set(result) else 'lacks'} "
                f"{', '.join(sorted(map(repr, odd - set(result) or odd)))}. Return every mark and "
                "readout each time, with NaN for a mark that is not to be drawn."
            )
    return frames
