"""What the plots share: axes, labels, colours, and the choice of one matrix."""

import math
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap, Normalize
from matplotlib.figure import Figure

from .._core import checks
from .._core.attrs import Attrs
from .._core.messages import listing, warn
from .._core.methods import METHODS, traits
from .._core.results.comparable import require_one_kind
from .._core.results.subjects import as_matrices, is_group, members_of, stack
from .._regions.pairs import as_region_matrix, is_by_region
from ..exceptions import FastFCWarning

MISSING = "0.82"  # the grey of NaN
_MOST_TICKS = 32
_EFFECTS = {
    "glm": "Partial correlation",
    "wilcoxon": "Rank-biserial correlation",
    "surrogate": "Distance from chance (SD)",
}
_AGAINST_BASELINE = {
    "mean": " less baseline",
    "ratio": " over baseline",
    "logratio": " over baseline (log)",
    "percent": ", relative change",
    "zscore": " (z-score)",
    "zlogratio": " (z-score of log ratio)",
}
_BEYOND = {"zero_lag": " beyond zero lag", "linear": " beyond linear"}
_LABELS = {
    **{name: method.label for name, method in METHODS.items()},
    "gamma": "Clustering, over that of random graphs",
    "lambda_": "Path length, over that of random graphs",
    "sigma": "Small-worldness",
    "separation": "Area under the ROC curve",
}


def as_text(name: Any) -> str:
    """Keep matplotlib from reading a name as a formula."""
    return str(name).replace("$", r"\$")


def legend_text(name: str) -> str:
    """Do the same, and keep a legend from leaving out a name that begins with an underscore."""
    return as_text(f" {name}" if name.startswith("_") else name)


def link_name(array: xr.DataArray, nodes: Iterable[Any]) -> str:
    """Join a link's nodes by a dash or, if it has a direction, by an arrow."""
    return as_text(("–" if traits(array).undirected else " → ").join(map(str, nodes)))


def label_of(array: xr.DataArray) -> str:
    """Name the quantity for a colour bar."""
    name = str(array.name or "")
    attrs = Attrs.of(array)
    if name == "effect_size":
        if _is_eta_squared(attrs):
            return "Partial eta squared" if attrs.test == "glm" else "Eta squared"
        return _EFFECTS.get(str(attrs.test), "Cohen's d") + _positive_side(array)
    label = _LABELS.get(name, name.replace("_", " ").capitalize())
    if _is_above_chance(array):
        label += _BEYOND.get(str(attrs.above_chance), " above chance")
    if attrs.distance_removed and not attrs.separated_by:
        label += ", less the fit of distance"
    if attrs.part:
        label += f", {attrs.part.replace('_', '-')} part"
    return as_text(label) + _AGAINST_BASELINE.get(str(attrs.baseline_mode), "")


def _positive_side(array: xr.DataArray) -> str:
    """Say, on a line of its own, for whom a positive effect means larger values."""
    attrs = Attrs.of(array)
    column = str(next(iter(np.ravel(attrs.tested_columns)), ""))
    if ":" in column or column == "Intercept":
        return ""
    if level := re.fullmatch(r".*?\[[TS]\.(.*)\]", column, re.DOTALL):
        return as_text(f"\n(positive: higher for {level[1]})")
    if column:
        return as_text(f"\n(positive: rises with {column})")
    two_groups = attrs.n_observations is not None and "seed" in array.dims
    return "\n(positive: higher in the first group)" if two_groups else ""


def _is_eta_squared(attrs: Attrs) -> bool:
    many_groups = attrs.n_observations is not None and np.size(attrs.n_observations) > 2
    many_columns = attrs.df is not None and attrs.df[0] > 1
    return attrs.test == "kruskal" or many_groups or many_columns


def _is_above_chance(array: xr.DataArray) -> bool:
    return bool(Attrs.of(array).above_chance) and array.name == Attrs.of(array).method


def get_axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """Return the given axes, or those of a new figure."""
    if ax is None:
        return plt.subplots(figsize=size, layout="compressed")[1]
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes or None, got {type(ax).__name__}.")
    return ax


