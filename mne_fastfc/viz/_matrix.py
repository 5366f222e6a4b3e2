"""The connectivity matrix as an image."""

from collections.abc import Mapping
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._core.decorators import public
from ._common import colour_scale, finish, get_axes, label_of, name_ticks, one_matrix


@public
def plot_matrix(
    con: Any,
    *,
    at: Mapping[str, Any] | None = None,
    vmin: float | None = None,
    vmax: float | None = None,
    cmap: Any = None,
    title: str | None = None,
    ax: Axes | None = None,
    show: bool = True,
) -> Figure:
    """Plot the seed by target matrix, averaged over epochs and subjects.

    The diagonal and NaN are grey, and do not set the colour scale.

    Parameters
    ----------
    %(matrices)s
    %(at)s
    %(colours)s
    %(axes)s

    Returns
    -------
    %(figure)s
    """
    matrix = one_matrix(con, at)
    ax = get_axes(ax, (6.4, 5.4))
    draw_matrix(ax, matrix, vmin, vmax, cmap)
    return finish(ax, show, matrix, title)


def draw_matrix(ax: Axes, matrix: xr.DataArray, vmin: Any, vmax: Any, cmap: Any) -> None:
    """Draw a matrix with its names and a colour bar."""
    norm, cmap = colour_scale(matrix.to_numpy(), vmin, vmax, cmap, matrix)
    image = ax.imshow(matrix.to_numpy(), norm=norm, cmap=cmap, interpolation="nearest")
    name_ticks(ax.yaxis, matrix.seed.to_numpy().tolist())
    name_ticks(ax.xaxis, matrix.target.to_numpy().tolist(), rotation=90)
    ax.set(ylabel="Seed", xlabel="Target")
    ax.figure.colorbar(image, ax=ax, label=label_of(matrix), shrink=0.8)
