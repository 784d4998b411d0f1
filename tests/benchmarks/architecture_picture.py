"""Redraw book/static/architecture.png from the import contracts in pyproject.toml."""

import json
import tomllib

import matplotlib.pyplot as plt
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch, Rectangle

from evtlib._home import HOME
from evtlib.plot._style import BLUE, INK, ORANGE

JOBS = {
    "_cli": "arguments, and errors as one line",
    "report": "a report on one file",
    "book": "chapters and the build",
    "plot": "pictures",
    "simulate": "studies",
    "datasets": "the data",
    "_reading": "users' files",
    "bayes": "posteriors of the index",
    "regression": "covariates",
    "risk": "risk measures",
    "diagnostics": "checks on a fit",
    "_tail": "tail models, joined to the curve",
    "index": "paths over k, and the choice of k",
    "_parametric": "the one likelihood, and each family",
    "_empirical": "survival curves",
    "_distributions": "not in SciPy",
    "_series": "blocks, clusters",
    "_intervals": "the table of interval methods",
    "_fitted": "the protocol of a fitted distribution",
    "_inference": "estimates, Newton, profiles, the bootstrap",
    "_data": "Sample, the risk table",
    "_public": "public names",
    "_checks": "validation",
    "_parameters": "of a notebook",
    "_staging": "safe output",
    "_arrays": "array tools",
    "_display": "printing",
    "_errors": "exceptions",
    "_home": "book's files",
}
GAP, HEIGHT = 0.015, 0.86  # of a box, in widths of the stack and in rows


def shade(color: str) -> dict[str, object]:
    return {"facecolor": to_rgba(color, 0.13), "edgecolor": color, "linewidth": 0.9}


if __name__ == "__main__":
    project = tomllib.loads((HOME / "pyproject.toml").read_text(encoding="utf-8"))
    layers, forbidden = contracts = project["tool"]["importlinter"]["contracts"]
    rows = [layer.split(" | ") for layer in layers["layers"]]
    barred = {name.removeprefix("evtlib.") for name in forbidden["source_modules"]}
    lowest = max(depth for depth, row in enumerate(rows) if barred & set(row))

    fig = plt.figure(figsize=(4, 7.5))
    ax = fig.add_axes((0, 0.045, 1, 0.945), xlim=(-0.11, 1.02), ylim=(len(rows), -0.05))
    ax.set_axis_off()
    centred = {"ha": "center", "va": "center", "color": INK, "size": 9.5}
    for depth, row in enumerate(rows):
        width = (1 + GAP) / len(row) - GAP
        for place, name in enumerate(row):
            left, color = (
                place * (width + GAP),
                BLUE if name in barred or depth > lowest else ORANGE,
            )
            ax.add_patch(Rectangle((left, depth), width, HEIGHT, **shade(color)))
            ax.text(left + width / 2, depth + 0.25, name, weight="bold", **centred)
            ax.text(left + width / 2, depth + 0.63, JOBS[name], **centred)
    arrow = {"arrowstyle": "-|>", "color": INK}
    ax.annotate("", (-0.03, len(rows) - 1 + HEIGHT), (-0.03, 0), arrowprops=arrow)
    ax.text(
        -0.07, len(rows) / 2, "A module imports only from rows below it", rotation=90, **centred
    )
    key = {"May use Matplotlib or Jupyter": ORANGE, "Uses neither": BLUE}
    handles = [Patch(label=label, **shade(color)) for label, color in key.items()]
    fig.legend(
        handles=handles, loc="lower right", ncols=2, frameon=False, fontsize=9.5, handlelength=1
    )
    # A test compares this note with the contracts, so the picture cannot go stale.
    note = {"Contracts": json.dumps(contracts), "Software": None}
    fig.savefig(HOME / "book/static/architecture.png", dpi=240, facecolor="white", metadata=note)
