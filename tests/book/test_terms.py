"""The glossary, and the lessons' links to it."""

import pytest
from bs4 import BeautifulSoup

from evtlib._home import HOME
from evtlib.book import _labels
from evtlib.book._site import terms
from evtlib.book._site.terms import GlossaryTerm
from evtlib.book._source import Source

TERMS = terms.read(HOME)


def test_a_row_gives_its_name_its_section_and_every_synonym():
    row = {
        "term": "tail value at risk (TVaR)",
        "places": "sec-a sec-b",
        "synonyms": "insurance: expected shortfall, CVaR; survival analysis: other name",
    }
    synonyms = ("TVaR", "expected shortfall", "CVaR", "other name")
    assert GlossaryTerm.of(row) == GlossaryTerm("tail value at risk", "sec-a", synonyms)


def test_only_the_first_whole_use_of_the_longest_term_counts():
    known = [
        GlossaryTerm(name, "", ()) for name in ("tail index", "tail index regression", "hazard")
    ]
    texts = [
        "A haphazard, hazard-like, proportional hazard Tail index\nregression.",
        "Hazards, a hazard, a tail index",
    ]
    assert [(i, match[0], term.name) for i, match, term in terms.first_uses(texts, known)] == [
        (0, "Tail index\nregression", "tail index regression"),
        (1, "Hazards", "hazard"),
        (1, "tail index", "tail index"),
    ]


def test_an_estimate_is_a_use_of_its_estimator():
    uses = terms.first_uses(
        ["Hill's estimates, Hill's estimator"], [GlossaryTerm("Hill's estimator", "", ())]
    )
    assert [match[0] for _, match, _ in uses] == ["Hill's estimates"]


def test_the_section_that_defines_a_term_uses_it():
    sections = {}
    for chapter in Source(HOME).chapters:
        prose = "\n".join(x.source for x in chapter.read().cells if x.cell_type == "markdown")
        _, *parts = _labels.SECTION.split(prose.replace("**", ""))
        for title, text in zip(parts[::2], parts[1::2], strict=True):
            sections[_labels.section_label(chapter, title)] = f"{title}\n{text}"
    assert len({term.label for term in TERMS}) == len(TERMS) > 100
    assert not [x.name for x in TERMS if not any(terms.first_uses([sections[x.section]], [x]))]


@pytest.mark.slow
def test_a_lesson_links_each_term_once_and_only_in_its_prose(html):
    page = BeautifulSoup((html / "notebooks/07_censoring.html").read_bytes(), "html.parser")
    links = page.select("article a[href*='terms.html#']")
    labels = [link["href"].partition("#")[2] for link in links]
    assert len(labels) == len(set(labels))
    assert {"term-extreme-value-index", "term-censoring-indicator"} <= set(labels)
    assert not any(link.find_parent(["h1", "h2", "h3", "pre", "code", "a"]) for link in links)
