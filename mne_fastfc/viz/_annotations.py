"""A recording's annotations, on a plot over time."""

from typing import Any

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from ._common import legend_text

STRIP = 0.035  # the share of the axes' height, at their top, in which the annotations are marked
_MOST_LINES = 24  # annotations; the lines of more would hide the values
_LONGEST_NAME = 30  # characters
# They stand out from viridis, and from the first colours of matplotlib's lines.
_COLOURS = "#e7298a", "#000000", "#e6ab02", "#7b3294", "#a6761d", "#17becf", "#b2182b", "#66a61e"
_OTHERS = "0.55"  # the grey of the descriptions for which no colour is left


def draw_annotations(ax: Axes, annotations: mne.Annotations) -> None:
    """Mark those within the axes' times, with a colour and a label for each description."""
    first, last = ax.get_xlim()
    spans = np.column_stack([annotations.onset, annotations.onset + annotations.duration])
    shown = (spans[:, 1] >= first) & (spans[:, 0] <= last)
    spans = spans[shown].clip(first, last)  # so that they never widen the axis
    descriptions = np.array(annotations.description.tolist(), object)[shown]
    kinds = list(dict.fromkeys(descriptions))
    lines = len(spans) <= _MOST_LINES
    for kind, colour in zip(kinds, _COLOURS, strict=False):
        name = kind if len(kind) <= _LONGEST_NAME else f"{kind[: _LONGEST_NAME - 1]}…"
        _draw_kind(ax, spans[descriptions == kind], legend_text(name), colour, lines)
    if others := kinds[len(_COLOURS) :]:
        rest = spans[np.isin(descriptions, others)]
        _draw_kind(ax, rest, f"{len(others)} other(s)", _OTHERS, lines)


def _draw_kind(ax: Axes, spans: np.ndarray, label: str, colour: str, lines: bool) -> None:
    """Draw a bar in the strip for each and, with ``lines``, its ends across the axes."""
    if label in ax.get_legend_handles_labels()[1]:  # from an earlier call with these axes
        label = ""
    style: Any = {"color": colour, "transform": ax.get_xaxis_transform(), "zorder": 3}
    bars = [(start, stop - start) for start, stop in spans]
    ax.broken_barh(bars, (1 - STRIP, STRIP), linewidth=1, label=label, **style)
    if lines:
        halo = withStroke(linewidth=2, foreground="white")
        ax.vlines(np.unique(spans), 0, 1, linewidth=1, path_effects=[halo], **style)
