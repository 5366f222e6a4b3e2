"""Links between sensors, or around a circle."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from .._core import checks
from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.methods import Mirror, traits
from .._core.results.symmetry import mirrors
from .._regions.pairs import as_region_matrix
from ._circle import RADIUS, arrange, draw_circle, is_labels, title_distance
from ._common import colour_scale, effects_of, finish, get_axes, is_test, label_of, one_matrix
from ._head import as_electrodes, draw_crosses, draw_head, has_positions

_MOST_NAMES, _MOST_FINDINGS, _MOST_DELAYS = 32, 500, 25
_BEND = 0.15  # of an arrow, so that the two directions do not cover each other


@public
def plot_network(
    con: Any,
    info: Any = None,
    *,
    n_links: int | None = None,
    delays: Any = None,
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
    lie on a circle.

    Parameters
    ----------
    %(matrices)s
        Of a test's result, the effect sizes of the significant links are drawn.
    %(info)s
        It may also be a list of :class:`mne.Label`. The circle is then ordered as the regions lie
        in the brain, with the left hemisphere on the left, and takes the labels' colours.
    n_links : int | None
        How many to draw: the largest in magnitude or, of a dissimilarity, the smallest. By
        default twice the nodes, and at most 150. Of a test, up to 500 are drawn, and a note says
        if any finding is left out.
    delays : instance of Connectivity | None
        The result of ``method="mte_delay"``. Each arrow is then labelled with its delay, if no more
        than 25 are drawn.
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
    values = np.where(np.eye(len(names), dtype=bool), np.nan, values)  # a region has a value there
    if traits(matrix).mirror is Mirror.COMPLEMENT and mirrors(values - 0.5, values.T - 0.5, -1):
        values = np.where(values <= 0.5, 0, values)  # the arrow points the other way
    directed, label, sensors = not mirrors(values, values.T), label_of(matrix), None
    n_found = len(_by_strength(values, directed, dissimilar=False)[0])
    if not is_labels(info) and has_positions(info, names):
        sensors, placed = as_electrodes(info, names)
        names, values = np.array(names)[placed].tolist(), values[np.ix_(placed, placed)]
    usual = _MOST_FINDINGS if is_test(con) else min(2 * len(names), 150)
    n_links = usual if n_links is None else checks.integer("n_links", n_links, 1)
    ax = get_axes(ax, (6.4, 5.4))
    points = np.arange(len(names))[:, None] if sensors is None else draw_head(sensors, ax)
    seeds, targets = _by_strength(values, directed, traits(matrix).dissimilarity)
    apart = np.linalg.norm(points[seeds] - points[targets], axis=-1) > 1e-4
    seeds, targets = seeds[apart][-n_links:], targets[apart][-n_links:]
    drawn = values[seeds, targets]
    colours = ScalarMappable(*colour_scale(drawn, vmin, vmax, cmap, matrix, lines=True))
    if sensors is None:
        layout = arrange(names, info if is_labels(info) else None)
        plain = slice(0 if directed else None)  # mne-connectivity draws no arrows
        ax = draw_circle(ax, names, layout, (seeds[plain], targets[plain], drawn[plain]), colours)
        points = np.column_stack([np.deg2rad(layout[0]), np.full(len(names), 0.89 * RADIUS)])
    if directed or sensors is not None:
        _draw_links(ax, points[seeds], points[targets], colours.to_rgba(drawn), directed)
    if sensors is not None:
        _draw_nodes(ax, points, names, np.isnan(values).all(axis=0) & np.isnan(values).all(axis=1))
    if delays is not None and len(drawn) <= _MOST_DELAYS:
        texts = _delay_texts(delays, at, np.array(names)[[seeds, targets]])
        _write_delays(ax, points[seeds], points[targets], texts)
    ax.figure.colorbar(colours, ax=ax, label=label, shrink=0.7)
    if is_test(con) and len(drawn) < max(n_found, 1):
        note = f"{len(drawn)} of the {n_found} significant links are drawn"
        note = note if n_found else "No link is significant"
        ax.text(0.5, -0.02, note, transform=ax.transAxes, ha="center", va="top", size="small")
    return finish(ax, show, matrix, title, pad=title_distance(names) if sensors is None else None)


def _significant_links(result: xr.Dataset, alpha: float, at: Any) -> xr.DataArray:
    if "seed" not in (result := as_region_matrix(result)).dims:
        raise ValueError("The test is not one of links. Use plot_node_metric or plot_comparison.")
    effect, significant = effects_of(result, ["seed", "target"], at, alpha)
    return effect.where(significant | effect.isnull(), 0)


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
        segments = list(np.stack([starts, ends], axis=1))
        ax.add_collection(LineCollection(segments, colors=colours, linewidths=1.6))
        return
    for start, end, colour in zip(starts, ends, colours, strict=True):
        style: Any = {
            "arrowstyle": "-|>",
            "connectionstyle": f"arc3,rad={_BEND}",
            "mutation_scale": 11,
        }
        ax.add_patch(FancyArrowPatch(start, end, color=colour, linewidth=1.2, **style))


def _delay_texts(delays: Any, at: Any, ends: np.ndarray) -> list[str]:
    matrix = one_matrix(delays, at)
    if traits(matrix).weight:
        raise ValueError(
            "delays must be the result of multivariate_transfer_entropy(method='mte_delay')."
        )
    values = matrix.reindex(seed=np.unique(ends), target=np.unique(ends))
    found = [values.sel(seed=seed, target=target).item() for seed, target in ends.T]
    scale, unit = (1000, " ms") if Attrs.of(matrix).sfreq else (1, "")
    return ["" if np.isnan(delay) else f"{scale * delay:.3g}{unit}" for delay in found]


def _write_delays(ax: Axes, starts: np.ndarray, ends: np.ndarray, texts: list[str]) -> None:
    """Put a text on the middle of each bent arrow."""
    polar = ax.name == "polar"
    a, b = (p[:, 1] * np.exp(1j * p[:, 0]) if polar else p @ [1, 1j] for p in (starts, ends))
    middles = (a + b) / 2 - 0.5j * _BEND * (b - a)
    places = (np.angle(middles), abs(middles)) if polar else (middles.real, middles.imag)
    box = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 0.8}
    for x, y, text in zip(*places, texts, strict=True):
        ax.text(x, y, text, ha="center", va="center", size="x-small", bbox=box, zorder=4)


def _draw_nodes(ax: Axes, points: np.ndarray, names: Sequence[str], missing: np.ndarray) -> None:
    x, y = points[~missing].T
    ax.scatter(x, y, s=np.clip(800 / len(names), 5, 25), color="k", zorder=3, clip_on=False)
    draw_crosses(ax, points[missing], color="0.5", clip_on=False)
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
