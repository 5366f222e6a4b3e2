"""The one rule for whether a link is the same in both directions."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from ...exceptions import DataWarning
from ..attrs import Attrs
from ..messages import listing, warn
from ..methods import Method, Mirror, traits

_TOLERANCE = 1e-9  # relative, so that the unit does not matter


def mirrors(values: np.ndarray, swapped: np.ndarray, sign: int = 1) -> bool:
    """Tell whether values equal those of the swapped pairs, times a sign, beyond rounding."""
    swapped = swapped if sign == 1 else -swapped
    return np.array_equal(values, swapped) or np.allclose(values, swapped, _TOLERANCE, 0, True)


def is_square(array: xr.DataArray) -> bool:
    """Tell whether the seeds are the targets, in the same order."""
    return bool(array.get_index("seed").equals(array.get_index("target")))


def is_undirected(arrays: Iterable[xr.DataArray], method: Method) -> bool:
    """Go by the method if it is known, and else by the values."""
    if method.mirror is not Mirror.UNKNOWN:
        return method.undirected
    return all(
        is_square(a) and mirrors(a.values, a.values.swapaxes(*a.get_axis_num(["seed", "target"])))
        for a in arrays
    )


def fill_mirrored(array: xr.DataArray) -> xr.DataArray:
    """Give both directions to the pairs that have one value. Plain arrays are taken as they are.

    mne-connectivity fills only the lower triangle, and ``indices`` may list a pair once.
    """
    method = traits(array)
    if Attrs.of(array).method is None or method.mirror is Mirror.NONE or not is_square(array):
        return array
    axes = array.get_axis_num(["seed", "target"])
    values = np.moveaxis(array.to_numpy(), axes, (-2, -1))
    empty = ~np.tri(values.shape[-1], dtype=bool)
    if np.isnan(values[..., ~empty]).all():  # indices="upper"
        empty = empty.T
    if Attrs.of(array).is_ours or np.nan_to_num(values[..., empty]).any():
        empty = np.isnan(values)
        if not method.undirected or not empty.any():
            return array
    elif method.mirror is not Mirror.UNKNOWN:
        _warn_of_empty_nodes(array, values)
    filled = np.where(empty, method.mirror.of(values.swapaxes(-1, -2)), values)
    return array.copy(data=np.moveaxis(filled, (-2, -1), axes))


def _warn_of_empty_nodes(array: xr.DataArray, values: np.ndarray) -> None:
    is_zero = (values == 0).reshape(-1, *values.shape[-2:]).all(axis=0)
    is_empty = is_zero.all(axis=0) & is_zero.all(axis=1)
    if is_empty.any() and not is_empty.all():
        warn(
            DataWarning,
            f"All links of {listing(array.seed.to_numpy()[is_empty].tolist())} are exactly 0, as "
            "mne-connectivity gives them for a bad channel. They count as real links here.",
            "Drop the bad channels before you compute the result.",
        )
