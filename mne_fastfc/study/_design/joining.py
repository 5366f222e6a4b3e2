"""Join the table of participants to the recordings."""

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd

from ..._core.messages import listing
from ..._core.results.names import (
    as_written,
    names_subjects,
    occasion_named,
    person_columns,
    plain_label,
    spelling_for,
)
from .._compute.recordings.entities import FIRST, without_suffix
from .._compute.recordings.kinds import MATRICES, READABLE, ending_of
from .._compute.recordings.recording import Found, Recording
from .design import Design
from .table import with_numbers

#: Ways to find a person in a file's stem, such as "rest/s01_eyes_raw", the most exact first.
_PERSON_IN: list[Callable[[str], str]] = [
    lambda stem: stem,
    without_suffix,
    lambda stem: without_suffix(stem.rpartition("/")[2]),
    lambda stem: stem.rpartition("/")[2].partition("_")[0],
    lambda stem: stem.partition("/")[0],
]


def entity_rows(recordings: list[Recording]) -> pd.DataFrame:
    """Return a row of entities for each, with its name as the index."""
    names = pd.Index([each.name for each in recordings], dtype=object)
    return pd.DataFrame([each.entities for each in recordings], names, dtype=object)


def join(table: pd.DataFrame | None, found: Found) -> tuple[Design, list[str]]:
    """Give each recording its row of the table. Return the labels of the other rows too."""
    entities = entity_rows(found.used)
    if table is None:
        return Design(entities, entities.index), []
    table = table[~table.astype(str).duplicated()]
    keys: dict[str, str] = {}
    if by_file := file_column(table, found):
        places = _by_file(table[by_file], found.used)
    else:
        entities, keys = _keys(table, entities)
        places = _by_keys(table, entities, keys)
    joined = table.reindex([-1 if at is None else at for at in places]).set_axis(entities.index)
    subject = _person_column(table, by_file)
    if by_file and subject:
        entities["subject"] = (
            joined[subject].map(as_written, na_action="ignore").fillna(entities["subject"])
        )
        entities = entities.drop(columns="variant", errors="ignore")  # the table says who is who
    joined = with_numbers(joined, [*keys.values(), by_file or "", subject or ""])
    # The table's own session or task stands in where the files' names have none.
    entities = entities.drop(
        columns=[name for name in entities if name in joined and name not in FIRST]
    )
    rows = pd.concat(
        [entities, joined.drop(columns=[name for name in joined if name in entities])], axis=1
    )
    has_runs = "run" not in entities and any(occasion_named(name) == "run" for name in table)
    incidental = {name for name in ("folder", "variant") if name in entities and has_runs}
    listed = entities.index[np.array([at is not None for at in places])]
    labels = table[by_file or keys["subject"]].dropna()
    design = Design(rows, listed, by_file, frozenset(incidental))
    return design, _without_files(labels[~labels.index.isin(places)], found)


def _person_column(table: pd.DataFrame, by_file: str | None) -> str | None:
    """Find it by its name."""
    names = [*filter(names_subjects, table), *person_columns(table)]
    return next((name for name in names if name != by_file), None)


def _without_files(labels: pd.Series, found: Found) -> list[str]:
    """List the labels that no skipped file explains either."""
    skipped = [each.recording for each in found.skipped]
    people = {plain_label(way(r.entities["subject"])) for r in skipped for way in _PERSON_IN}
    people.add("emptyroom")
    files = {text for each in skipped for text in _spellings(each)}
    return [
        label
        for label in labels.map(as_written).unique()
        if plain_label(label) not in people and PurePath(_as_path(label)).name not in files
    ]


def _spellings(recording: Recording) -> set[str]:
    whole = [recording.name, recording.stem, recording.path.as_posix()]
    return {text.casefold() for each in whole for text in (each, PurePath(each).name)}


def _as_path(value: Any) -> str:
    return as_written(value).replace("\\", "/").removeprefix("./").casefold()


def _as_cleaned(path: str) -> str:
    """Return the name under which --save-clean writes a recording."""
    ending = ending_of(Path(path))
    return f"{path.removesuffix(ending)}.fif" if ending in (*READABLE, *MATRICES) else path


def _names_a_file(value: Any, known: set[str]) -> bool:
    name = PurePath(_as_path(value)).name
    return name in known or _as_cleaned(name) in known


