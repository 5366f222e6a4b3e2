"""Remove what the distance between two sensors explains of their link."""

from collections.abc import Mapping
from typing import Any

import mne
import numpy as np
import scipy.interpolate
import xarray as xr
from scipy.spatial.distance import cdist

from .._core.attrs import Attrs
from .._core.contacts import implanted_in
from .._core.decorators import public
from .._core.hints import Verbose
from .._core.messages import listing
from .._core.methods import Mirror, traits
from .._core.places import places_on_head
from .._core.results.cells import square
from .._core.results.containers import is_result
from .._core.results.labelled import node_names, pair_positions
from .._core.results.names import spelled_as_in
from .._core.results.subjects import as_matrices, is_group, stack

_FEWEST_LINKS = 6  # of a fit
_LINKS_PER_KNOT = 10  # so that the curve cannot follow a single link
_MOST_KNOTS = 5
_SAME_DISTANCE = 4  # decimals of a metre
_NEAREST = 1e-3  # metres; sensors at one place count as so far apart


@public
def remove_distance(con: Any, info: Any, *, verbose: Verbose = None) -> Any:
    """Subtract from each link what is usual for its length.

    Contacts that lie close together are more strongly coupled. So a contact in a dense part of an
    implant has a high strength, whatever the brain does there. This fits a smooth curve of strength
    against distance, and keeps what each link has beyond that curve.

    Each epoch, band and time gets its own curve, so its links average to 0. What remains tells
    which links stand out, and no longer how strong the whole network is. Sum them with
    ``strength(..., negative="keep")``.

    .. versionadded:: 0.4.0

    Parameters
    ----------
    con : instance of Connectivity | xarray.DataArray | list | dict
        A result, or one for each patient.
    info : mne.Info | Raw | Epochs | list | dict
        It gives the positions of the sensors, which are matched to the nodes by name. Patients with
        their own implants need a dict with the same keys, or a list in the same order.
    %(verbose)s

    Returns
    -------
    residuals : same type as con
        A copy with a zero diagonal. NaN stays NaN.

    Notes
    -----
    The curve is a natural cubic spline of the logarithm of the distance, fitted by least squares.
    It has a knot for every ten links, but at least two and at most five, at quantiles of the
    distances. Wang et al. fit a rational function, and only to the tissue that surgery spared.

    %(cite wang2020)s
    """
    if isinstance(con, xr.DataArray) and "subject" in con.dims and _is_several(info):
        members = {name: con.sel(subject=name) for name in con.subject.to_numpy().tolist()}
        return stack(remove_distance(members, info))
    if not is_group(con):
        return _without_distance(con, info)
    keys = list(con) if isinstance(con, Mapping) else list(range(len(con)))
    infos = _info_of_each(info, keys)
    residuals = [_without_distance(con[key], own) for key, own in zip(keys, infos, strict=True)]
    return dict(zip(keys, residuals, strict=True)) if isinstance(con, Mapping) else residuals


def _is_several(info: Any) -> bool:
    return isinstance(info, Mapping | list | tuple) and not isinstance(info, mne.Info)


def _info_of_each(info: Any, keys: list[Any]) -> list[Any]:
    if not _is_several(info):
        return [info] * len(keys)
    if not isinstance(info, Mapping):
        if len(info) != len(keys):
            raise ValueError(f"There are {len(keys)} results, but {len(info)} infos. Pass as many.")
        return list(info)
    if lacking := [key for key in keys if key not in info]:
        raise ValueError(f"info has no entry for {listing(lacking)}. Give it the keys of con.")
    return [info[key] for key in keys]


