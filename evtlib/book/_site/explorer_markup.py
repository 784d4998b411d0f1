"""An explorer as HTML, which book/static/explorer.js reveals and draws in."""

import json
from collections.abc import Mapping
from html import escape
from typing import Any


def markup(figure_id: str, content: Mapping[str, Any]) -> str:
    """What follows the static figure, on one line. ``content`` is the record's "explorer"."""
    name = escape(f"explore-{figure_id}")
    panels = "".join(map(_panel, content["panels"]))
    sliders = "".join(_slider(f"{name}-{i}", each) for i, each in enumerate(content["sliders"]))
    readouts = "".join(
        f'<div aria-atomic="true"><dt>{escape(each["name"])}</dt><dd></dd></div>'
        for each in content["readouts"]
    )
    # With no "<" in it, nothing can end the script element early.
    data = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
    return (
        f'<div class="explorer" id="{name}" role="group" aria-labelledby="{name}-title" hidden>'
        f'<p class="explorer-title" id="{name}-title">'
        f"<span>Explore</span> {escape(content['title'])}</p>"
        f'<p class="explorer-prompt">{escape(content["prompt"])}</p>'
        f'<div class="explorer-panels">{panels}</div>'
        f'<div class="explorer-sliders">{sliders}</div>'
        f'<dl class="explorer-readouts" aria-live="polite">{readouts}</dl>'
        f'<script type="application/json">{data}</script></div>'
    )


def _panel(panel: Mapping[str, Any]) -> str:
    named = [mark for mark in panel["marks"] if mark["name"]]
    legend = f"<b>{escape(panel['title'])}</b>" if panel["title"] else ""
    for mark in named:
        style = escape(f"explorer-{mark['kind']} explorer-{mark['color']}")
        legend += f'<span><i class="{style}"></i>{escape(mark["name"])}</span>'
    parts = [panel["title"], f"{panel['y']['label']} against {panel['x']['label']}"]
    alt = ". ".join(filter(None, [*parts, "; ".join(mark["name"] for mark in named)]))
    return (
        '<div class="explorer-panel">'
        f'<div class="explorer-legend" aria-hidden="true">{legend}</div>'
        f'<svg role="img" aria-label="{escape(alt)}"></svg></div>'
    )


def _slider(name: str, slider: Mapping[str, Any]) -> str:
    return (
        f'<label for="{name}">{escape(slider["label"])}</label>'
        f'<input type="range" id="{name}" min="0" max="{len(slider["values"]) - 1}" '
        f'value="{slider["start"]:d}" autocomplete="off"><b aria-hidden="true"></b>'
    )
