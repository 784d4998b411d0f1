"""The labels in the chapters, numbered as the site numbers them."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from evtlib.book._source import Notebook

DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,})\{(?P<name>[\w:-]+)\} *(?P<title>[^\n]*)\n"
    r"(?P<options>(?::[\w-]+:[^\n]*\n)*)(?P<body>.*?)^(?P=fence) *$",
    re.MULTILINE | re.DOTALL,
)
ROLE = re.compile(r"\{(?P<name>[a-z:]+)\}`(?P<content>[^`]+)`")
EQUATION = re.compile(r"\$\$ *\((?P<label>[\w-]+)\) *$", re.MULTILINE)
SECTION = re.compile(r"^## (?P<title>.+)$", re.MULTILINE)
NUMBERED = {"exercise", *(f"prf:{x}" for x in ("definition", "proposition", "theorem"))}
_REGISTERED = re.compile(r"""\.(figure|table)\(\s*["']([\w-]+)["']""")


class LabelTarget(NamedTuple):
    """What a label points to."""

    chapter: str
    kind: str
    number: str
    title: str = ""  # of a section

    @property
    def text(self) -> str:
        if self.kind == "equation":
            return f"({self.number})"
        return f"{self.kind.removeprefix('prf:').title()} {self.number}"


def section_label(chapter: Notebook, title: str) -> str:
    words = re.findall(r"[a-z0-9]+", re.sub(r"['’$]", "", f"{chapter.name} {title}".lower()))
    return "-".join(["sec", *words])


def label_of(directive: re.Match[str]) -> str:
    found = re.search(r":(?:label|name): *(\S+)", directive["options"])
    return found[1] if found else ""


def title_and_target(role: re.Match[str]) -> tuple[str, str]:
    """The two parts of a role's 'title <target>'. The title may be empty."""
    both = re.fullmatch(r"(.*?)\s*<(.+)>", role["content"], re.DOTALL)
    return (both[1], both[2]) if both else ("", role["content"])


def targets(chapter: Notebook) -> Iterator[tuple[str, LabelTarget]]:
    counts: Counter[str] = Counter()
    for cell in chapter.read().cells:
        titles = {}
        if cell.cell_type == "code":
            found = _REGISTERED.findall(cell.source)
        else:
            found = [(m["name"], label_of(m)) for m in DIRECTIVE.finditer(cell.source)]
            found = [(kind, x) for kind, x in found if x and kind in {*NUMBERED, "table"}]
            found += [("equation", label) for label in EQUATION.findall(cell.source)]
            titles = {section_label(chapter, x): x for x in SECTION.findall(cell.source)}
            found += [("section", label) for label in titles]
        for kind, label in found:
            counts[kind] += 1
            number, title = f"{chapter.number}.{counts[kind]}", titles.get(label, "")
            yield label, LabelTarget(chapter.name, kind, number, title.replace("$", ""))
