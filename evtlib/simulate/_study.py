"""Monte Carlo studies: estimators held against a known truth."""

from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from evtlib import _checks
from evtlib._arrays import Distribution
from evtlib._display import brief
from evtlib._errors import InputError
from evtlib._inference.bootstrap import chunks
from evtlib.simulate import _progress
from evtlib.simulate._backend import Backend, Folder
from evtlib.simulate._checkpoint import Checkpoint
from evtlib.simulate._design import Design
from evtlib.simulate._plan import Estimator, StudyPlan, Totals

if TYPE_CHECKING:
    import pandas as pd


def study(
    design: Design | Distribution,
    estimators: Mapping[str, Estimator],
    *,
    n: int,
    replicates: int,
    truth: float | Mapping[str, float],
    rng: _checks.Seed = None,
    confidence_level: float = 0.95,
    method: str | Mapping[str, str] | None = None,
    batch_size: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: Folder | None = None,
    progress: bool | None = None,
) -> "pd.DataFrame":
    """Apply estimators to the same simulated samples, and summarise their errors.

    Parameters
    ----------
    design : Design or frozen SciPy distribution
        What to draw. A bare distribution gives complete samples.
    estimators : mapping of str to callable
        Each takes a batch and returns an `~evtlib.IndexPath`, an `~evtlib.Estimate`, a
        `~evtlib.risk.RiskPath`, or an array with one value, or one path over k, for each replicate.
        For a confidence interval of your own, return the pair ``(values, Interval(low, high))``. To
        get several rows from one fit, return a mapping of their names to such results.
    n, replicates : int
        The size of each sample, and their number, which is at least 2.
    truth : float or mapping of str to float
        The true value, for all the estimators or for each.
    rng : int or Generator, optional
        The seed. By default every call draws other samples.
    confidence_level : float, default 0.95
        The level of the confidence intervals whose coverage is measured.
    method : str or mapping of str to str, optional
        The kind of confidence interval, as in `~evtlib.Estimate.interval`, for all the rows or for
        some. By default each estimate has its own.
    batch_size : int, optional
        The replicates in each batch, which is the unit of work for a core and for a checkpoint. By
        default a batch has about 250,000 values, so lower this for a slow estimator. Each batch
        has its own random stream, so the table depends on it.
    jobs : int, optional
        Run in so many processes, or with -1 in one for each core. The table is the same, provided
        that each estimator depends on its batch alone and keeps no state.
    scheduler : str, optional
        Run instead on the Dask cluster at this address. It needs the ``dask`` extra.
    checkpoint : str or Path, optional
        A folder in which to keep the finished work, so that the same call resumes after an
        interruption. It needs a seed. Any number of studies may share a folder.
    progress : bool, optional
        Whether to show a bar. By default one appears after two seconds, at a terminal or in an
        interactive notebook.

    Returns
    -------
    DataFrame
        A row for each estimator, and for each ``k`` of a path. ``mean``, ``bias``, ``sd``,
        ``mse`` and ``rmse`` describe the estimates. ``reported_se`` is the mean of their own
        standard errors. ``coverage`` and the means ``low``, ``high`` and ``width`` describe their
        intervals, as does ``score``, which is `interval_score`. Each of these has its Monte Carlo
        standard error in a column that adds ``_se`` to its name. ``failed`` counts the replicates
        with no finite estimate: they are left out of the means, and count as misses in `coverage`.

    Raises
    ------
    InputError
        If an estimator returns the wrong type or shape, or ``truth`` has no value for it. If both
        ``jobs`` and ``scheduler`` are given, or ``checkpoint`` without ``rng``. If workers or a
        checkpoint are used, and an estimator draws from a generator that all batches share. If a
        checkpoint is damaged, an estimator cannot be sent to a worker, or the workers cannot be
        reached, have other versions, or die.

    See Also
    --------
    Design : How the samples are censored or truncated.
    coverage : The same measure of confidence intervals, for a batch of your own.
    interval_score : The score, for a batch of your own.

    Notes
    -----
    An estimator's own warnings and errors reach the caller, also from a worker.

    Examples
    --------
    >>> table = evt.simulate.study(
    ...     evt.simulate.pareto(0.5), {"Hill": evt.index.hill},
    ...     n=200, replicates=2000, truth=0.5, rng=1,
    ... )
    >>> table.loc[table.k == 100, ["estimator", "k", "mean", "rmse"]].round(2)
       estimator    k  mean  rmse
    99      Hill  100   0.5  0.05
    """
    import pandas as pd

    design = design if isinstance(design, Design) else Design(design)
    truths = _truths(estimators, truth)
    replicates, n = _checks.count(replicates, "replicates", least=2), _checks.count(n, "n")
    level = _checks.confidence(confidence_level)
    backend = Backend(jobs, scheduler, checkpoint).with_defaults()
    if backend.checkpoint and rng is None:
        raise InputError("A study without a seed cannot resume from a checkpoint. Give rng.")
    if not isinstance(progress, bool | None):
        raise InputError(f"progress must be True, False or None, not {brief(progress)}.")
    rows, _ = next(chunks(replicates, n))
    if batch_size is not None:
        rows = min(_checks.count(batch_size, "batch_size"), replicates)
    methods = dict(method) if isinstance(method, Mapping) else method
    entropy = tuple(_checks.generator(rng).integers(2**63, size=2).tolist())
    plan = StudyPlan(design, dict(estimators), truths, level, methods, n, replicates, rows, entropy)
    tables = [pd.DataFrame(x.columns(replicates)) for x in _run(plan, backend, progress).error_sums]
    table = pd.concat(tables, ignore_index=True)
    return table if table["k"].any() else table.drop(columns="k")


def _run(plan: StudyPlan, backend: Backend, progress: bool | None) -> Totals:
    store = Checkpoint(Path(backend.checkpoint), plan) if backend.checkpoint else None
    totals = Totals()
    with backend.open(plan) as compute:
        if store:
            (first,) = compute(range(1))
            totals = store.resume(totals.plus(first))
        with (
            _progress.bar(progress, plan.replicates_in(totals.chunks), plan.replicates) as show,
            closing(compute(range(totals.chunks, plan.chunks))) as rest,
        ):
            try:
                for error_sums in rest:
                    totals = totals.plus(error_sums)
                    show(plan.replicates_in(totals.chunks))
                    if store:
                        store.save_if_due(totals)
            finally:
                if store:
                    store.save(totals)
    return totals


def _truths(estimators: object, truth: float | Mapping[str, float]) -> float | dict[str, float]:
    if (
        not isinstance(estimators, Mapping)
        or not estimators
        or not all(map(callable, estimators.values()))
    ):
        raise InputError("estimators must map names to functions, like {'Hill': evt.index.hill}.")
    if isinstance(truth, Mapping):
        return {name: _checks.scalar(value, "truth") for name, value in truth.items()}
    return _checks.scalar(truth, "truth")
