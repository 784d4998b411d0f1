"""How a running notebook hands its results to the build: in the metadata of its outputs."""

import re
from collections.abc import Mapping
from typing import Any

from IPython.display import display

from evtlib._errors import InputError

KEY = "evtlib"
# Set by the build to the folder for figure files. Elsewhere a notebook writes no file.
FIGURE_FOLDER = "EVTLIB_FIGURE_FOLDER"
VERDICTS_TAG = "verdicts"  # of the Markdown cell that the table of a thesis's verdicts follows
FIGURE_FORMATS = ("png", "svg", "pdf", "csv")
GLUE = re.compile(r"\{glue\}`(\w+)(?::([^`]*))?`")
_FORMULA = re.compile(r"(?<!\\)(\$\$?).+?(?<!\\)\1", re.DOTALL)


def emit(
    kind: str,
    content: object = None,
    *,
    shown: Mapping[str, str] | None = None,
    metadata: Mapping[str, object] | None = None,
) -> None:
    """Display something, or nothing, with a record attached."""
    attached = {KEY: {"kind": kind, "content": content}, **(metadata or {})}
    display(dict(shown or {"text/plain": ""}), raw=True, metadata=attached)


def record_of(output: Mapping[str, Any]) -> tuple[str | None, Any]:
    """The kind and content of an output's record, if it has one."""
    record = output.get("metadata", {}).get(KEY, {})
    return record.get("kind"), record.get("content")


def without_negative_zero(spec: str) -> str:
    """A format with the option ``z``, under which -0.001 rounds to 0.00 and not to -0.00."""
    sign = "+" if spec.startswith("+") else ""
    return f"{sign}z{spec.lstrip('+z')}"


def fill(text: str, numbers: Mapping[str, object]) -> str:
    """The text with each {glue}`name:format` replaced by its number, which in a formula is TeX."""
    formulas = list(_FORMULA.finditer(text))

    def number(match: re.Match[str]) -> str:
        name, spec = match[1], match[2] or ""
        if name not in numbers:
            raise InputError(f"The text quotes {name!r}, which no earlier cell has glued.")
        value = numbers[name]
        if isinstance(value, str):
            return value
        written = format(value, spec if isinstance(value, int) else without_negative_zero(spec))
        if any(formula.start() < match.start() < formula.end() for formula in formulas):
            return written.replace(",", "{,}").replace("%", r"\%")
        return written.replace("-", "−")

    return GLUE.sub(number, text)


def escape(text: str) -> str:
    """Plain text as Markdown."""
    return re.sub(r"([\\`*_\[\]<>|$&{])", r"\\\1", " ".join(text.split()))
