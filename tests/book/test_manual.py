"""The commands of the README and the guides, typed into a shell as a newcomer would type them.

The guide's own commands install a copy of the checkout, which is then deleted. The other pages run
from that installation, each in an empty folder. Four things differ from a reader's machine:

- pip is offline, and the new environment borrows this one's dependencies;
- Dask gets free ports in place of its usual ones;
- the one long simulation is replaced by a short one, as `CHEAPER` says;
- only the commands in `INSTALLED` start the installed ``evtlib``. Its other commands, and the lines
  given to ``python -c``, are called in this process.

The ``pycon`` blocks are doctests, which pytest collects from the pages themselves.
"""

import contextlib
import io
import json
import os
import re
import runpy
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import sysconfig
from pathlib import Path

import nbformat
import psutil
import pytest
from distributed import Client
from filelock import FileLock
from markdown_it import MarkdownIt

import evtlib as evt
from evtlib._cli import main
from evtlib._home import HOME

INSTALL = "book/guide.md"
PAGES = ["README.md", INSTALL, *(f"book/{x}.md" for x in ("report", "files", "rerun", "studies"))]
CHEAPER = {"run censoring -p replicates 20000": "run survival -p replicates 40"}
INSTALLED = (
    "evtlib report claims.csv --value loss --censored",
    "evtlib build",
    "evtlib run survival -p seed",
)
OFFLINE = {
    "PIP_NO_INDEX": "1",
    "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this as the value of build_isolation
    "PIP_DISABLE_PIP_VERSION_CHECK": "1",
}
LONG = 600  # seconds, after which something is broken rather than slow


def tokens(page):
    return MarkdownIt().parse((HOME / page).read_text(encoding="utf-8"))


def steps(page):
    """Each command on a page, with the lines that are shown below it."""
    for block in (x.content for x in tokens(page) if x.info == "console"):
        before, *found = re.split(r"(?m)^\$ ", block.replace("\\\n", ""))
        assert not before, f"{page} has a command with no prompt."
        yield from (step.splitlines() for step in found)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def lend_dependencies(environment):
    """Everything installed here but evtlib, in a folder where pip may not change it."""
    (lent := environment.with_name("lent")).mkdir()
    for each in Path(sysconfig.get_path("purelib")).iterdir():
        if "evtlib" not in each.name:
            (lent / each.name).symlink_to(each)
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "lent.pth").write_text(str(lent))
    (environment / "bin/dask").write_text('#!/bin/sh\nexec python -m dask "$@"\n')
    (environment / "bin/dask").chmod(0o755)


class Terminal:
    """A shell in one folder, with the environment that the guide has activated."""

    def __init__(self, folder, root, servers):
        self.folder, self.root, self.servers = folder, root, servers
        self.ports = {"8786": free_port(), "8787": free_port()}

    def start(self, command, **options):
        path = [Path(sys.executable).parent, os.environ["PATH"]]
        settings = {"PATH": os.pathsep.join(map(str, path)), "DASK_TEMPORARY_DIRECTORY": "."}
        environment = {k: x for k, x in os.environ.items() if k != "PYTHONPATH"}
        options |= {"cwd": self.folder, "env": environment | OFFLINE | settings}
        script = (self.root / "profile").read_text() + command
        return subprocess.Popen(["bash", "-ec", script], start_new_session=True, **options)

    def run(self, command):
        with self.start(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as done:
            printed, error = done.communicate()
        assert (done.returncode, error) == (0, ""), f"{command}\n{error}"
        return printed.splitlines()

    def call(self, command):
        """Without a new interpreter, whose imports take longer than most commands."""
        with contextlib.chdir(self.folder), contextlib.redirect_stdout(io.StringIO()) as printed:
            program, *arguments = shlex.split(command, comments=True)
            if program == "python":
                exec(arguments[1], {})
            else:
                assert main(arguments) == 0, command
        return printed.getvalue().splitlines()

    def serve(self, command):
        assert "--host 127.0.0.1" in command
        assert "--dashboard-address 127.0.0.1:" in command
        self.servers.append(self.start(re.sub("878[67]", lambda x: str(self.ports[x[0]]), command)))
        if command.startswith("dask worker"):
            self.use_the_cluster(workers=int(re.search(r"--nworkers (\d+)", command)[1]))

    def use_the_cluster(self, workers):
        address = f"tcp://127.0.0.1:{self.ports['8786']}"
        with Client(address, timeout=LONG, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=LONG)
            assert list(client.nthreads().values()) == [1] * workers
        parents = [psutil.Process(server.pid) for server in self.servers]
        family = [x for parent in parents for x in (parent, *parent.children(recursive=True))]
        assert {each.laddr.ip for x in family for each in x.net_connections()} == {"127.0.0.1"}
        study = (evt.simulate.pareto(0.5), {"Hill": evt.index.hill})
        setting = {"n": 50, "replicates": 10, "truth": 0.5, "rng": 1}
        table = evt.simulate.study(*study, **setting, scheduler=address)
        assert table.equals(evt.simulate.study(*study, **setting))

    def type(self, command, *shown):
        for costly, cheap in CHEAPER.items():
            command = command.replace(costly, cheap)
        match command.split():
            case ["make", target, *_]:
                assert target in runpy.run_path(str(HOME / "tasks.py"))["TASKS"]
                assert re.search(rf"TASKS :=.* {target}\b", (HOME / "Makefile").read_text())
            case ["source", script]:
                (self.root / "profile").write_text(f"source '{(self.folder / script).resolve()}'\n")
            case [_, "-m", "venv", folder]:
                self.run(command)
                lend_dependencies((self.folder / folder).resolve())
            case ["dask", *_]:
                self.serve(command)
            case ["evtlib", *_] | ["python", "-c", *_] if not command.startswith(INSTALLED):
                assert set(shown) <= set(self.call(command)), command
            case _:
                assert set(shown) <= set(self.run(command)), command


@contextlib.contextmanager
def terminal(folder, root):
    servers = []
    try:
        yield Terminal(folder, root, servers)
    finally:
        for server in servers:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGKILL)
            server.wait()


