"""How well a metric tells some marked nodes from the others."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import scipy.stats
import xarray as xr

from .._core.attrs import Attrs
from .._core.decorators import public
from .._core.hints import Verbose
from .._core.messages import listing, warn
from .._core.results.comparable import differences
from .._core.results.containers import is_result
from .._core.results.marks import marked_nodes
from .._core.results.subjects import is_group, members_of, stack
from ..exceptions import DesignWarning

_METRIC = "separation"
_MUST_AGREE = "method", "separated_by", "fmin", "fmax", "above_chance", "distance_removed", "window"


@public
def separation(metric: Any, marked: Any, *, verbose: Verbose = None) -> xr.DataArray:
    """Tell how well a metric of nodes picks out the marked ones, as the area under the ROC curve.

    The area is the chance that a marked node has a higher value than one that is not marked. It is
    1 if all marked nodes lie above all others, 0.5 by chance, and 0 if they all lie below. Use it
    to ask whether a metric points to the contacts at which seizures begin.

    There is no p-value for one patient. Neighbouring contacts are alike, and marked ones are
    usually neighbours, so any test over the contacts would find too much. With several patients,
    pass the areas less 0.5 to :func:`glm`.

    .. versionadded:: 0.4.0

    Parameters
    ----------
    metric : xarray.DataArray | dict | list
        Values along ``node``, such as :func:`~mne_fastfc.graph.strength` gives. A dict, a list or a
        :func:`stack` has one metric for each patient, and each may have other contacts and another
        sampling rate. Nodes that are NaN are left out, and ties count half.
    marked : list of str | array of bool | dict
        The names of the marked nodes, or True or False for each node. A bipolar pair is marked if
        one of its contacts is. For several patients, it is a dict with the same keys, or a list in
        the same order.
    %(verbose)s

    Returns
    -------
    area : xarray.DataArray
        One value for each of the metric's epochs, bands and times. Several patients lie along
        ``subject``. It is NaN where all marked nodes, or all others, lack a value.

    Examples
    --------
    >>> strength = xr.DataArray([3.0, 1.5, 2.0, 1.0], {"node": ["A1", "A2", "B1", "B2"]})
    >>> separation(strength, ["A1", "A2"]).item()
    0.75
    """
    if isinstance(metric, xr.DataArray) and "subject" in metric.dims:
        labels = metric.subject.to_numpy().tolist() if "subject" in metric.coords else None
        members = [metric.isel(subject=n) for n in range(metric.sizes["subject"])]
    elif is_group(metric):
        members, labels = members_of(metric)
    elif isinstance(marked, Mapping):
        raise TypeError("marked is a dict, but metric is of one patient. Pass that one's marks.")
    else:
        return _area(metric, marked, "the metric")
    names = labels or list(range(len(members)))
    marks = _marks_of(marked, names)
    areas = [
        _area(member, own, f"the metric of patient {name}")
        for member, own, name in zip(members, marks, names, strict=True)
    ]
    areas = _without_rates(areas)
    return stack(areas if labels is None else dict(zip(labels, areas, strict=True)))


def _marks_of(marked: Any, patients: list[Any]) -> list[Any]:
    if isinstance(marked, Mapping):
        if lacking := [name for name in patients if name not in marked]:
            raise ValueError(
                f"marked has no entry for {listing(lacking)}. Its keys are "
                f"{listing(list(marked))}. Give it the marked contacts of each patient."
            )
        return [marked[name] for name in patients]
    is_nested = isinstance(marked, list | tuple) and not any(map(np.isscalar, marked))
    if not is_nested or len(marked) != len(patients):
        raise ValueError(
            f"metric holds {len(patients)} patients, so marked needs the contacts of each, as a "
            "dict with the same keys. If all have the same, pass dict.fromkeys(patients, contacts)."
        )
    return list(marked)


def _area(metric: Any, marked: Any, whose: str) -> xr.DataArray:
    if not isinstance(metric, xr.DataArray) or "node" not in metric.dims:
        hint = " Pass graph.strength(con)." * is_result(metric)
        hint += " Choose one of its variables." * isinstance(metric, xr.Dataset)
        raise TypeError(
            f"Expected a DataArray with one value for each node, along the axis 'node', but "
            f"{whose} is not.{hint}"
        )
    if Attrs.of(metric).metric == "communities":
        raise ValueError("Community labels are arbitrary. Pass graph.participation instead.")
    chosen = _chosen(metric, marked, whose)
    values = metric.transpose(..., "node").to_numpy().astype(float)
    known = ~np.isnan(values)
    ranks = scipy.stats.rankdata(values, axis=-1, nan_policy="omit")
    n_marked, n_others = known[..., chosen].sum(axis=-1), known[..., ~chosen].sum(axis=-1)
    wins = np.sum(ranks, axis=-1, where=known & chosen) - n_marked * (n_marked + 1) / 2
    with np.errstate(invalid="ignore", divide="ignore"):
        values = wins / (n_marked * n_others)
    area = metric.isel(node=0, drop=True).copy(data=values).rename(_METRIC)
    attrs = Attrs.of(dict(metric.attrs))
    attrs.separated_by = attrs.metric or "values"
    attrs.metric = _METRIC
    del attrs.graph_sizes, attrs.zero_lag_share, attrs.implanted, attrs.normalized
    return area.drop_attrs(deep=False).assign_attrs(attrs)


def _chosen(metric: xr.DataArray, marked: Any, whose: str) -> np.ndarray:
    """Mark the nodes."""
    nodes = metric.node.to_numpy().tolist()
    if isinstance(marked, xr.DataArray) and marked.dtype == bool and "node" in marked.coords:
        marked = marked.node[marked].to_numpy()
    elif hasattr(marked, "iloc") and marked.dtype == bool and marked.index.dtype.kind not in "iu":
        marked = marked.index[marked]
    listed = list(marked) if isinstance(marked, Iterable) and not np.isscalar(marked) else [marked]
    is_mask = len(listed) == len(nodes) > 2 and {*map(str, listed)} <= {"0", "1"}
    if is_mask or (listed and all(isinstance(each, bool | np.bool_) for each in listed)):
        if len(listed) != len(nodes):
            raise ValueError(
                f"marked has {len(listed)} values, but {whose} has {len(nodes)} nodes."
            )
        chosen = np.array(listed).astype(int) > 0
    else:
        chosen, unknown = marked_nodes(metric, listed)
        if unknown:
            raise ValueError(
                f"marked names {listing(unknown)}, which {whose} lacks. Its nodes are "
                f"{listing(nodes, 30)}. Correct the names, and leave out the bad contacts."
            )
    if chosen.all() or not chosen.any():
        raise ValueError(
            f"{'All' if chosen.any() else 'None'} of the nodes of {whose} are marked, so there is "
            "nothing to tell apart. Mark some of them."
        )
    return chosen


def _without_rates(areas: list[xr.DataArray]) -> list[xr.DataArray]:
    """Drop the parameters that follow a patient's sampling rate. An area needs no common scale."""
    differing = {name for area in areas for name in differences(areas[0], area)} - {*_MUST_AGREE}
    return [
        area.drop_attrs(deep=False).assign_attrs(
            {k: v for k, v in area.attrs.items() if k not in (*differing, "n_times")}
        )
        for area in areas
    ]


def warn_of_chance_area(values: np.ndarray, template: xr.DataArray) -> None:
    """Warn if areas are tested against 0, which they always exceed."""
    if Attrs.of(template).metric == _METRIC and np.nanmin(values) >= 0 and np.nanmax(values) > 0.5:
        warn(
            DesignWarning,
            "The intercept is tested against 0, but an area under the ROC curve is 0.5 by chance. "
            "So it is significant whatever the data.",
            "Test the areas less 0.5.",
        )
