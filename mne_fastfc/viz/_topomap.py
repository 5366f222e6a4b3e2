"""Values of nodes on the sensor layout."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import mne
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.spatial import KDTree

from .._core.attrs import Attrs
from .._core.contacts import implanted_in
from .._core.decorators import public
from .._core.results.subjects import is_group, stack
from ._common import (
    MISSING,
    colour_scale,
    effects_of,
    finish,
    get_axes,
    is_test,
    label_of,
    reduce_to,
)
from ._head import HEAD_RADIUS, as_electrodes, draw_crosses, draw_head, has_positions
from ._node_bars import draw_bars

_NUDGE = 1e-5  # metres
_SPACINGS, _FARTHEST = 1.3, 0.04  # how far from a sensor a map is painted; at most, in metres


@public
def plot_node_metric(
    metric: Any,
    info: Any = None,
    *,
    mark: str | Sequence[str] | None = None,
    alpha: float = 0.05,
    at: Mapping[str, Any] | None = None,
    vmin: float | None = None,
    vmax: float | None = None,
    cmap: Any = None,
    title: str | None = None,
    ax: Axes | None = None,
    show: bool = True,
) -> Figure:
    """Plot one value per node as a topographic map, averaged over epochs and subjects.

    The map reaches only as far as the sensors do. Those at one place are averaged.
    NaN nodes are crosses, and the map passes over them. The communities of one graph are drawn as
    coloured dots.

    Implanted contacts get a bar each instead, as they do not lie on the scalp. So do all nodes if
    there are no positions.

    Parameters
    ----------
    metric : xarray.DataArray | xarray.Dataset | list | dict
        Values along ``node``, such as :func:`~mne_fastfc.graph.strength` gives, or one such metric
        per subject. Of a test's result, the effect size is shown, and white dots are significant.
    %(info)s
    mark : list of str | None
        The names of nodes to highlight among the bars, such as the contacts where a seizure begins.

        .. versionadded:: 0.4.0
    %(alpha)s
    %(at)s
    %(colours)s
    %(axes)s

    Returns
    -------
    %(figure)s
    """
    reduced, significant = _per_node(metric, at, alpha)
    names = reduced.node.to_numpy().tolist()
    if not _has_map(reduced, info):
        ax = draw_bars(reduced, significant, mark, (vmin, vmax, cmap), ax)
        return finish(ax, show, reduced, title)
    if mark is not None:
        raise ValueError("mark is for bars, and not for a map. Leave out either info or mark.")
    sensors, placed = as_electrodes(info, names)
    values, significant = reduced.to_numpy()[placed], significant[placed]
    if Attrs.of(reduced).metric == "communities":
        ax = get_axes(ax, (5.2, 4.2))
        _draw_classes(ax, draw_head(sensors, ax), values, cmap)
        return finish(ax, show, reduced, title)
    points, known = draw_head(sensors, Figure().add_subplot()), np.isfinite(values)
    together = np.linalg.norm(points[known, None] - points[known], axis=-1) < 1e-3
    first = together.argmax(axis=1) if known.any() else []
    sites, site_of = np.unique(first, return_inverse=True)
    if len(sites) < 3:
        raise ValueError(f"A map needs values at three or more places, but there are {len(sites)}.")
    means = np.bincount(site_of, values[known]) / np.bincount(site_of)
    ax, (norm, cmap) = get_axes(ax, (5.2, 4.2)), colour_scale(means, vmin, vmax, cmap, reduced)
    style = {"cmap": cmap.with_extremes(bad="none"), "cnorm": norm, "contours": 0, "res": 256}
    style["extrapolate"] = "local" if len(sites) > 100 else "head"  # a helmet leaves the face bare
    # A headband's sensors lie on one circle, which cannot be triangulated.
    nudged = points[known][sites] + np.random.default_rng(0).normal(0, _NUDGE, (len(sites), 2))
    image, _ = mne.viz.plot_topomap(means, nudged, axes=ax, show=False, **style)
    _keep_near(image, points, points[known][sites])
    draw_crosses(ax, points[~known], color=MISSING)
    if significant.any():
        x, y = points[significant].T
        ax.scatter(x, y, s=36, color="white", edgecolor="k", zorder=4)
    ax.figure.colorbar(image, ax=ax, label=label_of(reduced), shrink=0.7)
    return finish(ax, show, reduced, title)


def _has_map(metric: xr.DataArray, info: Any) -> bool:
    """Tell whether the nodes lie on the scalp, or around it, at known places."""
    names, implanted = metric.node.to_numpy().tolist(), Attrs.of(metric).implanted_nodes
    if isinstance(info := getattr(info, "info", info), mne.Info):
        implanted += implanted_in(info)
    return has_positions(info, names) and set(names).isdisjoint(implanted)


def _draw_classes(ax: Axes, points: np.ndarray, labels: np.ndarray, cmap: Any) -> None:
    """Give each community a colour and, beyond ten, another marker."""
    classes = np.unique(labels[np.isfinite(labels)])
    colours = plt.get_cmap("tab10")(range(10))
    if cmap:
        colours = plt.get_cmap(cmap)(np.linspace(0, 1, len(classes)))
    size = np.clip(4000 / len(points), 20, 140)
    for number, name in enumerate(classes):
        turn, colour = divmod(number, len(colours))
        style: Any = {"color": colours[colour], "marker": "os^Dv"[turn % 5], "label": f"{name:g}"}
        x, y = points[labels == name].T
        ax.scatter(x, y, s=size, zorder=3, clip_on=False, **style)
    draw_crosses(ax, points[np.isnan(labels)], color=MISSING)
    legend: Any = {"frameon": False, "ncols": 1 + len(classes) // 13}
    ax.legend(title="Community", loc="center left", bbox_to_anchor=(1, 0.5), **legend)


def _per_node(metric: Any, at: Any, alpha: float) -> tuple[xr.DataArray, np.ndarray]:
    """Return one value for each node, and which are significant."""
    metric = stack(metric) if is_group(metric) else metric
    if not (isinstance(metric, xr.DataArray) or is_test(metric)) or "node" not in metric.dims:
        raise TypeError("metric must have one value per node, as graph.strength(con) has.")
    if is_test(metric):
        return effects_of(metric, ["node"], at, alpha)
    return reduce_to(metric, ["node"], at), np.zeros(metric.sizes["node"], bool)


def _keep_near(image: Any, sensors: np.ndarray, sites: np.ndarray) -> None:
    """Blank a map beyond the head and its sensors, and wherever no sensor is near."""
    spacing = np.quantile(KDTree(sites).query(sites, 2)[0][:, 1], 0.9)
    left, right, bottom, top = image.get_extent()
    values = image.get_array()
    height, width = values.shape
    grid = np.meshgrid(np.linspace(left, right, width), np.linspace(bottom, top, height))
    distances = KDTree(sensors).query(np.stack(grid, axis=-1))[0]
    outside = np.hypot(*grid) > max(HEAD_RADIUS, np.hypot(*sensors.T).max())
    blank = outside | (distances > min(_SPACINGS * spacing, _FARTHEST))
    image.set_data(np.ma.masked_where(blank, values))
