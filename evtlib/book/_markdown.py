"""MyST as the plain Markdown that stock JupyterLab displays.

Only the directives and roles below may stand in a chapter. Any other is an error, so nothing
reaches a reader raw.
"""

import re
from collections.abc import Collection

from evtlib._errors import InputError
from evtlib.book import _labels
from evtlib.book._citations import Bibliography
from evtlib.book._labels import DIRECTIVE, EQUATION, NUMBERED, ROLE, label_of, title_and_target
from evtlib.book._source import Source

_TO_LABELS = {"eq", "numref", "prf:ref", "ref"}
_TO_CODE = {"class", "func", "meth", "mod"}


class PlainMarkdown:
    """A converter that knows every label and reference in the book."""

    def __init__(self, source: Source) -> None:
        self.bibliography = Bibliography(source.root / "book" / "references.bib")
        self._pages = {chapter.path.stem: chapter.name for chapter in source.chapters}
        self._targets = dict(x for chapter in source.chapters for x in _labels.targets(chapter))

    def convert(self, text: str) -> str:
        text = DIRECTIVE.sub(self._directive, text)
        text = EQUATION.sub(lambda m: rf"\tag{{{self.name(m['label'])[1:-1]}}}" + "\n$$", text)
        return ROLE.sub(self._role, text).strip()

    def unlink(self, text: str, present: Collection[str]) -> str:
        """MyST in which references to the chapters left out of a build are plain words."""

        def role(match: re.Match[str]) -> str:
            target = title_and_target(match)[1]
            if match["name"] == "doc":
                chapter = self._pages.get(target.rpartition("/")[2])
            else:
                known = match["name"] in _TO_LABELS and target in self._targets
                chapter = self._targets[target].chapter if known else None
            return match[0] if chapter is None or chapter in present else self._role(match)

        return ROLE.sub(role, text)

    def references(self, text: str) -> list[str]:
        """The works that a text cites, in alphabetical order."""
        roles = [role for role in ROLE.finditer(text) if role["name"].startswith("cite")]
        keys = {key.strip() for role in roles for key in role["content"].split(",")}
        return sorted(map(self.bibliography.reference, keys), key=str.casefold)

    def name(self, label: str) -> str:
        return self.target(label).text

    def kind(self, label: str) -> str:
        """What a label marks, or nothing if no chapter has it."""
        return self._targets[label].kind if label in self._targets else ""

    def target(self, label: str) -> _labels.LabelTarget:
        if label not in self._targets:
            raise InputError(f"Nothing in the book is labelled {label!r}.")
        return self._targets[label]

    def _directive(self, match: re.Match[str]) -> str:
        name, title, body = match["name"], match["title"], self.convert(match["body"])
        match name:
            case "exercise":
                return f"### {self.name(label_of(match))}: {title}\n\n{body}"
            case _ if name in NUMBERED:
                heading = self.name(label_of(match)) + (f" ({title})" if title else "")
                return f"---\n\n**{heading}.** {body}\n\n---"
            case "table":
                return f"**{self.name(label_of(match))}.** {self.convert(title)}\n\n{body}"
            case "prf:proof":
                return f"*Proof.* {body} ∎"
            case "solution-start":
                return f"#### Solution to {self.name(title)}"
            case "solution-end":
                return ""
            case "admonition":
                return f"---\n\n**{title}.** {body}\n\n---"
        raise InputError(f"The directive {{{name}}} has no plain Markdown form.")

    def _role(self, match: re.Match[str]) -> str:
        name, (title, target) = match["name"], title_and_target(match)
        if name == "glue":
            return match[0]
        if name in {"cite:t", "cite:p"}:
            keys = [key.strip() for key in target.split(",")]
            return self.bibliography.cite(keys, in_brackets=name == "cite:p")
        if name in _TO_LABELS:
            return title or self.name(target)
        if name in _TO_CODE:
            return f"`{title or (target.rpartition('.')[2] if target[0] == '~' else target)}`"
        if name == "doc" and title:
            return title
        raise InputError(f"The role {match[0]} has no plain Markdown form.")
