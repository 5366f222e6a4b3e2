"""Values of nodes as bars, for sensors that do not lie on the scalp or have no positions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ._common import colour_scale, get_axes, label_of
from ._rows import height_for, name_rows, rows_of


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
    ax = get_axes(ax, (5.2, height_for(len(names))))
    norm, cmap = colour_scale(values, *scale, metric)
    ax.barh(rows, np.nan_to_num(values), color=cmap(norm(values)), edgecolor="0.4", linewidth=0.3)
    ax.axvline(0, color="k", linewidth=0.6)
    missing = np.isnan(values)
    ax.scatter(np.zeros(missing.sum()), rows[missing], s=20, marker="x", color="0.5", clip_on=False)
    ax.scatter(values[significant], rows[significant], s=24, color="white", edgecolor="k", zorder=4)
    ax.set(xlabel=label_of(metric), ylim=(len(names) - 0.4, -0.6))
    name_rows(ax, names, marked)
    return ax
