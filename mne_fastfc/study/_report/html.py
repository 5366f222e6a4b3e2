"""Pieces of the page. Every text passes through ``escape``."""

import base64
import io
from collections.abc import Callable, Iterable
from html import escape
from typing import Any

import pandas as pd

MOST_ROWS = 25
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


def table(rows: pd.DataFrame, /, **headers: str) -> str:
    """Return a table, with its columns under these titles."""

    def cell(value: Any) -> Any:
        return "" if pd.isna(value) else f"{value:.3g}" if isinstance(value, float) else value

    cells = rows.astype(object).map(cell).rename(columns=HEADERS | headers)
    style = "table table-sm table-striped"
    return str(cells.to_html(index=False, border=0, justify="left", classes=style))


def long_table(rows: pd.DataFrame, things: str, shown: int, /, **headers: str) -> str:
    """Fold all but the first rows away."""
    first, rest = (table(part, **headers) for part in (rows[:shown], rows[shown:]))
    title = f"<summary>The other {len(rows) - shown} {things}</summary>"
    return first + (f"<details class='mb-3'>{title}{rest}</details>" if len(rows) > shown else "")


def picture(draw: Callable[[], Any]) -> str:
    """Return a figure with its caption. One that cannot be drawn does not cost the report."""
    try:
        figure, caption = draw()
        figure.savefig(content := io.BytesIO(), format="png", dpi=90)
    except Exception as error:
        return text(f"This figure could not be drawn: {error}")
    source = f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"
    return f"<img class='img-fluid' alt='{escape(caption)}' src='{source}'>" + text(caption)
