"""Automatic cleaning."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.signal

from ...._core.input.selection import default_channels
from ....preprocessing import clean
from ....preprocessing._clean import check_eyes
from ....preprocessing._pieces import values_of
from ..._record import Cleaned, Trace
from .base import Signals, Step

_SECONDS = 8  # of a trace in the report
_POINTS = 400  # of that trace, at least
_UNITS = {"mag": (1e15, "fT"), "grad": (1e13, "fT/cm"), "eeg": (1e6, "µV")}


@dataclass(frozen=True)
class Cleaning(Step):
    """Applies ``preprocessing.clean``."""

    name = "cleaning"
    clean: bool | str = False

    def __post_init__(self) -> None:
        if self.clean == "iclabel":
            check_eyes(self.clean)
        elif not isinstance(self.clean, bool | np.bool_):
            raise ValueError(f"clean must be True, False or 'iclabel', got {self.clean!r}.")

    def apply(self, signals: Signals) -> None:
        before = signals.data
        signals.data, done = clean(before, eyes="iclabel" if self.clean == "iclabel" else "auto")
        if hasattr(before, "selection"):
            signals.n_dropped += len(before) - len(signals.data)
            before = before[np.isin(before.selection, signals.data.selection)]
        signals.facts.cleaning = Cleaned(**done, trace=_largest_change(before, signals.data))
        signals.tell(
            f"Cleaning removed {done['components']} component(s), marked {done['muscle_s']:g} s of "
            f"muscle, and interpolated {', '.join(done['interpolated']) or 'no channel'}"
        )


def _largest_change(before: Any, after: Any) -> Trace:
    """Keep the seconds of the channel in which the signal's course has changed most."""
    channels = default_channels(after.info)
    kinds = np.array(after.get_channel_types(channels))
    sfreq = after.info["sfreq"]
    step = max(round(_SECONDS * sfreq) // _POINTS, 1)
    scale, unit = _UNITS.get(kinds[-1], _UNITS["eeg"])
    traces = []
    for channel in channels[kinds == kinds[-1]]:
        old = np.nan_to_num(values_of(before, np.array([channel]))).ravel()
        new = np.nan_to_num(values_of(after, np.array([channel]))).ravel()
        size = min(round(_SECONDS * sfreq), len(old))
        removed = (old - new)[: len(old) // size * size].reshape(-1, size)
        changes = np.diff(removed[:, ::step]).std(axis=1)
        piece = int(changes.argmax())
        shown = slice(piece * size, (piece + 1) * size)
        pair = scale * np.array([old[shown] - np.median(removed[piece]), new[shown]])
        traces.append((float(scale * changes[piece]), after.ch_names[channel], pair))
    change, name, pair = max(traces, key=lambda trace: trace[0])
    # Without a low-pass filter, thinning would draw hum as a slow rhythm.
    thinned = scipy.signal.resample_poly(pair, 1, step, axis=1, padtype="line").round(1).tolist()
    return Trace(name, thinned[0], thinned[1], seconds=size / sfreq, unit=unit, change=change)
