"""Cut the epochs of some conditions, by their events."""

import re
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
from ..recordings.event_names import fits
from .base import Signals, Step
from .cutting import Cutting
from .events import events_by_condition, events_of, keep_as_events
from .spans import within_spans


@dataclass(frozen=True)
class FindEvents(Step):
    """Finds those of the conditions in the recording as it is read."""

    name = "events"
    changes_signals = False
    conditions: Any = None

    def __post_init__(self) -> None:
        if self.conditions is not None:
            object.__setattr__(self, "conditions", _parse(self.conditions))

    @property
    def wanted(self) -> list[str]:
        return [each for descriptions in self.conditions.values() for each in descriptions]

    def require(self, known: list[Facts], recordings: Iterator[Signals]) -> None:
        """Refuse a description that no recording has. Open no more of them than that takes."""
        seen = {name for facts in known for name in facts.events}
        while unknown := [each for each in self.wanted if not any(fits(each, n) for n in seen)]:
            if (signals := next(recordings, None)) is None:
                raise ValueError(
                    f"--conditions names {listing(list(map(repr, unknown)))}, which no recording "
                    f"has. Their events are: {listing(sorted(map(repr, seen)), 40) or 'none'}."
                )
            seen |= set(events_of(signals, self.wanted).name)

    def apply(self, signals: Signals) -> None:
        is_raw = isinstance(signals.data, mne.io.BaseRaw)
        events = events_of(signals, self.wanted)
        signals.facts.events = sorted(set(events.name))
        signals.events = events_by_condition(events, self.conditions, of_epochs=not is_raw)
        if signals.events.empty:
            raise ValueError(
                "It has none of the conditions. Its events are: "
                f"{listing(signals.facts.events, 20) or 'none'}."
            )
        if is_raw:
            keep_as_events(signals.data, self.wanted)


@dataclass(frozen=True)
class Conditions(Step):
    """Takes a window around each event, or else cuts each event's span into epochs."""

    name = "conditions"
    revision = 2  # glitches and released buttons were events, and some events were doubled or lost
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

    def apply(self, signals: Signals) -> None:
        assert signals.events is not None
        is_raw = isinstance(signals.data, mne.io.BaseRaw)
        rate = signals.recorded.info["sfreq"] if is_raw else 1
        chosen = signals.events.assign(start=np.rint(signals.events.onset * rate).astype(int))
        chosen = chosen.sort_values("length", ascending=False, kind="stable")
        chosen = chosen.drop_duplicates(["condition", "start"]).sort_values("start", kind="stable")
        has_spans = is_raw and self.tmax is None
        twice = chosen[chosen.duplicated(["start", "length"] if has_spans else "start", keep=False)]
        if len(twice):
            names = [repr(name) for name in self.conditions if name in set(twice.condition)]
            raise ValueError(f"The conditions {series(names)} share events. Give each its own.")
        signals.data = (self._from_raw if is_raw else self._from_epochs)(signals, chosen)

    def _codes(self, names: Iterable[str]) -> tuple[np.ndarray, dict[str, int]]:
        codes = {name: code for code, name in enumerate(self.conditions, start=1)}
        event_id = {name: code for name, code in codes.items() if name in set(names)}
        return np.array([codes[name] for name in names]), event_id

    def _from_epochs(self, signals: Signals, chosen: pd.DataFrame) -> Any:
        times = signals.data.times
        rows = pd.Index(signals.data.selection).get_indexer(chosen.start)
        chosen = chosen.assign(row=rows)[rows >= 0].sort_values("row")  # cleaning drops some
        if chosen.empty:
            raise ValueError("Cleaning has left no epoch of the conditions. Look at its signals.")
        epochs = signals.data[chosen.row.to_numpy()]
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
        chosen = chosen.assign(start=np.rint(chosen.onset * sfreq).astype(int))
        if tmax is None:
            size = Cutting(self.bands, duration=self.duration).epoch_samples(sfreq, raw.n_times)
            chosen = within_spans(chosen, size, sfreq)
            tmax = (size - 1) / sfreq
        # At a lower rate two events may fall on one sample, where MNE allows only one.
        order = np.arange(len(chosen))
        chosen = chosen.assign(start=np.maximum.accumulate(chosen.start - order) + order)
        n_bytes = int(16 * len(chosen) * len(raw.ch_names) * (tmax - tmin) * sfreq)
        require_memory(n_bytes, "The epochs", "Pass a shorter window.", of_result=False)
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
        if self.tmax is not None:
            signals.length_option = "window with --tmin and --tmax"
        return epochs


def _split(text: str, separator: str) -> list[str]:
    """Split it, but not where a backslash stands before the separator."""
    return re.split(rf"(?<!\\){separator}", text)


def _named_events(word: str) -> tuple[str, list[str]]:
    """Read "move=T1+T2". A plus sign that ends a name or a tag, as in "CS+", joins nothing."""
    *name, rest = _split(word.strip(), "=")
    texts = ["=".join(name), *_split(rest, r"(?<=.)\+(?=[^+/])")] if any(name) else [rest, rest]
    condition, *events = (re.sub(r"\\([,=+])", r"\1", text) for text in texts)
    return condition, events


def _parse(conditions: Any) -> dict[str, list[str]]:
    """Check a list, a dict, or a text such as "T0,move=T1+T2"."""
    pairs: list[tuple[Any, Any]]
    if isinstance(conditions, str):
        pairs = list(map(_named_events, _split(conditions, ",")))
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
