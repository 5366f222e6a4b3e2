"""Plots on the sensor layout."""

from collections.abc import Mapping, Sequence
from typing import Any

import mne
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from scipy.spatial import KDTree

from .._core import checks
from .._core.docs import public
from .._core.messages import listing, quiet
from .._core.output.labelled import is_dissimilarity
from ._common import (
    MISSING,
    colour_scale,
    finish,
    get_axes,
    label_of,
    one_matrix,
    reduce_to,
    title_of,
)

_MOST_NAMES = 32
_HEAD_RADIUS = 0.095
_NUDGE = 1e-5  # metres
_SPACINGS, _FARTHEST = 1.3, 0.04  # how far from a sensor a map is painted; at most, in metres


@public
def plot_network(
    con: Any,
    info: Any = None,
    *,
    n_links: int | None = None,
    at: Mapping[str, Any] | None = None,
    vmin: float | None = None,
    vmax: float | None = None,
    cmap: Any = None,
    title: str | None = None,
    ax: Axes | None = None,
    show: bool = True,
) -> Figure:
    """Draw the strongest links between sensors, averaged over epochs.

    Directed links are arrows from seed to target, and NaN nodes are crosses. Links between
    sensors at one place, such as a pair of gradiometers, cannot be drawn and are left out.

    Parameters
    ----------
    %(matrices)s
    %(info)s
    n_links : int | None
        How many to draw: the largest in magnitude or, of a dissimilarity, the smallest. By
        default twice the nodes, and at most 150.
    %(at)s
    %(colours)s
    %(axes)s

    Returns
    -------
    %(figure)s
    """
    matrix = one_matrix(con, at)
    names = list(
        dict.fromkeys([*matrix.seed.to_numpy().tolist(), *matrix.target.to_numpy().tolist()])
    )
    values = matrix.reindex(seed=names, target=names).to_numpy()
    n_links = min(2 * len(names), 150) if n_links is None else checks.integer("n_links", n_links, 1)
    sensors = _as_electrodes(info, names)
    ax = get_axes(ax, (6.4, 5.4))
    points = _draw_head(sensors, ax)
    directed = not np.allclose(values, values.T, equal_nan=True)
    seeds, targets = _strongest(values, points, directed, is_dissimilarity(matrix.attrs), n_links)
    colours = ScalarMappable(*colour_scale(values[seeds, targets], vmin, vmax, cmap, matrix))
    _draw_links(
        ax, points[seeds], points[targets], colours.to_rgba(values[seeds, targets]), directed
    )
    _draw_nodes(ax, points, names, np.isnan(values).all(axis=0) & np.isnan(values).all(axis=1))
    ax.figure.colorbar(colours, ax=ax, label=label_of(matrix), shrink=0.7)
    ax.set_title(title_of(matrix, title))
    return finish(ax, show)


