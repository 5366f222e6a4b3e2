"""Doubts about who is who."""

import re

import pandas as pd

from ..._core.results.names import names_subjects, occasion_named
from .._compute.recordings.entities import FIRST
from .._compute.recordings.pattern import GROUP_NAME, parts_of_people
from .._compute.recordings.recording import Found
from .._notes import Doubt, Note
from .design import Design

_BY_TABLE = "or pass a table with a column of the files and a column 'subject'."
_OCCASIONS = re.compile(r"state|eyes|day|phase|block|stage|drug|treatment|occasion", re.IGNORECASE)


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
    groups = any(GROUP_NAME.search(str(folder)) for folder in rows["folder"][twice].unique())
    apart = by_stem[twice].all()
    if groups and not apart:
        clashing = rows["subject"].isin(rows["subject"][twice])
        people = rows["subject"].mask(clashing, rows["folder"].fillna("") + "/" + rows["subject"])
        design = design._replace(rows=rows.assign(subject=people))
    taken = "different people" if groups or apart else "one person's"
    note = Note(
        "DesignWarning",
        f"Files in several folders have the same label, and are taken as {taken}.",
        "To say who is who, pass --pattern '{group}/{subject}' for different people or "
        f"'{{session}}/{{subject}}' for one person's, {_BY_TABLE}",
    )
    if groups and apart:
        return design, []
    return design, [Doubt(note, rows.index[twice].tolist())]


def across_subfolders(design: Design) -> list[Doubt]:
    """Doubt files of one name that count as several people, although they share their folder."""
    rows = design.rows[design.rows["subject"].str.count("/") > 1]
    if "folder" not in rows or rows.empty:
        return []
    labels = rows["subject"].str.rpartition("/")[2]
    twice = rows["subject"].groupby([rows["folder"], labels]).transform("nunique") > 1
    if not twice.any():
        return []
    first = rows["subject"][twice].iloc[0]
    pattern = "/".join(["{group}", "{state}", *"*" * (first.count("/") - 2), "{subject}"])
    note = Note(
        "DesignWarning",
        f"Files in several subfolders have the same name, such as {first.rpartition('/')[2]}, and "
        "each counts as another person. If they are one person's, the p-values are too small.",
        f"To say who is who, pass --pattern '{pattern}', {_BY_TABLE}",
    )
    return [Doubt(note, rows.index[twice].tolist(), undermines=True)]


def across_parts(design: Design, found: Found) -> list[Doubt]:
    """Doubt a part of the pattern whose name does not tell whether it divides the people."""
    others = [name for name in found.parts if name != "subject" and name in design.rows]
    dividing = parts_of_people(found.used, others)
    doubts = []
    for name in others:
        is_known = name in dividing or occasion_named(name) or _OCCASIONS.fullmatch(name)
        twice = design.rows.groupby("subject")[name].transform("nunique") > 1
        if twice.any() and not is_known:
            note = Note(
                "DesignWarning",
                f"Files that differ in {name} have the same label, and are taken as one person's.",
                "In --pattern, call that part {session} if they are, and {group} if they are not.",
            )
            doubts.append(Doubt(note, design.rows.index[twice].tolist()))
    return doubts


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
            undermines=True,
        )
        for name in rows
        if name not in (*modelled, "folder", "condition") and _could_name_people(rows[name])
    ]


def _could_name_people(column: pd.Series) -> bool:
    counts = column.value_counts()
    many = len(counts) >= max(4, len(column) / 6)
    return many and not pd.api.types.is_numeric_dtype(column) and (counts > 1).mean() >= 0.5
