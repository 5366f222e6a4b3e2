"""Join the table of participants to the recordings."""

from collections import defaultdict
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._core.messages import listing
from ..._core.results.names import (
    as_written,
    names_subjects,
    occasion_named,
    plain_label,
    spelling_for,
)
from .._notes import Doubt, Note
from .._recordings.finding import Recording
from .table import read_table, with_numbers

_NO_ROW = Note(
    "DesignWarning",
    "Some recordings have no row in the table, so the tests leave them out.",
    "Add their rows, or check how the table spells them.",
)
_NO_FILE = Note(
    "DesignWarning",
    "Some rows of the table have no recording.",
    "Check that no file is missing or misnamed.",
)


class Design(NamedTuple):
    """What is known of the recordings."""

    rows: pd.DataFrame  # one for each, with its name as the index
    usable: pd.Index  # the names of those that the table has
    doubts: list[Doubt]
    file_column: str | None = None


def find_table(table: Any, recordings: list[Recording]) -> Any:
    """Return the table that was given, or else BIDS's own. A derivative may have its source's."""
    root = recordings[0].root
    if table is not None or root is None:
        return table
    folders = [root, *(root.parents[1:2] if root.parent.name == "derivatives" else ())]
    return next(filter(Path.exists, (folder / "participants.tsv" for folder in folders)), None)


def join(table: Any, recordings: list[Recording]) -> Design:
    """Give each recording its entities and its row of the table."""
    names = pd.Index([each.name for each in recordings])
    own = pd.DataFrame([each.entities for each in recordings], dtype=object)
    if table is None:
        return Design(own.set_axis(names), names, [])
    given = read_table(table)
    by_file = _file_column(given, recordings)
    keys = _keys(given, own) if by_file is None else {}
    places = _by_file(given[by_file], recordings) if by_file else _by_keys(given, own, keys)
    joined = given.reindex([-1 if at is None else at for at in places]).reset_index(drop=True)
    subject = next((name for name in given if names_subjects(name) and name != by_file), None)
    if by_file and subject:
        own["subject"] = joined[subject].map(as_written, na_action="ignore").fillna(own["subject"])
    joined = with_numbers(joined, [*keys.values(), by_file or "", subject or ""])
    # The table's own session or task stands in where the files' names have none.
    rows = pd.concat([own, joined.drop(columns=[name for name in joined if name in own])], axis=1)
    label = given[by_file or keys["subject"]].dropna()
    absent = label[~label.index.isin(places)].map(as_written).unique().tolist()
    listed = np.array([at is not None for at in places])
    lone = {_NO_ROW: names[~listed].tolist(), _NO_FILE: absent}
    doubts = [Doubt(note, who) for note, who in lone.items() if who]
    return Design(rows.set_axis(names), names[listed], doubts, by_file)


def _spellings(recording: Recording) -> set[str]:
    whole = [recording.name, recording.stem, recording.path.as_posix()]
    return {text.casefold() for each in whole for text in (each, PurePath(each).name)}


def _as_path(value: Any) -> str:
    return as_written(value).replace("\\", "/").removeprefix("./").casefold()


def _file_column(table: pd.DataFrame, recordings: list[Recording]) -> str | None:
    """Find the column that names the most files. BIDS recordings go by their entities."""
    known = set().union(*map(_spellings, recordings)) if recordings[0].root is None else set()
    counts = {
        name: sum(PurePath(_as_path(v)).name in known for v in table[name].dropna())
        for name in table
    }
    best = max(counts, key=counts.__getitem__)
    return str(best) if counts[best] else None


def _by_file(column: pd.Series, recordings: list[Recording]) -> list[int | None]:
    found, spellings = defaultdict(list), list(map(_spellings, recordings))
    ends = [f"/{each.name.casefold()}" for each in recordings]
    for row, value in column.dropna().items():
        text = _as_path(value)
        fits = [n for n, each in enumerate(spellings) if text in each]
        fits = fits or [n for n, end in enumerate(ends) if f"/{text}".endswith(end)]
        if len(fits) > 1:
            raise ValueError(
                f"{value!r} in the table's column {column.name!r} fits several files: "
                f"{listing([recordings[n].name for n in fits])}. Give its folder and ending too."
            )
        for number in fits:
            found[number].append(row)
    return [_only(found[n], each.name) for n, each in enumerate(recordings)]


def _keys(table: pd.DataFrame, own: pd.DataFrame) -> dict[str, str]:
    """Return the table's column for the subject, and for any other entity that both sides have."""
    known = set(map(plain_label, own["subject"]))
    fitting = {name: len(known & set(map(plain_label, table[name].dropna()))) for name in table}
    named = [name for name in table if names_subjects(name) and fitting[name]]
    # A column of small numbers, such as a score, could fit by accident.
    many = [name for name in table if fitting[name] >= max(0.8 * len(known), 1)]
    others = [name for name in many if table[name].astype(str).str.contains(r"[^\d.,\s]").all()]
    if not (named or others):
        raise ValueError(
            f"No column of the table names the recordings, such as {own['subject'][0]!r}. Its "
            f"columns are {listing(list(map(repr, table)))}. Give it a column participant_id, or "
            "one with the files' names."
        )
    keys = {"subject": max(named or others, key=fitting.__getitem__)}
    for name in table:
        if occasion_named(name) in own:
            keys.setdefault(occasion_named(name), name)
    return keys


def _by_keys(table: pd.DataFrame, own: pd.DataFrame, keys: dict[str, str]) -> list[int | None]:
    spell, found = spelling_for(own["subject"].tolist()), defaultdict(list)

    def key(values: Any) -> tuple[Any, ...]:
        return tuple("" if pd.isna(value) else spell(value) for value in values)

    for row, values in enumerate(table[list(keys.values())].to_numpy()):
        found[key(values)].append(row)
    return [
        _only(found[key(each)], "/".join(map(str, each))) for each in own[list(keys)].to_numpy()
    ]


def _only(rows: list[Any], name: str) -> int | None:
    if len(rows) > 1:
        raise ValueError(
            f"The table has {len(rows)} rows for {name}. Keep one, or tell them apart by a column "
            "named session, task or run."
        )
    return int(rows[0]) if rows else None
