"""The records that version 0.2.0 wrote beside its results."""

import re
from pathlib import Path
from typing import Any

from .._record import Record
from .recordings.recording import Recording
from .settings import Settings
from .steps import steps_from


def key_in(record: Record, recording: Recording) -> dict[str, Any]:
    """Return the key that its result has, which is empty if that lacks a warning of today's."""
    options = record.key
    method = options["method"]
    if method == "mte":
        return {}
    settings = Settings(
        methods=(method,),
        bands={str(edges): edges for edges in options["bands"]},
        chance=options["chance"],
        steps=steps_from(options["cleaning"]),
        decim=options["decim"],
        estimator=options["estimator"],
    )
    key = settings.key(method, recording)
    for part in key, *key["steps"].values():  # it was made by the first revision of everything
        part.pop("revision", None)
    return key


def hashed_files(recording: Recording) -> list[list[Path]]:
    """List what it may have hashed, for a plain file and for BIDS, if that has all the signals."""
    path = recording.path
    stem = re.escape(recording.path.name.split(".")[0])
    beside = [
        file for file in path.parent.iterdir() if re.fullmatch(rf"{stem}(-\d+)?\..*", file.name)
    ]
    channels = [file for file in recording.sidecars if file.name.endswith("channels.tsv")][-1:]
    folders = path.parents[: len(Path(recording.name).parts)]
    in_bids = [file for folder in folders for file in folder.iterdir() if _belongs(file, path)]
    choices = {path, *beside, *channels}, set(in_bids)
    signals = {path, *filter(Path.exists, recording.parts)}
    return [sorted(files) for files in choices if signals <= files]


def _belongs(file: Path, path: Path) -> bool:
    *own_entities, suffix = re.sub(r"_split-\d+", "", path.name).split("_")
    *entities, ending = re.sub(r"_(split|space)-[^_]+", "", file.name).split("_")
    if set(entities) == set(own_entities) and ending.split(".")[0] == suffix.split(".")[0]:
        return True
    describes = file.suffix in (".json", ".tsv") and set(entities) <= set(own_entities)
    return describes and not ending.startswith(("participants", "scans", "sessions"))
