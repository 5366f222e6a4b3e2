"""One recording's work, which may run on another machine. It stores no result."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..._core.messages import collected_warnings, listing, log_level, warn
from ..._core.results.containers import Result
from ...exceptions import DataWarning
from .._notes import Note, note_of
from .._record import Facts
from .cleaned import CleanedCopy
from .describing import describe_epochs, epochs_of
from .measuring import evenly_thinned, measure
from .recordings.recording import Recording
from .settings import Settings
from .steps import Cleaning, apply_all, open_signals, up_to
from .steps.base import Signals


@dataclass(frozen=True)
class Outcome:
    """What became of one method on one condition of a recording: a row of the study's frame."""

    path: str  # the recording's name
    method: str
    facts: Facts = field(default_factory=Facts)  # empty if it could not be cut into epochs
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
    cleaned_copy: CleanedCopy | None = None  # to be written

    def run(self, n_jobs: int | None) -> list[Outcome]:
        """Return each method's outcomes. A failure is an outcome too."""
        with collected_warnings() as caught, log_level("warning"):
            try:
                signals = self._epochs()
            except Exception as error:  # whatever one recording dies of, the others go on
                return self.failed(error)
            notes = tuple(map(note_of, caught))
            outcomes = []
            for method in self.methods:
                blank = Outcome(self.recording.name, method, signals.facts, notes=notes)
                outcomes += self._kept(blank) or self._measured(blank, signals, n_jobs)
            return outcomes

    def failed(self, error: BaseException) -> list[Outcome]:
        """Return the outcomes of work that raised an error."""
        cause = self._cause(error)
        return [Outcome(self.recording.name, method, cause=cause) for method in self.methods]

    def _epochs(self) -> Signals:
        lines: list[str] = []
        cleaning = up_to(Cleaning, self.settings.steps)
        signals = apply_all(cleaning, open_signals(self.recording, lines.append))
        if self.cleaned_copy is not None:
            self.cleaned_copy.write(signals.data)
        apply_all(self.settings.steps[len(cleaning) :], signals)
        describe_epochs(signals, self.settings)
        signals.facts.steps = lines
        return signals

    def _kept(self, blank: Outcome) -> list[Outcome]:
        """Return the stored outcomes with the new facts, if they come from the same epochs."""
        stored = self.methods[blank.method]
        if not stored or not stored[0].facts.has_the_epochs_of(blank.facts):
            return []
        notes = {note.cause: note for note in stored[0].notes + blank.notes}
        return [replace(old, facts=blank.facts, notes=tuple(notes.values())) for old in stored]

    def _measured(self, blank: Outcome, signals: Signals, n_jobs: int | None) -> list[Outcome]:
        with collected_warnings() as caught:
            try:
                by_condition = {
                    name: measure(epochs, signals.picks, self.settings, blank.method, n_jobs)
                    for name, epochs in _by_condition(signals.data, self.settings, blank.method)
                }
            except Exception as error:
                cause = _for_these_epochs(self._cause(error), signals)
                return [replace(blank, cause=cause, notes=())]
        # Skew is judged better from all recordings together.
        more = [
            note._replace(remedy=_for_these_epochs(note.remedy, signals))
            for note in map(note_of, caught)
            if note.topic != "skew"
        ]
        notes = tuple(dict.fromkeys([*blank.notes, *more]))
        return [
            replace(blank, result=con, notes=notes, condition=name, halves=halves)
            for name, (con, halves) in by_condition.items()
        ]

    def _cause(self, error: BaseException) -> str:
        """Word an error without the file's path, so that it is the same for all that it befalls."""
        note = note_of(error)
        is_expected = isinstance(error, OSError | ValueError | MemoryError)
        cause = f"{note.cause} {note.remedy}" if is_expected else f"{note.category}: {note.cause}"
        path = str(self.recording.path)
        return cause.replace(path, "The file" if cause.startswith(path) else "the file").strip()


def _for_these_epochs(advice: str, signals: Signals) -> str:
    """Name the option that gives the epochs their length, where --duration would be refused."""
    return re.sub(r"(longer|shorter) --duration", rf"\1 {signals.length_option}", advice)


def _by_condition(epochs: Any, settings: Settings, method: str) -> Iterator[tuple[str, Any]]:
    """Yield each condition that has enough epochs. A method that pools gets as many of each."""
    if not settings.conditions:
        yield "", epochs
        return
    fewest = 2 if settings.chance_of(method) == "trials" or settings.pools(method) else 1
    epoch_rows = {name: epochs_of(epochs, name) for name in settings.conditions}
    usable = {name: rows for name, rows in epoch_rows.items() if len(rows) >= fewest}
    if not usable:
        raise ValueError(f"No condition has {fewest} epochs left. Pass a shorter window.")
    if lacking := [repr(name) for name in epoch_rows if name not in usable]:
        warn(
            DataWarning,
            f"A recording has too few epochs of {listing(lacking)}, and so no result for that. It "
            "keeps its other conditions.",
            "Check its events, and how many epochs were dropped.",
        )
    least = min(map(len, usable.values()))
    for name, rows in usable.items():
        yield name, evenly_thinned(epochs[rows], least) if settings.pools(method) else epochs[rows]
