"""What links are made of."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.messages import listing
from .._core.methods import traits
from .._core.results.subjects import as_array
from ._common import finish, get_axes, label_of, link_name, reduce_to

_PARTS = {
    "chance": ("Chance", "0.7"),
    "zero_lag": ("Zero lag", "#e69f00"),
    "lagged": ("Lagged", "#0072b2"),
    "beyond_linear": ("Beyond linear", "#009e73"),
}


@public
def plot_decomposition(
    parts: Any,
    *,
    picks: tuple[str, str] | None = None,
    at: Mapping[str, Any] | None = None,
    title: str | None = None,
    ax: Axes | None = None,
    show: bool = True,
) -> Figure:
    """Plot how much of the links is chance, zero-lag, lagged, and beyond linear.

    Each bar is one part's mean over the links, the epochs and the subjects. The dots are the
    subjects. The labels give each part's share of all that lies above chance.

    .. versionadded:: 0.2.0

    Parameters
    ----------
    parts : dict | list of dict | dict of dict
        What :func:`~mne_fastfc.stats.decompose` gave, for one recording or for each subject.
    picks : tuple of str | None
        One link to show, as ``(seed, target)``. By default the mean of all links is shown.
    %(at)s
    %(axes)s

    Returns
    -------
    %(figure)s
    """
    arrays = [_by_subject(_part(parts, name), picks, at) for name in _PARTS]
    values = np.array([np.atleast_1d(each) for each in arrays])
    means, (labels, colours) = np.nanmean(values, axis=1), zip(*_PARTS.values(), strict=True)
    ax = get_axes(ax, (6.4, 3.2))
    above = means[1:].sum()
    if above > 0.05 * abs(means[0]) and means[1:].min() > -0.1 * above:  # else shares are noise
        shares = [
            f"{name}\n{round(100 * m / above)} %"
            for name, m in zip(labels[1:], means[1:], strict=True)
        ]
        labels = (labels[0], *shares)
    ax.barh(range(len(means)), means, color=colours, height=0.7, tick_label=labels)
    if values.shape[1] > 1:
        heights = np.arange(len(_PARTS))[:, None] + np.linspace(-0.22, 0.22, values.shape[1])
        ax.scatter(values, heights, s=9, color="k", alpha=0.6, linewidths=0, zorder=3)
    ax.axvline(0, color="k", linewidth=0.6)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    links = link_name(arrays[0], picks or ()) or "mean of all links"
    whole = arrays[0].drop_attrs().assign_attrs(Attrs(method=Attrs.of(arrays[0]).method))
    ax.set_xlabel(f"{label_of(whole)}, {links}")
    return finish(ax, show, arrays[0], title)


def _part(parts: Any, name: str) -> Any:
    """Take one part from a decomposition, or from each subject's."""
    if isinstance(parts, Mapping) and set(parts) == set(_PARTS):
        return parts[name]
    if isinstance(parts, Mapping) and parts:
        return {subject: _part(each, name) for subject, each in parts.items()}
    if isinstance(parts, list | tuple) and parts:
        return [_part(each, name) for each in parts]
    raise TypeError("parts must be the dict of stats.decompose, or a list or dict of those.")


def _by_subject(part: Any, picks: Any, at: Mapping[str, Any] | None) -> xr.DataArray:
    array = as_array(part)
    places = [dim for dim in ("seed", "target", "node") if dim in array.dims]
    subjects = ["subject"] if "subject" in array.dims and "subject" not in (at or {}) else []
    array = reduce_to(array, subjects + places, at)
    if picks is None:
        links = array.where(array.seed != array.target) if "seed" in places else array
        if traits(array).signed:
            raise ValueError("The links' signs cancel in their mean. Choose one link with picks.")
        return links.mean(places, keep_attrs=True)
    try:
        return array.sel(dict(zip(places, np.ravel(picks).astype(str), strict=True)))
    except (KeyError, ValueError):
        known = listing(array[places[0]].to_numpy().tolist()) if places else "nothing"
        raise ValueError(
            f"picks must name one link (seed, target) among {known}, got {picks!r}."
        ) from None
