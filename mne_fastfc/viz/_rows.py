"""An axis with a row for each node, of which some are marked."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._core.messages import listing
from .._core.results.marks import marked_nodes

MOST_NAMES = 48  # that fit beside the tallest figure
_MARKED = "#d62728"


def height_for(n_rows: int) -> float:
    """Return a figure's height in inches."""
    return min(2.6 + 0.12 * n_rows, 7.2)


def rows_of(mark: Any, metric: xr.DataArray) -> list[int]:
    """Return the positions of the marked nodes, whose names may be in any usual spelling."""
    if mark is None:
        return []
    chosen, unknown = marked_nodes(metric, [mark] if np.isscalar(mark) else list(mark))
    if unknown:
        raise ValueError(
            f"mark names {listing(unknown)}, which the metric lacks. Choose among its nodes: "
            f"{listing(metric.node.to_numpy().tolist(), 30)}."
        )
    return list(map(int, np.flatnonzero(chosen)))


def name_rows(ax: Axes, names: list[str], marked: list[int], most_names: int = MOST_NAMES) -> None:
    """Name as many rows as fit, the marked ones first, and point at each marked one."""
    spacing = -(-len(names) // most_names)
    named: list[int] = []
    for row in *marked, *range(len(names)):
        if all(abs(row - other) >= spacing for other in named):
            named.append(row)
    named.sort()
    size = "small" if len(names) <= 20 else "x-small"
    ax.set_yticks(named, [names[row] for row in named], fontsize=size, parse_math=False)
    for row, text in zip(named, ax.get_yticklabels(), strict=True):
        if row in marked:
            text.set(color=_MARKED, fontweight="bold")
    if marked:
        style: Any = {"color": _MARKED, "transform": ax.get_yaxis_transform(), "clip_on": False}
        ax.plot([0] * len(marked), marked, ">", markersize=5, zorder=4, **style)
