"""The one way that a notebook registers what it has computed."""

import base64
import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from weakref import WeakKeyDictionary

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.core.getipython import get_ipython
from matplotlib.figure import Figure

from evtlib._display import brief
from evtlib._errors import InputError
from evtlib._home import HOME
from evtlib.book import (
    _distribution_tables,
    _figure_files,
    _labels,
    _ledger,
    _records,
    _tables,
    _verdict_text,
)
from evtlib.book._explorer import Explorer, content_of
from evtlib.book._ledger import Entry, Rule
from evtlib.book._source import Notebook, Source, document_of
from evtlib.plot import use_style

# A lesson's figures are narrow, so that their labels can be read when a phone shrinks them.
_LESSON_STYLE = {"figure.figsize": (5.6, 3.4), "legend.fontsize": 10.5}


class Chapter:
    """The numbers, figures, tables and verdicts of one notebook.

    Creating it applies the book's style. If the notebook's parameters are not the book's, it says
    so, and so does every verdict.

    Parameters
    ----------
    name : str
        The notebook's file name without its suffix, such as ``"07_censoring"`` or
        ``"laidi2021"``.

    Raises
    ------
    InputError
        If ``name`` is neither a number followed by words, nor the key of a source work.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from evtlib import book
    >>> with plt.rc_context():  # here, to undo the book's style
    ...     chapter = book.Chapter("soltane2016")
    >>> chapter.printed("soltane2016-result-aids-index")
         k gamma uncensored_share
    0  162  0.90             0.29
    """

    def __init__(self, name: str) -> None:
        if not (name in _ledger.WORKS or re.fullmatch(r"\d+_\w+", name)):
            raise InputError(
                f"A chapter is named like its file, as in '07_censoring', not {name!r}."
            )
        original = Notebook(HOME / f"{document_of(name)}.ipynb")
        self._number, self._name = original.number, original.name
        self._numbers: dict[str, object] = {}
        self._figures: dict[str, str] = {}
        self._tables = _table_ids(original)
        self._places: dict[str, str] = {}
        self._entries: dict[str, Entry] = {}
        self._drawn: WeakKeyDictionary[Figure, str] = WeakKeyDictionary()
        use_style()
        if not original.is_thesis:
            plt.style.use(_LESSON_STYLE)
        # Freeing one large array makes glibc keep its memory between batches, which is faster.
        np.empty(4_000_000)
        shell = get_ipython()
        self._caveat = original.caveat(shell.user_ns) if shell and original.path.is_file() else ""
        if self._caveat:
            _show(f"**{_records.escape(self._caveat)}**", kind="caveat")

    def glue(self, **values: float | str) -> None:
        """Name numbers or words, so that the text below can quote them.

        Parameters
        ----------
        **values : float or str
            One number or text for each name. A later Markdown cell quotes it by that name with the
            ``glue`` role. Infinity is shown as ∞.

        Raises
        ------
        InputError
            If a value is NaN, or is not a single number or text.
        """
        plain = {name: np.asarray(value).tolist() for name, value in values.items()}
        for name, value in plain.items():
            if not isinstance(value, int | float | str) or (
                isinstance(value, float) and math.isnan(value)
            ):
                raise InputError(f"The text cannot quote {name}: {brief(value)} is not one number.")
        plain = {name: "∞" if value == math.inf else value for name, value in plain.items()}
        self._numbers |= plain
        _records.emit("numbers", plain)

    def text(self, markdown: str) -> None:
        """Show a paragraph with the numbers glued so far. Working copies of notebooks use this.

        Parameters
        ----------
        markdown : str
            The paragraph. Each ``glue`` role in it is replaced by its number.

        Raises
        ------
        InputError
            If it quotes a name that has not been given to `glue`.
        """
        _show(_records.fill(markdown, self._numbers))

    def figure(
        self,
        id: str,
        figure: Figure,
        *,
        title: str = "",
        caption: str,
        alt: str,
        data: pd.DataFrame,
        sources: Sequence[str] | Mapping[str, str] = (),
        substituted: bool = False,
        explorer: Explorer | None = None,
    ) -> None:
        """Show a figure with its number and caption, and register it.

        Parameters
        ----------
        id : str
            A slug of words. It names the figure's files, is cited, and never changes.
        figure : matplotlib.figure.Figure
            The drawing. It is closed afterwards.
        title : str, optional
            A few words in plain text, with no full stop, by which the figure is listed and cited.
            Without it, the id stands in.
        caption, alt : str
            Plain text: what to see in it, and what it looks like to someone who cannot.
        data : DataFrame
            The numbers drawn, which the site offers as a CSV file.
        sources : sequence of str, or mapping of str to str, optional
            The inventory items that it stands for, each with a note on how it departs from them
            if need be. Unless an item is also compared, its verdict is ``redrawn``.
        substituted : bool, default False
            Whether other data stand in for the source's, which makes that the verdict.
        explorer : Explorer, optional
            Sliders that extend the figure. The site shows them under it.

        Raises
        ------
        InputError
            If ``id`` is not a slug, if the caption, the alt text or the data are empty, if
            ``figure`` is already registered under another id, or if a source is not this chapter's.
        """
        _check_id(id, "figure")
        if not (caption and alt and isinstance(data, pd.DataFrame) and len(data)):
            raise InputError(f"The figure {id} needs a caption, alt text and a table of its data.")
        if not isinstance(explorer, Explorer | None):
            raise InputError(
                f"The explorer of {id} must be a book.Explorer, not {brief(explorer)}."
            )
        if (first := self._drawn.setdefault(figure, id)) != id:
            raise InputError(f"The figure given for {id} is stale: it is {first}. Draw a new one.")
        label = self._figures.setdefault(id, f"Figure {self._number}.{len(self._figures) + 1}")
        notes = sources if isinstance(sources, Mapping) else dict.fromkeys(sources, "")
        drawn = [
            _ledger.drawn_entry(self._own(x), notes[x], substituted=substituted) for x in notes
        ]
        for entry in drawn:
            self._places[item := entry["id"]] = label
            if item not in self._entries or not self._entries[item]["comparisons"]:
                self._entries[item] = entry

        png = _figure_files.render(figure, "png")
        folder = os.environ.get(_records.FIGURE_FOLDER)
        files = _figure_files.save(Path(folder, id), figure, png, data) if folder else {}
        plt.close(figure)
        width = round(100 * figure.get_figwidth())
        record = {
            "id": id,
            "title": title or id.replace("-", " ").capitalize(),
            "caption": caption,
            "alt": alt,
            "sources": list(sources),
            "entries": drawn,
            "width": width,
            "explorer": content_of(explorer) if explorer else None,
            "files": files,
            "summary": _figure_files.summary(data),
        }
        shown = {"image/png": base64.b64encode(png).decode(), "text/plain": alt}
        _records.emit("figure", record, shown=shown, metadata={"image/png": {"width": width}})
        _show(f"**{label}.** {_records.escape(caption)}", kind="caption")

    def table(
        self, id: str, data: pd.DataFrame, *, caption: str, formats: str | Mapping[str, str] = ""
    ) -> None:
        """Show a table with its number and caption, and register it.

        Parameters
        ----------
        id : str
            A slug of words, by which the text refers to it with ``numref``.
        data : DataFrame
            Words, numbers and intervals. The words and headings are Markdown, and may hold
            formulas. The index is shown, unless it is just the rows' positions.
        caption : str
            One paragraph of Markdown: what the table holds, and what to see in it.
        formats : str or mapping of str to str, optional
            A format such as ``".2f"`` or ``".0%"`` for every column, or for each by its name.
            Without one, a number has three significant digits. A year needs ``"d"``.

        Raises
        ------
        InputError
            If ``id`` is not a slug, if the caption or the data are empty, if the headings are not
            one row of distinct names, if ``formats`` names no column, or if a cell has another type
            than those above.
        """
        _check_id(id, "table")
        if not (caption and isinstance(data, pd.DataFrame) and len(data)):
            raise InputError(f"The table {id} needs a caption, and a DataFrame with some rows.")
        body, caption = _tables.markdown(data, formats), " ".join(caption.split())
        self._tables += [id] * (id not in self._tables)
        label = f"Table {self._number}.{self._tables.index(id) + 1}"
        summary = _figure_files.summary(data)
        record = {"id": id, "caption": caption, "body": body, "summary": summary}
        _show(f"**{label}.** {caption}\n\n{body}", kind="table", content=record)

    def printed(self, item: str) -> pd.DataFrame:
        """An item's printed results, from ``data/published``.

        Parameters
        ----------
        item : str
            An id from ``data/published/inventory.csv``.

        Returns
        -------
        DataFrame
            The printed table. Every cell is text, which keeps its number of decimals.

        Raises
        ------
        InputError
            If ``item`` is not this chapter's, or has no printed results.
        """
        return _ledger.printed(self._own(item))

    def check_laws(self, item: str) -> pd.DataFrame:
        """Our side of a printed table of common distributions, to pass to `compare`.

        Each printed formula is evaluated at three sets of parameters. A tail must match SciPy's, a
        moment a numerical integral, and an extreme value index must lie within 0.01 of a numerical
        limit.

        Parameters
        ----------
        item : str
            The inventory id of a table of tails, of domains of attraction, or of moments.

        Returns
        -------
        DataFrame
            The printed columns, to compare with ``settings=["law"]``. A formula that holds is
            returned as it is, and one that fails is replaced by its worst trial. A table of extreme
            value indices also gets the printed ``formula``, and the lists of values ``printed`` and
            ``computed``.

        Raises
        ------
        InputError
            If ``item`` is not this chapter's, or is no table of distributions.
        """
        return _distribution_tables.check(self.printed(item))

    def compare(
        self,
        item: str,
        ours: pd.DataFrame | Mapping[str, float | str],
        *,
        settings: Sequence[str] = (),
        rule: Rule = None,
        note: str = "",
        misprint: str = "",
    ) -> pd.DataFrame:
        """Compare recomputed results with every printed one, and show the verdict.

        A printed number agrees if ours is within half a unit of its last digit, plus what the
        rule allows. A printed claim agrees if our text is the same.

        Parameters
        ----------
        item : str
            An inventory id, whose printed results are in ``data/published``.
        ours : DataFrame or mapping
            The same columns as the printed table. With a rule, each also has its standard error
            in a column that adds ``_se`` to its name.
        settings : sequence of str, optional
            The columns that are inputs, such as n. They match our rows to the printed ones.
        rule : MonteCarlo or Optimiser, optional
            For numbers that were simulated, or found by a numerical search.
        note : str, optional
            What was tried and the likely cause. It is required unless everything agrees.
        misprint : str, optional
            A misprint that was read as meant. What would be ``reproduced`` is then ``corrected``.

        Returns
        -------
        DataFrame
            A row for each comparison. It is ``informative`` if it disagrees, or if its tolerance is
            at most a quarter of the printed number, and only those count for the verdict. ``loose``
            marks the others, where that is due to the rule and not just to rounding.

        Raises
        ------
        InputError
            If ``item`` is not this chapter's or has no printed results, if ``ours`` lacks a column,
            if a printed row is not matched by exactly one of ours, or if a result disagrees and
            there is no ``note``.

        See Also
        --------
        plot_comparison : Draws the table that is returned.
        """
        table = ours if isinstance(ours, pd.DataFrame) else pd.DataFrame([ours])
        table = _ledger.compare(self.printed(item), table, settings, rule)
        self._entries[item] = _ledger.judged_entry(item, table, rule, note, misprint)
        rows = _verdict_text.rows(table)
        text = _verdict_text.comparison_text(self._entries[item], rows, not self._caveat)
        _show(text, kind="comparison", content={"entry": self._entries[item], "rows": rows})
        return table

    def verdicts(self) -> None:
        """Show the verdict on each of the chapter's inventory items.

        In the notebook of a thesis, every item with printed numbers must have been compared by now.
        Its other items may be drawn in lessons.

        Raises
        ------
        InputError
            If an item that is due has been neither compared nor drawn.
        """
        items = [item for item in _ledger.inventory().values() if self._has(item)]
        due = [x.id for x in items if x.source != self._name or _ledger.is_checkable(x.id)]
        if missing := [item for item in due if item not in self._entries]:
            raise InputError(f"No verdict yet on {', '.join(missing)}. Run the cells above first.")
        text = _verdict_text.summary_text(
            Source(HOME), items, self._entries, self._places, not self._caveat
        )
        _show(text, kind="verdicts")

    def _has(self, item: _ledger.Item) -> bool:
        return self._name in (item.chapter, item.source)

    def _own(self, item: str) -> str:
        known = _ledger.inventory().get(item)
        if known is None or not self._has(known):
            raise InputError(f"The inventory has no item {item!r} in the chapter {self._name}.")
        return item


def _check_id(id: str, what: str) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)+", id):
        raise InputError(f"A {what}'s id is a slug of words, like 'danish-hill-plot', not {id!r}.")


def _table_ids(original: Notebook) -> list[str]:
    """In the order of the source, since tables in Markdown cells share the numbering."""
    found = _labels.targets(original) if original.path.is_file() else ()
    return [label for label, target in found if target.kind == "table"]


def _show(markdown: str, kind: str = "text", content: object = None) -> None:
    _records.emit(kind, content, shown={"text/markdown": markdown})
