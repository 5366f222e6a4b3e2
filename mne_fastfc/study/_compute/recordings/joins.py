"""Mark the places at which a recording was paused or spliced, so that no epoch spans one."""

import re
from pathlib import Path
from typing import Any

import mne
import numpy as np

_JOIN = re.compile(r"(comment/)?(boundary|new segment|edge boundary|-99)(/.*)?", re.IGNORECASE)
_BAD_COMMENT = re.compile(r"Comment/(?=bad)", re.IGNORECASE)  # as MNE exports them to BrainVision
_STARTS_AT = re.compile(rb"[+-]\d+\.?\d*(?=[\x14\x15])")


def mark_joins(raw: Any, more: Any = ()) -> int:
    """Annotate the joins as MNE does its own, and count them. ``more`` are times in seconds."""
    notes = raw.annotations
    sfreq = raw.info["sfreq"]
    comments = filter(_BAD_COMMENT.match, set(notes.description))
    notes.rename({comment: _BAD_COMMENT.sub("", comment) for comment in comments})
    marked = [bool(_JOIN.fullmatch(text.strip())) for text in notes.description]
    times = np.concatenate([notes.onset[marked] - raw.first_time, more])
    samples = np.unique(np.ceil(times * sfreq - 0.25))  # EEGLAB puts them between two samples
    onsets = samples[(samples > 0) & (samples < raw.n_times)] / sfreq + raw.first_time
    for text in ("BAD boundary", "EDGE boundary") if len(onsets) else ():
        notes.append(onsets, np.zeros(len(onsets)), [text] * len(onsets))
    return len(onsets)


def close_gaps(raw: Any, path: Path) -> np.ndarray:
    """Return the times at which a discontinuous EDF or BDF file jumps.

    MNE reads its records as if they followed each other, but leaves the annotations at the times
    of the clock. They are moved to their samples.
    """
    starts, duration = _record_starts(path)
    lost = starts - starts[:1] - duration * np.arange(len(starts))
    jumps = 1 + np.flatnonzero(abs(np.diff(lost)) > 0.5 / raw.info["sfreq"])
    if len(jumps):
        notes = mne.read_annotations(path)
        clock = starts - starts[0]

        def on_samples(times: np.ndarray) -> np.ndarray:
            record = np.maximum(np.searchsorted(clock, times, "right") - 1, 0)
            return np.asarray(record * duration + np.minimum(times - clock[record], duration))

        onsets = on_samples(notes.onset)
        ends = on_samples(notes.onset + notes.duration)
        moved = mne.Annotations(onsets, ends - onsets, notes.description)
        raw.set_annotations(moved, verbose="error")
    return np.asarray(jumps * duration)


def _record_starts(path: Path) -> tuple[np.ndarray, float]:
    """Read the time of each record from its annotations, if the header says that they may jump."""
    with path.open("rb") as file:
        header = file.read(256)
        if header[192:197] not in (b"EDF+D", b"BDF+D"):
            return np.empty(0), 0.0
        n_signals = int(header[252:])
        width = 3 if header[0] == 255 else 2
        fields = file.read(256 * n_signals)
        labels = [fields[16 * n : 16 * n + 16].strip() for n in range(n_signals)]
        sizes = [width * int(fields[216 * n_signals + 8 * n :][:8]) for n in range(n_signals)]
        place = next((n for n, label in enumerate(labels) if label.endswith(b"Annotations")), None)
        starts = []
        while place is not None and len(record := file.read(sum(sizes))) == sum(sizes):
            match = _STARTS_AT.match(record, sum(sizes[:place]))
            starts.append(float(match[0]) if match else np.nan)
    return np.array(starts), float(header[244:252])
