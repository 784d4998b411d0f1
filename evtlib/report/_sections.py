"""The parts of a report, each a series of blocks of HTML and of pictures."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

import numpy as np
from markupsafe import Markup

from evtlib.report import _figures
from evtlib.report._analysis import Measure, Number, attempt
from evtlib.report._answer import answer, plain_facts
from evtlib.report._evidence import Evidence
from evtlib.report._figures import Picture, picture
from evtlib.report._findings import Findings
from evtlib.report._html import code, facts, table, tag, visible
from evtlib.report._warnings import looks_light
from evtlib.report._words import counted, exact, label, rounded

Blocks: TypeAlias = Iterator[Markup | Picture]

_ROLES = {
    "value": "Values",
    "observed": "Indicator of an observed value",
    "censored": "Indicator of a censored value",
    "truncated_at": "Truncation bounds",
}
_ASSUMED = {
    "complete": "Every value is taken as exact, and none as missing for being large.",
    "censored": "A censored value is a lower bound, and its censoring time or policy limit is "
    "taken to be independent of the true value. The data cannot check that.",
    "truncated": "A value above its truncation bound would have left no record. The bounds are "
    "taken to be independent of the values.",
}


def _data(found: Findings) -> Blocks:
    reading, sample, analysis = found.reading, found.reading.sample, found.analysis
    rows: dict[str, str] = {"File": code(found.name)} if found.name else {}
    rows |= {_ROLES[role]: code(name) for role, name in reading.columns.items()}
    if unused := reading.unused:
        more = f" and {len(unused) - 30:,} more" * (len(unused) > 30)
        rows["Columns not used"] = Markup(", ").join(map(code, unused[:30])) + more
    rows |= {"Rows": f"{reading.rows:,}", "Left out": f"{reading.dropped:,}"}
    rows["Censored"] = f"{sample.n - np.count_nonzero(sample.observed):,}"
    yield facts(rows)
    notes = [*map(visible, reading.notes), _ASSUMED[sample.scheme]]
    if reading.unused:
        notes.append(
            "The columns not used play no part. If one holds a deductible, a count of like rows or "
            "a year with other prices, the figures do not allow for it."
        )
    if others := sample.n - analysis.positive:
        notes.append(
            f"Zero or negative: {counted(others, 'value')}. They count in every probability and in "
            "the mean, but a tail is fitted to positive values only."
        )
    if analysis.is_pooled:
        notes.append(
            f"Below the {analysis.depth:,} largest values, neighbouring steps of the survival "
            "curve were merged for speed. That moves a figure by a small part of its standard "
            "error at most."
        )
    yield tag("ul", *(tag("li", note) for note in notes), kind="notes")


def _survival(found: Findings) -> Blocks:
    name = {"complete": "empirical", "censored": "Kaplan–Meier", "truncated": "Lynden-Bell"}
    yield tag("p", plain_facts(found))
    yield picture(
        partial(_figures.survival, found.analysis),
        "A curve that falls in steps from 1 as the value grows.",
        f"The {name[found.reading.sample.scheme]} curve, with its 95% band.",
    )


def _heaviness(found: Findings, e: Evidence) -> Blocks:
    if found.verdict == "no-answer":
        text = "The data cannot say, for the reasons in the warnings."
    elif any(each.code == "unflagged-cap" for each in found.doubts):
        text = "A cap makes any tail look lighter than it is. Mark the capped values as censored."
    elif looks_light(e):
        text = "No. An exponential or bounded tail explains the largest values better."
    elif clear := [x for x in e.shapes if x.against_exponential > 2]:
        text = (
            f"Yes, as far as the data reach. The {clear[0].k:,} largest values thin out more "
            "slowly than an exponential tail would, by more than chance explains. That does not "
            "show the tail to be Pareto's: a lognormal one passes this test too."
        )
    else:
        text = (
            "It is unclear. The largest values rule out neither a Pareto tail nor an exponential "
            "one. The report takes the Pareto tail, which gives the higher figures far out."
        )
    yield tag("p", text)
    yield picture(
        partial(_figures.log_survival, e),
        "The upper end of the survival curve on logarithmic axes, with fitted tails.",
        "On logarithmic axes a Pareto tail is a straight line, and a light tail bends down. The "
        "dotted line is the threshold.",
    )


def _index(found: Findings, e: Evidence) -> Blocks:
    source = "as you asked" if found.analysis.asked_k else "the library's default"
    text = (
        f"The tail is the k = {e.k:,} largest values ({source}), above a threshold of "
        f"{exact(e.tail.threshold)}. "
    )
    if e.sample.scheme == "censored":
        text += f"Of those, {e.observed:,} are uncensored. "
    if found.verdict == "no-answer":
        text += (
            "The paths are drawn to show the trouble. Do not read an extreme value index off them."
        )
    else:
        text += f"There Hill's estimate is {rounded(e.tail.gamma.value)}. "
        with attempt():
            other = Number.of(found.analysis.moment_path.at(e.k))
            text += (
                f"The moment estimate, which can take either sign, is {other.value:z.2f} "
                f"(95% confidence interval {other.low:z.2f} to {other.high:z.2f})."
            ).replace("-", "−")
    yield tag("p", text)
    yield picture(
        partial(_figures.index_paths, e),
        "Estimates of the extreme value index against the number of largest values used.",
        "The extreme value index at each k, with 95% confidence bands. Under a Pareto tail a "
        "path is level around the chosen k, which is dotted.",
    )
    if e.sample.scheme == "censored":
        yield picture(
            partial(_figures.uncensored_share, found.analysis),
            "The uncensored share against the number of largest values used.",
            "The uncensored share of the k largest values. Hill's estimate is divided by it, so "
            "a small share magnifies every error.",
        )


def _fit(found: Findings, e: Evidence) -> Blocks:
    distance, pvalue = e.misfit
    if found.verdict == "no-answer" or np.isnan(pvalue):
        text = "A close fit to so little of the tail would say nothing about the rest of it."
    else:
        chance = "below 0.001" if pvalue < 0.001 else f"of {pvalue:.2g}"
        text = (
            f"A Kolmogorov–Smirnov test of the Pareto tail finds a distance of {distance:.2g}, "
            f"with a p-value {chance}. A small p-value speaks against the model. A large one says "
            "nothing about what lies beyond the data."
        )
    yield tag("p", text)
    yield picture(
        partial(_figures.quantiles, e),
        "The observed values of the tail against the fitted quantiles, with a diagonal line.",
        "The observed values of the tail against the model. Points below the line are smaller "
        "than it expects. The last few scatter widely even when it is right.",
    )


def _sensitivity(found: Findings, e: Evidence) -> Blocks:
    trials, measures = found.trials, found.analysis.measures
    if not trials:
        yield tag("p", "There are no figures to compare, since the tail gives no answer.")
        return
    text = "A smaller k is noisier, and a larger one reaches down to where the tail may not hold."
    if found.analysis.second_opinion:
        text += (
            " GPD is a generalised Pareto tail at the chosen k. It does not presume a heavy tail, "
            "and is less precise if the tail is one."
        )
    yield tag("p", text)
    if (place := found.highest_risk) is not None:
        name = label(measures[place])
        yield picture(
            partial(_figures.sensitivity, trials, place, e.k, name),
            f"{name}, with its confidence interval, at several values of k.",
            f"{name}, with 95% confidence intervals. The chosen k is in blue.",
        )
    columns = [
        [
            exact(float(f"{x.tail.threshold:.4g}")),
            rounded(x.gamma.value),
            *(_cell(measure, y, x.gamma) for measure, y in zip(measures, x.measures, strict=True)),
        ]
        for x in trials
    ]
    head = ["Measure"]
    for trial, column in zip(trials, columns, strict=True):
        head.append(f"k = {trial.tail.k:,}" if trial.tail.model == "pareto" else "GPD")
        if trial is found.analysis.chosen:
            column[:] = [tag("strong", x) for x in column]
    rows = zip(["Threshold", "Index", *map(label, measures)], *columns, strict=True)
    yield table("Estimates at other k", head, rows, "grid")
    if any("≥" in cell for column in columns for cell in column):
        yield tag(
            "p", "A figure after ≥ is a lower confidence limit: at that k, it may be infinite."
        )


def _cell(measure: Measure, number: Number, gamma: Number) -> str:
    low_only = measure.may_diverge(number, gamma) and np.isfinite(number.low)
    return f"≥\u00a0{rounded(number.low)}" if low_only else rounded(number.value)


def _of_a_fit(section: Callable[[Findings, Evidence], Blocks], found: Findings) -> Blocks:
    if found.evidence is None:
        yield tag("p", "There is no fitted tail to examine.")
    else:
        yield from section(found, found.evidence)


SECTIONS: dict[str, Callable[[Findings], Blocks]] = {
    "answer": answer,
    "data": _data,
    "survival": _survival,
    "heaviness": partial(_of_a_fit, _heaviness),
    "index": partial(_of_a_fit, _index),
    "fit": partial(_of_a_fit, _fit),
    "sensitivity": partial(_of_a_fit, _sensitivity),
}
