"""One recording's work, which may run on another machine. It writes nothing."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._core.messages import collected_warnings, listing, log_level, warn
from ..._core.results.containers import Result
from ...exceptions import DataWarning
from .._notes import Note, note_of
from .._recordings.recording import Recording
from .._settings import Settings
from .._steps import apply_all, open_signals
from .._steps.base import Facts, Signals
from .describing import epochs_of, facts_of
from .measuring import evenly_thinned, measure

_DECISIVE = "sfreq", "duration", "epochs_used", "channels"


class Outcome(NamedTuple):
    """What became of one method on one condition of a recording: a row of the study's frame."""

    path: str  # the recording's name
    method: str
    facts: Facts  # of the epochs and the channels
    result: Result | None = None  # None if it has failed
    notes: tuple[Note, ...] = ()
    cause: str = ""  # of a failure
    file: tuple[str, str] | None = None  # its name in the output folder and its hash, once stored
    computed: bool = True  # in this run
    condition: str = ""  # empty in a study without conditions
    halves: np.ndarray | None = None  # the result of each half of the epochs, on a last axis


class Task(NamedTuple):
    """The methods that one recording lacks."""

    recording: Recording
    settings: Settings
    methods: dict[str, list[Outcome]]  # each with what an earlier way of reading it gave

    def run(self, n_jobs: int | None) -> list[Outcome]:
        """Return each method's outcome. A failure is an outcome too."""
        recording, told = self.recording, list[str]()
        with collected_warnings() as shared, log_level("warning"):
            try:
                signals = open_signals(recording, told.append)
                apply_all(self.settings.steps, signals)
                facts = facts_of(signals, self.settings) | {"steps": told}
            except Exception as error:  # whatever one recording dies of, the others go on
                return self.failed(error)
            blank = Outcome(recording.name, "", facts, None, tuple(map(note_of, shared)))
            return [
                each
                for m in self.methods
                for each in self._outcomes(signals, blank._replace(method=m), n_jobs)
            ]

    def failed(self, error: BaseException) -> list[Outcome]:
        """Return the outcomes of work that raised an error."""
        return [
            Outcome(self.recording.name, name, {}, cause=_cause(error)) for name in self.methods
        ]

    def _outcomes(self, signals: Signals, blank: Outcome, n_jobs: int | None) -> list[Outcome]:
        before = self.methods[blank.method]
        if before and all(before[0].facts[name] == blank.facts[name] for name in _DECISIVE):
            notes = [tuple(dict.fromkeys(blank.notes + each.notes)) for each in before]
            return [
                e._replace(facts=blank.facts, notes=n) for e, n in zip(before, notes, strict=True)
            ]
        with collected_warnings() as own:
            try:
                by_condition = {
                    name: measure(epochs, signals.picks, self.settings, blank.method, n_jobs)
                    for name, epochs in _by_condition(signals.data, self.settings, blank.method)
                }
            except Exception as error:
                return [blank._replace(cause=_cause(error), notes=())]
        # Skew is judged better from all recordings together.
        blank = blank._replace(
            notes=(*blank.notes, *(n for n in map(note_of, own) if n.kind != "skew"))
        )
        return [
            blank._replace(result=con, condition=name, halves=halves)
            for name, (con, halves) in by_condition.items()
        ]


def _by_condition(epochs: Any, settings: Settings, method: str) -> Iterator[tuple[str, Any]]:
    """Yield each condition that has enough epochs. A method that pools gets as many of each."""
    if not settings.conditions:
        yield "", epochs
        return
    fewest = 2 if settings.chance_of(method) == "trials" or settings.pools(method) else 1
    rows = {name: epochs_of(epochs, name) for name in settings.conditions}
    usable = {name: own for name, own in rows.items() if len(own) >= fewest}
    if not usable:
        raise ValueError(f"No condition has {fewest} epochs left. Pass a shorter window.")
    if lacking := [repr(name) for name in rows if name not in usable]:
        warn(
            DataWarning,
            f"A recording has too few epochs of {listing(lacking)}, and so no result for that. It "
            "keeps its other conditions.",
            "Check its events, and how many epochs were dropped.",
        )
    least = min(map(len, usable.values()))
    for name, own in usable.items():
        yield name, evenly_thinned(epochs[own], least) if settings.pools(method) else epochs[own]


def _cause(error: BaseException) -> str:
    note, expected = note_of(error), isinstance(error, OSError | ValueError | MemoryError)
    return f"{'' if expected else f'{type(error).__name__}: '}{note.cause} {note.remedy}".strip()
