"""How a text file lays out its numbers: the separator, the decimal sign and the header."""

import csv
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from ..._text import tidy

NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
_SEPARATORS = "\t", ";", ",", "|", " "
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+|[+-]?\d{1,3}")
_LOOKED_AT = 200  # lines, from which the layout is told
_LONGEST = 20_000  # characters of a line that are looked at


class Layout(NamedTuple):
    """What the first lines tell."""

    separator: str
    decimal: str
    start: int  # of the numbers, among the lines that are not empty
    width: int  # the number of cells in a line


def layout_of(path: Path, lines: list[str]) -> Layout:
    """Tell it from lines that are not empty."""
    some = lines[:_LOOKED_AT]
    beginnings = [line[:_LONGEST] for line in some]
    separator = max(_SEPARATORS, key=lambda each: _fit(beginnings, each))
    rows = [cells_in(line, separator) for line in beginnings]
    is_cut = [len(line) > _LONGEST for line in some]
    rows = [row[:-1] or row if cut else row for row, cut in zip(rows, is_cut, strict=True)]
    starts = (n for n, row in enumerate(rows) if _is_data(row, 0 if is_cut[n] else len(rows[-1])))
    if (start := next(starts, None)) is None:
        raise ValueError(
            f"{path.name} has no lines of numbers. Save it as CSV, with a column for each channel."
        )
    start += _is_numbering(rows[start]) and start + 1 < len(rows)
    widths = [
        len(cells_in(line, separator)) if cut else len(row)
        for line, row, cut in list(zip(some, rows, is_cut, strict=True))[start:]
    ]
    return Layout(
        separator, _decimal(path, rows[start:]), start, Counter(widths).most_common(1)[0][0]
    )


def cells_in(line: str, separator: str) -> list[str]:
    """Split a line. Spaces around a cell do not count."""
    if '"' not in line:  # the csv module is slow, and refuses a very long cell
        return line.split() if separator == " " else list(map(str.strip, line.split(separator)))
    line = " ".join(line.split()) if separator == " " else line
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _fit(lines: list[str], separator: str) -> float:
    """Rate a separator by the share of cells that it leaves as numbers."""
    rows = [cells_in(line, separator) for line in lines[-5:]]
    cells = [cell for row in rows if len(row) > 1 for cell in row if cell]
    return sum(bool(NUMBER.fullmatch(cell)) for cell in cells) / max(len(cells), 1)


def _is_data(row: list[str], width: int) -> bool:
    numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in row)
    texts = sum(tidy(cell) is not None for cell in row) - numbers
    return numbers > max(texts, 1) - (texts == 1) and 2 * len(row) > width


def _is_numbering(row: list[str]) -> bool:
    """Tell whether a row only counts the columns, as the header that pandas writes does."""
    cells = row[1:] if not NUMBER.fullmatch(row[0]) else row
    return only_count([cell for cell in cells if cell])


def only_count(cells: list[str]) -> bool:
    """Tell whether cells count up from 0 or 1, as pandas and R number rows and columns."""
    return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _decimal(path: Path, rows: list[list[str]]) -> str:
    cells = [cell for row in rows for cell in row[1:] if NUMBER.fullmatch(cell)]
    marked = [cell for cell in cells if not cell.lstrip("+-").isdecimal()]
    whole = [cell for cell in cells if re.fullmatch(r"[+-]?\d{3}", cell)]
    if marked and len(whole) > len(cells) / 20 and all(map(_THOUSANDS.fullmatch, cells)):
        raise ValueError(
            f"{path.name} has {marked[0]} beside {whole[0]}, so the sign may mark thousands or "
            "decimals. Save it without marks for thousands."
        )
    return "," if sum("," in cell for cell in marked) > len(marked) / 2 else "."


def header_in(path: Path, lines: list[str], layout: Layout) -> list[str] | None:
    """Return the last of the lines above the numbers that gives each column a name of its own."""
    width = layout.width
    fitting = []
    for row in (cells_in(line, layout.separator) for line in lines):
        row = [row[0].lstrip("#% "), *row[1:]] if row[0].strip("#%") or not row[0] else row[1:]
        if sum(map(bool, row)) > max(width / 2, 1):
            fitting.append(row)
    distinct = [row for row in fitting if 2 * len(set(row) - {""}) > width] or fitting
    if not distinct:
        return None
    header = [tidy(name) or name for name in distinct[-1]]
    if not width - 1 <= len(header) or any(header[width:]):
        raise ValueError(
            f"{path.name} names {len(header)} columns, but its lines have {width} numbers. Give "
            "each column one name, without the separator in it."
        )
    return header[:width]
