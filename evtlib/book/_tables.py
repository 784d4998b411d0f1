"""A DataFrame as a Markdown table, with no more digits than matter."""

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from evtlib._errors import InputError
from evtlib._inference import Estimate, Interval
from evtlib.book._records import without_negative_zero


def markdown(data: pd.DataFrame, formats: str | Mapping[str, str]) -> str:
    """Numbers stand to the right and words to the left. An index of bare positions is left out."""
    if data.columns.nlevels > 1 or not data.columns.is_unique:
        raise InputError("A table needs one row of distinct headings. Rename its columns.")
    specs: Mapping[Any, str] = (
        dict.fromkeys(data.columns, formats) if isinstance(formats, str) else formats
    )
    if unknown := [x for x in specs if x not in [*data.columns, *data.index.names]]:
        raise InputError(f"The table has no column {unknown[0]!r} to format.")
    columns = list(data.items())
    if any(data.index.names) or not isinstance(data.index, pd.RangeIndex):
        levels = map(data.index.get_level_values, range(data.index.nlevels))
        columns = [(level.name or "", level.to_series()) for level in levels] + columns
    texts = [
        [
            str(name),
            ":--" if all(isinstance(value, str) for value in values) else "--:",
            *(_cell(value, specs.get(name, "")) for value in values),
        ]
        for name, values in columns
    ]
    rows = ([text.replace("|", r"\|") for text in row] for row in zip(*texts, strict=True))
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _cell(value: object, spec: str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Interval):
        return " to ".join(_cell(limit, spec) for limit in value)
    if isinstance(value, Estimate):
        return _cell(value.value, spec)
    if not isinstance(value, Real):
        raise InputError(f"A table holds words, numbers and intervals, not {type(value).__name__}.")
    return _number(float(value), spec, whole=isinstance(value, Integral)).replace("-", "−")


def _number(value: float, spec: str, *, whole: bool) -> str:
    if math.isnan(value):
        return "—"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if spec == "d":  # a year, which takes no comma
        return f"{value:.0f}"
    if not spec:
        spec = ",.0f" if whole or abs(value) >= 99.95 or not value else "#.3g"
    return format(value, without_negative_zero(spec))
