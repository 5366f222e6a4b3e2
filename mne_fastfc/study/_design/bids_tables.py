"""The tables that a BIDS folder has of its own: participants, sessions, scans and phenotypes."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from ..._core.messages import warn
from ..._core.results.names import plain_label
from ...exceptions import DesignWarning
from .._compute.recordings.recording import Found, Recording
from .._text import read_sidecar
from .design import Design
from .table import with_numbers

_KEYS = {"participant_id": "subject", "session_id": "session"}
_Rows = dict[tuple[str, ...], dict[str, Any]]


def participants_of(found: Found) -> Path | None:
    """Return the folder's participants.tsv. A derivative may have its source's."""
    files = [root / "participants.tsv" for root in _roots(found.root)]
    return next(filter(Path.exists, files), None)


def _roots(root: Path | None) -> list[Path]:
    if root is None:
        return []
    return [root, *(root.parents[1:2] if root.parent.name == "derivatives" else ())]


def with_bids_tables(design: Design, recordings: list[Recording]) -> Design:
    """Add their columns. One whose name is taken gets the table's in front, as in sessions_age."""
    tables = _Tables()
    rows = design.rows
    cells: dict[str, dict[str, dict[str, Any]]] = {}
    for each in recordings:
        for kind, file, needed in tables.of(each):
            row = tables.row(file, needed, each)
            cells.setdefault(kind, {}).setdefault(each.name, {}).update(row)
    for kind, by_name in cells.items():
        more = pd.DataFrame(list(by_name.values()), list(by_name), dtype=object).reindex(rows.index)
        more = more.rename(columns={name: f"{kind}_{name}" for name in more if name in rows})
        rows = rows.join(with_numbers(more, [])) if more.shape[1] else rows
    added = set(rows) - set(design.rows)
    return design._replace(rows=rows, incidental=design.incidental | added)


class _Tables:
    """Reads each file once."""

    def __init__(self) -> None:
        self._read: dict[Path, tuple[list[str], _Rows]] = {}
        self._phenotypes: dict[Path, list[Path]] = {}

    def of(self, recording: Recording) -> Iterator[tuple[str, Path, str]]:
        """Yield the kind, the path and the key column of each table that may describe it."""
        own_folder = next(
            (f for f in recording.path.parents[:3] if f.name.startswith("sub-")), None
        )
        for root in _roots(own_folder and own_folder.parent):
            if root not in self._phenotypes:
                self._phenotypes[root] = sorted(root.glob("phenotype/*.tsv"))
            person = root / (own_folder.name if own_folder else "")
            yield from ((file.stem, file, "participant_id") for file in self._phenotypes[root])
            yield "sessions", root / "sessions.tsv", "session_id"
            yield "sessions", person / f"{person.name}_sessions.tsv", "session_id"
            visit = f"ses-{recording.entities.get('session')}"
            yield "scans", person / f"{person.name}_scans.tsv", "filename"
            yield "scans", person / visit / f"{person.name}_{visit}_scans.tsv", "filename"

    def row(self, file: Path, needed: str, recording: Recording) -> dict[str, Any]:
        """Return a recording's cells, which are none if the file does not exist."""
        if file not in self._read:
            self._read[file] = _by_key(file, needed) if file.exists() else ([], {})
        keys, rows = self._read[file]
        labels = {key: recording.entities.get(entity) for key, entity in _KEYS.items()}
        return rows.get(_spelled((labels | {"filename": recording.path.name})[k] for k in keys), {})


def _spelled(labels: Any) -> tuple[str, ...]:
    return tuple(plain_label(str(label).rpartition("/")[2].partition(".")[0]) for label in labels)


def _by_key(file: Path, needed: str) -> tuple[list[str], _Rows]:
    try:
        table = read_sidecar(file, needed).dropna(subset=needed).drop_duplicates()
        keys = [needed] if needed == "filename" else [key for key in _KEYS if key in table]
        labels = list(map(_spelled, table[keys].to_numpy()))
        if len(set(labels)) < len(labels):
            raise ValueError(f"it has several rows for one {needed}")
    except (OSError, ValueError) as error:
        cause = f"The table {file.name} is not used: {str(error).rstrip('.')}."
        warn(DesignWarning, cause, "Correct it, if the formula needs its columns.")
        return [], {}
    cells = table.drop(columns=keys).to_dict("records") or [{}] * len(labels)
    return keys, dict(zip(labels, cells, strict=True))
