"""The Sphinx extension that _config.yml loads."""

import gc
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from docutils import nodes
from pybtex.plugin import register_plugin as register_style
from pybtex.style.formatting.plain import Style
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.ext.autodoc import ClassDocumenter
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from evtlib._public import DEFINED_IN
from evtlib.book import _citations
from evtlib.book._source import number_of

_CONSTRUCTED = {
    "Chains",
    "Chapter",
    "Design",
    "Explorer",
    "Gamma",
    "MonteCarlo",
    "Optimiser",
    "Report",
    "Sample",
}


@dataclass
class _Citations(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(
        default_factory=lambda: BracketStyle("(", ")", "; ")
    )
    bracket_textual: BracketStyle = field(default_factory=lambda: BracketStyle("(", ")"))


class _References(Style):  # type: ignore[misc]
    """Surnames first and in order. The stock sorting puts "{Ben Ali}" and accents after Z."""

    default_name_style = "lastfirst"

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.sort = partial(sorted, key=_citations.order)


class _PublishedClass(ClassDocumenter):
    """Reads the order of a class's members from the file that defines it."""

    def get_real_modname(self) -> str:
        return DEFINED_IN.get(self.object) or super().get_real_modname()


def _number_like_the_files(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Give a chapter its own number or letter, whichever other chapters are built."""
    for page, sections in env.toc_secnumbers.items():
        if not page.startswith("notebooks/"):
            continue
        chapter: Any = number_of(page.rpartition("/")[2])
        for numbers in (sections, *env.toc_fignumbers.get(page, {}).values()):
            numbers.update({key: (chapter, *old[1:]) for key, old in numbers.items() if old})
        for node in (*env.tocs[page].findall(nodes.reference), env.titles[page]):
            if node.get("secnumber"):
                node["secnumber"] = (chapter, *node["secnumber"][1:])
    return []


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], _: object) -> None:
    """The theme adds Thebe's scripts twice even when it is off, and every page then throws."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes}".lower()
    ]


def _hide_constructors(
    app: Sphinx, what: str, name: str, member: object, *_: object
) -> tuple[str, None] | None:
    """Results come from functions, so their constructors are no part of the interface."""
    return ("", None) if what == "class" and name.rpartition(".")[2] not in _CONSTRUCTED else None


def setup(app: Sphinx) -> dict[str, bool]:
    gc.set_threshold(100_000)  # the collector would keep walking the trees of every page
    app.setup_extension("sphinx.ext.autodoc")
    app.add_autodocumenter(_PublishedClass, override=True)
    # Pages may be written side by side, but sphinx-proof cannot read them so.
    app.is_parallel_allowed = lambda typ: typ == "write"  # type: ignore[method-assign]
    register_plugin("sphinxcontrib.bibtex.style.referencing", "author_year_round", _Citations)
    register_style("pybtex.style.formatting", "by_surname", _References)
    app.connect("env-get-updated", _number_like_the_files, priority=900)
    app.connect("autodoc-process-signature", _hide_constructors)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