def _strongest(
    values: np.ndarray, points: np.ndarray, directed: bool, dissimilar: bool, n_links: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the links to draw, the strongest last."""
    drawable = np.isfinite(values) & (np.linalg.norm(points[:, None] - points, axis=-1) > 1e-4)
    drawable &= dissimilar | (values != 0)
    if not directed:
        drawable = np.triu(drawable)
    elif np.allclose(values, -values.T, equal_nan=True):  # the sign is the direction
        drawable &= values > 0
    seeds, targets = np.nonzero(drawable)
    order = np.argsort(-values[seeds, targets] if dissimilar else abs(values[seeds, targets]))
    return seeds[order[-n_links:]], targets[order[-n_links:]]


def _draw_links(
    ax: Axes, starts: np.ndarray, ends: np.ndarray, colours: Any, directed: bool
) -> None:
    if not directed:
        ax.add_collection(
            LineCollection(list(np.stack([starts, ends], axis=1)), colors=colours, linewidths=1.6)
        )
        return
    for start, end, colour in zip(starts, ends, colours, strict=True):
        style: Any = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=0.15", "mutation_scale": 11}
        ax.add_patch(FancyArrowPatch(start, end, color=colour, linewidth=1.2, **style))


def _draw_nodes(ax: Axes, points: np.ndarray, names: Sequence[str], missing: np.ndarray) -> None:
    ax.scatter(
        points[~missing, 0],
        points[~missing, 1],
        s=np.clip(800 / len(names), 5, 25),
        color="k",
        zorder=3,
        clip_on=False,
    )
    ax.scatter(
        points[missing, 0],
        points[missing, 1],
        s=30,
        color="0.5",
        marker="x",
        zorder=3,
        clip_on=False,
    )
    if len(names) <= _MOST_NAMES:
        box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
        for name, point in zip(names, points, strict=True):
            ax.annotate(
                name,
                point,
                (0, 5),
                textcoords="offset points",
                ha="center",
                size="x-small",
                bbox=box,
            )


@public
def plot_node_metric(
    metric: xr.DataArray,
    info: Any = None,
    *,
    at: Mapping[str, Any] | None = None,
    vmin: float | None = None,
    vmax: float | None = None,
    cmap: Any = None,
    title: str | None = None,
    ax: Axes | None = None,
    show: bool = True,
) -> Figure:
    """Plot one value per node as a topographic map, averaged over epochs.

    The map reaches only as far as the sensors do. Those at one place are averaged.
    NaN nodes are crosses, and the map passes over them.

    Parameters
    ----------
    metric : xarray.DataArray
        Values along ``node``, such as :func:`~mne_fastfc.graph.strength` gives.
    %(info)s
    %(at)s
    %(colours)s
    %(axes)s

    Returns
    -------
    %(figure)s
    """
    if not isinstance(metric, xr.DataArray) or "node" not in metric.dims:
        raise TypeError("metric must have one value per node, as graph.strength(con) has.")
    reduced = reduce_to(metric, ["node"], at)
    values = reduced.to_numpy()
    sensors, known = _as_electrodes(info, metric.node.to_numpy().tolist()), np.isfinite(values)
    points = _draw_head(sensors, Figure().add_subplot())
    first = (
        np.argmax(np.linalg.norm(points[known, None] - points[known], axis=-1) < 1e-3, axis=1)
        if known.any()
        else []
    )
    sites, site_of = np.unique(first, return_inverse=True)
    if len(sites) < 3:
        raise ValueError(f"A map needs values at three or more places, but there are {len(sites)}.")
    means = np.bincount(site_of, values[known]) / np.bincount(site_of)
    ax, (norm, cmap) = get_axes(ax, (5.2, 4.2)), colour_scale(means, vmin, vmax, cmap)
    style = {"cmap": cmap.with_extremes(bad="none"), "cnorm": norm, "contours": 0, "res": 256}
    style["extrapolate"] = "local" if len(sites) > 100 else "head"  # a helmet leaves the face bare
    # A headband's sensors lie on one circle, which cannot be triangulated.
    nudged = points[known][sites] + np.random.default_rng(0).normal(0, _NUDGE, (len(sites), 2))
    image, _ = mne.viz.plot_topomap(means, nudged, axes=ax, show=False, **style)
    _keep_near(image, points, points[known][sites])
    ax.scatter(points[~known, 0], points[~known, 1], s=30, color=MISSING, marker="x", zorder=3)
    ax.figure.colorbar(image, ax=ax, label=label_of(metric), shrink=0.7)
    ax.set_title(title_of(reduced, title))
    return finish(ax, show)


def _keep_near(image: Any, sensors: np.ndarray, sites: np.ndarray) -> None:
    """Blank a map wherever the nearest sensor is much farther than the sites are apart."""
    spacing = np.quantile(KDTree(sites).query(sites, 2)[0][:, 1], 0.9)
    left, right, bottom, top = image.get_extent()
    values = image.get_array()
    grid = np.meshgrid(
        np.linspace(left, right, values.shape[1]), np.linspace(bottom, top, len(values))
    )
    distances = KDTree(sensors).query(np.stack(grid, axis=-1))[0]
    image.set_data(np.ma.masked_where(distances > min(_SPACINGS * spacing, _FARTHEST), values))


def _as_electrodes(info: Any, names: Sequence[str]) -> mne.Info:
    """Return the named sensors as one type, so that MNE keeps their order."""
    info = getattr(info, "info", info)
    if not isinstance(info, mne.Info):
        raise ValueError("This plot needs the sensor positions. Pass info, such as epochs.info.")
    channels = {channel["ch_name"]: channel for channel in info["chs"]}
    if unknown := [name for name in names if name not in channels]:
        raise ValueError(f"info has no channel {listing(unknown)}. Pass the info of the same data.")
    places = np.array([channels[name]["loc"][:3] for name in names])
    if (lost := ~np.nan_to_num(places).any(axis=1)).any():
        raise ValueError(
            f"info has no sensor positions for {listing(np.array(names)[lost])}. Set a montage "
            "first, with set_montage."
        )
    kinds = dict(zip(info.ch_names, info.get_channel_types(), strict=True))
    helmet = [channels[name]["loc"][:3] for name, kind in kinds.items() if kind in ("mag", "grad")]
    if (is_meg := np.isin([kinds[name] for name in names], ["mag", "grad"])).any():
        # Seen from the middle of the helmet's rim, all of it fits the outline of the head.
        low, high = np.nanmin(helmet, axis=0), np.nanmax(helmet, axis=0)
        rays = places[is_meg] - [0, (low[1] + high[1]) / 2, min(low[2], high[2] - _HEAD_RADIUS)]
        places[is_meg] = _HEAD_RADIUS * rays / np.linalg.norm(rays, axis=1, keepdims=True)
    electrodes = mne.create_info(list(names), 1.0, "eeg")
    for channel, place in zip(electrodes["chs"], places, strict=True):
        channel["loc"][:3] = place
    return electrodes


def _draw_head(sensors: mne.Info, ax: Axes) -> np.ndarray:
    """Draw MNE's head outline, and return where it would put the sensors."""
    with quiet():
        mne.viz.plot_sensors(sensors, axes=ax, show=False, sphere=_HEAD_RADIUS)
    dots = ax.collections[-1]
    dots.remove()
    return np.array(dots.get_offsets())
