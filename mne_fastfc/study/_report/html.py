"""Pieces of the page. Every text passes through ``escape``."""

import base64
import io
import re
from collections.abc import Callable, Iterable
from html import escape
from typing import Any

import pandas as pd

from .phrases import number

MOST_ROWS = 25
_LONG_CELL = 30  # letters
HEADERS = {
    "band": "Band",
    "coefficient": "Effect",
    "ci_low": "95 % interval from",
    "ci_high": "to",
    "pvalue_corrected": "Corrected p",
}


def text(*paragraphs: str) -> str:
    """Return paragraphs."""
    return "".join(f"<p>{escape(each)}</p>" for each in paragraphs if each)


def bullets(items: Iterable[str]) -> str:
    """Return a list. Each line of an item is a paragraph."""
    lines = (escape(each).replace("\n", "</p><p class='mb-1'>") for each in items)
    return "<ul>" + "".join(f"<li><p class='mb-1'>{each}</p></li>" for each in lines) + "</ul>"


def folded(title: str, content: str) -> str:
    """Hide some HTML until its title is clicked."""
    return f"<details class='mb-2'><summary>{escape(title)}</summary>{content}</details>"


def table(rows: pd.DataFrame, /, **headers: str) -> str:
    """Return a table, with its columns under these titles. A wide one scrolls."""
    titles = "".join(f"<th>{escape((HEADERS | headers).get(name, name))}</th>" for name in rows)
    lines = "".join(
        f"<tr>{''.join(f'<td>{_cell(value)}</td>' for value in row)}</tr>"
        for row in rows.astype(object).itertuples(index=False)
    )
    return (
        "<div class='table-responsive'><table class='table table-sm table-striped'>"
        f"<thead><tr>{titles}</tr></thead><tbody>{lines}</tbody></table></div>"
    )


def _cell(value: Any) -> str:
    """Keep a name or a number on one line. A list breaks at its commas, and prose at its spaces."""
    if pd.isna(value):
        return ""
    content = number(value) if isinstance(value, float) else str(value)
    pieces = re.split(" " if content.endswith(".") else "(?<=,) ", content)
    if len(content) <= _LONG_CELL or len(pieces) == 1:
        return escape(content)
    return f"<div class='prose'>{' '.join(f'<span>{escape(p)}</span>' for p in pieces)}</div>"


def long_table(rows: pd.DataFrame, things: str, shown: int, /, **headers: str) -> str:
    """Fold all but the first rows away."""
    first = table(rows[:shown], **headers) if shown else ""
    if len(rows) <= shown:
        return first
    title = f"The other {len(rows) - shown} {things}" if shown else f"The {things} ({len(rows)})"
    return first + folded(title, table(rows[shown:], **headers))


def picture(draw: Callable[[], Any]) -> str:
    """Return a figure with its caption. One that cannot be drawn does not cost the report."""
    try:
        figure, caption = draw()
        content = io.BytesIO()
        figure.savefig(content, format="png", dpi=90, pil_kwargs={"compress_level": 3})
    except Exception as error:
        return text(f"This figure could not be drawn: {error}")
    source = f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"
    return f"<img class='img-fluid' alt='{escape(caption)}' src='{source}'>" + text(caption)
