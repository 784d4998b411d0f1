"""The table behind the page "From formula to code" follows the lessons and the library."""

import ast
from operator import attrgetter

import pytest

import evtlib as evt
from evtlib._home import HOME
from evtlib.book import _labels
from evtlib.book._source import Source

SOURCE = Source(HOME)
ROWS = SOURCE.table("formulas")
COMPUTED = {row["label"]: row for row in ROWS if row["kind"] == "computed"}


def definitions(node):
    kinds = ast.FunctionDef | ast.ClassDef
    return {child.name: child for child in node.body if isinstance(child, kinds)}


def test_the_rows_are_the_labelled_equations_of_the_lessons_in_order():
    lessons = [chapter for chapter in SOURCE.chapters if not chapter.is_thesis]
    equations = [
        label
        for lesson in lessons
        for label, target in _labels.targets(lesson)
        if target.kind == "equation"
    ]
    assert [row["label"] for row in ROWS] == equations


def test_a_row_is_filled_in_or_says_why_it_is_off_the_page():
    for row in ROWS:
        assert row["kind"] in {"computed", "definition", "step", "theory", "lesson only"}, row
        filled = {bool(row[column]) for column in ("subject", "public", "code")}
        assert filled == {row["kind"] == "computed"}, row


@pytest.mark.parametrize("label", COMPUTED)
def test_the_public_names_and_the_functions_exist(label):
    for name in COMPUTED[label]["public"].split():
        assert name.partition(".")[0] in evt.__all__
        assert "._" not in name
        assert attrgetter(name)(evt).__doc__
    for place in COMPUTED[label]["code"].split("; "):
        file, function = place.split(": ")
        node = ast.parse((HOME / "evtlib" / file).read_text(encoding="utf-8"))
        for part in function.split("."):
            assert part in definitions(node), place
            node = definitions(node)[part]
