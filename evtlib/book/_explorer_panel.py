"""One panel of an explorer: its fixed axes, and numbers as positions along them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from evtlib import _checks
from evtlib._arrays import Floats
from evtlib._display import brief
from evtlib._errors import InputError

# explorer.js draws these kinds, and explorer.css has a class for each kind and colour.
KINDS = {
    "line": "xy",
    "dashed": "xy",
    "points": "xy",
    "dot": "xy",
    "band": "xyy",
    "hline": "y",
    "vline": "x",
}
COLORS = ("blue", "vermilion", "green", "purple", "orange", "sky", "ink", "grey")
_REQUIRED = ("xlabel", "ylabel", "xlim", "ylim", "marks")
_OPTIONAL = ("xscale", "yscale", "title")
_STEPS = 1000  # along an axis, which is finer than a screen shows
_FAR = 100  # lengths of the axis, which stands for infinity


def words(text: object, name: str) -> str:
    """Text on one line."""
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"{name} must be some text, not {brief(text)}.")
    return " ".join(text.split())


def numerals(values: Floats) -> list[str]:
    """Numbers as a reader sees them. Rounding turns the 2e-16 of an arange into 0."""
    texts = (f"{round(value, 14):z,.10g}" for value in values.tolist())
    return [text.replace("-", "−").replace("inf", "∞") for text in texts]


class Axis:
    def __init__(self, panel: Mapping[str, Any], letter: str) -> None:
        self.label = words(panel[f"{letter}label"], f"{letter}label")
        scale = panel.get(f"{letter}scale", "linear")
        self.log = _checks.choice(scale, f"{letter}scale", ("linear", "log")) == "log"
        self.limits = ends = _checks.reals(panel[f"{letter}lim"], f"{letter}lim")
        if ends.shape != (2,) or not (0 if self.log else -np.inf) < ends[0] < ends[1] < np.inf:
            raise InputError(
                f"{letter}lim must be two finite numbers in rising order, and positive on a log "
                f"scale, not {panel[f'{letter}lim']!r}."
            )

    def positions(self, values: Floats) -> Floats:
        """From 0 at the lower limit to 1000 at the upper. A log axis has 0 and less far below."""
        with np.errstate(divide="ignore", over="ignore"):
            low, high = np.log(self.limits) if self.log else self.limits
            along = np.log(np.maximum(values, 0)) if self.log else values
            return np.asarray(np.round(_STEPS * np.clip((along - low) / (high - low), -_FAR, _FAR)))

    def content(self) -> dict[str, object]:
        ticks = self._ticks()
        places = self.positions(ticks).astype(int).tolist()
        pairs = zip(places, numerals(ticks), strict=True)
        return {"label": self.label, "ticks": [[p, text] for p, text in pairs if 0 <= p <= _STEPS]}

    def _ticks(self) -> Floats:
        low, high = self.limits
        if not self.log or high < 10 * low:
            return np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        decades = 10.0 ** np.arange(first, last + 1, math.ceil((last - first) / 6))
        return np.outer(decades, [1] if high > 100 * low else [1, 2, 5]).astype(float).ravel()


class Panel:
    def __init__(self, given: Mapping[str, Any]) -> None:
        if not isinstance(given, Mapping):
            raise InputError(
                f"A panel must be a dict with {', '.join(_REQUIRED)}, not {brief(given)}."
            )
        for key in given:
            _checks.choice(key, "panel key", _REQUIRED + _OPTIONAL)
        if missing := [key for key in _REQUIRED if key not in given]:
            raise InputError(f"A panel lacks {', '.join(missing)}. Its axes are fixed, so say how.")
        if not isinstance(given["marks"], Mapping) or not given["marks"]:
            raise InputError("A panel's marks must map names to styles, as {'Fit': 'blue line'}.")
        self.title = words(given["title"], "A panel's title") if "title" in given else ""
        self.axes = {letter: Axis(given, letter) for letter in "xy"}
        self.marks = {name: _style(name, style) for name, style in given["marks"].items()}

    def encode(self, name: str, value: object) -> list[str]:
        """Each coordinate of a mark, as positions between commas. NaN leaves an empty place."""
        kind = self.marks[name]["kind"]
        letters = KINDS[kind]
        parts = (value,) if len(letters) == 1 else value
        if not isinstance(parts, tuple) or len(parts) != len(letters):
            form = "(x, low, high)" if kind == "band" else "(x, y)"
            raise InputError(f"{name!r} is drawn as {kind!r}, so give it as a tuple {form}.")
        arrays: list[Floats]
        try:
            arrays = [np.atleast_1d(np.ma.asarray(part, float).filled(np.nan)) for part in parts]
        except (TypeError, ValueError) as error:
            raise InputError(f"The coordinates of {name!r} must be numbers: {error}.") from None
        if any(a.ndim > 1 for a in arrays) or len({a.size for a in arrays} - {1}) > 1:
            raise InputError(
                f"The coordinates of {name!r} must be single numbers or rows of one length, but "
                f"have the shapes {', '.join(str(a.shape) for a in arrays)}."
            )
        pairs = zip(letters, np.broadcast_arrays(*arrays), strict=True)
        rows = (self.axes[letter].positions(array).tolist() for letter, array in pairs)
        return [",".join("" if math.isnan(p) else str(int(p)) for p in row) for row in rows]


def _style(name: object, style: object) -> dict[str, str]:
    label = words(name, "A mark's name")
    color, _, kind = words(style, f"The style of {name!r}").partition(" ")
    return {
        "name": "" if label.startswith("_") else label,
        "color": _checks.choice(color, "colour", COLORS),
        "kind": _checks.choice(kind, "kind of mark", KINDS),
    }