def finish(ax: Axes, show: bool, array: xr.DataArray, title: str | None, pad: Any = None) -> Figure:
    """Set the title, by default what :func:`reduce_to` chose. Show the figure, and return it."""
    ax.set_title(Attrs.of(array).chosen if title is None else title, pad=pad)
    if show:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*non-interactive")
            plt.show()
    figure: Any = ax.figure
    return figure.figure  # the whole figure, also of a subfigure


def reduce_to(array: xr.DataArray, dims: Sequence[str], at: Mapping[str, Any] | None) -> Any:
    """Keep ``dims``: select along ``at``, and average over epochs and subjects."""
    others = [str(dim) for dim in array.dims if dim not in dims]
    chosen = []
    for dim, value in (at or {}).items():
        if dim not in others:
            raise ValueError(f"at names {dim!r}, but the axes to choose along are {others}.")
        value = _centre_of_band(array, value) if dim == "freqs" else value
        array = _choose(array, dim, value)
        chosen.append(_name_choice(array, dim, value))
    pooled = [dim for dim in ("epoch", "subject") if dim in others and array.sizes.get(dim, 1) > 1]
    if pooled and Attrs.of(array).metric == "communities":
        raise ValueError(
            "Community labels are arbitrary, so they cannot be averaged. Find the communities of "
            f"the mean matrix, or choose one graph, as in at={{'{pooled[0]}': ...}}."
        )
    if "subject" in array.dims:
        require_one_kind(array)
    for dim in "epoch", "subject":
        array = array.mean(dim, keep_attrs=True) if dim in array.dims and dim not in dims else array
    for extra in set(array.dims) - set(dims):
        if array.sizes[extra] > 1:
            first = array[extra].to_numpy().tolist()[0]
            example = f"{first:g}" if isinstance(first, float) else repr(first)
            raise ValueError(
                f"The data has {array.sizes[extra]} {extra}. Choose one, as in "
                f"at={{'{extra}': {example}}}."
            )
        array = array.squeeze(extra)
    return array.transpose(*dims).assign_attrs(Attrs(chosen=", ".join(chosen)))


def _choose(array: xr.DataArray, dim: str, value: Any) -> xr.DataArray:
    """Take the nearest point of a numeric axis, and else the very label."""
    if dim != "subject" and dim in array.coords and array[dim].dtype.kind in "iuf":
        return array.sel({dim: value}, method="nearest")
    if value not in array.get_index(dim) and dim in array.coords:
        raise ValueError(
            f"at names {dim} {value!r}, but there are {listing(list(array.get_index(dim)))}."
        )
    return array.sel({dim: value})


def _bands(array: xr.DataArray) -> dict[float, tuple[float, float]]:
    """Return the edges of the array's bands, by their centres."""
    edges = Attrs.of(array).bands
    centres = np.ravel(array.coords.get("freqs", []))
    return {c: (low, high) for low, high in edges for c in centres if np.isclose(low + high, 2 * c)}


def _centre_of_band(array: xr.DataArray, frequency: float) -> float:
    """Return the centre of the band that holds a frequency; of several, the nearest."""
    bands = _bands(array)
    holding = [centre for centre, (low, high) in bands.items() if low <= frequency <= high]
    if bands and not holding:
        listed = ", ".join(f"{low:g}-{high:g}" for low, high in bands.values())
        warn(
            FastFCWarning,
            f"No band holds {frequency} Hz, so the nearest is shown.",
            f"Choose among {listed} Hz.",
        )
    return min(holding, key=lambda centre: abs(centre - frequency), default=frequency)


def _name_choice(array: xr.DataArray, dim: str, asked: Any) -> str:
    value = array[dim].item() if dim in array.coords else asked
    if dim == "freqs":
        return "{:g}-{:g} Hz".format(*_bands(array)[value]) if _bands(array) else f"{value:.3g} Hz"
    if dim in ("times", "delays"):
        return f"{'delay ' * (dim == 'delays')}{round(value, 3):g} {_time_unit(array)}"
    return as_text(f"{dim} {value}")


def _time_unit(array: xr.DataArray) -> str:
    return "s" if Attrs.of(array).in_seconds else "samples"


def axis_label(array: xr.DataArray, dim: str) -> str:
    """Name an axis in words, with its unit."""
    if dim in ("times", "delays"):
        return f"{dim[:-1].capitalize()} ({_time_unit(array)})"
    return "Middle of the band (Hz)" if dim == "freqs" else dim.capitalize()


