"""The commands, mostly on a toy book."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import Mock

import nbformat
import papermill
import psutil
import pytest

from evtlib._home import HOME
from evtlib._staging import staging
from evtlib.book._source import Source

START = 'from evtlib import book\nchapter = book.Chapter("03_toy")'


@pytest.fixture
def last_site(tmp_path):
    html = tmp_path / "out" / "html"
    html.mkdir(parents=True)
    (html / "index.html").write_text("last good")
    (html / ".evtlib-files.json").write_text('["index.html"]')
    yield html.parent
    assert sorted(path.name for path in html.parent.rglob("*.html")) == ["index.html"]
    assert (html / "index.html").read_text() == "last good"
    assert {path.name for path in html.parent.iterdir()} <= {"html", ".evtlib-cache"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "07_censoring", "-o", "x.ipynb"], "Choose from: "),
        (["run", "censoring", "-p", "sede", "1", "-o", "x.ipynb"], "seed (int), replicates (int)"),
        (["run", "censoring", "-p", "seed", "1.5", "-o", "x.ipynb"], "seed must be of type int"),
        (["run", "censoring", "-p", "seed", "True", "-o", "x.ipynb"], "replicates (int)"),
        (["run", "censoring", "-p", "seed", "print(1)", "-o", "x.ipynb"], "of type int"),
        (["run", "censoring", "-o", "x.html"], "ends in .ipynb"),
        (["run", "censoring", "-o", HOME / "notebooks/x.ipynb"], "the book's own notebooks"),
        (["run", "censoring"], "required"),
        (["run", "censoring", "-p", "replicates", 10**12, "-o", "x.ipynb"], "from 1 to 100,"),
        (["build", "--jobs", "0"], "at least 1"),
        (["build", "--profile", "slow"], "invalid choice"),
        (["build", "--chapter", "nope"], "Unknown chapter"),
        (["build", "--out", HOME / "README.md"], "in the way"),
        (["verify", "--chapter", "nope"], "Unknown chapter"),
        (["notebooks", HOME / "README.md"], "README.md: File exists"),
        ([], "required"),
    ],
)
def test_a_refusal_is_a_line_or_two(command, arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, error = command(Source(HOME), *arguments)
    assert status != 0
    assert message in error
    assert len(error.splitlines()) <= 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("task", ["build --out locked/new", "run toy -o locked/x.ipynb"])
def test_a_read_only_folder_is_refused_before_anything_runs(
    command, toy, tmp_path, monkeypatch, task
):
    source = toy("1 / 0")
    monkeypatch.chdir(tmp_path)
    Path("locked").mkdir()
    # File modes would not stop an administrator.
    monkeypatch.setattr(Path, "mkdir", Mock(side_effect=PermissionError(13, "Permission denied")))
    assert "locked (Permission denied). Give another" in command(source, *task.split())[1]


def test_output_is_staged_with_the_usual_permissions(tmp_path):
    (tmp_path / "plain").mkdir()
    with staging(tmp_path) as stage:
        assert stage.stat().st_mode == (tmp_path / "plain").stat().st_mode
    assert not stage.exists()


@pytest.mark.slow
def test_the_users_settings_never_reach_a_chapter(command, toy, tmp_path, monkeypatch):
    (tmp_path / "matplotlibrc").write_text("axes.facecolor: black\ntext.usetex: True\n")
    (tmp_path / "start.py").write_text("import builtins; builtins.started = True")
    monkeypatch.chdir(tmp_path)
    for name, path in {"MATPLOTLIBRC": "", "MPLCONFIGDIR": "", "PYTHONSTARTUP": "start.py"}.items():
        monkeypatch.setenv(name, str(tmp_path / path))
    source = toy(
        "import builtins, matplotlib as mpl\n"
        "assert mpl.rcParams['axes.facecolor'] == 'white' and not mpl.rcParams['text.usetex']\n"
        "assert not hasattr(builtins, 'started')"
    )
    assert command(source, "run", "toy", "-o", "x.ipynb") == (0, "")


def test_a_missing_extra_is_named():
    code = "import sys; sys.modules['nbformat'] = None; from evtlib._cli import main; exit(main())"
    done = subprocess.run([sys.executable, "-c", code, "build"], capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith("evtlib: This command needs the book extra")


def test_notebooks_never_overwrites(command, tmp_path):
    (tmp_path / "06_survival.ipynb").write_text("mine")
    assert command(Source(HOME), "notebooks", tmp_path) == (0, "")
    assert (tmp_path / "06_survival.ipynb").read_text() == "mine"
    assert len(list(tmp_path.rglob("*.ipynb"))) == len(Source(HOME).chapters)
    nbformat.validate(nbformat.read(tmp_path / "07_censoring.ipynb", as_version=4))


@pytest.mark.slow
def test_a_working_copy_follows_the_readers_parameters_under_stock_papermill(
    command, toy, tmp_path, monkeypatch
):
    source = toy(START, "chapter.glue(x=seed / 8)", "%## Part\n\nIt is $\\bar x = {glue}`x:.2f`$.")
    command(source, "notebooks", tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    done = papermill.execute_notebook(
        tmp_path / "03_toy.ipynb", None, {"seed": 2}, progress_bar=False
    )
    assert done.cells[-2].source == "## Part"
    assert done.cells[-1].outputs[0].data["text/markdown"].strip() == "It is $\\bar x = 0.25$."


@pytest.mark.slow
def test_run_gives_plain_markdown_with_that_runs_numbers_and_repeats_exactly(
    command, toy, tmp_path
):
    source = toy(
        START,
        "chapter.glue(x=seed * scale, word=word)",
        "%{cite:t}`hill1975` finds {glue}`x` {glue}`word`.",
        parameters='seed = 1\nscale = 0.5  # é\nword = "é"',
    )
    changes = ["-p", "seed", "-4", "-p", "scale", "2", "-p", "word", "it's"]
    for name in ("a", "b"):
        assert command(source, "run", "toy", *changes, "-o", tmp_path / f"{name}.ipynb") == (0, "")
    assert (tmp_path / "a.ipynb").read_bytes() == (tmp_path / "b.ipynb").read_bytes()
    notice, _, parameters, *_, text, references = nbformat.read(tmp_path / "a.ipynb", 4).cells
    assert "seed = -4" in notice.source
    assert "not the book's" in notice.source
    assert parameters.source == 'seed = -4\nscale = 2.0  # é\nword = "it\'s"'
    assert text.source == "Hill (1975) finds −8.0 it's."
    assert "Hill (1975). *A" in references.source

    assert command(source, "run", "toy", "-o", tmp_path / "a.ipynb") == (0, "")
    edited = (tmp_path / "b.ipynb").read_text().replace("finds", "found")
    (tmp_path / "b.ipynb").write_text(edited)
    assert "holds work" in command(source, "run", "toy", "-o", tmp_path / "b.ipynb")[1]
    assert (tmp_path / "b.ipynb").read_text() == edited


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("1 / 0", "Chapter 03_toy, cell 4 (1 / 0):\nZeroDivisionError"),
        ("import os; os._exit(1)", "cell 4 (import os; os._exit(1)):\nDeadKernelError"),
        ("raise SystemExit(0)", "cell 4 (raise SystemExit(0)):\nSystemExit"),
        ("import warnings; warnings.warn('odd')", "It warned"),
        ("%It is {glue}`absent`.", "cell 4 (It is {glue}`absent`.):\nThe text quotes 'absent'"),
        ("%See [this](nowhere.md).", "The pages have faults:\nnotebooks/03_toy.ipynb"),
    ],
)
def test_a_failure_names_its_place_and_leaves_the_last_site(command, toy, last_site, cell, message):
    status, error = command(toy("x = 1", cell, "x = 2"), "build", "--out", last_site)
    assert status == 1
    assert message in error
    assert "Traceback" not in error


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_build_leaves_the_last_site_and_no_kernel(toy, last_site, tmp_path, stop):
    mark = tmp_path / "started"
    source = toy(f"import time\nopen({str(mark)!r}, 'w').close()\ntime.sleep(300)")
    code = (
        "import pathlib, signal, sys; from evtlib import _cli; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "
        "_cli.HOME = pathlib.Path(sys.argv[1]); sys.exit(_cli.main(sys.argv[2:]))"
    )
    arguments = [sys.executable, "-c", code, source.root, "build", "--out", last_site]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as build:
        while not mark.exists() and build.poll() is None:
            time.sleep(0.1)
        children = psutil.Process(build.pid).children(recursive=True)
        build.send_signal(stop)
        error = build.communicate(timeout=60)[1]
    assert (build.returncode, error) == (130, "evtlib: Interrupted. Earlier output is as it was.\n")
    alive = psutil.wait_procs(children, timeout=10)[1]
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)
