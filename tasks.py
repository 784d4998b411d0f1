"""The project's chores, on any system:

    python tasks.py book|pdf|test|check|quick|lint|bench|stress|lock

Each but the last first installs the locked packages into .venv, if they are not there yet.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PEERS = VENV / "peers"
PIP = "python -m pip install --quiet --no-deps"

LINT = ["ruff check .", "ruff format --check .", "mypy", "lint-imports"]
PYTEST = "pytest -n 2 --dist worksteal"
QUICK = f"{PYTEST} -m not(slow)"
TASKS = {
    "book": ["evtlib build"],
    "pdf": ["evtlib build --pdf"],
    "lint": LINT,
    "test": [*LINT, PYTEST],
    "check": [*LINT, QUICK],
    "quick": [QUICK],
    "bench": [f"python tests/benchmarks/{name}.py" for name in ("run", "studies", "lessons")],
    "stress": ["python tests/benchmarks/against_scipy.py"],
}
# The lock pins versions for every platform and holds no download address. It leaves out an optional
# checker that JupyterLab asks for, and that checker's parser: with them, every process that reads a
# notebook starts a second and a half later.
LOCK = (
    "uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header "
    "--no-emit-package rfc3987-syntax --no-emit-package lark "
    "--no-annotate pyproject.toml -o requirements.lock"
)


def run(command: str) -> None:
    """A program of .venv's if there is one of that name, and otherwise one on the path."""
    print(command, flush=True)
    name, *arguments = command.split()
    program = shutil.which(name, path=BIN) or shutil.which(name)
    if program is None:
        sys.exit(f"This task needs {name}. Install it first.")
    if status := subprocess.call([program, *arguments], cwd=ROOT):
        sys.exit(status)


def is_stale(stamp: Path, *sources: str) -> bool:
    changed = max((ROOT / source).stat().st_mtime for source in sources)
    return not stamp.exists() or stamp.stat().st_mtime < changed


def install() -> None:
    if not is_stale(VENV / ".installed", "requirements.lock", "pyproject.toml"):
        return
    if not BIN.exists():
        subprocess.check_call([sys.executable, "-m", "venv", VENV])
    run(f"{PIP} -r requirements.lock")
    run(f"{PIP} --no-build-isolation -e .")
    run("python -m compileall -q evtlib")  # bytecode cuts the start of each notebook to a third
    (VENV / ".installed").touch()


def install_peers() -> None:
    """The packages that the benchmarks race against, kept apart from those of the book."""
    if is_stale(PEERS, "tests/benchmarks/peers.txt"):
        shutil.rmtree(PEERS, ignore_errors=True)
        run(f"{PIP} --target .venv/peers -r tests/benchmarks/peers.txt")
    os.environ["PYTHONPATH"] = str(PEERS)


def main(task: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before any check of pip's)
        sys.exit("Python 3.11 or later is needed. Run this with one, or: make PYTHON=python3.11")
    if task == "lock":
        return run(LOCK)
    if task not in TASKS:
        sys.exit(__doc__)
    install()
    if task == "bench":
        install_peers()
    if os.name == "nt":
        os.environ["PYTHONUTF8"] = "1"  # the tests' own files are in UTF-8
    for command in TASKS[task]:
        run(command)
    return None


if __name__ == "__main__":
    main(" ".join(sys.argv[1:]))
