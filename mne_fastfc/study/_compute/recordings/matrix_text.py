"""A matrix of numbers in a text file, as programs and spreadsheets save it."""

import io
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from ...._core.memory import require_memory
from ...._core.messages import warn
from ...._core.numerals import NO_VALUE
from ....exceptions import DataWarning
from ..._text import decode, tidy
from .clocks import is_clock, seconds_of
from .matrix_columns import MARKER, Column
from .matrix_layout import NUMBER, Layout, cells_in, header_in, layout_of, only_count

_STAMP = re.compile(r"[\d/.T -]*\d:\d\d[\d:.,+Z-]*")
_NUMERAL = re.compile(r"[\d+.-][\d:/eE+.T-]*")  # a number, a date or a time
_HEAD = 1 << 16  # bytes, from which a matrix is told from other text
_NO_VALUES = sorted({form(word) for word in NO_VALUE for form in (str.lower, str.upper)} | {"NaN"})
_FILLERS = ' \t;,|"'  # all that a spreadsheet leaves of an empty row
_STRAYS = {"\u200b": "", "\ufeff": "", "\x1a": "", "−": "-", "\xa0": " "}


def _first_words(path: Path) -> tuple[list[list[str]], bool]:
    """Return those of each line at the beginning of a file, and whether it goes on."""
    with path.open("rb") as file:
        content = file.read(_HEAD)
    text = content.replace(b"\0", b"").decode("ascii", "ignore")  # as numbers are, also in UTF-16
    return [re.findall(r"[^\s;,|\"]+", line) for line in text.splitlines()], len(content) == _HEAD


def has_numbers(path: Path, fewest: int) -> bool:
    """Tell whether a file begins with many lines of numbers, or with a few long ones."""
    words, goes_on = _first_words(path)
    if goes_on and len(words) < 5:  # the first line may name each of many samples
        return any(re.search(r"\d", word) for line in words for word in line[-3:])
    counts = [sum(bool(_NUMERAL.fullmatch(word)) for word in line) for line in words]
    is_long = max(sum(count > 1 for count in counts), *counts) >= fewest or goes_on
    return is_long and sum(counts) >= 0.6 * sum(map(len, words))


def has_one_column(path: Path, fewest: int) -> bool:
    """Tell whether a file begins with many lines that have a single number each."""
    lines = [line for line in _first_words(path)[0] if line]
    single = [line for line in lines if len(line) == 1 and _NUMERAL.fullmatch(line[0])]
    return len(single) >= max(fewest, 0.95 * len(lines))


def read_text(path: Path) -> list[Column]:
    """Return the channels, whether they are columns or rows. What is ambiguous is refused."""
    remedy = "Split it into several runs."
    require_memory(8 * path.stat().st_size, f"Reading {path.name}", remedy, of_result=False)
    lines = _lines_of(path)
    filled = [number for number, line in enumerate(lines) if line.strip(_FILLERS)]
    layout = layout_of(path, [lines[number] for number in filled[:1000]])
    body = [n for n in filled[layout.start :] if not lines[n].lstrip().startswith("# ")]
    if layout.width > len(body):
        return _from_rows(path, lines, body, layout)
    header = header_in(path, [lines[number] for number in filled[: layout.start]], layout)
    columns = _from_columns(path, lines, body, layout, header)
    return _with_empty_rows(path, columns, lines, np.array(body), layout)


def _lines_of(path: Path) -> list[str]:
    text = decode(path, path.read_bytes())
    for stray, plain in _STRAYS.items():
        text = text.replace(stray, plain)
    return text.splitlines()


def _require_width(path: Path, number: int, line: str, layout: Layout) -> list[str]:
    """Return the cells of a line, unless it has too few, or more that are not empty."""
    cells = cells_in(line, layout.separator)
    if len(cells) < layout.width or any(cells[layout.width :]) or line.count('"') % 2:
        raise ValueError(
            f"Line {number + 1} of {path.name} has {len(cells)} cell(s), but most have "
            f"{layout.width}. Complete that line, or remove it if it holds no samples."
        )
    return cells[: layout.width]


def _parse(lines: list[str], layout: Layout, width: int) -> pd.DataFrame:
    return pd.read_csv(
        io.BytesIO("\n".join(lines).encode()),
        sep=layout.separator,
        decimal=layout.decimal,
        header=None,
        usecols=range(width),
        na_values=_NO_VALUES,
        keep_default_na=False,
        skipinitialspace=True,
        low_memory=False,
    )


