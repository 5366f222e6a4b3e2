"""A recording's events by their names, from annotations, a trigger channel or epochs."""

import re
from collections.abc import Iterable
from typing import Any

import mne
import numpy as np
import pandas as pd

_NO_EVENT = "bad", "edge"
_TRIGGER_BITS = 2**16 - 1  # BioSemi keeps the state of its amplifier in the higher ones


def events_of(data: Any) -> pd.DataFrame:
    """Return a row for each: its ``name``, ``start`` and ``length`` in samples, and ``source``.

    Of Epochs, ``start`` is the epoch's number, and each has a row for its name and for its code.
    """
    if isinstance(data, mne.BaseEpochs):
        names = {code: name for name, code in data.event_id.items()}
        codes = data.events[:, 2]
        sources = [([names.get(code, code) for code in codes], np.arange(len(codes)), 0)]
        sources.append((list(codes), np.arange(len(codes)), 0))
    else:
        notes = data.annotations
        sfreq = data.info["sfreq"]
        starts = np.rint((notes.onset - data.first_time) * sfreq)
        sources = [(list(notes.description), starts, np.rint(notes.duration * sfreq))]
        sources += [
            (list(triggers[:, 2]), triggers[:, 0] - data.first_samp, 0)
            for triggers in _triggers(data)
        ]
    tables = [
        pd.DataFrame(
            {"name": list(map(str, names)), "start": starts, "length": lengths, "source": n}
        )
        for n, (names, starts, lengths) in enumerate(sources)
    ]
    table = pd.concat([t for t in tables if len(t)] or tables[:1], ignore_index=True)
    table = table.astype({"name": object, "start": int, "length": int})
    if table.empty:
        return table
    return table[[not name.lower().startswith(_NO_EVENT) for name in table.name]]


def _triggers(raw: Any) -> list[np.ndarray]:
    """Return the events of the channel that sums the others up, or else of the first."""
    names = [raw.ch_names[n] for n in mne.pick_types(raw.info, stim=True, exclude=())]
    summed = [name for name in ("STI101", "STI 014", "STI014") if name in names]
    options: dict[str, Any] = {"shortest_event": 1, "consecutive": True, "initial_event": True}
    return [
        mne.find_events(raw, name, mask=_TRIGGER_BITS, uint_cast=True, verbose="error", **options)
        for name in (summed or names)[:1]
    ]


def _tags(name: str) -> set[str]:
    return {re.sub(r"\s+", "", tag) for tag in name.split("/")}


def fits(description: str, name: str) -> bool:
    """Tell whether an event is meant. As in MNE, "left" is also "visual/left"."""
    return _tags(description) <= _tags(name)


def matching(events: pd.DataFrame, descriptions: Iterable[str]) -> pd.DataFrame:
    """Return the events that are meant, each once, and from the first source that has them."""
    parts = [events[:0]]
    for description in descriptions:
        meant = events[events.name.isin([n for n in events.name.unique() if fits(description, n)])]
        parts.append(meant[meant.source == meant.source.min()])
    longest_first = pd.concat(parts).sort_values("length", ascending=False, kind="stable")
    return longest_first.drop_duplicates("start").sort_values("start")
