"""One recording's work, which may run on another machine. It writes nothing."""

from typing import Any, NamedTuple

import numpy as np

from ..._core.input.selection import default_channels
from ..._core.messages import collected_warnings, listing, log_level, warn
from ..._core.results.containers import Result
from ...exceptions import ChanceWarning
from ...stats import above_chance
from .._notes import Note, note_of
from .._recordings.recording import Recording
from .._settings import Settings, measure_for
from .._steps import apply_all, open_signals
from .._steps.base import Facts, Signals

_DECISIVE = "sfreq", "duration", "epochs_used", "channels"


class Outcome(NamedTuple):
    """What became of one method on one recording: a row of the study's frame."""

    path: str  # the recording's name
    method: str
    facts: Facts  # of the epochs and the channels
    result: Result | None = None  # None if it has failed
    notes: tuple[Note, ...] = ()
    cause: str = ""  # of a failure
    file: tuple[str, str] | None = None  # its name in the output folder and its hash, once stored
    computed: bool = True  # in this run


class Task(NamedTuple):
    """The methods that one recording lacks."""

    recording: Recording
    settings: Settings
    methods: dict[str, Outcome | None]  # each with what an earlier way of reading it gave

    def run(self, n_jobs: int | None) -> list[Outcome]:
        """Return each method's outcome. A failure is an outcome too."""
        recording, told = self.recording, list[str]()
        with collected_warnings() as shared, log_level("warning"):
            try:
                signals = open_signals(recording, told.append)
                facts = _facts(apply_all(self.settings.steps, signals)) | {"steps": told}
            except Exception as error:  # whatever one recording dies of, the others go on
                return self.failed(error)
            blank = Outcome(recording.name, "", facts, None, tuple(map(note_of, shared)))
            return [self._outcome(signals, blank._replace(method=m), n_jobs) for m in self.methods]

    def failed(self, error: BaseException) -> list[Outcome]:
        """Return the outcomes of work that raised an error."""
        return [
            Outcome(self.recording.name, name, {}, cause=_cause(error)) for name in self.methods
        ]

    def _outcome(self, signals: Signals, blank: Outcome, n_jobs: int | None) -> Outcome:
        before = self.methods[blank.method]
        if before and all(before.facts[name] == blank.facts[name] for name in _DECISIVE):
            notes = tuple(dict.fromkeys(blank.notes + before.notes))
            return before._replace(facts=blank.facts, notes=notes)
        with collected_warnings() as own:
            try:
                con = _measure(signals, self.settings, blank.method, n_jobs)
            except Exception as error:
                return blank._replace(cause=_cause(error), notes=())
        return blank._replace(result=con, notes=(*blank.notes, *map(note_of, own)))


def _cause(error: BaseException) -> str:
    note, expected = note_of(error), isinstance(error, OSError | ValueError | MemoryError)
    return f"{'' if expected else f'{type(error).__name__}: '}{note.cause} {note.remedy}".strip()


def _measure(signals: Signals, settings: Settings, method: str, n_jobs: int | None) -> Result:
    epochs, (function, options) = signals.data, measure_for(method, settings.estimator)
    fmin, fmax = zip(*settings.bands.values(), strict=True)
    usual = [epochs.ch_names[n] for n in default_channels(epochs.info)]
    options["picks"] = None if signals.picks == usual else signals.picks  # names are slow to find
    options |= {"fmin": fmin, "fmax": fmax, "decim": settings.decim, "n_jobs": n_jobs}
    if (chance := settings.chance_of(method)) == "none":
        con = function(epochs, average=True, **options)
    elif chance == "trials" and len(epochs) < 2:
        raise ValueError(
            "Only one epoch is left, but the chance level needs two. Pass a shorter --duration."
        )
    else:
        epochs = _without_lone_conditions(epochs) if chance == "trials" else epochs
        con = above_chance(function, epochs, surrogates=chance, average=True, **options)
    if np.isnan(con.get_data("dense")[~np.eye(con.n_nodes, dtype=bool)]).all():
        raise ValueError("No pair has a value, as the channels are flat or not finite.")
    return con


def _without_lone_conditions(epochs: Any) -> Any:
    """Let an epoch that has no partner for trial surrogates join the most common condition."""
    codes, counts = np.unique(epochs.events[:, 2], return_counts=True)
    if counts.min() > 1:
        return epochs
    lone = [repr(name) for name, code in epochs.event_id.items() if code in codes[counts == 1]]
    warn(
        ChanceWarning,
        f"Only one epoch has the event {listing(lone)}, so its chance level is that of the most "
        "common event.",
        "Drop that epoch from the file, or pass --chance zero_lag.",
    )
    merged = epochs.copy()
    merged.events[np.isin(merged.events[:, 2], codes[counts == 1]), 2] = codes[counts.argmax()]
    return merged


def _facts(signals: Signals) -> Facts:
    epochs, picks = signals.data, signals.picks
    channels = dict(zip(epochs.ch_names, epochs.info["chs"], strict=True))
    return signals.facts | {
        "sfreq": float(epochs.info["sfreq"]),
        "duration": len(epochs.times) / epochs.info["sfreq"],
        "epochs_used": len(epochs),
        "epochs_dropped": int(signals.n_cut - len(epochs)),
        "channels": picks,
        "left_out": [name for name in epochs.ch_names if name not in picks],
        "types": epochs.get_channel_types(picks),
        "positions": [np.nan_to_num(channels[name]["loc"][:3]).round(5).tolist() for name in picks],
    }
