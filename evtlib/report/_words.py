"""Numbers and measures as a report words them."""

import numpy as np

from evtlib.report._analysis import Measure, Number


def rounded(x: float, digits: int = 3) -> str:
    """An estimate, to so many significant digits."""
    if not np.isfinite(x):
        return "–" if np.isnan(x) else "∞" if x > 0 else "−∞"
    x = float(f"{x:.{digits}g}")
    whole = 10 ** (digits - 1) <= abs(x) < 1e12 or x == 0
    return (f"{x:,.0f}" if whole else f"{x:#,.{digits}g}").replace("-", "−")


def precision(number: Number) -> int:
    """Three digits, or as many as it takes to show the width of a short interval."""
    width = number.high - number.low
    if not 0 < width < abs(number.value) < np.inf:
        return 3
    return int(np.clip(np.floor(np.log10(abs(number.value))) - np.floor(np.log10(width)) + 2, 3, 9))


def exact(x: float) -> str:
    """A number from the file or from an option, to seven digits or to the unit."""
    return (f"{x:,.0f}" if 1e6 <= abs(x) < 1e15 else f"{x:,.7g}").replace("-", "−")


def percent(level: float) -> str:
    return f"{100 * level:.14g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def label(measure: Measure) -> str:
    """Such as "Value at risk at 99%"."""
    given = {key: x for key, x in measure.arguments.items() if x is not None}
    name = "CTE" if measure.name == "cte" else measure.name.replace("_", " ").capitalize()
    if "level" in given:
        name += f" at {percent(given.pop('level'))}"
    if measure.name == "premium":
        start, width = given.pop("retention", 0), given.pop("limit", None)
        span = (
            f"from {exact(start)} to {exact(start + width)}" if width else f"above {exact(start)}"
        )
        name += f" of the layer {span}"
        given = {key: x for key, x in given.items() if x != 1}
    return name + "".join(f", {key} {x:g}" for key, x in given.items())
