"""The text form of results, the same in a terminal and in Jupyter."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike


def number(value: ArrayLike) -> str:
    """Four significant digits, amounts written out; a long array is cut in the middle."""
    array = np.asarray(value)
    if array.ndim:
        return np.array2string(
            array, threshold=6, edgeitems=2, separator=", ", formatter={"float_kind": number}
        )
    single = array.item()
    if isinstance(single, int) or 1e3 <= abs(single) < 1e12:
        return f"{single:,.0f}"
    return f"{single:.4g}"


def brief(given: object) -> str:
    """An argument as an error quotes it: in full only if it is short."""
    if shape := getattr(given, "shape", ()):
        return f"an array of {' x '.join(f'{size:,}' for size in shape)} values"
    if isinstance(given, list | tuple | set | dict) and len(given) > 6:
        return f"a {type(given).__name__} of {len(given):,} items"
    text = repr(given.item() if isinstance(given, np.generic) else given)
    return text if len(text) <= 80 else f"{text[:60]}..."


def summary(title: str, rows: Mapping[str, str]) -> str:
    """A title above aligned names and values."""
    width = max(map(len, rows))
    return "\n".join([title, *(f"  {name:<{width}}  {text}" for name, text in rows.items())])