def file_column(table: pd.DataFrame, found: Found) -> str | None:
    """Find the column that names the most files. BIDS recordings go by their entities."""
    known = set() if found.root else {text for each in found.used for text in _spellings(each)}
    counts = {name: sum(_names_a_file(v, known) for v in table[name].dropna()) for name in table}
    best = max(counts, key=counts.__getitem__)
    return str(best) if counts[best] else None


def files_named(table: pd.DataFrame | None, found: Found) -> set[str]:
    """Return the recordings that have a row of their own."""
    if table is None or (column := file_column(table, found)) is None:
        return set()
    places = _by_file(table[column], found.used)
    return {each.name for each, at in zip(found.used, places, strict=True) if at is not None}


def _by_file(column: pd.Series, recordings: list[Recording]) -> list[int | None]:
    table_rows = defaultdict(list)
    spelled = defaultdict(list)
    for number, each in enumerate(recordings):
        for text in _spellings(each):
            spelled[text].append(number)
    numbers = {each.name.casefold(): number for number, each in enumerate(recordings)}
    named = {PurePath(_as_path(value)).name for value in column.dropna()}
    for row, value in column.dropna().items():
        path = _as_path(value)
        if PurePath(path).name not in spelled and PurePath(_as_cleaned(path)).name not in named:
            path = _as_cleaned(path)
        parts = path.split("/")  # it may begin with folders above the source
        ends = ["/".join(parts[start:]) for start in range(len(parts))]
        fits = spelled.get(ends[0]) or [numbers[end] for end in ends if end in numbers]
        if len(fits) > 1:
            raise ValueError(
                f"{value!r} in the table's column {column.name!r} fits several files: "
                f"{listing([recordings[n].name for n in fits])}. Give its folder and ending too."
            )
        for number in fits:
            table_rows[number].append(row)
    return [_only(table_rows[n], each.name) for n, each in enumerate(recordings)]


def _keys(table: pd.DataFrame, entities: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the entities, and the table's column for the subject and for others that both have."""
    for way in _PERSON_IN:
        people = entities["subject"].map(way)
        if column := _subject_column(table, set(map(plain_label, people))):
            break
    else:
        raise ValueError(
            "No column of the table names the recordings, such as "
            f"{entities['subject'].iloc[0]!r}. Its columns are {listing(list(map(repr, table)))}. "
            "Give it a column participant_id, or one with the files' names."
        )
    if (
        people.nunique() < entities["subject"].nunique()
    ):  # the rest of the name tells a person's apart
        stems = entities["subject"].map(lambda stem: without_suffix(stem.rpartition("/")[2]))
        variants = [s.removeprefix(p).strip("_") for s, p in zip(stems, people, strict=True)]
        entities = entities.assign(variant=variants)
    keys = {"subject": column}
    for name in table:
        if occasion_named(name) in entities:
            keys.setdefault(occasion_named(name), name)
    return entities.assign(subject=people), keys


def _subject_column(table: pd.DataFrame, known: set[str]) -> str | None:
    fitting = {name: len(known & set(map(plain_label, table[name].dropna()))) for name in table}
    named = [name for name in table if names_subjects(name) and fitting[name]]
    # A column of small numbers, such as a score, could fit by accident, and so could a group.
    many = [name for name in table if fitting[name] >= max(0.8 * len(known), 1)]
    many = [name for name in many if len(known) > 2 or table[name].is_unique]
    others = [name for name in many if table[name].astype(str).str.contains(r"[^\d.,\s]").all()]
    return max(named or others, key=fitting.__getitem__, default=None)


def _by_keys(table: pd.DataFrame, entities: pd.DataFrame, keys: dict[str, str]) -> list[int | None]:
    spell = spelling_for(entities["subject"].tolist())
    table_rows = defaultdict(list)

    def key(values: Any) -> tuple[Any, ...]:
        return tuple("" if pd.isna(value) else spell(value) for value in values)

    for row, values in enumerate(table[list(keys.values())].to_numpy()):
        table_rows[key(values)].append(row)
    return [
        _only(table_rows[key(each)], "/".join(map(str, each)))
        for each in entities[list(keys)].to_numpy()
    ]


def _only(rows: list[Any], name: str) -> int | None:
    if len(rows) > 1:
        raise ValueError(
            f"The table has {len(rows)} rows for {name}. Keep one, or tell them apart by a column "
            "named session, task or run."
        )
    return int(rows[0]) if rows else None