def type_out(page, folder, root):
    with terminal(folder, root) as shell:
        for step in steps(page):
            shell.type(*step)


def install(folder, root):
    leave_out = shutil.ignore_patterns(".venv", ".git", "_build", "__pycache__", ".*_cache")
    clone = shutil.copytree(HOME, root / "clone", ignore=leave_out)
    (root / "profile").touch()
    type_out(INSTALL, clone, root)
    shutil.rmtree(clone)
    with terminal(folder, root) as shell:
        where = "import importlib.util as u; print(u.find_spec('evtlib').origin)"
        found = shell.run(f'command -v evtlib; python -c "{where}"')
    assert [Path(each).resolve().is_relative_to(root) for each in found] == [True, True]


@pytest.fixture(scope="session")
def follow(tmp_path_factory):
    """Follows a page, once for all test workers, and returns the folder that it wrote in."""
    shared = tmp_path_factory.getbasetemp()
    root = (shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared) / "manual"

    def follow(page):
        folder = root / f"a {{{Path(page).stem}}} of $one's own"
        if page != INSTALL:
            follow(INSTALL)
        with FileLock(root.with_suffix(".lock")):
            if not folder.exists():
                folder.mkdir(parents=True)
                if page == INSTALL:
                    install(folder, root)
                else:
                    type_out(page, folder, root)
                (folder / "followed").touch()
        assert (folder / "followed").exists(), f"{page} has failed in an earlier test."
        return folder

    return follow


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_every_command_succeeds_and_prints_what_is_shown(follow, page):
    follow(page)


@pytest.mark.parametrize("page", PAGES)
def test_no_command_or_snippet_stands_where_it_would_not_be_run(page):
    blocks = [x for x in tokens(page) if x.type in {"fence", "code_block"}]
    assert {x.info for x in blocks if not x.info.startswith("{")} <= {"console", "pycon"}
    assert all(x.content.startswith(">>> ") for x in blocks if x.info == "pycon")
    inline = [x.content for t in tokens(page) for x in t.children or () if x.type == "code_inline"]
    assert not [x for x in inline if re.match(r"(\S*/)?(evtlib \w+|pip|dask|python3?) ", x)]


def test_the_commands_that_get_special_treatment_are_still_on_the_pages():
    commands = [command for page in PAGES for command, *_ in steps(page)]
    assert [x for x in (*INSTALLED, *CHEAPER) if not any(x in each for each in commands)] == []


@pytest.mark.slow
def test_the_installed_package_builds_one_chapter(follow):
    html = follow("book/rerun.md") / "preview/html"
    assert [page.name for page in html.glob("notebooks/*.html")] == ["06_survival.html"]
    assert len(json.loads((html / "ledger.json").read_text())["items"]) == 4


@pytest.mark.slow
def test_the_reports_notebook_has_its_results_and_reads_the_file_when_run_again(follow, capsys):
    example = follow("book/report.md") / "liability"
    notebook = nbformat.read(example / "report.ipynb", as_version=4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert sum("image/png" in each.data for cell in code for each in cell.outputs) == 6
    names = {}
    exec("\n".join(cell.source for cell in code[:3]), names)
    summary = json.loads((example / "summary.json").read_text(encoding="utf-8"))
    assert names["report"].tail.gamma.value == summary["gamma"]["value"]


@pytest.mark.slow
@pytest.mark.parametrize("width", [390, 1280])
def test_the_reports_page_stands_alone(follow, tab, barriers, tmp_path, width):
    alone = shutil.copy(follow("book/report.md") / "liability/report.html", tmp_path)
    page = tab(width=width)
    page.goto(Path(alone).as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert page.evaluate("[...document.images].map(x => x.naturalWidth)") == [880] * 6
    assert page.locator(".verdict").bounding_box()["y"] < 200
    assert not barriers(page)
