"""The changes that make a recording into epochs, for one recording and for a study alike."""

from collections.abc import Iterable, Mapping
from typing import Any

from .._notes import Tell
from .._recordings.opening import open_recording
from .._recordings.recording import Recording
from .base import Signals, Step
from .channels import Channels
from .cutting import Cutting
from .faults import DropFaulty
from .reference import Reference
from .reject import Reject
from .resample import Resample

#: In their order. Faults come before the reference, which would hide a dead channel and spread it.
STEPS: list[type[Step]] = [Channels, Resample, Cutting, DropFaulty, Reference, Reject]


def steps_from(options: Mapping[str, Any]) -> tuple[Step, ...]:
    """Check the options, and return every step."""
    return tuple(kind.from_options(options) for kind in STEPS)


def key_of(steps: Iterable[Step]) -> dict[str, Any]:
    """Return the steps' part of the cache key."""
    return {type(step).__name__: step.key() for step in steps if step.is_on}


def open_signals(recording: Recording, tell: Tell) -> Signals:
    """Read a recording, ready for the first step."""
    data, said = open_recording(recording, tell)
    facts = {"reading": said, "recorded_sfreq": float(data.info["sfreq"])}
    return Signals(data, recording.name, tell, facts=facts)


def apply_all(steps: Iterable[Step], signals: Signals) -> Signals:
    """Change the signals by the steps that are on, and return them."""
    for step in steps:
        if step.is_on:
            step.apply(signals)
    return signals
