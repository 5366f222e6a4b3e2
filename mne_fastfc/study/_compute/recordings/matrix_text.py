"""A matrix of numbers in a text file, as programs and spreadsheets save it."""

import csv
import io
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...._core.memory import require_memory
from ...._core.numerals import NO_VALUE
from ..._text import decode, tidy

_SEPARATORS = "\t", ";", ",", "|", " "
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
_STAMP = re.compile(r"[\d/.T -]*\d:\d\d[\d:.,+Z-]*")
_NUMERAL = re.compile(r"[\d+.-][\d:/eE+.T-]*")  # a number, a date or a time
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+|[+-]?\d{1,3}")
_LOOKED_AT = 200  # lines, from which the layout is told
_HEAD = 1 << 16  # bytes, from which a matrix is told from other text
_NO_VALUES = sorted({form(word) for word in NO_VALUE for form in (str.lower, str.upper)} | {"NaN"})


class Cells(NamedTuple):
    """Numbers, with the names of their columns and of their rows if they have any."""

    values: np.ndarray
    columns: list[str] | None
    rows: list[str] | None


def has_numbers(path: Path, fewest: int) -> bool:
    """Tell whether a file begins with many lines of numbers, or with a few long ones."""
    with path.open("rb") as file:
        content = file.read(_HEAD)
    text = content.replace(b"\0", b"").decode(
        "ascii", "ignore"
    )  # numbers are ASCII, also in UTF-16
    words = [re.findall(r"[^\s;,|\"]+", line) for line in text.splitlines()]
    counts = [sum(bool(_NUMERAL.fullmatch(word)) for word in line) for line in words]
    is_long = max(sum(count > 1 for count in counts), *counts) >= fewest or len(content) == _HEAD
    return is_long and sum(counts) >= 0.6 * sum(map(len, words))


def read_text(path: Path) -> Cells:
    """Return the numbers. What could be read in two ways is refused."""
    require_memory(12 * path.stat().st_size, f"Reading {path.name}", "Split it into several runs.")
    text = re.sub("[\u200b\ufeff\x1a]", "", decode(path, path.read_bytes()))
    lines = text.replace("−", "-").replace("\xa0", " ").splitlines()
    numbered = [(n, line) for n, line in enumerate(lines, 1) if line.strip(' \t;,|"')]
    some = [line for _, line in numbered[:_LOOKED_AT]]
    separator = max(_SEPARATORS, key=lambda each: _fit(some, each))
    rows = [_split(line, separator) for line in some]
    start = next((n for n, row in enumerate(rows) if _is_data(row, len(rows[-1]))), None)
    if start is None:
        raise ValueError(
            f"{path.name} has no lines of numbers. Save it as CSV, with a column for each channel."
        )
    start += _is_numbering(rows[start]) and start + 1 < len(rows)
    width = Counter(map(len, rows[start:])).most_common(1)[0][0]
    body = [each for each in numbered[start:] if not each[1].lstrip().startswith("# ")]
    table = _table(path, body, separator, width, _decimal(path, rows[start:]))
    return _cells(path, table, _header(path, rows[:start], width), [n for n, _ in body])


def _split(line: str, separator: str) -> list[str]:
    line = " ".join(line.split()) if separator == " " else line
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _fit(lines: list[str], separator: str) -> float:
    """Rate a separator by the share of cells that it leaves as numbers."""
    rows = [_split(line, separator) for line in lines[-5:]]
    cells = [cell for row in rows if len(row) > 1 for cell in row if cell]
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) / max(len(cells), 1)


def _is_data(row: list[str], width: int) -> bool:
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in row)
    texts = sum(tidy(cell) is not None for cell in row) - numbers
    return numbers > max(texts, 1) - (texts == 1) and 2 * len(row) > width


def _is_numbering(row: list[str]) -> bool:
    """Tell whether a row only counts the columns, as the header that pandas writes does."""
    cells = row[1:] if not _NUMBER.fullmatch(row[0]) else row
    cells = [cell for cell in cells if cell]
    return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _decimal(path: Path, rows: list[list[str]]) -> str:
    cells = [cell for row in rows for cell in row[1:] if _NUMBER.fullmatch(cell)]
    marked = [cell for cell in cells if not cell.lstrip("+-").isdecimal()]
    whole = [cell for cell in cells if re.fullmatch(r"[+-]?\d{3}", cell)]
    if marked and len(whole) > len(cells) / 20 and all(map(_THOUSANDS.fullmatch, cells)):
        raise ValueError(
            f"{path.name} has {marked[0]} beside {whole[0]}, so the sign may mark thousands or "
            "decimals. Save it without marks for thousands."
        )
    return "," if sum("," in cell for cell in marked) > len(marked) / 2 else "."


def _table(
    path: Path, body: list[tuple[int, str]], separator: str, width: int, decimal: str
) -> pd.DataFrame:
    lines = [" ".join(line.split()) if separator == " " else line for _, line in body]
    for (number, _), line in zip(body, lines, strict=True):
        if line.count(separator) + 1 != width:
            cells = _split(line, separator)
            if len(cells) < width or any(cells[width:]) or line.count('"') % 2:
                raise ValueError(
                    f"Line {number} of {path.name} has {len(cells)} cell(s), but most have "
                    f"{width}. Complete that line, or remove it if it holds no samples."
                )
    return pd.read_csv(
        io.StringIO("\n".join(lines)),
        sep=separator,
        decimal=decimal,
        header=None,
        usecols=range(width),
        na_values=_NO_VALUES,
        keep_default_na=False,
        skipinitialspace=True,
        low_memory=False,
    )


def _header(path: Path, rows: list[list[str]], width: int) -> list[str] | None:
    """Return the last line above the numbers that gives each column a name of its own."""
    fitting = []
    for row in rows:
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


def _cells(path: Path, table: pd.DataFrame, header: list[str] | None, lines: list[int]) -> Cells:
    """Take names or times that are text out of the first column, and refuse any other text."""
    if header and len(header) < table.shape[1]:  # R has no name for its row numbers
        header = [*header, ""] if table.iloc[:, -1].isna().all() else ["", *header]
    names = dict(zip(table, header or [""] * table.shape[1], strict=True))
    table = table[[n for n in table if names[n] or table[n].notna().any()]].copy()
    rows = None
    for column in [n for n in table if not pd.api.types.is_numeric_dtype(table[n])]:
        texts = table[column].astype(str).str.strip()
        numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce")
        odd = numbers.isna() & table[column].map(tidy).notna()
        if odd.all() and column == table.columns[0] and len(table) < table.shape[1]:
            rows = texts.tolist()
            table = table.drop(columns=column)
        elif texts.str.fullmatch(_STAMP).all():
            table = table.drop(columns=column)
        elif odd.any():
            raise ValueError(
                f"Line {lines[odd.argmax()]} of {path.name} has {texts[odd].iloc[0]!r} in column "
                f"{column + 1}, which is no number. Correct it, or remove a column of text."
            )
        else:
            table[column] = numbers
    return Cells(table.to_numpy(float), [names[n] for n in table] if header else None, rows)
