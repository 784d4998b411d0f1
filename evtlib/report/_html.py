"""Pieces of HTML. Whatever is not `Markup` already is escaped on its way in."""

from collections.abc import Iterable, Sequence

from markupsafe import Markup


def visible(text: str) -> str:
    """Text from a file, with control characters and undecodable bytes spelt out."""
    return "".join(c if c.isprintable() or c in "\xa0\u202f" else ascii(c)[1:-1] for c in text)


def tag(name: str, *parts: str, kind: str = "") -> Markup:
    attributes = Markup(' class="{}"').format(kind) if kind else ""
    return Markup("<{0}{1}>{2}</{0}>").format(name, attributes, Markup().join(parts))


def code(text: str) -> Markup:
    return tag("code", visible(text))


def table(title: str, head: Sequence[str], rows: Iterable[Sequence[str]], kind: str) -> Markup:
    """Each row starts with its heading. A wide table scrolls, from the keyboard too."""
    top = tag("tr", *(Markup('<th scope="col">{}</th>').format(each) for each in head))
    body = (
        tag("tr", Markup('<th scope="row">{}</th>').format(first), *(tag("td", x) for x in rest))
        for first, *rest in rows
    )
    return Markup('<div class="scroll" role="region" tabindex="0" aria-label="{}">{}</div>').format(
        title, tag("table", tag("thead", top), tag("tbody", *body), kind=kind)
    )


def facts(rows: dict[str, str]) -> Markup:
    return tag("dl", *(tag("div", tag("dt", name), tag("dd", x)) for name, x in rows.items()))
