"""Values of nodes as bars, for sensors that do not lie on the scalp or have no positions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._core.attrs import Attrs
from ._common import colour_scale, get_axes, label_of
from ._rows import MOST_NAMES, name_rows, rows_of

_MOST_NAMES = 128  # in a figure of our own, which grows with them


def draw_bars(
    metric: xr.DataArray,
    significant: np.ndarray,
    mark: str | Sequence[str] | None,
    scale: tuple[Any, Any, Any],
    ax: Axes | None,
) -> Axes:
    """Draw a bar for each node, in their order. ``scale`` is (vmin, vmax, cmap)."""
    names = [str(name) for name in metric.node.to_numpy()]
    marked = rows_of(mark, metric)
    values, rows = metric.to_numpy().astype(float), np.arange(len(names))
    most_names = MOST_NAMES if ax is not None else _MOST_NAMES
    ax = get_axes(ax, (5.2, 2.6 + 0.11 * min(len(names), _MOST_NAMES)))
    if Attrs.of(metric).metric == "communities":  # which are labels, and have no size
        ax.scatter(values, rows, c=np.nan_to_num(values) % 10, cmap="tab10", vmin=-0.5, vmax=9.5)
        ax.set(xlabel="Community", xticks=np.unique(values[~np.isnan(values)]))
        ax.set_ylim(len(names) - 0.4, -0.6)
        name_rows(ax, names, marked, most_names)
        return ax
    norm, cmap = colour_scale(values, *scale, metric)
    ax.barh(rows, np.nan_to_num(values), color=cmap(norm(values)), edgecolor="0.4", linewidth=0.3)
    ax.axvline(0, color="k", linewidth=0.6)
    missing = np.isnan(values)
    ax.scatter(np.zeros(missing.sum()), rows[missing], s=20, marker="x", color="0.5", clip_on=False)
    ax.scatter(values[significant], rows[significant], s=24, color="white", edgecolor="k", zorder=4)
    ax.set(xlabel=label_of(metric), ylim=(len(names) - 0.4, -0.6))
    name_rows(ax, names, marked, most_names)
    return ax
