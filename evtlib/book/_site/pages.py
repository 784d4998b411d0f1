"""Pages made from the templates in book/templates, for the screen or for print."""

import json
import re
from functools import partial
from typing import Any

import jinja2

from evtlib._errors import BuildError, InputError
from evtlib.book import _records
from evtlib.book._citations import letters
from evtlib.book._labels import ROLE
from evtlib.book._ledger import VERDICTS, WORKS
from evtlib.book._site import catalogue, print_markup
from evtlib.book._site.edition import Edition
from evtlib.book._site.explorer_markup import markup
from evtlib.book._site.terms import GlossaryTerm
from evtlib.book._verdict_text import HEAD


class Pages:
    def __init__(self, edition: Edition, *, for_print: bool) -> None:
        self.edition, self.for_print = edition, for_print
        self._templates = jinja2.Environment(
            loader=jinja2.FileSystemLoader(edition.source.root / "book" / "templates"),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        self._templates.filters |= {
            "md": _records.escape,
            "quoted": partial(json.dumps, ensure_ascii=False),
            "place": lambda label: f"{{ref}}`{edition.plain.name(label)} <{label}>`",
            "repr": repr,
            "sections": self._sections,
            "term_label": lambda row: GlossaryTerm.of(row).label,
        }
        self._templates.globals |= {
            "book": edition,
            "print": for_print,
            "bibtex": partial(catalogue.bibtex, edition),
            "download": catalogue.download,
            "explorer": markup,
            "table": self._table,
            "over_seeds": self.over_seeds,
            "HEAD": HEAD,
            "VERDICTS": VERDICTS,
            "WORKS": WORKS,
        }

    def render(self, name: str, **values: Any) -> str:
        try:
            return self.adapt(self._templates.get_template(f"{name}.jinja").render(values))
        except (jinja2.TemplateError, InputError) as error:
            raise BuildError(f"book/templates/{name}.jinja cannot be filled in: {error}") from None

    def adapt(self, myst: str) -> str:
        """MyST that holds for the chapters of this edition, and for its medium."""
        text = self.edition.plain.unlink(myst, self.edition.present)
        text = ROLE.sub(self._numbered_link, text)
        return print_markup.convert(text, self.edition.plain) if self.for_print else text

    def over_seeds(self, item: str) -> str:
        """How an item's verdict fared under other seeds, if it depends on the seed."""
        if not (words := self.edition.seeds.get(item)):
            return ""
        if len(words) == 1:
            return f"The verdict is the same under all {words.total()} seeds."
        counts = ", ".join(f"“{word}” under {count}" for word, count in words.most_common())
        return f"Of {words.total()} seeds, the verdict is {counts}."

    def _numbered_link(self, role: re.Match[str]) -> str:
        """Sphinx would load a whole chapter again to find the number of each ``numref``."""
        plain, label = self.edition.plain, role["content"]
        known = role["name"] == "numref" and plain.kind(label)
        return f"{{ref}}`{plain.name(label)} <{label}>`" if known else role[0]

    def _table(self, name: str, order: str = "") -> list[dict[str, str]]:
        """The rows of a file in book/tables. In the order of a column, each has its initial."""
        rows = self.edition.source.table(name)
        if not order:
            return rows
        rows = sorted((row for row in rows if row[order]), key=lambda row: letters(row[order]))
        return [row | {"initial": letters(row[order])[:1].upper()} for row in rows]

    def _sections(self, labels: str, titles: bool = False) -> str:
        """Links to the sections with these labels."""
        targets = {label: self.edition.plain.target(label) for label in labels.split()}
        return ("; " if titles else ", ").join(
            f"{{ref}}`{target.number}{f' {target.title}' * titles} <{label}>`"
            for label, target in targets.items()
        )
