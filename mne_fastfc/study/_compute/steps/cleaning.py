"""Automatic cleaning."""

from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import scipy.signal

from ...._core.input.selection import default_channels
from ...._core.places import places_in
from ...._core.projectors import projected_in
from ....preprocessing import _cleaning
from ....preprocessing._clean import check_eyes
from ....preprocessing._pieces import values_of
from ..._record import Cleaned, Component, Trace
from .base import Signals, Step

_SECONDS = 8  # of a trace in the report
_POINTS = 400  # of that trace, at least
_UNITS = {"mag": (1e15, "fT"), "grad": (1e13, "fT/cm"), "eeg": (1e6, "µV")}


@dataclass(frozen=True)
class Cleaning(Step):
    """Does as ``preprocessing.clean``, with only the chosen channels, the EOG and the ECG."""

    name = "cleaning"
    revision = 2  # it kept movement and some noisy electrodes, and unused channels took part
    clean: bool | str = False

    def __post_init__(self) -> None:
        if self.clean == "iclabel":
            check_eyes(self.clean)
        elif not isinstance(self.clean, bool | np.bool_):
            raise ValueError(f"clean must be True, False or 'iclabel', got {self.clean!r}.")

    def apply(self, signals: Signals) -> None:
        before = signals.data
        cleaning = _cleaning.Cleaning(_without_unused(before.copy(), signals))
        cleaning.run("iclabel" if self.clean == "iclabel" else "auto", seed=0)
        after = signals.data = cleaning.data
        if hasattr(before, "selection"):
            signals.n_dropped += len(before) - len(after)
            before = before[np.isin(before.selection, after.selection)]
        signals.facts.cleaning = Cleaned(
            highpass=cleaning.highpass,
            channels=cleaning.channels,
            interpolated=cleaning.interpolated,
            components=len(cleaning.removed),
            muscle_s=cleaning.seconds["muscle"],
            left_out=list(cleaning.left_out),
            trace=_largest_change(before, after),
            looked_for=list(cleaning.looked_for),
            movement_s=cleaning.seconds["movement"],
            removed=[_as_drawn(removed, after.info) for removed in cleaning.removed],
        )
        signals.tell(
            f"Cleaning removed {len(cleaning.removed)} component(s), marked "
            f"{cleaning.seconds['muscle']:g} s of muscle and {cleaning.seconds['movement']:g} s of "
            f"movement, and interpolated {', '.join(cleaning.interpolated) or 'no channel'}"
        )


def _without_unused(data: Any, signals: Signals) -> Any:
    """Remove the EEG and MEG that were not chosen. The good ones still count in the projectors."""
    cleanable = mne.pick_types(data.info, eeg=True, meg=True, ref_meg=False, exclude=())
    unused = [data.ch_names[n] for n in cleanable if data.ch_names[n] not in signals.candidates]
    projected = projected_in(data.info)
    if projected & (set(unused) - set(data.info["bads"])):
        data.apply_proj()
        data.info["projs"].clear()  # MNE would apply them again, to the few channels that are left
    return data.drop_channels(unused) if unused else data


def _largest_change(before: Any, after: Any) -> Trace:
    """Keep the seconds of the channel in which the signal's course has changed most."""
    channels = default_channels(after.info)
    kinds = np.array(after.get_channel_types(channels))
    sfreq = after.info["sfreq"]
    step = _step(sfreq)
    scale, unit = _UNITS.get(kinds[-1], _UNITS["eeg"])
    traces = []
    for channel in channels[kinds == kinds[-1]]:
        same = np.array([before.ch_names.index(after.ch_names[channel])])
        old = np.nan_to_num(values_of(before, same), posinf=0, neginf=0).ravel()
        new = np.nan_to_num(values_of(after, np.array([channel]))).ravel()
        size = min(round(_SECONDS * sfreq), len(old))
        removed = (old - new)[: len(old) // size * size].reshape(-1, size)
        changes = np.diff(removed[:, ::step]).std(axis=1)
        piece = int(changes.argmax())
        shown = slice(piece * size, (piece + 1) * size)
        pair = scale * np.array([old[shown] - np.median(removed[piece]), new[shown]])
        traces.append((float(scale * changes[piece]), after.ch_names[channel], pair))
    change, name, pair = max(traces, key=lambda trace: trace[0])
    old, new = _thinned(pair, step)
    return Trace(name, old, new, seconds=size / sfreq, unit=unit, change=change)


def _step(sfreq: float) -> int:
    return max(round(_SECONDS * sfreq) // _POINTS, 1)


def _thinned(x: np.ndarray, step: int) -> Any:
    """Low-pass it first, or else hum would be drawn as a slow rhythm."""
    return scipy.signal.resample_poly(x, 1, step, axis=-1, padtype="line").round(1).tolist()


def _as_drawn(removed: _cleaning.Removed, info: mne.Info) -> Component:
    """Keep its pattern in one type of channel, and its largest seconds."""
    types = np.array(info.get_channel_types(removed.channels))
    kind = "mag" if "mag" in types else types[0]
    channels = removed.channels[types == kind]
    pattern = removed.pattern[types == kind]
    peak = abs(pattern).argmax()
    scale, unit = _UNITS[kind]
    size = min(round(_SECONDS * removed.sfreq), len(removed.course))
    start = np.clip(abs(removed.course).argmax() - size // 2, 0, len(removed.course) - size)
    course = scale * pattern[peak] * removed.course[start : start + size]
    places = places_in(info, channels)
    placed = np.isfinite(places).all(axis=1)
    return Component(
        source=removed.source,
        channel=info.ch_names[channels[peak]],
        pattern=(pattern[placed] / pattern[peak]).round(2).tolist(),
        places=_from_above(places[placed]).round(2).tolist(),
        course=_thinned(course, _step(removed.sfreq)),
        seconds=size / removed.sfreq,
        unit=unit,
    )


def _from_above(places: np.ndarray) -> np.ndarray:
    """Flatten places on the head into a circle of radius 1, by their angles from its top."""
    if len(places) < 2:
        return np.zeros((len(places), 2))
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    x, y, z = (places - [middle[0], middle[1], np.quantile(places[:, 2], 0.1)]).T
    distance = np.maximum(np.hypot(x, y), 1e-9)
    angle = np.arctan2(distance, z)
    return np.asarray(np.column_stack([x, y]) * (angle / angle.max() / distance)[:, None])
