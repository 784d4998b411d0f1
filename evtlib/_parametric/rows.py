"""The data of a likelihood search, and two shorter stand-ins for them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evtlib._arrays import Floats, Integers, dot

_GROUPS = 64
_LONG, _RUN, _NARROW = 20_000, 32, 0.004


@dataclass(frozen=True, eq=False)
class Rows:
    """Descending values on [0, 1], how many each stands for, and how many of those are observed."""

    y: Floats
    weight: Floats
    observed: Floats
    # The entries above zero, as censored rows of their own whose terms are subtracted.
    entries: "Rows | None" = None

    @cached_property
    def size(self) -> Floats:
        return np.asarray(self.weight.sum(-1))

    @cached_property
    def events(self) -> Floats:
        return np.asarray(self.observed.sum(-1))

    def take(self, rows: Integers) -> "Rows":
        if len(rows) == len(self.y):
            return self
        entries = self.entries and self.entries.take(rows)
        return Rows(self.y[rows], self.weight[rows], self.observed[rows], entries)


def grouped(rows: Rows) -> Rows:
    """Means of groups that grow geometrically from each end. A small sample is kept as it is."""
    if rows.y.shape[-1] <= _GROUPS:
        return rows
    count, j = rows.size[:, None], np.arange(_GROUPS // 2 + 1)

    def edges(half: Floats) -> Floats:
        return np.asarray(np.minimum(np.maximum(j, np.rint(half ** (j / j[-1])) * (j > 0)), half))

    cuts = np.hstack([edges(count // 2), count - edges(count - count // 2)[:, -2::-1]]).astype(int)

    def sums(terms: Floats) -> Floats:
        starts = cuts + terms.shape[-1] * np.arange(len(terms))[:, None]
        # reduceat gives an empty group its first term, and wants every start inside the array.
        totals = np.add.reduceat(np.append(terms, 0), starts.ravel()).reshape(cuts.shape)
        return np.asarray(totals[:, :-1] * (sizes > 0))

    sizes = np.diff(cuts).astype(float)
    means = np.where(sizes > 0, np.minimum(sums(rows.y) / sizes, 1), 0)
    return Rows(means, sizes, sums(rows.observed), rows.entries and grouped(rows.entries))


def condensed(rows: Rows) -> Rows:
    """One long row, with each narrow run of values replaced by its mean plus and minus its spread.

    The terms of the GPD likelihood are analytic except at one point outside (0, 1). Over a run
    whose width is a small share of its distance from both ends they are all but quadratic, so
    their sums change by about 1e-12. That is far less than the search resolves.
    """
    if len(rows.y) > 1 or rows.y.size < _LONG:
        return rows
    whole = rows.y.size - rows.y.size % _RUN
    y, observed = (x[0, :whole].reshape(-1, _RUN) for x in (rows.y, rows.observed))
    high, low, events = y[:, 0], y[:, -1], dot(observed, observed)
    narrow = (high - low < _NARROW * np.minimum(low, 1 - high)) & (events == _RUN)
    gaps = y - low[:, None]
    mean = np.einsum("ij->i", gaps) / _RUN
    spread = np.sqrt(np.maximum(dot(gaps, gaps) / _RUN - mean**2, 0))
    pairs = np.r_[(low + mean + spread)[narrow], (low + mean - spread)[narrow]]
    counts = np.full(len(pairs), _RUN / 2)

    def joined(row: Floats, short: Floats) -> Floats:
        kept = row[0, :whole].reshape(-1, _RUN)[~narrow].ravel()
        return np.concatenate([kept, row[0, whole:], short])[None]

    weight, events = joined(rows.weight, counts), joined(rows.observed, counts)
    return Rows(joined(rows.y, pairs), weight, events, rows.entries)
