"""What the library raises and warns."""

import sys
import warnings

import numpy as np
from numpy.typing import ArrayLike

HOLE_REMEDY = (
    "The usual remedy is a floor on the risk sets, as with Sample(..., min_at_risk=3). "
    "The estimators woodroofe and index.benchaira need none."
)
MISFIT = "The model does not fit"  # how that warning starts, for those who filter it
ANY_SIGN = "For values of any sign, use fit_tail with model='gpd'."


class InputError(ValueError):
    """The data or an argument cannot be used. The message gives the cause and a remedy."""


class FitError(RuntimeError):
    """The input is valid, but the model cannot be fitted to it."""


class TailWarning(UserWarning):
    """A result stands, but the tail makes it mean less than it seems to."""


class BuildError(RuntimeError):
    """A chapter or the site could not be built. The command line prints it without a traceback."""


def warn(message: str) -> None:
    """Raise a TailWarning that points at the first line outside the library."""
    frame, level = sys._getframe(), 1  # noqa: SLF001
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("evtlib."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, TailWarning, stacklevel=level)


def warn_of_overflow(quantiles: ArrayLike, *, single: bool = True) -> None:
    """No quantile is truly infinite. A batch is let through."""
    if single and np.isinf(quantiles).any():
        warn(
            "A quantile is too large for floating point, and is given as infinite. Ask at a less "
            "extreme level, or check the extreme value index: a tail so heavy may come from too "
            "few values."
        )
