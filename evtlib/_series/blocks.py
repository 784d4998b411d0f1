"""Block maxima."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from evtlib import _checks
from evtlib._arrays import ArrayLike, Floats
from evtlib._display import Shown, summary
from evtlib._errors import warn
from evtlib._series.dates import Duration
from evtlib._series.division import BlockSize, divide
from evtlib._series.record import RecordKind, as_record

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class BlockMaxima(Shown):
    """The result of `block_maxima`. It can stand wherever an array of values does.

    Attributes
    ----------
    values : ndarray
        The maxima of the blocks that are used, in time order.
    missing, short : tuple
        The labels of the blocks with no value, and of those with too few.
    assumed : str
        For calendar blocks, what kind of record it was taken for, in words.

    See Also
    --------
    block_maxima : Makes it.
    fit_gev : Fits a generalised extreme value distribution to it.

    Examples
    --------
    >>> maxima = evt.block_maxima([1, 7, 9, 2, 6], 2, incomplete="drop")
    >>> maxima.values, maxima.short
    (array([7., 9.]), (2,))
    """

    values: Floats
    missing: tuple[Any, ...]
    short: tuple[Any, ...]
    _table: "pd.DataFrame"
    assumed: str = ""

    def to_frame(self) -> "pd.DataFrame":
        """A table with a row for every block, used or not.

        Returns
        -------
        DataFrame
            Indexed by ``block``. The columns are the ``maximum``, the ``count`` of values, the
            ``coverage``, which is the share of the block that was watched, and whether the block is
            ``used``. A missing block has NaN as its maximum.
        """
        return self._table.copy()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        rows = {"missing": _listed(self.missing), "short": _listed(self.short)}
        rows |= {"assumed": self.assumed} if self.assumed else {}
        return summary(f"Maxima of {len(self)} of {len(self._table)} blocks", rows)


def _listed(labels: tuple[Any, ...]) -> str:
    more = f" and {len(labels) - 5} more" if len(labels) > 5 else ""
    return ", ".join(map(str, labels[:5])) + more or "none"


def block_maxima(
    data: ArrayLike,
    block: BlockSize,
    *,
    incomplete: Literal["warn", "keep", "drop"] = "warn",
    record: RecordKind | None = None,
    step: Duration | None = None,
) -> BlockMaxima:
    """The largest value in each block of a record.

    A block is *missing* if it holds no value. It is *short* if it holds fewer than ``block``
    values or, for a calendar block, if less than 90% of it was watched. That is so where the
    record starts or ends inside it, and where a regular record has gaps.

    Parameters
    ----------
    data : array_like or Series
        Values in time order, or a Series indexed by dates in any order. Remove missing values
        from a dated Series first; the gaps that they leave are then reported.
    block : int or {"year", "quarter", "month", "week"}
        So many consecutive values, numbered from 0, or a period of the local calendar.
    incomplete : {"warn", "keep", "drop"}, default "warn"
        What to do with short blocks, whose maxima tend to be too low. ``"warn"`` keeps them, and
        gives a `TailWarning` if any block is short or missing. ``"keep"`` keeps them without that
        warning, and ``"drop"`` leaves them out.
    record : {"regular", "events"}, optional
        A regular record, such as a gauge's, should have a value at every step, so a longer wait
        is a gap. In a list of events, such as claims, it is only a quiet spell. By default the
        dates decide. The result's ``assumed`` says how, and a close call gives a warning.
    step : str or timedelta, optional
        The step of a regular record, such as ``"1D"``. By default ten equal waits in a row set
        it, so it may change along the record. Times of the week that have next to no values, such
        as weekends, are then no gaps.

    Returns
    -------
    BlockMaxima
        The maxima in time order, with the labels of the missing and the short blocks.

    Raises
    ------
    InputError
        If a value is missing or infinite, if ``data`` is a `Sample`, which has lost its order, if a
        calendar block or ``step`` is given without dates, or if a list of events is given a step.

    Warns
    -----
    TailWarning
        If a block is short or missing under ``incomplete="warn"``, if no calendar block is left, if
        the kind of record is in doubt and decides which blocks are short, or if rows repeat both a
        date and a value.

    See Also
    --------
    fit_gev : Fit a generalised extreme value distribution to the maxima.
    excesses : Take the values above a threshold instead.

    Examples
    --------
    >>> evt.block_maxima(evt.datasets.load("rain")["rain"], 365, incomplete="drop")
    Maxima of 48 of 49 blocks
      missing  none
      short    48
    """
    import pandas as pd

    _checks.choice(incomplete, "value of incomplete", ["warn", "keep", "drop"])
    series = as_record(data, record, step)
    blocks, by_calendar = divide(series, block), isinstance(block, str)
    # A copy cannot change a calendar block's maximum, but many are a sign of a faulty file.
    series.warn_of_duplicates(tolerated=0.001 * by_calendar)
    if blocks.in_doubt and incomplete != "keep":
        series.warn_of_kind()
    maxima, present = np.full(len(blocks.counts), np.nan), blocks.counts > 0
    np.fmax.at(maxima, blocks.member, series.values)
    used = present & (blocks.whole | (incomplete != "drop"))
    columns = {"maximum": maxima, "count": blocks.counts, "coverage": blocks.coverage, "used": used}
    table = pd.DataFrame(columns, index=blocks.labels.rename("block"))
    missing, short = (tuple(blocks.labels[x]) for x in (~present, present & ~blocks.whole))
    assumed = series.assumed if by_calendar else ""
    basis = f" This was taken for {assumed}." * by_calendar
    if incomplete == "warn" and (missing or short):
        warn(
            f"Missing blocks: {_listed(missing)}. Short blocks, whose maxima tend to be too low: "
            f"{_listed(short)}.{basis} Pass incomplete='drop' or 'keep' to settle what happens to "
            "them."
        )
    if by_calendar and not used.any():
        warn(
            f"Every block is short, so none is left.{basis} If the record covers only one season "
            "by design, pass incomplete='keep'."
        )
    return BlockMaxima(maxima[used], missing, short, table, assumed)
