"""A mean over replicates, kept as sums that can be added up."""

from typing import NamedTuple

import numpy as np

from evtlib._arrays import Floats


class Mean(NamedTuple):
    """A mean with its standard error. NaN is skipped; an infinity is not."""

    number: Floats
    total: Floats
    squares: Floats

    @classmethod
    def of(cls, values: Floats) -> "Mean":
        missing, known = np.isnan(values), np.copy(values)
        np.copyto(known, 0, where=missing)
        return cls((~missing).sum(0), known.sum(0), (known**2).sum(0))

    @property
    def mean(self) -> Floats:
        return self.total / self.number

    @property
    def se(self) -> Floats:
        variance = np.maximum(self.squares / self.number - self.mean**2, 0)
        return np.asarray(np.sqrt(variance / (self.number - 1)))
