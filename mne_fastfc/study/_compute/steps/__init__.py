"""The changes that make a recording into epochs, for one recording and for a study alike."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..._notes import Tell
from ..._record import Facts
from ..recordings.opening import open_recording
from ..recordings.recording import Recording
from .aligning import Aligning
from .base import Signals, Step
from .channels import Channels, GoodChannels
from .cleaning import Cleaning
from .conditions import Conditions, FindEvents
from .crop import Crop
from .cutting import Cutting
from .faults import DropFaulty, KeepRecorded
from .notch import Notch
from .prepare import Prepare
from .reference import Reference
from .reject import Reject
from .resample import Resample
from .survey import Survey

#: In their order: choose the channels, find the events and keep the faults, and only then change
#: the signals. Faulty epochs go before the reference, which would spread a dead channel.
STEPS: list[type[Step]] = [
    Prepare,
    Crop,
    Channels,
    FindEvents,
    Survey,
    KeepRecorded,
    Aligning,
    Notch,
    Cleaning,
    GoodChannels,
    Resample,
    Conditions,
    Cutting,
    DropFaulty,
    Reference,
    Reject,
]


def option_names() -> set[str]:
    """List the options of all steps."""
    return {name for kind in STEPS for name in kind.option_names()}


def steps_from(options: Mapping[str, Any]) -> tuple[Step, ...]:
    """Check the options, and return every step."""
    if unknown := options.keys() - option_names():
        raise TypeError(f"No step takes the option {min(unknown)!r}.")
    return tuple(
        kind(**{name: options[name] for name in kind.option_names() if name in options})
        for kind in STEPS
    )


def key_of(steps: Iterable[Step], recording: Recording) -> dict[str, Any]:
    """Return the steps' part of a result's key."""
    return {
        step.name: with_revision(step.key_for(recording), step.revision)
        for step in steps
        if step.is_on and step.changes_signals
    }


def with_revision(key: dict[str, Any], revision: int) -> dict[str, Any]:
    """Add a revision. The first is left out, as it is in the keys of earlier versions."""
    return key if revision == 1 else key | {"revision": revision}


def open_signals(recording: Recording, tell: Tell) -> Signals:
    """Read a recording, ready for the first step."""
    data, sentences = open_recording(recording, tell)
    facts = Facts(reading=sentences, recorded_sfreq=float(data.info["sfreq"]))
    return Signals(data, recording, tell, facts=facts)


def conditions_in(steps: Iterable[Step]) -> list[str]:
    """List the conditions, each of which gets a result of its own."""
    return [
        name for step in steps if isinstance(step, Conditions) for name in step.conditions or ()
    ]


def up_to(last: type[Step], steps: Sequence[Step]) -> Sequence[Step]:
    """Return the first steps, with the one of this kind."""
    return steps[: [type(step) for step in steps].index(last) + 1]


def apply_all(steps: Iterable[Step], signals: Signals) -> Signals:
    """Change the signals by the steps that are on, and return them."""
    for step in steps:
        if step.is_on:
            step.apply(signals)
    return signals
