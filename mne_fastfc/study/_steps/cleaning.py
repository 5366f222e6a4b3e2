"""Automatic cleaning."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..._core.input.selection import default_channels
from ...preprocessing import clean
from ...preprocessing._clean import check_eyes
from ...preprocessing._pieces import values_of
from .._phrases import span
from .base import Facts, Signals, Step

_SECONDS, _POINTS, _SHOWN = 8, 400, 3  # of a trace in the report, and the recordings there


@dataclass(frozen=True)
class Cleaning(Step):
    """Applies ``preprocessing.clean``."""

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
        signals.facts["cleaning"] = done | {"trace": _largest_change(before, signals.data)}
        signals.tell(
            f"Cleaning removed {done['components']} component(s), marked {done['muscle_s']:g} s of "
            f"muscle, and interpolated {', '.join(done['interpolated']) or 'no channel'}"
        )

    def columns(self, facts: Facts) -> dict[str, Any]:
        done = facts["cleaning"]
        return {
            "channels_interpolated": ", ".join(done["interpolated"]),
            "components_removed": done["components"],
            "muscle_seconds": done["muscle_s"],
        }

    def sentence(self, facts: list[Facts]) -> str:
        if not self.is_on:
            return "Blinks and muscle activity were not removed here."
        done = [each["cleaning"] for each in facts]
        told = (
            "by ICLabel" if self.clean == "iclabel" else "by their shape and any EOG or ECG channel"
        )
        left_out = " ".join(dict.fromkeys(text for each in done for text in each["left_out"]))
        return (
            "The recordings were cleaned automatically, with MNE-Python's own steps. They were "
            "high-passed at 1 Hz, unless they had been. Half seconds in which the amplitude of "
            "fast activity was thrice its median were marked as muscle "
            f"({span([each['muscle_s'] for each in done])} s in a recording). Components of the "
            f"eyes or the heart were found by an ICA (Picard), told {told}, and removed "
            f"({span([each['components'] for each in done])} in a recording). Electrodes that were "
            "bad, flat or unlike their neighbours were interpolated by spherical splines "
            f"({span([len(each['interpolated']) for each in done])} in a recording)."
            + (f" In some recordings, a step was left out: {left_out}" if left_out else "")
        )

    def picture(self, facts: dict[str, Facts]) -> tuple[str, Figure, str]:
        traces = {name: each["cleaning"]["trace"] for name, each in facts.items()}
        order = sorted(traces, key=lambda name: -traces[name]["change"])
        shown = list(dict.fromkeys(order[round(n)] for n in np.linspace(0, len(order) - 1, _SHOWN)))
        figure = Figure(figsize=(10, 0.5 + 1.7 * len(shown)), layout="constrained")
        for ax, name in zip(figure.subplots(len(shown), squeeze=False)[:, 0], shown, strict=True):
            trace = traces[name]
            times = np.linspace(0, trace["seconds"], len(trace["after"]))
            ax.plot(times, trace["before"], color="#d55e00", linewidth=0.8, label="Before")
            ax.plot(times, trace["after"], color="k", linewidth=0.8, label="After")
            ax.set_title(f"{name}, {trace['channel']}", loc="left", size="medium", parse_math=False)
            ax.set(ylabel=trace["unit"], xlim=(0, trace["seconds"]))
            ax.spines[["top", "right"]].set_visible(False)
        ax.set_xlabel("Time (s)")
        figure.legend(handles=ax.lines, loc="outside right upper", frameon=False)
        caption = (
            "The channel and the seconds that cleaning has changed most, in the recordings that it "
            "has changed most, moderately and least. Blinks should be gone, and the rhythms stay."
        )
        return "Before and after cleaning", figure, caption


def _largest_change(before: Any, after: Any) -> dict[str, Any]:
    """Keep a short trace for the report."""
    channels, sfreq = default_channels(after.info), after.info["sfreq"]
    kinds = np.array(after.get_channel_types(channels))
    channels, size = channels[kinds == kinds[-1]], round(_SECONDS * sfreq)
    step = max(size // _POINTS, 1)
    old, new = (np.hstack(list(values_of(each, channels)[..., ::step])) for each in (before, after))
    size = min(size // step, old.shape[1])
    old, new = (
        np.nan_to_num(x[:, : x.shape[1] // size * size]).reshape(len(x), -1, size)
        for x in (old, new)
    )
    old = old - np.median(old - new, axis=2, keepdims=True)
    change = np.diff(old - new).std(axis=2)
    place = np.unravel_index(change.argmax(), change.shape)
    scale, unit = {"mag": (1e15, "fT"), "grad": (1e13, "fT/cm")}.get(kinds[-1], (1e6, "µV"))
    traces = {"before": old[place], "after": new[place]}
    return {name: (scale * x).round(1).tolist() for name, x in traces.items()} | {
        "channel": after.ch_names[channels[place[0]]],
        "seconds": size * step / sfreq,
        "unit": unit,
        "change": float(scale * change[place]),
    }