def _without_distance(con: Any, info: Any) -> Any:
    given = as_matrices(con)
    _require_strengths(given)
    array = square(given).transpose(..., "seed", "target")
    nodes = array.seed.to_numpy().astype(str).tolist()
    values = array.to_numpy().astype(float).reshape(-1, len(nodes), len(nodes))
    links = np.isfinite(values) & ~np.eye(len(nodes), dtype=bool)
    places = _places(nodes, links.any(axis=(0, 1)) | links.any(axis=(0, 2)), info)
    distances = np.maximum(cdist(places, places), _NEAREST)

    residuals = np.where(np.isfinite(values), 0, np.nan)
    patterns: dict[bytes, list[int]] = {}
    for number, known in enumerate(links):
        patterns.setdefault(np.packbits(known).tobytes(), []).append(number)
    n_fits = 0
    for numbers in patterns.values():
        seeds, targets = np.nonzero(links[numbers[0]])
        cells = np.array(numbers)[:, None], seeds, targets
        n_links = np.count_nonzero(np.triu(links[numbers[0]] | links[numbers[0]].T))
        if n_links < _FEWEST_LINKS:
            residuals[cells] = np.nan
            continue
        curves = _curves(distances[seeds, targets], int(n_links))
        residuals[cells] = values[cells] - values[cells] @ curves @ curves.T
        n_fits += 1
    if not n_fits:
        raise ValueError(
            f"A curve against distance needs {_FEWEST_LINKS} links or more. Compute the measure "
            "for more channels."
        )
    if traits(array).undirected:  # rounding must not give the graph a direction
        residuals = np.fmax(residuals, residuals.swapaxes(1, 2))
    array = array.copy(data=residuals.reshape(array.shape).astype(np.result_type(array, "f4")))
    return _as_given(array.transpose(*given.dims), given, con)


def _require_strengths(array: xr.DataArray) -> None:
    method = traits(array)
    if array.dtype.kind == "c" or not method.weight:
        raise ValueError("The values are no strengths of links. Pass a measure such as SL.")
    if method.mirror in (Mirror.NEGATED, Mirror.COMPLEMENT):
        raise ValueError(
            f"{method.label} tells the direction of a link, which does not fall with distance. "
            "Pass a measure of strength, such as SL or wPLI."
        )


def _places(nodes: list[str], needed: np.ndarray, info: Any) -> np.ndarray:
    info = getattr(info, "info", info)
    if not isinstance(info, mne.Info):
        raise TypeError(f"info must be an mne.Info, or have one; got {type(info).__name__}.")
    recorded = np.array([channel["loc"][:3] for channel in info["chs"]])
    on_head = places_on_head(info)
    known = dict(zip(info.ch_names, np.where(np.isnan(on_head), recorded, on_head), strict=True))
    spelled = spelled_as_in(info.ch_names, nodes, implanted_in(info))
    if unknown := [
        name for name, used in zip(spelled, needed, strict=True) if used and name not in known
    ]:
        raise ValueError(
            f"info has no channel {listing(unknown)}. Pass the info of the data that was measured, "
            "such as that of the bipolar pairs."
        )
    places = np.array([known.get(name, [np.nan] * 3) for name in spelled])
    placed = np.isfinite(places).all(axis=1) & places.any(axis=1)
    if lacking := np.array(nodes)[needed & ~placed].tolist():
        raise ValueError(
            f"info has no position for {listing(lacking)}. Give the channels their positions with "
            "set_montage, or compute the measure without them."
        )
    return places


def _curves(distances: np.ndarray, n_links: int) -> np.ndarray:
    """Return an orthonormal basis of the smooth curves, as (links, curves)."""
    logarithms = np.log(distances.round(_SAME_DISTANCE))
    n_knots = np.clip(n_links // _LINKS_PER_KNOT, 2, _MOST_KNOTS)
    # Short links are few, and it is among them that the strength changes most.
    shares = np.linspace(0, 1, n_knots) ** 2
    knots = np.unique(np.quantile(logarithms, shares, method="nearest"))
    if len(knots) == 1:
        return np.full((len(distances), 1), len(distances) ** -0.5)
    spline = scipy.interpolate.CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    return np.asarray(np.linalg.qr(spline(logarithms))[0])


def _as_given(array: xr.DataArray, given: xr.DataArray, con: Any) -> Any:
    attrs = Attrs(distance_removed=1)
    if not is_result(con):
        array = array.sel(seed=given.seed, target=given.target)
        return array.assign_attrs(attrs) if isinstance(con, xr.DataArray) else array.to_numpy()
    seeds, targets = (xr.Variable("pair", node_names(con)[side]) for side in pair_positions(con))
    result = con.copy()
    result.xarray.data = array.sel(seed=seeds, target=targets).to_numpy()
    result.attrs.update(attrs)
    return result