def _from_columns(
    path: Path, lines: list[str], body: list[int], layout: Layout, header: list[str] | None
) -> list[Column]:
    for number in body:
        if layout.separator == " ":
            lines[number] = " ".join(lines[number].split())
        if lines[number].count(layout.separator) + 1 != layout.width:
            _require_width(path, number, lines[number], layout)
    table = _parse([lines[number] for number in body], layout, layout.width)
    if header and len(header) < layout.width:  # R has no name for its row numbers
        header = [*header, ""] if table.iloc[:, -1].isna().all() else ["", *header]
    names: list[str | None] = [*header] if header else [None] * layout.width
    columns = [
        _as_column(path, name, table[place], lambda row, place=place: (body[row], place))  # type: ignore[misc]
        for place, name in enumerate(names)
        if name or table[place].notna().any()
    ]
    return [column for column in columns if column is not None]


def _from_rows(path: Path, lines: list[str], body: list[int], layout: Layout) -> list[Column]:
    """Read a line at a time, as a table with a column for each sample would be very slow."""
    firsts = [cells_in(lines[number][:1000], layout.separator)[0] for number in body]
    n_named = sum(tidy(cell) is not None and not NUMBER.fullmatch(cell) for cell in firsts)
    has_names = n_named > len(body) / 2 or only_count(firsts)
    columns = []
    for number, first in zip(body, firsts, strict=True):
        cells = _require_width(path, number, lines[number], layout)[has_names:]
        quoted = [f'"{cell}"' for cell in cells]  # or else an empty one would be skipped
        name = (tidy(first) or "") if n_named > len(body) / 2 else None
        column = _as_column(
            path,
            name,
            _parse(quoted, layout, 1)[0],
            lambda at, n=number: (n, at + has_names),  # type: ignore[misc]
        )
        columns += [column] if column else []
    has_values = np.any([np.isfinite(column.values) for column in columns], axis=0)
    kept = slice(has_values.argmax(), len(has_values) - has_values[::-1].argmax())
    return [column._replace(values=column.values[kept]) for column in columns]


def _as_column(
    path: Path, name: str | None, cells: pd.Series, place_of: Callable[[int], tuple[int, int]]
) -> Column | None:
    """Read numbers, times or markers, and refuse other text. Coarse times give None."""
    if pd.api.types.is_numeric_dtype(cells):
        return Column(name, cells.to_numpy(float))
    texts = cells.astype(str).str.strip().where(cells.notna())
    texts = texts.where(~texts.str.casefold().isin(NO_VALUE))
    known = texts.dropna()
    if len(known) and _STAMP.fullmatch(known.iloc[0]) and known.str.fullmatch(_STAMP).all():
        seconds = seconds_of(texts)
        return None if seconds is None else Column(name, seconds, is_stamp=True)
    numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce")
    is_odd = numbers.isna() & texts.notna()
    if is_odd.any() and MARKER.fullmatch(name or ""):
        codes, labels = pd.factorize(texts.where(numbers != 0))
        return Column(name, codes + 1.0, labels=labels.tolist())
    if is_odd.any():
        line, column = place_of(int(is_odd.argmax()))
        raise ValueError(
            f"Line {line + 1} of {path.name} has {texts[is_odd].iloc[0][:40]!r} in column "
            f"{column + 1}, which is no number. Correct it, or remove a column of text. One that "
            "holds events needs the title 'marker'."
        )
    return Column(name, numbers.to_numpy(float))


def _with_empty_rows(
    path: Path, columns: list[Column], lines: list[str], body: np.ndarray, layout: Layout
) -> list[Column]:
    """Keep a row of empty cells among the samples as a missing one, unless a clock shows no gap."""
    n_between = np.diff(body) - 1
    if not n_between.any() or n_between.all():  # the latter is only spaced out
        return columns
    clock = next((c.values for c in columns if c.is_stamp or is_clock(c.values, c.name)), None)
    n_missing = np.zeros(len(body), int)  # before each row
    blank = []
    for row in np.flatnonzero(n_between).tolist():
        for number in range(body[row] + 1, body[row + 1]):
            if lines[number].strip(_FILLERS):  # a comment
                continue
            if lines[number].count(layout.separator) >= max(layout.width - 1, 1):
                n_missing[row + 1] += 1
            else:
                blank.append(number + 1)
    if blank and clock is None:
        warn(
            DataWarning,
            f"{path.name} has {len(blank)} blank line(s) among its samples, first line {blank[0]}. "
            "They were skipped, as if the recording had gone on.",
            "If samples are missing there, write NaN for each. Otherwise remove those lines.",
        )
    if clock is not None:
        n_missing *= ~_is_unbroken(clock)
    places = np.arange(len(body)) + n_missing.cumsum()
    spread = np.full((len(columns), places[-1] + 1), np.nan)
    for values, column in zip(spread, columns, strict=True):
        values[places] = column.values
    return [column._replace(values=values) for column, values in zip(columns, spread, strict=True)]


def _is_unbroken(clock: np.ndarray) -> np.ndarray:
    """Mark the rows that follow the one before them by the clock's usual step."""
    steps = np.diff(clock, prepend=clock[0])
    return np.asarray((steps > 0) & (steps < 1.5 * np.nanmedian(steps)))
