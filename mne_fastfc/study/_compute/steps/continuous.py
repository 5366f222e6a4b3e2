"""The steps for a recording that stays continuous: what would cost an epoch is marked as bad."""

from collections.abc import Iterable
from dataclasses import replace

import mne
import numpy as np

from ...._core.messages import listing
from .base import Signals, Step
from .cutting import Cutting, epochs_at
from .faults import DropFaulty
from .reference import Reference
from .reject import Reject

_PIECE_SECONDS = 1.0
_FEWEST_SAMPLES = 100  # of a piece, in which a flat stretch must stand out from the rest


def apply_without_cutting(steps: Iterable[Step], signals: Signals) -> Signals:
    """Change a Raw by the steps that are on. Those that need epochs judge short pieces of it."""
    pieces = signals
    for step in (step for step in steps if step.is_on):
        if isinstance(step, Cutting):
            step.prepare(signals)
            pieces = replace(signals, data=_pieces_of(_projected(signals)))
        elif isinstance(step, Reference):
            step.apply(pieces, signals)
        elif isinstance(step, DropFaulty):
            _mark_dropped(step, pieces, signals, "flat", "padding, dropouts or clipping")
        elif isinstance(step, Reject):
            _mark_dropped(step, pieces, signals, "amplitude", f"exceeding {step.limit}")
        else:
            step.apply(signals)
    return signals


def _projected(signals: Signals) -> mne.io.BaseRaw:
    has_projectors = bool(signals.data.info["projs"])
    return signals.changeable().apply_proj() if has_projectors else signals.data


def _pieces_of(raw: mne.io.BaseRaw) -> mne.BaseEpochs:
    """Return the pieces that overlap no BAD annotation. The last one ends with the recording."""
    sfreq = raw.info["sfreq"]
    size = min(max(round(_PIECE_SECONDS * sfreq), _FEWEST_SAMPLES), raw.n_times)
    starts = np.unique(np.minimum(np.arange(0, raw.n_times, size), raw.n_times - size))
    pieces = epochs_at(raw, starts, size)
    if not len(pieces):
        raise ValueError(
            "Annotations mark all of the recording as bad. Remove some of them, as with --prepare."
        )
    return pieces


def _mark_dropped(step: Step, pieces: Signals, signals: Signals, name: str, reason: str) -> None:
    """Let a step drop some pieces, and annotate their spans in the recording."""
    raw = signals.data
    before = pieces.data.events[:, 0]
    step.apply(replace(pieces, tell=lambda line: None))  # it would speak of epochs
    dropped = np.zeros(raw.n_times, bool)
    for start in np.setdiff1d(before, pieces.data.events[:, 0]) - raw.first_samp:
        dropped[start : start + len(pieces.data.times)] = True
    edges = np.flatnonzero(np.diff(dropped, prepend=False, append=False)) / raw.info["sfreq"]
    starts = edges[::2]
    stops = edges[1::2]
    if len(starts):
        raw.annotations.append(starts + raw.first_time, stops - starts, f"BAD_{name}")
        spans = [f"{start:g}-{stop:g}" for start, stop in zip(starts, stops, strict=True)]
        signals.tell(f"Marked as bad for {reason}: {listing(spans)} s")
