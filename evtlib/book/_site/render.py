"""Jupyter Book and XeLaTeX on a staging folder, with every warning an error."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from evtlib._errors import BuildError

_JUPYTER_BOOK = (sys.executable, "-P", "-c", "from jupyter_book.cli.main import main; main()")
_HTML_FIXES = {
    # Browsers refuse these hints when a page is opened from disk, and log an error for each.
    r'<link rel="preload" as="font"[^>]*>': "",
    # The references are marked as a list, which may hold only items.
    r'role="doc-biblioentry"': 'role="listitem"',
}
_DEBIAN = "texlive-xetex texlive-latex-extra texlive-fonts-recommended fonts-freefont-otf tex-gyre"


def _run(command: Sequence[str], folder: Path) -> tuple[int, str]:
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, errors="replace"
    )
    return done.returncode, re.sub(r"\x1b\[[\d;]*m", "", done.stderr).replace(
        f"{folder}{os.sep}", ""
    )


def _sphinx(stage: Path, builder: str, jobs: int) -> Path:
    out = stage / "_build" / builder
    options = ["-b", builder, "-d", "_build/trees", "-j", str(jobs), "-W", "--keep-going", "-nq"]
    for command in (
        [*_JUPYTER_BOOK, "config", "sphinx", "."],
        [sys.executable, "-P", "-m", "sphinx", *options, ".", str(out)],
    ):
        status, said = _run(command, stage)
        if status:
            lines = said.strip().split("\n")
            faults = [x for x in lines if re.search("WARNING|ERROR|CRITICAL|Error: ", x)]
            listed = dict.fromkeys(faults or lines[-8:])
            raise BuildError("\n".join(["The pages have faults:", *listed]))
    return out


def html(stage: Path, jobs: int) -> Path:
    site = _sphinx(stage, "html", jobs)
    for page in site.rglob("*.html"):
        text = page.read_text(encoding="utf-8")
        for fault, mend in _HTML_FIXES.items():
            text = re.sub(fault, mend, text)
        page.write_text(text, encoding="utf-8")
    return site


def check_latex() -> None:
    if not (shutil.which("xelatex") and shutil.which("latexmk")):
        raise BuildError(
            f"The PDF needs XeLaTeX and latexmk. On Debian: apt-get install {_DEBIAN} latexmk"
        )


def pdf(stage: Path, jobs: int) -> Path:
    folder = _sphinx(stage, "latex", jobs)
    command = ["latexmk", "-norc", "-xelatex", "-interaction=nonstopmode", "-halt-on-error"]
    status, said = _run([*command, "book.tex"], folder)
    log = folder / "book.log"
    text = log.read_text(encoding="utf-8", errors="replace") if log.exists() else said
    faults = re.findall(r"(?m)^(?:! .*|l\.\d+ .*|Missing character.*|LaTeX .*undefined.*)", text)
    if status or faults:
        raise BuildError("\n".join(["The PDF has faults:", *list(dict.fromkeys(faults))[:20]]))
    return folder / "book.pdf"
