"""The top of a report: the verdict, the warnings and the figures."""

from collections.abc import Iterator

import numpy as np
from markupsafe import Markup

from evtlib.report._analysis import Measure, Number
from evtlib.report._findings import Findings
from evtlib.report._html import code, table, tag
from evtlib.report._warnings import TITLES, Doubt
from evtlib.report._words import counted, exact, label, percent, precision, rounded

_SEVERITIES = {"fatal": "Rules out an answer", "serious": "Serious", "caution": "Caution"}
_BASES = {"data": "Read off the data.", "beyond": "Beyond the data."}


def answer(found: Findings) -> Iterator[Markup]:
    sample, tail = found.reading.sample, found.analysis.tail
    state = {
        "complete": "",
        "censored": f", {sample.n - np.count_nonzero(sample.observed):,} of them censored,",
        "truncated": ", right-truncated,",
    }[sample.scheme]
    origin = Markup(" in {}").format(code(found.name)) if found.name else ""
    column = code(found.reading.columns["value"])
    yield tag("p", counted(sample.n, "value"), state, " from ", column, origin, ".", kind="lead")
    headline, text = _verdict(found)
    yield tag("p", tag("strong", headline), " ", text, kind=f"verdict {found.verdict}")
    if found.doubts:
        yield tag("ul", *map(_warning, found.doubts), kind="warnings")
    rows = [
        _row(
            label(measure),
            f"{_meaning(measure)} {_BASES.get(basis, '')}",
            number,
            low_only=found.headline(measure, number) == "low",
        )
        for measure, number, basis in found.measures
        if basis != "withheld"
    ]
    if found.verdict != "no-answer" and tail and found.analysis.chosen:
        meaning = f"From the {tail.k:,} largest values, above {exact(tail.threshold)}."
        rows.append(_row("Extreme value index, γ", meaning, found.analysis.chosen.gamma))
    if rows:
        yield table("Estimates", ["Measure", "Estimate", "95% confidence interval"], rows, "answer")
    if found.verdict == "no-answer":
        yield tag("p", tag("strong", "What the data do show."), " ", plain_facts(found))
    elif (place := found.highest_risk) is not None:
        yield tag("p", _other_choices(found, place))


def _other_choices(found: Findings, place: int) -> str:
    trials, second = found.analysis.over_k, found.analysis.second_opinion
    measure, number, _ = found.measures[place]
    values = sorted(trial.measures[place].value for trial in trials)
    least, most = (rounded(x, precision(number)) for x in (values[0], values[-1]))
    text = (
        f"As k goes from {trials[0].tail.k:,} to {trials[-1].tail.k:,}, the "
        f"{label(measure).lower()} "
        + (f"stays at {least}." if least == most else f"ranges from {least} to {most}.")
    )
    if second:
        other = rounded(second.measures[place].value, precision(number))
        text += f" A generalised Pareto tail, which need not be heavy, puts it at {other}."
    return text


def _verdict(found: Findings) -> tuple[str, str]:
    if found.verdict == "no-answer":
        return (
            "These data give no answer about the tail.",
            "Every figure that would rest on a fitted tail is withheld.",
        )
    if found.verdict == "doubtful":
        return (
            "Do not rely on these figures as they stand.",
            "They presume a Pareto tail, and their confidence intervals do not allow for what "
            "follows.",
        )
    return (
        "No check speaks strongly against a Pareto tail.",
        "The figures presume one, and that the values are independent and alike. Quote each with "
        "its confidence interval.",
    )


def _warning(doubt: Doubt) -> Markup:
    title = tag("strong", TITLES[doubt.code] + ".")
    return tag(
        "li",
        tag("p", tag("span", _SEVERITIES[doubt.severity] + ":", kind="badge"), " ", title),
        tag("p", doubt.message),
        tag("p", tag("em", "What to do."), " ", doubt.advice),
        kind=doubt.severity,
    )


def _row(name: str, meaning: str, number: Number, *, low_only: bool = False) -> list[str]:
    value, _, low, high = (tag("span", rounded(x, precision(number))) for x in number)
    limits = low + " or more" if number.high == np.inf else low + " to " + high
    heading = name + Markup("<br>") + tag("small", meaning.strip())
    if low_only:
        return [heading, "at least " + low, "no upper limit"]
    return [heading, value, "none" if np.isnan(number.low) or np.isnan(number.high) else limits]


def _meaning(measure: Measure) -> str:
    given = measure.arguments
    if measure.name == "value_at_risk":
        odds = 1 / (1 - given["level"])
        share = (
            f"1 value in {exact(round(odds, 1))}" if odds > 1.99 else percent(round(1 / odds, 9))
        )
        return f"Passed by {share}."
    if measure.name == "premium":
        loaded = given.get("aversion", 1) != 1
        what = "loaded price" if loaded else "expected payment"
        return f"The {what} per claim, counting those below the layer."
    meanings = {
        "cte": "The mean above that value at risk.",
        "mean": "Of all values, tail included.",
    }
    return meanings.get(measure.name, "")


def plain_facts(found: Findings) -> str:
    """What needs no fitted tail."""
    curve, sample = found.analysis.curve, found.reading.sample
    left, largest = curve.sf(np.inf), sample.values[-1]
    said = [f"The recorded values run from {exact(sample.values[0])} to {exact(largest)}."]
    if sample.truncated_at is not None and np.isfinite(limit := sample.truncated_at.max()):
        median = rounded(curve.quantile(0.5))
        said.append(f"Among values that do not pass {exact(limit)}, the median is about {median}.")
    elif left <= 0.5:
        said.append(f"The median is about {rounded(curve.quantile(0.5))}.")
    if 0 < left < 1:
        low, high = (rounded(100 * x) for x in curve.interval(largest))
        said.append(
            f"An estimated {rounded(100 * left)}% of the true values are larger than "
            f"{exact(largest)} (95% confidence interval {low}% to {high}%)."
        )
    return " ".join(said)
