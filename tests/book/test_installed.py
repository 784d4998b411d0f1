"""Installing from a repository's address. test_manual.py installs from a clone, and uses it."""

import os
import shutil
import subprocess
import sys

import pytest

from evtlib._home import HOME

pytestmark = pytest.mark.slow
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
LEAVE_OUT = shutil.ignore_patterns(".venv", ".git", "_build", "__pycache__", ".*_cache")


def run(*command, **options):
    return subprocess.check_output(command, text=True, **options).strip()


def files(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def test_the_package_has_the_whole_book_and_knows_its_commit(tmp_path):
    clone, target = shutil.copytree(HOME, tmp_path / "clone", ignore=LEAVE_OUT), tmp_path / "target"
    for text in clone.glob("notebooks/**/*.md"):  # a contributor's text copies, which Git ignores
        text.unlink()
    identity = ["-c", "user.name=test", "-c", "user.email=test", "-c", "commit.gpgsign=false"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
        run("git", *identity, *step, cwd=clone)
    address = f"git+{clone.as_uri()}"
    run(sys.executable, "-m", "pip", "install", *OFFLINE, "--target", target, address)

    assert files(clone / "evtlib") <= files(target / "evtlib")
    for folder in ("book", "data", "notebooks"):
        assert files(clone / folder) == files(target / "evtlib/_bundle" / folder)
    code = (
        "from evtlib._home import HOME; from evtlib.book._site.provenance import commit; "
        "print(commit(HOME)[0])"
    )
    found = run(sys.executable, "-c", code, cwd=target, env=os.environ | {"PYTHONPATH": ""})
    assert found == run("git", "rev-parse", "HEAD", cwd=clone)


def test_what_a_user_leaves_in_a_clone_is_not_installed(tmp_path):
    clone, target = shutil.copytree(HOME, tmp_path / "clone", ignore=LEAVE_OUT), tmp_path / "target"
    litter = [".ipynb_checkpoints/06_x.ipynb", "Untitled.ipynb", "06_x-Copy1.ipynb", "claims.csv"]
    litter = [f"notebooks/{x}" for x in litter] + ["book/.ipynb_checkpoints/x.md", "data/x.csv~"]
    for name in litter:
        (clone / name).parent.mkdir(exist_ok=True)
        (clone / name).touch()
    run(sys.executable, "-m", "pip", "install", *OFFLINE, "--target", target, clone)
    shipped = {path.as_posix() for path in files(target / "evtlib/_bundle")}
    assert {"notebooks/06_survival.ipynb", "_config.yml", "_toc.yml"} <= shipped
    assert not shipped & set(litter)
