"""A table of participants, as people and spreadsheets save it."""

import codecs
import csv
import io
import re
import unicodedata
from itertools import zip_longest
from pathlib import Path
from typing import Any

import pandas as pd

from ..._core.messages import listing, warn
from ..._core.numerals import NO_VALUE, to_numbers
from ..._core.results.names import names_subjects
from ...exceptions import DesignWarning


def read_table(table: Any) -> pd.DataFrame:
    """Return the rows under the header, with text as it was typed. A DataFrame keeps its types."""
    if isinstance(table, pd.DataFrame):
        return table.reset_index(drop=table.index.names == [None]).rename(columns=str)
    path = Path(table).expanduser()
    if not path.is_file():
        raise FileNotFoundError(f"The table {path} does not exist. Check the path.")
    content = path.read_bytes()
    is_workbook = content.startswith(b"PK")
    rows = _sheet(path, content) if is_workbook else _lines(path, _text(path, content))
    cells = pd.DataFrame(zip_longest(*rows), dtype=object).T.map(_tidy)
    cells = cells.dropna(how="all").dropna(how="all", axis=1)
    if len(cells) < 2:
        raise ValueError(
            f"{path.name} has no rows under a header. Give it a line of column names, and a row "
            "for each participant."
        )
    widths = cells.notna().sum(axis=1).to_numpy()
    header = int((widths >= pd.Series(widths).median()).argmax())  # below any title
    names = [f"column {n}" if pd.isna(c) else str(c) for n, c in enumerate(cells.iloc[header], 1)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"{path.name} has several columns named {twice[0]!r}. Rename all but one.")
    return cells.iloc[header + 1 :].set_axis(names, axis=1).reset_index(drop=True)


def _tidy(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    text = unicodedata.normalize("NFC", re.sub("[\u200b\ufeff\x1a]", "", cell)).strip()
    return None if text.casefold() in NO_VALUE else text


def _sheet(path: Path, content: bytes) -> list[Any]:
    try:
        sheets = pd.read_excel(
            io.BytesIO(content), None, header=None, dtype=object, keep_default_na=False
        )
    except Exception as error:  # a workbook can be damaged in many ways
        raise ValueError(
            f"{path.name} is no workbook that can be read ({error}). Save it as xlsx or CSV."
        ) from None
    filled = {name: sheet for name, sheet in sheets.items() if min(sheet.shape) > 1}
    keyed = {name: s for name, s in filled.items() if s[:10].map(names_subjects).any(axis=None)}
    if len(keyed or filled) > 1:
        raise ValueError(
            f"{path.name} has tables on the sheets {listing(list(keyed or filled))}. Save the "
            "right one as a file of its own."
        )
    return [row for sheet in (keyed or filled).values() for row in sheet.to_numpy().tolist()]


def _text(path: Path, content: bytes) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ["utf-16"] if wide else ["utf-8-sig", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "cp1252":
            warn(
                DesignWarning,
                f"{path.name} is not UTF-8, so it was read as Western European text.",
                "If letters look wrong, save it as 'CSV UTF-8'.",
            )
        if "\0" not in text:
            return text
    raise ValueError(
        f"{path.name} is not a table of text that can be read. Save it as 'CSV UTF-8', or as xlsx."
    )


def _lines(path: Path, text: str) -> list[list[str]]:
    """Split at the separator that gives the most lines the same number of cells."""

    def split(separator: str) -> list[list[str]]:
        lines = io.StringIO(text, newline="")
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))

    def evenness(rows: list[list[str]]) -> tuple[int, int]:
        sizes = [len(row) for row in rows if len(row) > 1]
        return max(((sizes.count(size), size) for size in set(sizes)), default=(0, 0))

    text = re.sub(r"\Asep=.\r?\n", "", text)
    try:
        rows = max(map(split, "\t;,|"), key=evenness)
    except csv.Error as error:
        raise ValueError(
            f"{path.name} cannot be read: {error}. Check its quotation marks."
        ) from None
    width = evenness(rows)[1]
    for number, row in enumerate(rows, start=1):
        if width and any(cell.strip() for cell in row[width:]):
            raise ValueError(
                f"Row {number} of {path.name} has {len(row)} cells, but most have {width}. Put "
                "text that holds the separator between quotation marks."
            )
    return rows


def with_numbers(table: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    """Turn the columns that hold only numbers into numbers. The columns of ``labels`` stay text."""
    return table.apply(lambda column: column if column.name in labels else _as_numbers(column))


def _as_numbers(column: pd.Series) -> pd.Series:
    known = column.dropna()
    is_text = column.dtype.kind == "O" and not isinstance(column.dtype, pd.CategoricalDtype)
    if not is_text or known.empty or any(isinstance(value, bool) for value in known):
        return column.infer_objects()
    numbers = to_numbers(known.astype(str), commas=True)  # glm names a column that stays text
    return numbers.reindex(column.index) if numbers.notna().all() else column.infer_objects()
