"""The one way from a path to signals: the file, then its sidecars, then its channels' labels."""

from functools import partial
from pathlib import Path
from typing import Any

from .._notes import Tell
from . import bids, formats, sidecars
from .labels import infer_types


def open_recording(path: Path, tell: Tell, root: Path | None = None) -> Any:
    """Return a loaded Raw or Epochs. ``root`` is the BIDS folder that holds it."""
    by_bids = root and not path.name.endswith("_epo.fif")
    data = formats.read(path, partial(bids.read_raw, path, root) if root and by_bids else None)
    if data.info.get("maxshield"):
        tell("Recorded with MaxShield: the signals are distorted unless Maxwell-filtered")
    if table := sidecars.find(path):
        tell(f"Taking the bad channels and the types from {table.name}")
    infer_types(data, sidecars.apply(table, data) if table else ())
    return data
