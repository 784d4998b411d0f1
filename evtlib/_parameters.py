"""The parameters cell of a notebook, in which each line is name = constant."""

import ast
from collections.abc import Mapping
from typing import Any


def defaults(source: str) -> dict[str, Any]:
    """Raises SyntaxError or ValueError if a line is of another form."""
    return {name: ast.literal_eval(node) for name, node in _assignments(source).items()}


def changed(source: str, changes: Mapping[str, Any]) -> str:
    """The same cell, comments and all, with other values."""
    lines = source.encode().split(b"\n")  # the parser counts columns in bytes
    for name, node in _assignments(source).items():
        if name in changes:
            line, value = lines[node.lineno - 1], repr(changes[name]).encode()
            lines[node.lineno - 1] = line[: node.col_offset] + value + line[node.end_col_offset :]
    return b"\n".join(lines).decode()


def _assignments(source: str) -> dict[str, ast.expr]:
    found = {}
    for line in ast.parse(source).body:
        match line:
            case ast.Assign([ast.Name(name)], value) if line.lineno == line.end_lineno:
                found[name] = value
            case _:
                raise ValueError(f"Line {line.lineno} is no assignment.")
    return found
