"""What was written against a release, or stored by one, still works.

The files beside this one come from freeze.py, run on each release. Never regenerate them.
"""

import json
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup

from evtlib._cli import main
from evtlib.book import _reader

HERE = Path(__file__).parent
FREEZE = runpy.run_path(str(HERE / "freeze.py"))
RELEASES = {path.stem: json.loads(path.read_bytes()) for path in HERE.glob("*.json")}
LESSONS = [(name, x) for name in RELEASES for x in RELEASES[name]["notebooks"] if x != "report"]
each_release = pytest.mark.parametrize("release", RELEASES)


def broken(promised, now):
    """The promises that no longer hold. A new argument breaks none, if it can be left out."""
    for name, before in promised.items():
        if name not in now:
            yield f"{name} is gone"
            continue
        for part in before.keys() | now[name].keys():
            if part not in now[name]:
                yield f"{name} has lost {part}"
            elif part not in before:
                yield from [f"{name} now needs {part}"] * ("optional" not in now[name][part])
            elif lost := set(before[part]) - set(now[name][part]):
                yield f"{name}: {part} has lost {', '.join(sorted(lost))}"


@each_release
@pytest.mark.parametrize("part", FREEZE["PARTS"], ids=lambda part: part.__name__)
def test_every_name_argument_flag_and_parameter_stays(release, part):
    assert not list(broken(RELEASES[release][part.__name__], part()))


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda x, k=1, new=2, *, model="a": None, False),
        (lambda x, *, model="a": None, True),
        (lambda values, k=1, *, model="a": None, True),
        (lambda x, new=2, k=1, *, model="a": None, True),
        (lambda x, *, k=1, model="a": None, True),
        (lambda x, k=1, *, model="b": None, True),
        (lambda x, k=1, *, model="a", new: None, True),
    ],
)
def test_the_guard_tells_a_break_from_an_addition(changed, breaks):
    before, after = map(FREEZE["arguments"], [lambda x, k=1, *, model="a": None, changed])
    assert bool(list(broken({"f": before}, {"f": after}))) == breaks


@pytest.mark.slow
@each_release
def test_every_page_section_and_figure_keeps_its_address(html, release):
    anchors, lost = {}, []
    for address in map(urlsplit, RELEASES[release]["addresses"]):
        path = html / address.path
        if address.fragment and path.is_file() and path not in anchors:
            page = BeautifulSoup(path.read_bytes(), "html.parser")
            anchors[path] = {tag["id"] for tag in page.select("[id]")}
        if not path.is_file() or (address.fragment and address.fragment not in anchors[path]):
            lost.append(address.geturl())
    assert not lost


@pytest.fixture
def stored(release, tmp_path, monkeypatch):
    """A working folder with the files that the release wrote."""
    with zipfile.ZipFile(HERE / f"{release}.zip") as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def as_format(found):
    """Whether a number is whole or undefined is a result, and no part of the format."""
    return {(place, float if x is int else x) for place, x in found if x is not type(None)}


@pytest.mark.slow
@each_release
@pytest.mark.parametrize(("name", "key"), [("ledger.json", "items"), ("figures.json", "figures")])
def test_a_program_that_read_a_sites_list_reads_todays(html, stored, kinds, name, key):
    old, new = (json.loads((folder / name).read_bytes()) for folder in (stored, html))
    assert new["format"] == old["format"]
    assert as_format(kinds(old)) <= as_format(kinds(new))
    assert {entry["id"] for entry in old[key]} <= {entry["id"] for entry in new[key]}
    for entry in old[key]:  # and the stored list still leads to its pages and files
        paths = [entry["page"], entry.get("notebook", name), *entry.get("files", {}).values()]
        assert all((html / path).is_file() for path in paths)


@each_release
def test_a_stored_report_is_known_as_one_and_replaced_by_the_same_format(stored, kinds):
    old = json.loads(Path("report/summary.json").read_bytes())
    assert main(["report", *FREEZE["REPORT"].split()]) == 0
    new = json.loads(Path("report/summary.json").read_bytes())
    assert new["format"] == old["format"]
    assert as_format(kinds(old)) <= as_format(kinds(new))
    assert new["gamma"] == pytest.approx(old["gamma"])


@each_release
def test_a_stored_run_is_known_as_one(stored):
    assert _reader.is_untouched_run(Path("run.ipynb"))


# In a process of its own, since a notebook changes Matplotlib's settings. It needs no kernel.
RUN = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
for code in json.load(sys.stdin):
    shell.run_cell(code).raise_error()
"""


def run_notebook(path, parameters):
    cells = [x for x in nbformat.read(path, as_version=4).cells if x.cell_type == "code"]
    code = [
        x.source + f"\n{parameters}" * ("parameters" in x.metadata.get("tags", [])) for x in cells
    ]
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", RUN],
        input=json.dumps(code).encode(),
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr.decode()[-3000:]


@pytest.mark.slow
@pytest.mark.parametrize(("release", "lesson"), LESSONS)
def test_a_released_lesson_still_runs(stored, lesson, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("IPYTHONDIR", str(stored / "ipython"))
    run_notebook(f"notebooks/{lesson}.ipynb", "replicates = 40")


@pytest.mark.slow
@each_release
def test_a_released_reports_notebook_still_runs(stored):
    shutil.copy("claims.csv", "report")
    run_notebook("report/report.ipynb", "file = 'report/claims.csv'")
