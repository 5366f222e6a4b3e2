"""The outcome of a test."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._core.decorators import public
from .._regions.pairs import as_region_matrix
from ._common import axis_label, effects_of, finish, get_axes, is_test, label_of, name_ticks
from ._matrix import draw_matrix


@public
def plot_comparison(
    result: xr.Dataset,
    *,
    alpha: float = 0.05,
    at: Mapping[str, Any] | None = None,
    title: str | None = None,
    ax: Axes | None = None,
    show: bool = True,
) -> Figure:
    """Plot the effect sizes of a test, with those that are not significant faded.

    Links are shown as a matrix, and graph metrics as bars.

    Parameters
    ----------
    result : xarray.Dataset
        What a test of ``mne_fastfc.stats`` gave.
    %(alpha)s
    %(at)s
    %(axes)s

    Returns
    -------
    %(figure)s
    """
    if not is_test(result):
        raise TypeError("result must be the Dataset of stats.compare, glm or surrogate_test.")
    result = as_region_matrix(result)
    dims = [dim for dim in ("seed", "target", "node") if dim in result.dims]
    dims = dims or [str(dim) for dim in result.pvalue.dims if dim not in (at or {})][:1]
    effect, significant = effects_of(result, dims, at, alpha)
    ax = get_axes(ax, (6.4, 5.4) if len(dims) == 2 else (6.4, 3.6))
    (_draw_links if len(dims) == 2 else _draw_bars)(ax, effect, significant)
    return finish(ax, show, effect, title)


def _draw_links(ax: Axes, effect: xr.DataArray, significant: np.ndarray) -> None:
    values = effect.to_numpy()
    draw_matrix(ax, effect, vmin=None, vmax=None, cmap=None)
    veil: Any = np.ones((*values.shape, 4))
    veil[..., 3] = 0.8 * (~significant & ~np.isnan(values))
    ax.imshow(veil, interpolation="nearest")


def _draw_bars(ax: Axes, effect: xr.DataArray, significant: np.ndarray) -> None:
    values = np.atleast_1d(np.where(np.isfinite(effect), effect, np.nan))
    by_sign = np.where(values > 0, "#b2182b", "#2166ac")
    colours = np.where(np.atleast_1d(significant), by_sign, "0.8")
    ax.bar(range(len(values)), values, color=colours.tolist())
    ax.axhline(0, color="k", linewidth=0.6)
    labels = effect[effect.dims[0]].to_numpy().tolist() if effect.dims else [""]
    labels = [f"{x:.3g}" if isinstance(x, float) else str(x) for x in labels]
    labels = [x.replace("_", " ") for x in labels] if effect.dims == ("metric",) else labels
    name_ticks(ax.xaxis, labels, rotation=90 * (len(labels) > 6))
    axis = axis_label(effect, str(effect.dims[0])) if effect.dims else ""
    ax.set(ylabel=label_of(effect), xlabel=axis)
