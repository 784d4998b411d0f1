"""The sums that a study keeps of an estimator's errors, and the table that they give."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from evtlib._arrays import ArrayLike, Floats, Integers, quiet
from evtlib._data import Sample
from evtlib._errors import InputError
from evtlib._inference import Estimate, Interval
from evtlib.index._path import IndexPath
from evtlib.risk import RiskPath
from evtlib.simulate._coverage import covers, limits_of, scores
from evtlib.simulate._mean import Mean

EstimatorResult: TypeAlias = IndexPath | Estimate | ArrayLike | tuple[ArrayLike, Interval]
_TERMS = ("bias", "mse", "cube", "reported_se", "coverage", "low", "high", "width", "score")


@dataclass(frozen=True)
class ErrorSums:
    """What one estimator has given. Its size does not depend on the number of replicates."""

    name: str
    truth: float
    k: Integers
    """Empty unless the estimator gives a path."""
    sums: Floats
    """By term, by field of `Mean`, and for a path by k."""

    @quiet
    def plus(self, later: "ErrorSums") -> "ErrorSums":
        name = self.name
        if later.sums.shape != self.sums.shape:
            raise InputError(
                f"{name} returned {self.k.size or 1} values for each replicate of one batch, and "
                f"{later.k.size or 1} for another. Use the same k for all."
            )
        return replace(later, sums=self.sums + later.sums)

    @quiet
    def columns(self, replicates: int) -> dict[str, object]:
        import pandas as pd

        means = {term: Mean(*sums) for term, sums in zip(_TERMS, self.sums, strict=True)}
        bias, mse, cube = (means[term] for term in ("bias", "mse", "cube"))
        sd, b = bias.se * np.sqrt(bias.number), bias.mean
        fourth = mse.squares / mse.number - 4 * b * cube.mean + 6 * b**2 * mse.mean - 3 * b**4
        sd_se = np.sqrt(np.maximum(fourth - (mse.mean - b**2) ** 2, 0) / bias.number) / (2 * sd)
        pairs = {
            "mean": (self.truth + b, bias.se),
            "bias": (b, bias.se),
            "sd": (sd, sd_se),
            "mse": (mse.mean, mse.se),
            "rmse": (np.sqrt(mse.mean), mse.se / (2 * np.sqrt(mse.mean))),
        }
        has_intervals = np.where(means["width"].number > 0, 1, np.nan)
        for key in ("reported_se", "coverage", "low", "high", "width", "score"):
            pairs[key] = (means[key].mean * has_intervals, means[key].se * has_intervals)
        k = self.k if b.ndim else pd.array([None], dtype="Int64")
        columns: dict[str, object] = {"estimator": self.name, "k": k, "truth": self.truth}
        for key, (value, se) in pairs.items():
            columns |= {key: np.ravel(value), f"{key}_se": np.ravel(se)}
        return columns | {"failed": np.ravel(replicates - bias.number).astype(int)}


@quiet
def sum_errors(
    name: str,
    result: EstimatorResult,
    batch: Sample,
    truth: float,
    confidence_level: float,
    method: str | None,
) -> ErrorSums:
    """The error sums of what an estimator returned for one batch."""
    k = result.k if isinstance(result, IndexPath | RiskPath) else np.arange(1, batch.n)
    if isinstance(result, IndexPath):
        result = Estimate(result.gamma, result.se)
    elif isinstance(result, tuple) and len(result) == 2 and isinstance(own := result[1], Interval):
        value = np.asarray(result[0], dtype=float)
        result = Estimate(value, np.full(value.shape, np.nan), _limits={"own": lambda _: own})
    elif not isinstance(result, Estimate):
        if np.asarray(result).dtype.kind not in "biuf":
            raise InputError(f"{name} must return a path, an Estimate such as .gamma, or numbers.")
        result = Estimate(np.asarray(result, dtype=float), np.full(np.shape(result), np.nan))
    rows = len(batch.values)
    if np.shape(result.value) not in {(rows,), (rows, k.size)}:
        raise InputError(
            f"{name} returned shape {np.shape(result.value)} for a batch of {rows} samples. "
            "Return one value, or one path over k, for each replicate."
        )
    error = np.where(np.isfinite(result.value), result.value - truth, np.nan)
    failed = 0 * error
    low, high = limits_of(result, confidence_level, method)
    covered, score = covers(low, high, truth), scores(low, high, truth, confidence_level)
    terms = (error, error**2, error**3, result.se + failed, covered, low, high, high - low, score)
    sums = 0.0 + np.array([Mean.of(values) for values in terms], dtype=float)  # never -0.0
    return ErrorSums(name, truth, k if error.ndim > 1 else k[:0], sums)
