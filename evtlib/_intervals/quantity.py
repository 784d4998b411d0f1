"""What a confidence interval method is given."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np

from evtlib._arrays import Booleans, Floats, quiet
from evtlib._errors import InputError
from evtlib._fitted import Fitted, StandardErrors

Index: TypeAlias = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Quantity:
    """Numbers read off a fit: one, or an array of them, after any axis of replicates."""

    fitted: Fitted
    read: Callable[[Fitted, Index], Floats]  # one entry of the array, under any other fit
    value: Floats
    errors: StandardErrors
    # The least that it could be, from which a log scale is measured. Minus infinity gives a plain
    # scale, and None says that no log scale is wanted.
    origin: Floats | None = None
    shown: Booleans | bool = True  # the entries whose confidence limits the user will see

    @property
    def shape(self) -> Index:
        """Of the array for one replicate."""
        return self.value.shape[np.ndim(self.fitted.smallest) :]

    def each(self, f: Callable[[Index], Floats]) -> Floats:
        """A function of each entry's index, with the array's axes put last."""
        found = np.stack([f(index) for index in np.ndindex(self.shape)], axis=-1)
        return found.reshape(found.shape[:-1] + self.shape)

    @cached_property
    @quiet
    def resampled(self) -> Floats:
        """Its value in each resample, along a new first axis, and NaN where it has none."""
        found = [self.each(partial(self._read_refit, fit)) for fit in self.fitted.refits()]
        return np.concatenate([np.reshape(each, (-1, *self.shape)) for each in found])

    def _read_refit(self, fit: Fitted | None, index: Index) -> Floats:
        with suppress(InputError):
            if fit is not None:
                return self.read(fit, index)
        return np.array(np.nan)


def read_quantile(level: Floats, exceedance: Floats, fitted: Fitted, index: Index) -> Floats:
    """With the levels bound, this is the ``read`` of an array of quantiles."""
    return fitted.quantile(level[index], np.asarray(exceedance[index]))
