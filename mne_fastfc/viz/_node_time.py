"""Values of nodes over time, as an image."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.messages import listing
from .._core.methods import Mirror, traits
from .._core.results.cells import square
from .._core.results.subjects import as_array
from .._core.results.times import on_time_axis, require_times
from ..graph._metrics import net_flow, strength
from ._annotations import STRIP, draw_annotations
from ._common import (
    axis_label,
    cell_edges,
    colour_scale,
    effects_of,
    finish,
    get_axes,
    is_test,
    label_of,
    reduce_to,
)
from ._rows import height_for, name_rows, rows_of

_DIMS = "node", "times"
_LEGEND_WIDTH = 85  # characters


@public
def plot_node_time(
    metric: Any,
    *,
    annotations: Any = None,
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
    """Plot each node's values over time as an image, averaged over epochs and subjects.

    It shows where and when coupling changes, as in a seizure, and needs no positions of sensors.
    Each window is drawn around its centre, so windows that overlap look narrower than they are.
    Windows without a value are grey.

    .. versionadded:: 0.4.0

    Parameters
    ----------
    metric : xarray.DataArray | xarray.Dataset | TemporalConnectivity | list | dict
        Values along ``node`` and ``times``, such as :func:`~mne_fastfc.graph.strength` gives for a
        measure with ``window``, or one such metric per subject. Of a test's result, the effect size
        is shown, and what is not significant is faded.

        Of a connectivity result, the strength is shown. Negative values, as after a baseline,
        lower it. Correlation and imaginary coherency count by their magnitude, and dPTE is shown by
        its :func:`~mne_fastfc.graph.net_flow`.
    annotations : Raw | mne.Annotations | None
        Events and spans to mark, with a colour for each description. Pass the Raw that was
        measured. The onsets of a bare :class:`mne.Annotations` count from the start of the
        measurement if it has an ``orig_time``, and otherwise from the Raw's first sample.
    mark : list of str | None
        The names of nodes to highlight, such as the contacts at which a seizure begins.
    %(alpha)s
    %(at)s
    %(colours)s
    %(axes)s

    Returns
    -------
    %(figure)s

    See Also
    --------
    plot_time_course
    """
    rows, faded = _nodes_by_time(metric, at, alpha)
    names = [str(name) for name in rows.node.to_numpy()]
    marked = rows_of(mark, rows)
    annotations = on_time_axis(annotations, rows)

    ax = get_axes(ax, (7.2, height_for(len(names))))
    values = rows.to_numpy().astype(float)
    norm, cmap = colour_scale(values, vmin, vmax, cmap, rows)
    edges = cell_edges(rows.times.to_numpy()), np.arange(len(names) + 1) - 0.5
    image = ax.pcolorfast(*edges, values, norm=norm, cmap=cmap)
    if faded.any():
        veil = np.ones((*values.shape, 4))
        veil[..., 3] = 0.8 * faded
        ax.pcolorfast(*edges, veil)
    ax.figure.colorbar(image, ax=ax, label=label_of(rows))
    ax.set(xlabel=axis_label(rows, "times"), xlim=edges[0][[0, -1]], ylim=edges[1][[-1, 0]])
    name_rows(ax, names, marked)

    if annotations:
        ax.set_ylim(top=-0.5 - len(names) * STRIP / (1 - STRIP))
        draw_annotations(ax, annotations)
        _draw_legend_below(ax)
    return finish(ax, show, rows, title)


def _nodes_by_time(metric: Any, at: Any, alpha: float) -> tuple[xr.DataArray, np.ndarray]:
    """Return the values, and which of them a test has not found significant."""
    data = metric if is_test(metric) else as_array(metric)
    if isinstance(data, xr.Dataset) and not is_test(data):
        raise TypeError(f"Got Datasets. Choose one of their variables: {listing(list(data))}.")
    require_times(data, "metric")
    if "seed" in data.dims and not is_test(data):
        data = _strength_of(data)
    if "node" not in data.dims:
        raise TypeError(
            "metric must have a value for each node, as graph.strength(con) and a test of it have. "
            "Draw other values with viz.plot_time_course."
        )
    if Attrs.of(data).metric == "communities":
        raise ValueError(
            "Community labels are arbitrary, so they mean nothing from one time to the next. Plot "
            "graph.participation instead."
        )
    if not is_test(data):
        rows = reduce_to(data, _DIMS, at)
        return rows, np.zeros(rows.shape, bool)
    effect, significant = effects_of(data, _DIMS, at, alpha)
    return effect, ~significant & effect.notnull().to_numpy()


def _strength_of(links: xr.DataArray) -> xr.DataArray:
    """Sum each node's links, unless their two directions would cancel."""
    links = square(links)
    attrs = Attrs.of(links)
    if traits(links).mirror is Mirror.COMPLEMENT:
        return net_flow(links)
    is_change = attrs.above_chance or attrs.distance_removed or attrs.baseline is not None
    if traits(links).signed or (traits(links).zero_lag_only and not is_change):
        return strength(links, negative="abs")
    return strength(links, negative="keep")


def _draw_legend_below(ax: Axes) -> None:
    if not (labels := ax.get_legend_handles_labels()[1]):
        return
    n_columns = _LEGEND_WIDTH // (max(map(len, labels)) + 8)  # with its sample of the colour
    lowered = ax.transAxes + ScaledTranslation(0, -0.42, ax.figure.dpi_scale_trans)  # inches
    place: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": lowered}
    ax.legend(ncols=n_columns, frameon=False, fontsize="small", **place)
