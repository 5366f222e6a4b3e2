"""Cells of text, as people and spreadsheets save them."""

import codecs
import csv
import io
import re
import unicodedata
from pathlib import Path
from typing import Any

import pandas as pd

from .._core.messages import warn
from .._core.numerals import NO_VALUE
from ..exceptions import DesignWarning


def tidy(cell: Any) -> Any:
    """Return a cell without the marks that nobody sees, or None if it stands for no value."""
    if not isinstance(cell, str):
        return cell
    text = unicodedata.normalize("NFC", re.sub("[\u200b\ufeff\x1a]", "", cell)).strip()
    return None if text.casefold() in NO_VALUE else text


def decode(path: Path, content: bytes) -> str:
    """Return a file's text, whichever of the usual encodings it has."""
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
            return re.sub(r"\Asep=.\r?\n", "", text)
    raise ValueError(
        f"{path.name} is not a table of text that can be read. Save it as 'CSV UTF-8', or as xlsx."
    )


def split_cells(path: Path, text: str) -> list[list[str]]:
    """Split at the separator that gives the most lines the same number of cells."""

    def split(separator: str) -> list[list[str]]:
        lines = io.StringIO(text, newline="")
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))

    def evenness(rows: list[list[str]]) -> tuple[int, int]:
        sizes = [len(row) for row in rows if len(row) > 1]
        return max(((sizes.count(size), size) for size in set(sizes)), default=(0, 0))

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


def read_sidecar(path: Path, *needed: str) -> pd.DataFrame:
    """Return a TSV file of BIDS as text. The names of the needed columns may have any case."""
    rows = split_cells(path, decode(path, path.read_bytes()))
    header, *rows = [row for row in rows if any(map(tidy, row))] or [[]]
    header = list(map(tidy, header))
    known = {*needed, "type", "status", "duration", "trial_type", "value"}
    names = [str(name).lower() if str(name).lower() in known else str(name) for name in header]
    if missing := [name for name in needed if name not in names]:
        raise ValueError(f"its first line names no column {missing[0]!r}")
    padded = [
        [
            cell if (name, cell) == ("trial_type", "NA") else tidy(cell)  # a name, and no gap
            for name, cell in zip(names, row + [""] * len(names), strict=False)
        ]
        for row in rows
    ]
    table = pd.DataFrame(padded, columns=names, dtype=object)
    return table.loc[:, ~table.columns.duplicated()]
