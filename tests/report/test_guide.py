"""The guide's own commands, with a real kernel, and their page in a browser."""

import contextlib
import io
import json
import re
import shlex
from pathlib import Path

import nbformat
import pytest

from evtlib._cli import main
from evtlib._home import HOME

pytestmark = pytest.mark.slow
GUIDE = (HOME / "book/report.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"```console\n(.*?)```", GUIDE.replace("\\\n", ""), re.DOTALL)


def follow(block):
    """Runs each command, which must print the lines that the guide shows below it."""
    for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, *shown = step.splitlines()
        program, *arguments = shlex.split(command)
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            if program == "python":
                exec(arguments[1], {})
            else:
                assert (program, main(arguments)) == ("evtlib", 0)
        assert set(shown) <= set(printed.getvalue().splitlines())


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a {folder} of $one's own")
    with contextlib.chdir(folder):
        follow(BLOCKS[0])
    return folder / "liability"


def test_the_later_commands(example, no_kernel, no_pictures):
    with contextlib.chdir(example.parent):
        follow("".join(BLOCKS[1:]))
    assert len(no_kernel) == 2


def test_the_notebook_has_its_results_and_reads_the_file_when_run_again(example, capsys):
    notebook = nbformat.read(example / "report.ipynb", as_version=4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert sum("image/png" in each.data for cell in code for each in cell.outputs) == 6
    names = {}
    exec("\n".join(cell.source for cell in code[:3]), names)
    summary = json.loads((example / "summary.json").read_text(encoding="utf-8"))
    assert names["report"].tail.gamma.value == summary["gamma"]["value"]


@pytest.mark.parametrize("width", [390, 1280])
def test_the_page_stands_alone(example, tab, barriers, tmp_path, width):
    page, alone = tab(width=width), Path(tmp_path, "report.html")
    alone.write_bytes((example / "report.html").read_bytes())
    page.goto(alone.as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert page.evaluate("[...document.images].map(x => x.naturalWidth)") == [880] * 6
    assert page.locator(".verdict").bounding_box()["y"] < 200
    assert not barriers(page)
