"""The ledger in one picture."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from evtlib.book import _figure_files
from evtlib.book._ledger import VERDICTS, WORKS
from evtlib.book._site.edition import Verdict
from evtlib.plot import _style

_COLORS = (
    _style.BLUE,
    _style.SKY,
    _style.ORANGE,
    "#F5E3B3",
    _style.VERMILION,
    "#DDDDDD",
    _style.GREY,
)
_DARK = {_style.BLUE, _style.VERMILION, _style.GREY}


def save(verdicts: Iterable[Verdict], path: Path) -> None:
    counts = Counter((each.item.source, each.word) for each in verdicts)
    with _style.own_style():
        figure = Figure(figsize=(7, 3.4))
        ax, left = figure.subplots(), [0] * len(WORKS)
        for verdict, color in zip(VERDICTS, _COLORS, strict=True):
            row = [counts[work, verdict] for work in WORKS]
            bars = ax.barh(
                list(WORKS.values()), row, left=left, color=color, edgecolor="white", label=verdict
            )
            ink = "white" if color in _DARK else _style.INK
            ax.bar_label(bars, [str(n or "") for n in row], label_type="center", color=ink, size=9)
            left = [a + b for a, b in zip(left, row, strict=True)]
        ax.set_xlabel("Figures, tables and results")
        ax.invert_yaxis()
        ax.grid(False, axis="y")
        figure.legend(loc="outside upper center", ncols=4, handlelength=1, columnspacing=1.2)
        path.write_bytes(_figure_files.render(figure, path.suffix[1:]))
