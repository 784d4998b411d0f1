"""A figure as bytes, the same on every run."""

import io
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from evtlib.book._fingerprint import digest

DPI = 160
_NO_STAMPS = {"png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def render(figure: Figure, suffix: str) -> bytes:
    buffer = io.BytesIO()
    with mpl.rc_context({"svg.hashsalt": "evtlib"}):
        figure.savefig(buffer, format=suffix, dpi=DPI, metadata=_NO_STAMPS[suffix])
    return buffer.getvalue()


def save(stem: Path, figure: Figure, png: bytes, data: pd.DataFrame) -> dict[str, str]:
    """Write the figure in every format, and its data. Return each file's digest by its name."""
    # Keep the layout that the PNG has. With the engine "none", each format would be drawn twice.
    with mpl.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)
        vectors = {suffix: render(figure, suffix) for suffix in ("svg", "pdf")}
    table = data.to_csv(index=any(data.index.names), float_format="%.10g", lineterminator="\n")
    contents = {"png": png, "csv": table.encode()} | vectors
    for suffix, content in contents.items():
        stem.with_suffix(f".{suffix}").write_bytes(content)
    return {f"{stem.name}.{suffix}": digest(content) for suffix, content in contents.items()}


def summary(data: pd.DataFrame) -> dict[str, float]:
    """The number of rows, and the mean size of the finite numbers in each column."""
    sizes = data.select_dtypes(["number", "bool"]).astype(float).abs().replace(np.inf, np.nan)
    return {"rows": len(data)} | {str(k): float(x) for k, x in sizes.mean().dropna().items()}
