"""The Sphinx extension that ties the lessons to the glossary.

A lesson's first use of a term links to its entry. A search for the term, or for a synonym, leads
to the section that defines it.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

from evtlib.book._source import Source

# Phrases that hold a term, and do not mean it.
_OTHER_SENSES = ("in excess of", "prior to", "proportional hazard", "residual life")


@dataclass(frozen=True)
class GlossaryTerm:
    """A row of book/tables/terms.csv that has a definition."""

    name: str
    section: str  # the label of the section that defines it
    synonyms: tuple[str, ...]

    @classmethod
    def of(cls, row: Mapping[str, str]) -> "GlossaryTerm":
        """An abbreviation in brackets counts as a synonym."""
        name, _, abbreviation = row["term"].removesuffix(")").partition(" (")
        listed = re.split(r"[,;] ", re.sub(r"(^|(?<=; ))[a-z ]+: ", "", row["synonyms"]))
        return cls(name, row["places"].split()[0], tuple(filter(None, [abbreviation, *listed])))

    @property
    def label(self) -> str:
        return f"term-{nodes.make_id(self.name)}"


def read(root: Path) -> list[GlossaryTerm]:
    return [GlossaryTerm.of(row) for row in Source(root).table("terms") if row["definition"]]


def first_uses(
    texts: list[str], terms: list[GlossaryTerm]
) -> Iterator[tuple[int, re.Match[str], GlossaryTerm]]:
    """Where each term first stands in a series of texts, alone or in the plural.

    The longest term wins, so "tail index regression" is no use of "tail index". An estimate counts
    as a use of its estimator.
    """
    named = {term.name.lower(): term for term in terms}
    named |= {name.replace("estimator", "estimate"): term for name, term in named.items()}
    longest_first = sorted([*named, *_OTHER_SENSES], key=len, reverse=True)
    names = "|".join(r"\s+".join(map(re.escape, name.split())) for name in longest_first)
    pattern = re.compile(rf"(?<![\w–-])({names})(?:e?s)?(?![\w–-])", re.IGNORECASE)
    seen = set()
    for position, text in enumerate(texts):
        for match in pattern.finditer(text):
            term = named.get(" ".join(match[1].lower().split()))
            if term and term not in seen:
                seen.add(term)
                yield position, match, term


class _Glossary(SphinxTransform):
    default_priority = 700  # before quotes are curled, and before the index is collected

    def apply(self, **_: Any) -> None:
        if self.app.builder.format == "html" and re.match(r"notebooks/\d", self.env.docname):
            terms = read(Path(self.env.srcdir))
            self._link(terms)
            self._index(terms)

    def _link(self, terms: list[GlossaryTerm]) -> None:
        texts = [text for text in self.document.findall(nodes.Text) if _is_prose(text)]
        # From the end, so that the positions of the earlier matches still hold.
        for position, match, term in reversed(list(first_uses([*map(str, texts)], terms))):
            text, words = texts[position], nodes.inline("", match[0])
            link = addnodes.pending_xref(
                "", words, refdomain="std", reftype="ref", reftarget=term.label, refexplicit=True
            )
            link.attributes |= {"refdoc": self.env.docname, "refwarn": True}
            texts[position] = nodes.Text(text[: match.start()])
            siblings = text.parent.children
            place = next(i for i, sibling in enumerate(siblings) if sibling is text)
            text.parent[place : place + 1] = [
                texts[position],
                link,
                nodes.Text(text[match.end() :]),
            ]

    def _index(self, terms: list[GlossaryTerm]) -> None:
        defined = {term.name.lower() for term in terms}
        entries = [
            ("single", name, self.document.nameids[term.section], "main", None)
            for term in terms
            if term.section in self.document.nameids
            for name in (term.name, *(x for x in term.synonyms if x.lower() not in defined))
        ]
        self.document.append(addnodes.index(entries=entries, inline=False))


def _is_prose(text: nodes.Text) -> bool:
    """Whether it is in a paragraph, and no part of a link, a formula or code."""
    parent = text.parent
    while isinstance(parent, nodes.strong | nodes.emphasis):
        parent = parent.parent
    return isinstance(parent, nodes.paragraph)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_transform(_Glossary)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
