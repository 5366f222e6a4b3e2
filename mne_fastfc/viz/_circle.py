"""Nodes around a circle, for those that have no place on the head."""

from collections.abc import Sequence
from typing import Any

import mne
import mne_connectivity
import numpy as np
from matplotlib.axes import Axes

from .._core.messages import listing
from ._common import as_text

RADIUS = 10  # at which mne-connectivity's links begin


def is_labels(info: Any) -> bool:
    """Tell whether these are MNE's labels of brain regions."""
    if not isinstance(info, list | tuple) or not info:
        return False
    return all(isinstance(each, mne.Label) for each in info)


def arrange(names: list[str], labels: Sequence[mne.Label] | None) -> tuple[np.ndarray, list[Any]]:
    """Return each node's angle in degrees, and its colour.

    The order runs down from the top on the left. Labels lie as in a brain seen from above.
    """
    if labels is None:
        angles = mne.viz.circular_layout(names, names, start_pos=90, group_boundaries=None)
        return angles, ["0.45"] * len(names)
    by_name = {label.name: label for label in labels}
    if names == list(map(str, range(len(labels)))):  # an array of the labels' time courses
        by_name = dict(zip(names, labels, strict=True))
    if unknown := [name for name in names if name not in by_name]:
        raise ValueError(
            f"There is no label named {listing(unknown)}. Pass the labels of the same data."
        )
    forward = {
        name: np.mean(by_name[name].pos[:, 1]) if len(by_name[name].pos) else 0 for name in names
    }
    left = sorted((name for name in names if by_name[name].hemi == "lh"), key=lambda n: -forward[n])
    right = sorted((name for name in names if by_name[name].hemi != "lh"), key=forward.__getitem__)
    gaps = [0, len(left)] if left and right else None
    angles = mne.viz.circular_layout(names, left + right, start_pos=90, group_boundaries=gaps)
    return angles, [by_name[name].color or "0.45" for name in names]


def _font_size(names: list[str]) -> int:
    return int(np.clip(500 / len(names), 2, 9))


def title_distance(names: list[str]) -> float:
    """Return the points by which a title clears the names, even above a small circle."""
    return 6 + 0.4 * _font_size(names) * min(max(map(len, names)), 25)


def draw_circle(
    ax: Axes,
    names: list[str],
    layout: tuple[np.ndarray, list[Any]],
    links: tuple[np.ndarray, ...],
    colours: Any,
) -> Axes:
    """Draw links, as seeds, targets and values. Return polar axes in the place of ``ax``."""
    if ax.name != "polar":
        figure, place, box = ax.figure, ax.get_subplotspec(), ax.get_position()
        ax.remove()
        if place:
            ax = figure.add_subplot(place, polar=True)
        else:
            ax = figure.add_axes(box.bounds, polar=True)
    mne_connectivity.viz.plot_connectivity_circle(
        links[2],
        list(map(as_text, names)),
        links[:2],
        node_angles=layout[0],
        node_width=None if len(names) > 1 else 30,
        node_colors=layout[1],
        facecolor="white",
        textcolor="black",
        node_edgecolor="white",
        node_linewidth=min(60 / len(names), 2),
        colormap=colours.cmap,
        vmin=colours.norm.vmin,
        vmax=colours.norm.vmax + 1e-12,  # equal ends would give no colour
        colorbar=False,
        fontsize_names=_font_size(names),
        padding=1 + 0.3 * max(map(len, names)),
        ax=ax,
        interactive=False,
        show=False,
    )
    return ax
