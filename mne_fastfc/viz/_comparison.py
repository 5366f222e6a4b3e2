"""The outcome of a test."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._core import checks
from .._core.docs import public
from ._common import colour_scale, finish, get_axes, name_ticks, reduce_to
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
        What :func:`~mne_fastfc.stats.compare` or :func:`~mne_fastfc.stats.surrogate_test` gave.
    alpha : float
        The level for the corrected p-values.
    %(at)s
    %(axes)s

    Returns
    -------
    %(figure)s
    """
    if not isinstance(result, xr.Dataset) or "pvalue_corrected" not in result:
        raise TypeError("result must be the Dataset of stats.compare or stats.surrogate_test.")
    alpha = checks.number("alpha", alpha, above=0, below=1)
    dims = [dim for dim in ("seed", "target", "node") if dim in result.dims]
    dims = dims or [str(dim) for dim in result.dims if dim not in (at or {})][:1]
    effect, pvalues = (
        reduce_to(result[name].assign_attrs(result.attrs), dims, at)
        for name in ("effect_size", "pvalue_corrected")
    )
    significant = pvalues.to_numpy() <= alpha
    ax = get_axes(ax, (6.4, 5.4) if len(dims) == 2 else (6.4, 3.6))
    (_draw_links if len(dims) == 2 else _draw_bars)(ax, effect, significant)
    share = significant.sum() / max(np.isfinite(pvalues).sum().item(), 1)
    summary = f"{share:.1%} significant at {alpha:g} (correction: {result.attrs.get('correction')})"
    ax.set_title(f"{effect.attrs['chosen']}\n{summary}".strip() if title is None else title)
    return finish(ax, show)


def _draw_links(ax: Axes, effect: xr.DataArray, significant: np.ndarray) -> None:
    values = effect.to_numpy()
    limit = abs(values[np.isfinite(values)]).max(initial=0) or 1.0
    draw_matrix(ax, effect, "Effect size", *colour_scale(values, -limit, limit, "RdBu_r"))
    veil: Any = np.ones((*values.shape, 4))
    veil[..., 3] = 0.8 * (~significant & ~np.isnan(values))
    ax.imshow(veil, interpolation="nearest")


def _draw_bars(ax: Axes, effect: xr.DataArray, significant: np.ndarray) -> None:
    values = np.atleast_1d(np.where(np.isfinite(effect), effect, np.nan))
    colours = np.where(
        np.atleast_1d(significant), np.where(values > 0, "#b2182b", "#2166ac"), "0.8"
    )
    ax.bar(range(len(values)), values, color=colours.tolist())
    ax.axhline(0, color="k", linewidth=0.6)
    labels = effect[effect.dims[0]].to_numpy().tolist() if effect.dims else [""]
    name_ticks(
        ax.xaxis, [f"{x:.3g}" if isinstance(x, float) else str(x) for x in labels], rotation=90
    )
    ax.set(ylabel="Effect size", xlabel=str(effect.dims[0]).capitalize() if effect.dims else "")
