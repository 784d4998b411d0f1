"""The way in for a user's data: a method takes only the schemes of observation that it names."""

from evtlib._data.derived import without_early_entry
from evtlib._data.sample import Sample, SampleLike, Scheme
from evtlib._errors import InputError

_ALTERNATIVES: dict[Scheme, str] = {
    "censored": "See product_limit, index.hill, fit_gpd and fit_tail with the pareto, moment or "
    "gpd model, which allow for censoring.",
    "truncated": "See product_limit, woodroofe, index.hill, index.benchaira, "
    "index.gardes_stupfler and fit_tail(model='pareto'), which allow for truncation.",
    "left-truncated": "See product_limit, index.hill, index.gpd, fit_tail with the pareto or gpd "
    "model, and fit_lognormal and its like, which allow for an entry.",
}


def require(
    sample: SampleLike,
    task: str,
    *schemes: Scheme,
    batch: bool = True,
    remedy: str = "",
    early_entry: bool = True,
) -> Sample:
    """The sample, if it has one of these schemes. Bare values stand for a complete one.

    ``batch`` says whether the task takes a batch too. Entries below every value change no
    risk set, and so stop no task, unless it fits a whole distribution and has no ``early_entry``.
    """
    sample = sample if isinstance(sample, Sample) else Sample(sample)
    if not batch:
        require_one(sample, task)
    if early_entry and "left-truncated" not in schemes:
        sample = without_early_entry(sample)
    if (scheme := sample.scheme) not in schemes:
        needs = " or ".join(filter(None, [", ".join(schemes[:-1]), schemes[-1]]))
        raise InputError(
            f"{task} has no theory for {scheme} data: it needs {needs} data. "
            + (remedy or _ALTERNATIVES.get(scheme, ""))
        )
    return sample


def require_one(sample: Sample, task: str) -> Sample:
    """One sample, for a task that makes no sense on a batch."""
    if sample.values.ndim > 1:
        raise InputError(f"{task} needs one sample, not a batch. Draw a single replicate.")
    return sample
