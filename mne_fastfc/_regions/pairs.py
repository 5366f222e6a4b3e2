"""Values that lie along one axis of pairs of regions, and the same as a matrix."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._core.attrs import Attrs
from .._core.methods import METHODS, Method, traits


def pairs_among(regions: Sequence[str], method: Method) -> dict[str, tuple[int, int]]:
    """Label the pairs, each region with itself too. One that follows from another is left out."""
    sign = "-" if method.undirected else " → "
    pairs = [
        (row, column)
        for row, column in np.ndindex(len(regions), len(regions))
        if column >= row or not method.one_value_per_pair
    ]
    labels = [f"{regions[row]}{sign}{regions[column]}" for row, column in pairs]
    counts = Counter(labels)  # "a" with "b-c" would be "a-b" with "c"
    return {
        label if counts[label] == 1 else f"({regions[row]}){sign}({regions[column]})": (row, column)
        for label, (row, column) in zip(labels, pairs, strict=True)
    }


def is_by_region(data: Any) -> bool:
    """Tell whether this is what ``average_regions`` gave, or a test of that."""
    return "pair" in getattr(data, "dims", ()) and Attrs.of(data).regions is not None


def as_region_matrix(data: Any) -> Any:
    """Replace the pairs by seeds and targets, if there are any. Empty regions are left out."""
    if not is_by_region(data):
        return data
    regions = np.atleast_1d(np.asarray(Attrs.of(data).regions)).tolist()
    method = traits(data)
    known, own = pairs_among(regions, method), data.pair.to_numpy().tolist()
    if not set(own) <= set(known):  # of a method that is not known, the values were symmetric
        known = pairs_among(regions, method := METHODS["sl"])
    places = np.full((len(regions),) * 2, len(own))
    for number, name in enumerate(own):
        places[known[name]] = number
    places = np.minimum(places, places.T) if method.undirected else places
    padded = data.drop_vars("pair").pad(pair=(0, 1), keep_attrs=True)
    matrix = padded.isel(pair=xr.Variable(("seed", "target"), places))
    values = (matrix if isinstance(matrix, xr.DataArray) else matrix.pvalue).notnull()
    used = values.any([dim for dim in values.dims if dim not in ("seed", "target")]).to_numpy()
    used = used.any(axis=0) | used.any(axis=1)
    return matrix.assign_coords(seed=regions, target=regions).isel(seed=used, target=used)
