"""A recording's events by their names, from annotations, trigger channels or epochs."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import mne
import numpy as np
import pandas as pd

from ...._core.messages import warn
from ....exceptions import DataWarning
from ..recordings.event_names import fits, is_bad_span, tags_of
from .base import Signals
from .triggers import events_on, whole_codes

_TRIGGER_BITS = 2**16 - 1  # BioSemi keeps the state of its amplifier in the higher ones
_SUMMED = "STI101", "STI 014", "STI014"
_ONE_BIT = re.compile(r"STI ?0\d\d")  # of those that the summed channel holds
_FOR_EVENTS = re.compile("trig|status|mark|event|sti", re.IGNORECASE)
_NOTABLE = 0.25  # of the events that are used, for those that are not
_BY_CODE = 1  # the source of an epoch's code, which comes after its name


def events_of(signals: Signals, wanted: Collection[str] = ()) -> pd.DataFrame:
    """Return a row for each: its ``name``, ``onset`` and ``length`` in seconds, and ``source``.

    A name that begins with "bad" marks a bad span, unless it is among those that are ``wanted``.
    Of Epochs, ``onset`` is the epoch's number in their selection.
    """
    data = signals.data
    if isinstance(data, mne.BaseEpochs):
        sources = _of_epochs(data)
    else:
        notes = data.annotations
        sources = [(notes.description, notes.onset - data.first_time, notes.duration, "")]
        channels = _trigger_channels(data.info, signals.excluded)
        sources += [_of_triggers(signals, channel, wanted) for channel in channels]
    tables = [
        pd.DataFrame({"name": list(map(str, names)), "onset": onsets, "length": lengths}).assign(
            source=number, channel=channel
        )
        for number, (names, onsets, lengths, channel) in enumerate(sources)
    ]
    table = pd.concat([t for t in tables if len(t)] or tables[:1], ignore_index=True)
    table = table.astype({"name": object, "onset": float, "length": float})
    spans = [name for name in table.name.unique() if is_bad_span(name, wanted)]
    return table[~table.name.isin(spans)]


def _of_triggers(signals: Signals, channel: str, wanted: Collection[str]) -> tuple[Any, ...]:
    raw = signals.data
    sfreq = raw.info["sfreq"]
    codes = [int(each) for each in wanted if re.fullmatch(r"-?\d{1,18}", each)]
    line = whole_codes(raw.get_data([raw.ch_names.index(channel)])[0])
    if not signals.recording.matrix and all(0 <= code <= _TRIGGER_BITS for code in codes):
        line &= _TRIGGER_BITS
    found = events_on(line, sfreq, codes)
    for code in filter(None, codes):
        n_passed = np.sum(found.passed_over == code)
        if n_passed > max(_NOTABLE * np.sum(found.codes == code), 1):
            warn(
                DataWarning,
                f"The code {code} on the trigger channel {channel} was passed over {n_passed} "
                "times, as a glitch of one sample or as what is left when a button is released.",
                "If those are events, make annotations of them with --prepare.",
            )
    return found.codes, found.starts / sfreq, found.lengths / sfreq, channel


def _of_epochs(epochs: mne.BaseEpochs) -> list[tuple[Any, ...]]:
    """Offer each under its name and, unless the names are numbers themselves, under its code."""
    names = {code: name for name, code in epochs.event_id.items()}
    codes = epochs.events[:, 2]
    sources = [([names.get(code, code) for code in codes], epochs.selection, 0, "")]
    if not any(name.strip().isdecimal() and int(name) != code for code, name in names.items()):
        sources.append((codes, epochs.selection, 0, ""))
    return sources


def _trigger_channels(info: mne.Info, excluded: Collection[str]) -> list[str]:
    """List them in the order in which a code is looked for."""
    names = [info.ch_names[n] for n in mne.pick_types(info, stim=True, exclude=())]
    summed = [name for name in _SUMMED if name in names][:1]
    if summed:
        names = [name for name in names if name not in _SUMMED and not _ONE_BIT.fullmatch(name)]
    names = summed + sorted(names, key=lambda name: not _FOR_EVENTS.search(name))
    return [name for name in names if name not in excluded] or names


def events_by_condition(
    events: pd.DataFrame, conditions: Mapping[str, list[str]], of_epochs: bool
) -> pd.DataFrame:
    """Return the events that are meant, each from the first source that has it."""
    wanted = [each for descriptions in conditions.values() for each in descriptions]
    if of_epochs:  # a number means a name or a code, but not sometimes one and sometimes the other
        named = events.name[events.source != _BY_CODE].unique()
        if any(each.isdecimal() and fits(each, name) for each in wanted for name in named):
            events = events[events.source != _BY_CODE]
    names = events.name.unique().tolist()
    parts = [events[:0].assign(condition="")]
    for condition, descriptions in conditions.items():
        others = [each for each in wanted if each not in descriptions]
        for description in descriptions:
            meant = events[events.name.isin(_names_meant(description, names, others))]
            _warn_of_two_sources(description, meant)
            parts.append(meant[meant.source == meant.source.min()].assign(condition=condition))
    return pd.concat(parts, ignore_index=True)


def _names_meant(description: str, names: list[str], others: list[str]) -> list[str]:
    """Go by the tags, but let a name that is given exactly keep its own events."""
    tags = tags_of(description)
    fitting = {name: tags_of(name) for name in names if fits(description, name)}
    is_exact = tags in fitting.values()
    taken = [tags_of(other) for other in others]

    def is_meant(own: list[str]) -> bool:
        if own == tags:
            return True
        if len(own) == len(tags):  # in another order, as "right/left" is of "left/right"
            return not is_exact and own not in taken
        return not (is_exact and own in taken)

    return [name for name, own in fitting.items() if is_meant(own)]


def _warn_of_two_sources(description: str, meant: pd.DataFrame) -> None:
    """Annotations may be a choice among the triggers, so they must differ more than channels."""
    if meant.channel.nunique() < 2:
        return
    (first, used), *others = meant.groupby("channel", sort=False).onset
    for channel, onsets in others:
        differs = len(onsets) > 2 * len(used) if not first else set(onsets) != set(used)
        if differs:
            warn(
                DataWarning,
                f"The {len(used)} event(s) {description!r} of {first or 'the annotations'} are "
                f"used, but the trigger channel {channel} has {len(onsets)} at other times.",
                "Leave out the channel that you do not mean with --exclude."
                if first
                else "To use the triggers, remove those annotations with --prepare.",
            )


def keep_as_events(raw: mne.io.BaseRaw, wanted: Collection[str]) -> None:
    """Rename the wanted annotations that MNE would take for bad spans. Their tags still fit."""
    names = np.unique(raw.annotations.description.tolist()).tolist()
    mistaken = [name for name in names if is_bad_span(name) and not is_bad_span(name, wanted)]
    raw.annotations.rename({name: f"event/{name}" for name in mistaken})
