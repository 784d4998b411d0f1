"""What ``evtlib report`` does."""

import json
import math
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import nbformat

from evtlib._errors import InputError
from evtlib._reading import read_sample
from evtlib._sample import Sample
from evtlib.book._execute import execute
from evtlib.book._source import Notebook
from evtlib.report import _handover, _output, _page
from evtlib.report._html import visible
from evtlib.report._warnings import TITLES
from evtlib.report._words import rounded

TEMPLATE = Notebook(Path(__file__).with_name(_output.NOTEBOOK))
_OF_THE_ANALYSIS = {"file", "k", "levels", "retention", "limit", "aversion"}
_MOST_LEVELS = 20


def report(options: Mapping[str, Any], out: Path) -> None:
    """``options`` are the notebook's parameters, with None for one that was not given."""
    given = {name: options[name] for name in TEMPLATE.defaults if options[name] is not None}
    given = _checked(given)
    _output.check(out)
    reading = read_sample(
        given["file"], **{name: x for name, x in given.items() if name not in _OF_THE_ANALYSIS}
    )
    _check_against(reading.sample, given)
    given["file"] = str(Path(given["file"]).absolute())
    with tempfile.TemporaryDirectory(prefix="evtlib-", ignore_cleanup_errors=True) as folder:
        work = Path(folder).resolve()
        _handover.store(reading, work)
        del reading  # the kernel needs the memory
        with _handover.offered(work):
            (run,) = execute([(TEMPLATE, given)], work, None, jobs=1)
    page, summary = _page.render(run.notebook)
    notebook = nbformat.writes(run.notebook) + "\n"
    _output.write(out, {_output.PAGE: page, _output.NOTEBOOK: notebook, _output.SUMMARY: summary})
    _announce(json.loads(summary), out)


def _checked(given: dict[str, Any]) -> dict[str, Any]:
    """The options, if they would make sense for some file."""
    for level in given.get("levels", []):
        if not 0 < level < 1:
            raise InputError(
                f"--levels takes chances between 0 and 1, such as 0.995 for 99.5%, not {level:g}."
            )
    if "levels" in given:
        given["levels"] = sorted(set(given["levels"]))
        if len(given["levels"]) > _MOST_LEVELS:
            raise InputError(f"--levels takes at most {_MOST_LEVELS} levels. Give fewer.")
    rules: dict[str, tuple[Callable[[float], bool], str]] = {
        "k": (lambda x: x >= 1, "at least 1: it counts the largest values"),
        "retention": (math.isfinite, "a finite amount"),
        "limit": (lambda x: 0 < x < math.inf, "the width of the layer, above 0, or left out"),
        "aversion": (lambda x: 1 <= x < math.inf, "finite and at least 1, which adds no loading"),
    }
    for name, (holds, wanted) in rules.items():
        if name in given and not holds(given[name]):
            raise InputError(f"--{name} is {given[name]}, but must be {wanted}.")
        if name in given and name in {"limit", "aversion"} and "retention" not in given:
            raise InputError(
                f"--{name} belongs to a layer, so give its --retention too. From the ground up, "
                "that is --retention 0."
            )
    return given


def _check_against(sample: Sample, given: Mapping[str, Any]) -> None:
    if given.get("k", 0) >= sample.n:
        raise InputError(
            f"--k is {given['k']}, but must be below the number of values, {sample.n:,}. "
            "Leave it out for the default."
        )
    if given.get("retention", 0) < 0 <= sample.values[0]:
        raise InputError("--retention is negative, but no value is. Give 0 or more.")


def _announce(summary: Mapping[str, Any], out: Path) -> None:
    if summary["verdict"] == "no-answer":
        print("These data give no answer about the tail.")
    else:
        value, low, high = (
            rounded(float(summary["gamma"][x] or "nan")) for x in ("value", "low", "high")
        )
        print(f"The index is {value} (95% interval {low} to {high}), at k = {summary['k']:,}.")
    for warning in summary["warnings"]:
        print(f"{warning['severity'].capitalize()}: {TITLES[warning['code']]}.")
    print(f"The report is at {visible(str(out / _output.PAGE))}")
