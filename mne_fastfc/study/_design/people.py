"""Doubts about who is who."""

import re

import pandas as pd

from ..._core.results.names import names_subjects
from .._notes import Doubt, Note
from .._recordings.entities import FIRST
from .design import Design

_GROUP = re.compile(r"patient|healthy|controls|^hcs?$", re.IGNORECASE)
_BY_TABLE = "pass a table with a column of the files and a column 'subject'."


def across_folders(design: Design) -> tuple[Design, list[Doubt]]:
    """Tell apart, or doubt, the people whose files have the same names in several folders."""
    rows = design.rows
    told = design.file_column and any(map(names_subjects, rows.columns.drop("subject")))
    if "folder" not in rows or told:
        return design, []
    by_stem = rows["subject"].str.contains("/")
    labels = rows["subject"].str.rpartition("/")[2]
    others = [rows[name] for name in (*FIRST[1:], "variant") if name in rows]
    twice = rows["folder"].groupby([labels, *others], dropna=False).transform("nunique") > 1
    if not twice.any():
        return design, []
    groups = any(_GROUP.search(str(folder)) for folder in rows["folder"][twice].unique())
    apart = by_stem[twice].all()
    if groups and not apart:
        clashing = rows["subject"].isin(rows["subject"][twice])
        people = rows["subject"].mask(clashing, rows["folder"].fillna("") + "/" + rows["subject"])
        design = design._replace(rows=rows.assign(subject=people))
    taken = "different people" if groups or apart else "one person's"
    note = Note(
        "DesignWarning",
        f"Files in several folders have the same label, and are taken as {taken}.",
        f"To say who is who, {_BY_TABLE}",
    )
    return design, [] if groups and apart else [Doubt(note, rows.index[twice].tolist())]


def unnamed_people(design: Design, modelled: list[str]) -> list[Doubt]:
    """Doubt a column that may say whose each file is, while each file counts as a person."""
    rows = design.by_recording().loc[design.usable.unique(0)]
    if design.file_column is None or not rows["subject"].is_unique:
        return []
    return [
        Doubt(
            Note(
                "DesignWarning",
                f"Each file counts as another person, but the table's column {name!r} has most of "
                "its values a few times, as if it named people.",
                "If it does, rename it to 'subject'. If not, give the table a column 'subject'.",
            ),
            [],
        )
        for name in rows
        if name not in (*modelled, "folder", "condition") and _could_name_people(rows[name])
    ]


def _could_name_people(column: pd.Series) -> bool:
    counts = column.value_counts()
    many = len(counts) >= max(4, len(column) / 6)
    return many and not pd.api.types.is_numeric_dtype(column) and (counts > 1).mean() >= 0.5
