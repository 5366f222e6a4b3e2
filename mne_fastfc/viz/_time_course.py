"""Links or metrics over time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.stats
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._core import checks
from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.messages import listing, warn
from .._core.methods import Mirror, traits
from .._core.results.subjects import as_array
from .._core.results.symmetry import is_square
from .._core.results.tables import to_table
from .._core.results.times import on_time_axis, require_times
from ..exceptions import FastFCWarning
from ._annotations import draw_annotations
from ._common import axis_label, finish, get_axes, is_test, label_of, link_name, reduce_to

_MOST_COURSES = 4  # that a test chooses
_BAR = "significant"  # the gid of the marks, which later calls stack their own upon
_PLACES = ("seed", "target", "node", "pair")
_SURROGATES = {  # that are more than chance
    "reversed": "With time reversed",
    "zero_lag": "Zero lag alone",
    "linear": "Linear coupling alone",
}


@public
def plot_time_course(
    con: Any,
    *,
    picks: Any = None,
    test: xr.Dataset | None = None,
    alpha: float = 0.05,
    ci: float | None = 0.95,
    label: str | None = None,
    annotations: Any = None,
    at: Mapping[str, Any] | None = None,
    title: str | None = None,
    ax: Axes | None = None,
    show: bool = True,
) -> Figure:
    """Plot links or metrics over time, with their uncertainty and a test's clusters.

    To compare conditions, call it for each with the same ``ax`` and a ``label``.

    Parameters
    ----------
    con : TemporalConnectivity | xarray.DataArray | list | dict
        A result or metric with ``times`` (or else ``delays``), or one for each subject.
    picks : list | None
        The links, as ``(seed, target)``, or the nodes or the pairs of regions to draw, by name. By
        default the mean of all; with a ``test`` of each, the four most significant, and the title
        says how many are left out.
    test : xarray.Dataset | None
        A test over the same times. Bars mark where a course is significant, and a dashed line
        what the surrogates of a surrogate test give.
    %(alpha)s
    ci : float | None
        The level of the band: the mean's confidence interval over the subjects, or else the
        epochs, at each time alone.
    label : str | None
        The name in the legend.
    annotations : Raw | mne.Annotations | None
        Events and spans to mark, as in :func:`plot_node_time`. Pass the Raw that was measured.

        .. versionadded:: 0.4.0
    %(at)s
    %(axes)s

    Returns
    -------
    %(figure)s
    """
    array, alpha = as_array(con), checks.number("alpha", alpha, above=0, below=1)
    ci = None if ci is None else checks.number("ci", ci, above=0, below=1)
    axis = next((d for d in ("times", "delays") if d in array.dims and d not in (at or {})), None)
    if axis is None:
        require_times(array, "con")
        raise ValueError("at chooses one time, which leaves no course to draw. Leave it out of at.")
    kept = [*_place_dims(array, at), axis]
    over = [d for d in ("subject", "epoch") if d in array.dims and d not in (at or {})][:1]
    array, tested = reduce_to(array, over + kept, at), _reduce_test(test, array[axis], at)
    annotations = on_time_axis(annotations, array)
    places = _places(array, picks, tested, alpha)
    if places == [{}]:
        _warn_of_cancelling(array)
    if picks is None and len(places) > _MOST_COURSES:
        kind = _kind_of(array)
        note = f"{_MOST_COURSES} of the {len(places)} significant {kind}; choose others with picks"
        Attrs.of(array).chosen = f"{Attrs.of(array).chosen}\n{note}".strip()
        places = places[:_MOST_COURSES]
    ax = get_axes(ax, (6.4, 3.8))
    for place in places:
        name = ", ".join(filter(None, [label, _name(array, place)]))
        colour = _draw_course(ax, _course(array, place), ci, name)
        if tested is not None:
            _draw_test(ax, tested, place, alpha, colour)
    if tested is not None and "chance" in tested:
        name = _SURROGATES.get(str(Attrs.of(tested).surrogates), "Chance")
        ax.plot([], "k--", lw=1, label=name * (name not in ax.get_legend_handles_labels()[1]))
    ax.set(xlabel=axis_label(array, axis), ylabel=label_of(array))
    ax.margins(x=0, y=0.15 if annotations or tested is not None else 0.05)
    if annotations:
        draw_annotations(ax, annotations)
    if ax.get_legend_handles_labels()[0]:
        # Its frame keeps the annotations' lines out of the text.
        ax.legend(frameon=bool(annotations), fontsize="small")
    return finish(ax, show, array, title)


def _place_dims(data: Any, at: Mapping[str, Any] | None = None) -> list[str]:
    """List the axes of links, nodes or pairs of regions. ``at`` may choose one such pair."""
    chosen = {"pair"} & set(at or {})
    return [dim for dim in _PLACES if dim in data.dims and dim not in chosen]


def _kind_of(array: xr.DataArray) -> str:
    return "links" if "seed" in array.dims else "pairs" if "pair" in array.dims else "nodes"


def _warn_of_cancelling(array: xr.DataArray) -> None:
    """Warn where the mean of all links, or of all nodes, is the same whatever the data."""
    opposed = traits(array).mirror in (Mirror.NEGATED, Mirror.COMPLEMENT)
    links_cancel = opposed and "seed" in array.dims and is_square(array)
    flows_cancel = Attrs.of(array).metric == "net_flow" and array.sizes.get("node", 0) > 1
    if links_cancel or flows_cancel:
        warn(
            FastFCWarning,
            "The two directions of each link cancel in the mean of all, so it shows nothing.",
            "Choose what to draw with picks.",
        )


def _reduce_test(test: Any, axis: xr.DataArray, at: Any) -> xr.Dataset | None:
    if test is None:
        return None
    if not is_test(test):
        raise TypeError("test must be the Dataset of stats.compare, glm or surrogate_test.")
    if axis.name not in test.dims or not np.isin(test[axis.name].round(9), axis.round(9)).all():
        raise ValueError(f"The test is over other {axis.name} than con. Pass the data that it had.")
    dims = [*_place_dims(test, at), str(axis.name)]
    at = {dim: value for dim, value in (at or {}).items() if dim in test.dims}
    names = [name for name in ("pvalue_corrected", "effect_size", "chance") if name in test]
    reduced = {name: reduce_to(test[name].assign_attrs(test.attrs), dims, at) for name in names}
    return xr.Dataset(reduced, attrs=test.attrs)


def _places(array: xr.DataArray, picks: Any, tested: Any, alpha: float) -> list[dict[str, str]]:
    """Return the labels of each course; none stands for the mean of all."""
    dims = _place_dims(array)
    if picks is None and tested is not None and dims and set(dims) <= set(tested.dims):
        found = to_table(tested).query("pvalue_corrected <= @alpha")
        found = found.assign(size=-abs(found.effect_size)).sort_values(["pvalue_corrected", "size"])
        picks = found[dims].drop_duplicates().to_numpy().tolist()
    if picks is None or not len(picks):
        return [{}]
    one = isinstance(picks, str) or (len(dims) == 2 and isinstance(picks[0], str))
    places = [np.ravel(each).astype(str).tolist() for each in ([picks] if one else picks)]
    for names in places:
        if len(names) != len(dims) or not _has(array, dict(zip(dims, names, strict=True))):
            kind = ["no nodes", f"the {_kind_of(array)}", "links (seed, target) of"][len(dims)]
            known = list(dict.fromkeys(n for dim in dims for n in array[dim].values.tolist()))
            raise ValueError(f"picks names {names}, but con has {kind} {listing(known)}.")
    return [dict(zip(dims, names, strict=True)) for names in places]


def _has(array: xr.DataArray, place: dict[str, str]) -> bool:
    return all(name in array.get_index(dim) for dim, name in place.items())


def _name(array: xr.DataArray, place: dict[str, str]) -> str:
    if place:
        name = link_name(array, place.values())
        return f" {name}" if name.startswith("_") else name  # which a legend would leave out
    return f"mean of all {_kind_of(array)}" if _place_dims(array) else ""


def _course(array: xr.DataArray, place: dict[str, str]) -> xr.DataArray:
    dims = _place_dims(array)
    if place:
        return array.sel({dim: name for dim, name in place.items() if dim in dims})
    return (array.where(array.seed != array.target) if "seed" in dims else array).mean(dims)


def _draw_course(ax: Axes, course: xr.DataArray, ci: float | None, name: str) -> Any:
    times, rows = course[course.dims[-1]], np.ma.masked_invalid(np.atleast_2d(course))
    mean, n = rows.mean(axis=0), rows.count(axis=0)
    label = name[:1].upper() + name[1:] if "mean of" in name else name
    known = np.pad(n > 0, 1)
    lone = known[1:-1] & ~known[:-2] & ~known[2:]  # a line cannot show a value between two gaps
    dots: Any = {"marker": ".", "markevery": lone.tolist()} if lone.any() else {}
    (line,) = ax.plot(times, mean, label=label, **dots)
    # The axis also covers the first and the last windows if they have no value.
    ax.update_datalim(np.column_stack([times, times]), updatey=False)
    if ci is not None and len(rows) > 1:
        reach = scipy.stats.t.isf((1 - ci) / 2, n - 1) * rows.std(axis=0, ddof=1) / np.ma.sqrt(n)
        ax.fill_between(times, mean - reach, mean + reach, color=line.get_color(), alpha=0.2, lw=0)
    return line.get_color()


def _draw_test(
    ax: Axes, tested: xr.Dataset, place: dict[str, str], alpha: float, colour: Any
) -> None:
    pvalues = tested.pvalue_corrected
    times = pvalues[pvalues.dims[-1]].to_numpy()
    if "chance" in tested:
        ax.plot(times, _course(tested.chance, place), "--", color=colour, lw=1)
    if not place and pvalues.ndim > 1:  # a test of single links says nothing of their mean
        return
    marked = np.diff(_course(pvalues, place).to_numpy() <= alpha, prepend=False, append=False)
    half = np.gradient(times) / 2 if len(times) > 1 else np.zeros(1)
    edges = np.append(times - half, times[-1] + half[-1])[marked]
    height = 0.025 * (1 + sum(each.get_gid() == _BAR for each in ax.collections))
    if len(edges):
        style: Any = {"color": colour, "lw": 4, "gid": _BAR, "transform": ax.get_xaxis_transform()}
        ax.hlines([height] * (len(edges) // 2), edges[::2], edges[1::2], **style)
