"""Theorems and exercises as plain MyST for the PDF, where their extensions lose the numbers."""

import re

from evtlib.book._labels import DIRECTIVE, NUMBERED, ROLE, label_of, title_and_target
from evtlib.book._markdown import PlainMarkdown


def convert(text: str, plain: PlainMarkdown) -> str:
    def directive(match: re.Match[str]) -> str:
        name, title, body = match["name"], match["title"], match["body"].strip()
        if name in NUMBERED:
            label = label_of(match)
            heading = plain.name(label) + (f" ({title})" if title else "")
            return f"({label})=\n::::{{container}} statement\n**{heading}.** {body}\n::::"
        if name == "prf:proof":
            return f"*Proof.* {body}" + ("\n\n" if body.endswith("$$") else " ") + r"$\square$"
        if name == "solution-start":
            return "```{raw} latex\n\\booksolution\n```"
        return "" if name == "solution-end" else match[0]

    def role(match: re.Match[str]) -> str:
        title, label = title_and_target(match)
        if match["name"] in {"prf:ref", "ref"} and plain.kind(label) in NUMBERED:
            return f"{{ref}}`{title or plain.name(label)} <{label}>`"
        return match[0]

    return ROLE.sub(role, DIRECTIVE.sub(directive, text))
