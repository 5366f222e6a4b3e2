"""The records that version 0.2.0 wrote beside its results."""

import re
from pathlib import Path
from typing import Any

from .._recordings.recording import Recording
from .._settings import Settings
from .._steps import steps_from


def is_earlier(record: dict[str, Any]) -> bool:
    """Tell one by its holding all settings, in place of a key."""
    return "cleaning" in record["settings"]


def key_in(record: dict[str, Any], recording: Recording) -> dict[str, Any] | None:
    """Return the key that its result has today, or None if that lacks a warning of today's."""
    made_by = record["settings"]
    method, bands, steps = made_by["method"], made_by["bands"], steps_from(made_by["cleaning"])
    others = made_by["chance"], steps, made_by["decim"], made_by["estimator"]
    settings = Settings((method,), {str(edges): edges for edges in bands}, *others)
    return None if method == "mte" else settings.key(method, recording)


def hashed_files(recording: Recording) -> list[list[Path]]:
    """List what it may have hashed, for a plain file and for BIDS, if that has all the signals."""
    path, stem = recording.path, re.escape(recording.path.name.split(".")[0])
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
    *own, suffix = re.sub(r"_split-\d+", "", path.name).split("_")
    *entities, ending = re.sub(r"_(split|space)-[^_]+", "", file.name).split("_")
    if set(entities) == set(own) and ending.split(".")[0] == suffix.split(".")[0]:
        return True
    describes = file.suffix in (".json", ".tsv") and set(entities) <= set(own)
    return describes and not ending.startswith(("participants", "scans", "sessions"))
