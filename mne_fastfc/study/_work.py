"""One recording's work, which may run on another machine. It writes nothing."""

from typing import Any, NamedTuple

import numpy as np

from .._core.input.selection import default_channels
from .._core.messages import collected_warnings, log_level
from .._core.results.containers import Result
from ..stats import above_chance
from . import _bids, _readers
from ._cleaning import Cleaned, clean
from ._finding import Recording
from ._notes import Note, note_of
from ._settings import Settings, measure_for


class Outcome(NamedTuple):
    """What became of one method on one recording."""

    result: Result | None  # None if it has failed, or was stored by an earlier run
    facts: dict[str, Any]  # of the epochs and the channels
    notes: list[Note]
    cause: str = ""  # of a failure


def analyse(
    recording: Recording, settings: Settings, methods: list[str], n_jobs: int | None
) -> dict[str, Outcome]:
    """Return each method's outcome. A failure is an outcome too."""
    with collected_warnings() as shared, log_level("warning"):
        try:
            root, path, steps = recording.root, recording.path, list[str]()
            data = _bids.read(path, root) if root else _readers.read(path)
            cleaned = clean(data, path, settings.cleaning, steps.append)
            del data
        except Exception as error:  # whatever one recording dies of, the others go on
            return dict.fromkeys(methods, failure(error))
        facts, notes = _facts(cleaned, steps), list(map(note_of, shared))
        return {name: _measure(cleaned, settings, name, n_jobs, facts, notes) for name in methods}


def failure(error: BaseException) -> Outcome:
    """Return the outcome of work that raised an error."""
    note, expected = note_of(error), isinstance(error, OSError | ValueError | MemoryError)
    kind = "" if expected else f"{type(error).__name__}: "
    return Outcome(None, {}, [], f"{kind}{note.cause} {note.remedy}".strip())


def _measure(
    cleaned: Cleaned,
    settings: Settings,
    method: str,
    n_jobs: int | None,
    facts: Any,
    notes: list[Note],
) -> Outcome:
    function, options = measure_for(method, settings.estimator, strict=False)
    fmin, fmax = zip(*settings.bands.values(), strict=True)
    usual = [cleaned.epochs.ch_names[n] for n in default_channels(cleaned.epochs.info)]
    options |= {
        "picks": None if cleaned.picks == usual else cleaned.picks,  # names are slow to look up
        "fmin": fmin,
        "fmax": fmax,
        "decim": settings.decim,
        "average": True,
        "n_jobs": n_jobs,
    }
    with collected_warnings() as own:
        try:
            if (chance := settings.chance_of(method)) == "none":
                con = function(cleaned.epochs, **options)
            elif chance == "trials" and len(cleaned.epochs) < 2:
                raise ValueError(
                    "Only one epoch is left, but the chance level needs two. Pass a shorter "
                    "--duration."
                )
            else:
                con = above_chance(function, cleaned.epochs, surrogates=chance, **options)
            if np.isnan(con.get_data("dense")[~np.eye(con.n_nodes, dtype=bool)]).all():
                raise ValueError("No pair has a value, as the channels are flat or not finite.")
            return Outcome(con, facts, [*notes, *map(note_of, own)])
        except Exception as error:
            return failure(error)._replace(facts=facts)


def _facts(cleaned: Cleaned, steps: list[str]) -> dict[str, Any]:
    epochs, picks = cleaned.epochs, cleaned.picks
    channels = dict(zip(epochs.ch_names, epochs.info["chs"], strict=True))
    return {
        "sfreq": float(epochs.info["sfreq"]),
        "duration": len(epochs.times) / epochs.info["sfreq"],
        "epochs_used": len(epochs),
        "epochs_dropped": cleaned.n_dropped,
        "channels": picks,
        "left_out": [name for name in epochs.ch_names if name not in picks],
        "types": epochs.get_channel_types(picks),
        "positions": [np.nan_to_num(channels[name]["loc"][:3]).round(5).tolist() for name in picks],
        "steps": steps,
    }
