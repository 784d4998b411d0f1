"""The picture of a printed table against its recomputation."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from evtlib.plot._style import BLUE, GREY, VERMILION


def plot_comparison(table: pd.DataFrame, quantities: Mapping[str, str]) -> Figure:
    """Printed numbers with their tolerances, and the recomputed ones beside them.

    Parameters
    ----------
    table : DataFrame
        The comparisons, as returned by `Chapter.compare`.
    quantities : mapping of str to str
        The printed columns to show, one in each panel, with their axis labels.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each quantity, with a row for each setting. Pass it to `Chapter.figure`.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import pandas as pd
    >>> from evtlib import book
    >>> row = {"setting": "n = 500", "quantity": "bias", "published": 0.12}
    >>> row |= {"reproduced": 0.11, "tolerance": 0.02, "agrees": True}
    >>> figure = book.plot_comparison(pd.DataFrame([row]), {"bias": "Bias"})
    >>> figure.axes[0].get_xlabel()
    'Bias'
    >>> plt.close(figure)
    """
    height = 1.3 + 0.27 * table["setting"].nunique()
    figure, axes = plt.subplots(
        1, len(quantities), sharey=True, squeeze=False, figsize=(7.6, height)
    )
    for ax, (quantity, label) in zip(axes.flat, quantities.items(), strict=True):
        rows = table[table["quantity"] == quantity]
        settings = rows["setting"].str.replace("gamma", "γ")
        printed = ax.errorbar(
            rows["published"], settings, xerr=rows["tolerance"], fmt="|", color=GREY, markersize=9
        )
        agrees = rows["agrees"].astype(bool)
        (inside,) = ax.plot(rows["reproduced"][agrees], settings[agrees], "o", color=BLUE, zorder=3)
        (outside,) = ax.plot(
            rows["reproduced"][~agrees], settings[~agrees], "D", color=VERMILION, zorder=3
        )
        ax.set_xlabel(label)
        ax.locator_params(axis="x", nbins=3)
    axes.flat[0].invert_yaxis()
    labels = ["Printed, with tolerance", "Recomputed: agrees", "Recomputed: does not"]
    figure.legend([printed, inside, outside], labels, loc="outside upper center", ncols=3)
    return figure
