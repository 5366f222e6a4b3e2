"""A table of participants, as people and spreadsheets save it."""

import io
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._core.messages import listing
from ..._core.numerals import to_numbers
from ..._core.results.names import as_written, names_subjects
from ...stats._input.design import without_repeated_columns
from .._text import decode, split_cells, tidy


def read_table(table: Any) -> pd.DataFrame:
    """Return the rows under the header, with text as it was typed. A DataFrame keeps its types."""
    if isinstance(table, pd.DataFrame):
        table = table.reset_index(drop=table.index.names == [None]).rename(columns=str)
        return without_repeated_columns(table, "The table")
    path = Path(table).expanduser()
    if not path.is_file():
        raise FileNotFoundError(f"The table {path} does not exist. Check the path.")
    content = path.read_bytes()
    is_workbook = content.startswith(b"PK")
    rows = _sheet(path, content) if is_workbook else split_cells(path, decode(path, content))
    cells = pd.DataFrame(zip_longest(*_under_its_columns(rows)), dtype=object).T.map(tidy)
    cells = cells.dropna(how="all").dropna(how="all", axis=1)
    if len(cells) < 2:
        raise ValueError(
            f"{path.name} has no rows under a header. Give it a line of column names, and a row "
            "for each participant."
        )
    header = _header_row(cells)
    names = [f"column {n}" if pd.isna(c) else str(c) for n, c in enumerate(cells.iloc[header], 1)]
    body = cells.iloc[header + 1 :].set_axis(names, axis=1).reset_index(drop=True)
    numbered = pd.isna(cells.iloc[header, 0]) and _counts_rows(body.iloc[:, 0])
    return without_repeated_columns(body.iloc[:, int(numbered) :], path.name)


def _header_row(cells: pd.DataFrame) -> int:
    """Find it below any title. pandas and R leave its first cell empty."""
    filled = cells.notna().to_numpy()
    full = int((filled.sum(axis=1) >= np.median(filled.sum(axis=1))).argmax())
    return full - bool(full and not filled[full - 1, 0] and filled[full - 1, 1:].all())


def _counts_rows(column: Any) -> bool:
    labels = pd.Series(list(column), dtype=object).map(as_written)
    return bool(len(labels) and labels.str.isdecimal().all() and labels.is_unique)


def _under_its_columns(rows: list[list[Any]]) -> list[list[Any]]:
    """Shift a header that lacks a cell for the row numbers, as R's write.table saves it."""
    header, *body = [row for row in rows if row] or [[]]
    short = len(header) > 1 and all(len(row) == len(header) + 1 and row[-1] for row in body)
    return [[None, *header], *body] if short and _counts_rows(r[0] for r in body) else rows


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
