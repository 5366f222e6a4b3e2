"""Links between sensors, or around a circle."""

from collections.abc import Mapping, Sequence
from typing import Any

import mne_connectivity
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from .._core import checks
from .._core.decorators import public
from .._core.methods import traits
from .._core.results.symmetry import mirrors
from .._core.results.tables import distinct
from ._common import (
    as_text,
    colour_scale,
    effects_of,
    finish,
    get_axes,
    is_test,
    label_of,
    one_matrix,
    title_of,
)
from ._head import as_electrodes, draw_head, has_positions

_MOST_NAMES, _MOST_FINDINGS = 32, 500


@public
def plot_network(
    con: Any,
    info: Any = None,
    *,
    n_links: int | None = None,
    alpha: float = 0.05,
    at: Mapping[str, Any] | None = None,
    vmin: float | None = None,
    vmax: float | None = None,
    cmap: Any = None,
    title: str | None = None,
    ax: Axes | None = None,
    show: bool = True,
) -> Figure:
    """Draw the strongest links between sensors, averaged over epochs and subjects.

    Directed links are arrows from seed to target, and NaN nodes are crosses. Links between
    sensors at one place, such as a pair of gradiometers, cannot be drawn and are left out. So is a
    sensor that has no position, with a warning. Without positions, as for source labels, the nodes
    lie on mne-connectivity's circle, where a pair shows its stronger direction.

    Parameters
    ----------
    %(matrices)s
        Of a test's result, the effect sizes of the significant links are drawn.
    %(info)s
    n_links : int | None
        How many to draw: the largest in magnitude or, of a dissimilarity, the smallest. By
        default twice the nodes, and at most 150. Of a test, up to 500 are drawn, and a note says
        if any finding is left out.
    %(alpha)s
    %(at)s
    %(colours)s
    %(axes)s

    Returns
    -------
    %(figure)s
    """
    matrix = _significant_links(con, alpha, at) if is_test(con) else one_matrix(con, at)
    names = list(dict.fromkeys([*matrix.seed.values.tolist(), *matrix.target.values.tolist()]))
    values = matrix.reindex(seed=names, target=names).to_numpy()
    directed, label, sensors = not mirrors(values, values.T), label_of(matrix), None
    n_found = len(_by_strength(values, directed, dissimilar=False)[0])
    if has_positions(info, names):
        sensors, placed = as_electrodes(info, names)
        names, values = np.array(names)[placed].tolist(), values[np.ix_(placed, placed)]
    usual = _MOST_FINDINGS if is_test(con) else min(2 * len(names), 150)
    n_links = usual if n_links is None else checks.integer("n_links", n_links, 1)
    ax = get_axes(ax, (6.4, 5.4))
    points = np.arange(len(names))[:, None] if sensors is None else draw_head(sensors, ax)
    seeds, targets = _by_strength(values, directed, traits(matrix.attrs).dissimilarity)
    apart = np.linalg.norm(points[seeds] - points[targets], axis=-1) > 1e-4
    seeds, targets = seeds[apart][-n_links:], targets[apart][-n_links:]
    if sensors is None:  # a pair has one line on the circle
        once = distinct(seeds[::-1], targets[::-1], undirected=True)[::-1]
        seeds, targets = seeds[once], targets[once]
    drawn = values[seeds, targets]
    colours = ScalarMappable(*colour_scale(drawn, vmin, vmax, cmap, matrix))
    if sensors is None:
        ax = _draw_circle(ax, names, seeds, targets, drawn, colours)
        label += ", stronger direction" * directed
    else:
        _draw_links(ax, points[seeds], points[targets], colours.to_rgba(drawn), directed)
        _draw_nodes(ax, points, names, np.isnan(values).all(axis=0) & np.isnan(values).all(axis=1))
    ax.figure.colorbar(colours, ax=ax, label=label, shrink=0.7)
    if is_test(con) and len(drawn) < n_found:
        note = f"{len(drawn)} of the {n_found} significant links are drawn"
        ax.text(0.5, -0.02, note, transform=ax.transAxes, ha="center", va="top", size="small")
    ax.set_title(title_of(matrix, title))
    return finish(ax, show)


def _significant_links(result: xr.Dataset, alpha: float, at: Any) -> xr.DataArray:
    if "seed" not in result.dims:
        raise ValueError("The test is not one of links. Use plot_node_metric or plot_comparison.")
    effect, significant = effects_of(result, ["seed", "target"], at, alpha)
    return effect.where(significant | effect.isnull(), 0)


def _draw_circle(
    ax: Axes,
    names: list[str],
    seeds: np.ndarray,
    targets: np.ndarray,
    values: np.ndarray,
    colours: Any,
) -> Axes:
    """Draw links that are listed from the weakest; return polar axes in the place of ``ax``."""
    if ax.name != "polar":
        figure, place = ax.figure, ax.get_subplotspec()
        box = ax.get_position()
        ax.remove()
        ax = (
            figure.add_subplot(place, polar=True)
            if place
            else figure.add_axes(box.bounds, polar=True)
        )
    mne_connectivity.viz.plot_connectivity_circle(
        values,
        list(map(as_text, names)),
        (seeds, targets),
        node_colors=["0.45"],
        facecolor="white",
        textcolor="black",
        node_edgecolor="white",
        node_linewidth=min(60 / len(names), 2),
        colormap=colours.cmap,
        vmin=colours.norm.vmin,
        vmax=colours.norm.vmax + 1e-12,  # equal ends would give no colour
        colorbar=False,
        fontsize_names=int(np.clip(500 / len(names), 2, 9)),
        padding=1 + 0.3 * max(map(len, names)),
        ax=ax,
        interactive=False,
        show=False,
    )
    return ax


def _by_strength(
    values: np.ndarray, directed: bool, dissimilar: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return the seeds and the targets of all links, the strongest last."""
    drawable = np.isfinite(values)
    drawable &= dissimilar | (values != 0)
    if not directed:
        drawable = np.triu(drawable)
    elif mirrors(values, values.T, -1):  # the sign is the direction
        drawable &= values > 0
    seeds, targets = np.nonzero(drawable)
    order = np.argsort(-values[seeds, targets] if dissimilar else abs(values[seeds, targets]))
    return seeds[order], targets[order]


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
                parse_math=False,
            )
