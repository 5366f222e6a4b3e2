"""Cut the epochs of some conditions, by their events."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd

from ...._core import checks
from ...._core.memory import require_memory
from ...._core.messages import listing
from ..._notes import series
from ..._record import Facts
from .base import Signals, Step
from .cutting import Cutting
from .events import events_of, fits, matching


@dataclass(frozen=True)
class Conditions(Step):
    """Takes a window around each event, or else cuts each event's span into epochs."""

    name = "conditions"
    conditions: Any = None  # once it is checked, each name with its descriptions
    tmin: float | None = None
    tmax: float | None = None
    bands: Any = ()
    duration: float | None = None

    def __post_init__(self) -> None:
        window = {"--tmin": (self.tmin, None), "--tmax": (self.tmax, None)}
        if self.conditions is None:
            return checks.unused("The study has no --conditions", **window)
        object.__setattr__(self, "conditions", _parse(self.conditions))
        if (self.tmin, self.tmax) != (None, None):
            if self.tmax is None:
                raise ValueError("--tmin needs --tmax, the end of the window around each event.")
            checks.unused(
                "--tmax gives the epochs their length", **{"--duration": (self.duration, None)}
            )
            tmin = checks.number("--tmin", self.tmin or 0.0, above=-1e4)
            checks.number("--tmax", self.tmax, above=tmin, below=1e4)
            object.__setattr__(self, "tmin", tmin)

    @property
    def is_on(self) -> bool:
        return self.conditions is not None

    def require(self, known: list[Facts], recordings: Iterator[Any]) -> None:
        """Refuse a description that no recording has. Open no more of them than that takes."""
        wanted = [each for descriptions in self.conditions.values() for each in descriptions]
        seen = {name for facts in known for name in facts.events}
        while unknown := [each for each in wanted if not any(fits(each, name) for name in seen)]:
            if (data := next(recordings, None)) is None:
                raise ValueError(
                    f"--conditions names {listing(list(map(repr, unknown)))}, which no recording "
                    f"has. Their events are: {listing(sorted(map(repr, seen)), 40) or 'none'}."
                )
            seen |= set(events_of(data).name)

    def apply(self, signals: Signals) -> None:
        data = signals.data
        events = events_of(signals.data)
        signals.facts.events = sorted(set(events.name))
        by_condition = {name: matching(events, each) for name, each in self.conditions.items()}
        chosen = pd.concat(by_condition, names=["condition"]).reset_index(0)
        if chosen.empty:
            raise ValueError(
                "It has none of the conditions. Its events are: "
                f"{listing(signals.facts.events, 20) or 'none'}."
            )
        if len(twice := chosen[chosen.start.duplicated(keep=False)]):
            raise ValueError(
                f"The conditions {series(map(repr, twice.condition.unique()))} share events. Give "
                "each its own."
            )
        is_raw = isinstance(data, mne.io.BaseRaw)
        signals.data = (self._from_raw if is_raw else self._from_epochs)(signals, chosen)

    def _codes(self, names: Iterable[str]) -> tuple[np.ndarray, dict[str, int]]:
        codes = {name: code for code, name in enumerate(self.conditions, start=1)}
        event_id = {name: code for name, code in codes.items() if name in set(names)}
        return np.array([codes[name] for name in names]), event_id

    def _from_epochs(self, signals: Signals, chosen: pd.DataFrame) -> Any:
        chosen = chosen.sort_values("start")
        times = signals.data.times
        epochs = signals.data[chosen.start.to_numpy()]
        epochs.events[:, 2], epochs.event_id = self._codes(chosen.condition)
        if self.tmax is None or self.tmin is None:
            return epochs
        slack = 1.5 / epochs.info["sfreq"]
        if self.tmin < times[0] - slack or self.tmax > times[-1] + slack:
            raise ValueError(
                f"Its epochs reach only from {times[0]:g} to {times[-1]:g} s. Keep --tmin and "
                "--tmax within that."
            )
        return epochs.crop(max(self.tmin, times[0]), min(self.tmax, times[-1]))

    def _from_raw(self, signals: Signals, chosen: pd.DataFrame) -> Any:
        raw = signals.data
        sfreq = signals.data.info["sfreq"]
        tmin = self.tmin or 0
        tmax = self.tmax
        if tmax is None:
            size = Cutting(self.bands, duration=self.duration).epoch_samples(sfreq, raw.n_times)
            chosen = _within_spans(chosen, size, sfreq)
            tmax = (size - 1) / sfreq
        chosen = chosen.sort_values("start").drop_duplicates("start")
        n_bytes = int(16 * len(chosen) * len(raw.ch_names) * (tmax - tmin) * sfreq)
        require_memory(n_bytes, "The epochs", "Pass a shorter window.")
        codes, event_id = self._codes(chosen.condition)
        events = np.column_stack([chosen.start + raw.first_samp, 0 * codes, codes])
        epochs = mne.Epochs(raw, events, event_id, tmin, tmax, None, preload=True, verbose="error")
        if not len(epochs):
            raise ValueError(
                "Every epoch overlaps a BAD annotation, a pause or the end of the recording. Pass "
                "a shorter window."
            )
        signals.n_dropped += len(events) - len(epochs)
        signals.is_cut = True
        return epochs


def _within_spans(events: pd.DataFrame, size: int, sfreq: float) -> pd.DataFrame:
    """Return a row for each epoch that fits into an event."""
    longest = events.groupby("condition").length.max()
    if longest.max() < size:
        raise ValueError(
            f"Its events last at most {longest.max() / sfreq:g} s, but an epoch needs "
            f"{size / sfreq:g} s. Pass --tmin and --tmax for a window around each event, or a "
            "shorter --duration."
        )
    rows = events.reset_index(drop=True)
    rows = rows.loc[rows.index.repeat(rows.length // size)]
    return rows.assign(start=rows.start + size * rows.groupby(level=0).cumcount())


def _parse(conditions: Any) -> dict[str, list[str]]:
    """Check a list, a dict, or a text such as "T0,move=T1+T2"."""
    if isinstance(conditions, str):
        words = [word.strip().rpartition("=") for word in conditions.split(",")]
        pairs = [(name, rest.split("+")) if name else (rest, rest) for name, _, rest in words]
    elif isinstance(conditions, Mapping):
        pairs = list(conditions.items())
    else:
        listed = conditions if isinstance(conditions, Iterable) else [conditions]
        pairs = [(name, name) for name in listed]
    by_name = {
        str(name): list(map(str, [named] if np.isscalar(named) else named)) for name, named in pairs
    }
    has_blanks = not all(name and events and all(events) for name, events in by_name.items())
    if not by_name or len(by_name) < len(pairs) or has_blanks:
        raise ValueError(
            f"--conditions needs different names of events, as in T1,T2; got {conditions!r}."
        )
    return by_name
