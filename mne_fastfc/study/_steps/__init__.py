"""The changes that make a recording into epochs, for one recording and for a study alike."""

from collections.abc import Iterable, Mapping
from typing import Any

from .._notes import Tell
from .._recordings.opening import open_recording
from .._recordings.recording import Recording
from .aligning import Aligning
from .base import Signals, Step
from .channels import Channels
from .cleaning import Cleaning
from .conditions import Conditions
from .cutting import Cutting
from .faults import DropFaulty
from .prepare import Prepare
from .reference import Reference
from .reject import Reject
from .resample import Resample
from .survey import Survey

#: In their order. Faults come before the reference, which would hide a dead channel and spread it.
STEPS: list[type[Step]] = [
    Prepare,
    Survey,
    Aligning,
    Cleaning,
    Channels,
    Resample,
    Conditions,
    Cutting,
    DropFaulty,
    Reference,
    Reject,
]


def steps_from(options: Mapping[str, Any]) -> tuple[Step, ...]:
    """Check the options, and return every step."""
    return tuple(kind.from_options(options) for kind in STEPS)


def key_of(steps: Iterable[Step], recording: Recording) -> dict[str, Any]:
    """Return the steps' part of the cache key."""
    changing = (step for step in steps if step.is_on and step.changes_signals)
    return {type(step).__name__: step.key_for(recording) for step in changing}


def open_signals(recording: Recording, tell: Tell) -> Signals:
    """Read a recording, ready for the first step."""
    data, said = open_recording(recording, tell)
    facts = {"reading": said, "recorded_sfreq": float(data.info["sfreq"])}
    return Signals(data, recording, tell, facts=facts)


def conditions_in(steps: Iterable[Step]) -> list[str]:
    """List the conditions, each of which gets a result of its own."""
    return [
        name for step in steps if isinstance(step, Conditions) for name in step.conditions or ()
    ]


def as_prepared(steps: Iterable[Step], recording: Recording) -> Any:
    """Return a recording's data as the user's own step hands it on."""
    own = [step for step in steps if isinstance(step, Prepare)]
    return apply_all(own, open_signals(recording, lambda line: None)).data


def up_to_the_survey(steps: Iterable[Step]) -> list[Step]:
    """Return the steps that lead to the facts of a recording as it is read."""
    return [step for step in steps if isinstance(step, Prepare | Survey)]


def apply_all(steps: Iterable[Step], signals: Signals) -> Signals:
    """Change the signals by the steps that are on, and return them."""
    for step in steps:
        if step.is_on:
            step.apply(signals)
    return signals
