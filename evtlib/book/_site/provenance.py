"""Which code made a build."""

import json
import subprocess
from importlib import metadata
from pathlib import Path

from evtlib import __version__
from evtlib.book import _fingerprint

_NAMED = ("Python", "numpy", "scipy", "pandas", "statsmodels", "matplotlib")


def versions() -> dict[str, str]:
    installed = _fingerprint.packages()
    return {"evtlib": __version__} | {name: installed[name] for name in _NAMED}


def commit(root: Path) -> tuple[str, bool]:
    """The commit, or nothing if it is unknown, and whether files have been changed since."""
    if not (root / ".git").exists():  # pip notes the commit when it installs from a repository
        origin = metadata.distribution("evtlib").read_text("direct_url.json") or "{}"
        return json.loads(origin).get("vcs_info", {}).get("commit_id", ""), False

    def git(*arguments: str) -> str:
        done = subprocess.run(["git", *arguments], cwd=root, capture_output=True, check=True)
        return done.stdout.decode(errors="replace").strip()

    try:
        return git("rev-parse", "HEAD"), bool(git("status", "--porcelain", "--untracked-files=no"))
    except (OSError, subprocess.CalledProcessError):
        return "", False
