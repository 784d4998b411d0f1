"""Every public function, method and class tells help() all that a user needs."""

import inspect
import pkgutil
import re
from functools import cached_property
from importlib import import_module

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate
from pybtex.database import parse_file

import evtlib as evt
from evtlib._home import HOME
from evtlib.book._citations import _surnames
from evtlib.book._site.extension import _CONSTRUCTED

# numpydoc's codes for what is missing, unknown, out of order, untyped or undescribed.
SECTIONS = {"GL06", "GL07", "GL08"}
PARAMETERS = {"PR01", "PR02", "PR03", "PR04", "PR07", "PR10"}
RETURNS = {"RT01", "RT03", "YD01"}

NAME = r"[A-ZÀ-Þ][\w-]+"
SURNAME = rf"(?:(?:de|van der|Ben|De|El|Fraga|Ould) )?{NAME}"
AUTHORS = rf"({SURNAME})(?: et al\.|(?:, {SURNAME})* and {SURNAME})?"
YEAR = r"((?:18|19|20)\d\d)[a-z]?"
IN_TEXT = re.compile(rf"{AUTHORS}(?:'s?)? \({YEAR}[),;]")
IN_BRACKETS = re.compile(rf"{AUTHORS}, {YEAR}[),;]")
ENTRY = re.compile(rf"([^,(]+?)(?:,| et al\.) .*?\({YEAR}\)")


def public():
    """Each public function and class by its full name, and the members of each class."""
    inner = [x.name for x in pkgutil.iter_modules(evt.__path__) if not x.name.startswith("_")]
    for module in [evt, *(import_module(f"evtlib.{name}") for name in inner)]:
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if not inspect.ismodule(value):
                yield path, value
            if inspect.isclass(value):
                yield from ((f"{path}.{x}", getattr(value, x)) for x in members(value))


def members(kind):
    """The public methods and properties that a class has from evtlib."""
    kinds = (property, cached_property, classmethod, staticmethod)
    own = [base for base in kind.__mro__ if base.__module__.startswith("evtlib")]
    for name in sorted({name for base in own for name in vars(base) if name[0] != "_"}):
        member = inspect.getattr_static(kind, name)
        if inspect.isfunction(member) or isinstance(member, kinds):
            yield name


PUBLIC = dict(public())
ROUTINES = [name for name, x in PUBLIC.items() if inspect.isfunction(x) or inspect.ismethod(x)]
FUNCTIONS = [name for name in ROUTINES if name.rpartition(".")[0] not in PUBLIC]
BUILT = [name for name in PUBLIC if name.rpartition(".")[2] in _CONSTRUCTED]
CALLED = ROUTINES + BUILT


def sections(name):
    return NumpyDocString(inspect.getdoc(PUBLIC[name]) or "")


def citations(text):
    """The first author and the year of each work that a text cites."""
    text = " ".join(text.split())
    return {*IN_TEXT.findall(text), *IN_BRACKETS.findall(text)}


def references(name):
    """The first author and the year of each entry under References."""
    paragraphs = "\n".join(sections(name)["References"]).split("\n\n")
    entries = [" ".join(each.split()) for each in paragraphs if each.strip()]
    assert all(map(ENTRY.match, entries)), "An entry starts like 'Hill, B. M. (1975).'"
    return {ENTRY.match(entry).groups() for entry in entries}


@pytest.fixture(scope="module")
def bibliography():
    entries = parse_file(HOME / "book/references.bib", encoding="utf-8").entries.values()
    return {(_surnames(entry)[0], entry.fields["year"]) for entry in entries}


def test_every_kind_of_name_is_listed():
    assert {"evtlib.fit_tail", "evtlib.plot.survival", "evtlib.report.read"} <= set(FUNCTIONS)
    assert "evtlib.TailFit.quantile" in set(ROUTINES) - set(FUNCTIONS)
    assert {"evtlib.Sample", "evtlib.simulate.Design"} <= set(BUILT)
    assert len(BUILT) == len(_CONSTRUCTED)


@pytest.mark.parametrize("name", CALLED)
def test_parameters_and_returns_are_described(name):
    checked = SECTIONS | PARAMETERS | RETURNS
    if name == "evtlib.bayes.Chains":  # tests/release would take a Parameters section for a break
        checked -= {"PR01"}
    assert not [message for code, message in validate(name)["errors"] if code in checked]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_an_example(name):
    assert any(line.startswith(">>> ") for line in sections(name)["Examples"])


@pytest.mark.parametrize(
    ("text", "author", "year"),
    [
        ("Hill's (1975) estimator", "Hill", "1975"),
        ("Worms and Worms' (2014) estimator", "Worms", "2014"),
        ("that of Fraga Alves, Gomes and\n    de Haan (2003)", "Fraga Alves", "2003"),
        ("of Ameraoui (2017, chapter IV)", "Ameraoui", "2017"),
        ("a kernel (Csörgő, Deheuvels and Mason, 1985)", "Csörgő", "1985"),
        ("the share (Beirlant et al., 2007; and others)", "Beirlant", "2007"),
    ],
)
def test_each_form_of_citation_is_recognised(text, author, year):
    assert citations(text) == {(author, year)}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_cited_work_is_under_references_and_in_the_bibliography(name, bibliography):
    text = inspect.getdoc(PUBLIC[name]) or ""
    prose = re.split(r"\n(?:References|Examples)\n-+\n", text)[0]
    assert citations(prose) <= references(name)
    assert references(name) <= bibliography


@pytest.mark.parametrize("name", CALLED)
def test_a_signature_is_short_and_shows_nothing_private(name):
    signature = inspect.signature(PUBLIC[name])
    assert not re.findall(r"numpy\.(?:dtype|ndarray)\[|numpy\._typing", str(signature))
    assert not re.findall(r"[\w.]+\._\w+\.\w+", str(signature))
    # help() may give each parameter a line, and the result another.
    parts = [*map(str, signature.parameters.values())]
    parts.append(inspect.formatannotation(signature.return_annotation))
    assert not [part for part in parts if len(part) > 160]