def cell_edges(centres: np.ndarray) -> np.ndarray:
    """Return the borders of an image's cells, halfway between each two of their centres."""
    if len(centres) == 1:
        return np.array([centres[0] - 0.5, centres[0] + 0.5])
    inner = (centres[:-1] + centres[1:]) / 2
    return np.concatenate([[2 * centres[0] - inner[0]], inner, [2 * centres[-1] - inner[-1]]])


def is_test(data: Any) -> bool:
    """Tell whether this is the result of a test."""
    return isinstance(data, xr.Dataset) and {"pvalue_corrected", "effect_size"} <= set(data)


def effects_of(
    result: xr.Dataset, dims: Sequence[str], at: Mapping[str, Any] | None, alpha: float
) -> tuple[xr.DataArray, np.ndarray]:
    """Return a test's effect sizes, with a title that counts the significant ones, and those."""
    alpha = checks.number("alpha", alpha, above=0, below=1)
    effect, pvalues = (
        reduce_to(result[name].assign_attrs(result.attrs), dims, at)
        for name in ("effect_size", "pvalue_corrected")
    )
    significant = pvalues.to_numpy() <= alpha
    share = significant.sum() / max(np.isfinite(pvalues).sum().item(), 1)
    attrs = Attrs.of(effect)
    summary = f"{share:.1%} significant at {alpha:g} (correction: {attrs.correction})"
    attrs.chosen = f"{attrs.chosen}\n{summary}".strip()
    del attrs.dissimilarity, attrs.method  # a large effect is a strong one, whatever the measure
    return effect, significant


def one_matrix(con: Any, at: Mapping[str, Any] | None) -> xr.DataArray:
    """Return one (seed, target) matrix of floats, with NaN for each channel with itself."""
    of_regions = is_group(con) and any(map(is_by_region, members_of(con)[0]))
    array = as_matrices(as_region_matrix(stack(con) if of_regions else con))
    if array.dtype.kind == "c":
        raise TypeError("The values are complex. Plot their magnitude or imaginary part.")
    matrix = reduce_to(array, ("seed", "target"), at).astype(float)
    of_channels = Attrs.of(matrix).regions is None
    return matrix.where(matrix.seed != matrix.target) if of_channels else matrix


def colour_scale(
    values: np.ndarray,
    vmin: float | None,
    vmax: float | None,
    cmap: Any,
    of: Any = None,
    lines: bool = False,
) -> tuple[Normalize, Colormap]:
    """Span the values. Signed ones, and effects or changes ``of`` an array, are centred on 0.

    For ``lines`` on white, the strongest get the darkest colour, and none is pale.
    """
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 1.0)
    effect = of is not None and of.name == "effect_size"
    centred = effect or (of is not None and _is_above_chance(of))
    if effect and _is_eta_squared(Attrs.of(of)):
        low, high, cmap = 0.0, high or 1.0, cmap or "Reds"
    elif vmin is None and vmax is None and (centred or min(-low, high) > 0.25 * max(-low, high)):
        limit = max(-low, high) or 1.0
        low, high, cmap = -limit, limit, cmap or "RdBu_r"
    elif vmin is None and vmax is None and of is not None and of.name == "dpte" and not lines:
        reach = max(high - 0.5, 0.5 - low) or 0.5
        low, high, cmap = 0.5 - reach, 0.5 + reach, cmap or "RdBu_r"
    if lines and cmap is None:
        cmap = ListedColormap(plt.get_cmap("viridis")(np.linspace(0.8, 0, 256)))
        cmap = cmap.reversed() if traits(of).dissimilarity else cmap
    norm = Normalize(low if vmin is None else vmin, high if vmax is None else vmax)
    return norm, plt.get_cmap(cmap or "viridis").with_extremes(bad=MISSING)


def name_ticks(axis: Any, names: Sequence[str], **style: Any) -> None:
    """Label every row or column, or evenly spaced ones if there are many."""
    every = math.ceil(len(names) / _MOST_TICKS)
    size = "small" if len(names) <= 20 else "x-small"
    ticks = range(0, len(names), every)
    axis.set_ticks(ticks, list(names)[::every], fontsize=size, parse_math=False, **style)
