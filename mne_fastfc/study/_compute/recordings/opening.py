"""The one way from a recording to its signals: the file, its sidecars, its labels and its joins."""

from importlib.metadata import version
from typing import Any

import mne
import numpy as np

from ...._core.input.labels import infer_types
from ...._core.messages import warn
from ....exceptions import DataWarning
from ..._notes import Tell
from . import formats
from .joins import close_gaps, mark_joins
from .matrices import read_matrix, sentence_on
from .recording import Recording
from .sidecars import Sidecars


def open_recording(recording: Recording, tell: Tell) -> tuple[Any, list[str]]:
    """Return a loaded Raw or Epochs, and sentences for a methods section on how it was read."""
    path = recording.path
    matrix = recording.matrix
    sentences = []
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist. Check the path.")
    data = read_matrix(path, matrix) if matrix else formats.read(path)
    if matrix:
        sentences.append(sentence_on(matrix))
        tell(sentences[-1])
    gaps = close_gaps(data, path) if path.suffix.lower() in (".edf", ".bdf") else np.empty(0)
    sidecars = Sidecars(recording.sidecars, recording.entities.get("datatype"))
    sidecars.apply(data)
    if sidecars.applied:
        tell(f"Applying {', '.join(sidecars.applied)}")
    if any(name.endswith("events.tsv") for name in sidecars.applied):
        sentences.append(f"Events were read with MNE-BIDS {version('mne-bids')} {{appelhoff2019}}.")
    infer_types(data, told=any(name.endswith("channels.tsv") for name in sidecars.applied))
    if isinstance(data, mne.io.BaseRaw) and (n := mark_joins(data, [*gaps, *sidecars.joins(data)])):
        tell(f"The recording was paused or spliced {n} time(s), and no epoch spans those places")
        sentences.append("No epoch spanned a pause or a splice.")
    if data.info.get("maxshield"):
        warn(
            DataWarning,
            "The recording was made with MaxShield, which distorts the signals until they are "
            "Maxwell-filtered.",
            "Filter it with mne.preprocessing.maxwell_filter first.",
        )
    return data, sentences
