"""Wrap arrays in mne-connectivity's classes, with attrs that survive saving."""

import copy
import pickle
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import mne_connectivity
import numpy as np
import xarray as xr
from mne_connectivity.base import BaseConnectivity

from ..input.bands import NO_BAND
from ..input.call import Call
from ..run.plan import Plan

Result: TypeAlias = BaseConnectivity

#: The version of our attrs. Raise it when their meaning changes, and keep reading the old ones.
FORMAT = 2
#: The version from which a method's values mean what they do today.
CORRECTED_IN = {"time_shifted_sl": 2}
_MANY_CONNECTIONS = 2000


def is_result(value: Any) -> bool:
    """Tell whether ``value`` is an mne-connectivity result."""
    return isinstance(value, BaseConnectivity)


def build_result(plans: Sequence[Plan], method: str, array: np.ndarray) -> Result:
    """Wrap ``array``, which is (epochs, connections, bands, [delays,] [times])."""
    call, axes = plans[0].job.call, dict(plans[0].axes)
    if call.has_band_axis:
        axes["freqs"] = band_centres(call)
    else:
        array = array[:, :, 0]
    return wrap(
        array[0] if call.average else array,
        call.nodes.names,
        method,
        indices=call.nodes.indices,
        axes=axes,
        attrs=result_attrs(plans),
        n_epochs=call.n_epochs,
        epochs=None if call.average else _epoch_fields(call),
    )


def wrap(
    array: np.ndarray,
    names: Sequence[str],
    method: str,
    *,
    indices: Any = None,
    axes: dict[str, np.ndarray],
    attrs: dict[str, Any],
    n_epochs: int = 1,
    epochs: dict[str, Any] | None = None,
) -> Result:
    """Choose the stock class for these axes; ``epochs`` holds the events of an epoch axis."""
    axes = {name.replace("delays", "freqs"): axis for name, axis in axes.items()}
    if isinstance(indices, tuple):
        indices = tuple(np.array(side, np.int64) for side in indices)
    kind = {
        (): "",
        ("freqs",): "Spectral",
        ("times",): "Temporal",
        ("freqs", "times"): "SpectroTemporal",
    }[tuple(sorted(axes))]
    container = getattr(mne_connectivity, f"{'Epoch' * (epochs is not None)}{kind}Connectivity")
    fields = dict(epochs or {})
    metadata = fields.pop("metadata", None)
    fields |= {"names": list(names), "indices": "all" if indices is None else indices, **axes}
    blank = _blank(container, array.shape, pickle.dumps(fields))
    values = blank.xarray.copy(deep=False, data=array)
    own = {"method": method, "n_epochs_used": n_epochs, **attrs}
    values.attrs = {name: _own_copy(value) for name, value in blank.attrs.items()}
    values.attrs |= {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in own.items()}
    result = copy.deepcopy(blank, {id(blank.xarray): values})
    if metadata is not None:
        result.metadata = metadata
    return result


def _own_copy(value: Any) -> Any:
    return tuple(map(copy.copy, value)) if isinstance(value, tuple) else copy.copy(value)


@lru_cache(maxsize=4)
def _blank(container: Any, shape: tuple[int, ...], pickled_fields: bytes) -> Result:
    """Build a result without values. Its labels take longer than a small call's measure."""
    fields, zeros = pickle.loads(pickled_fields), np.broadcast_to(0.0, shape)
    pair_axis, indices = int(container.is_epoched), fields["indices"]
    every = isinstance(indices, str) and indices == "all"
    enlarge = every and shape[pair_axis] >= _MANY_CONNECTIONS
    first = zeros[(slice(None),) * pair_axis + (slice(1),)]
    result = container(first if enlarge else zeros, n_nodes=len(fields["names"]), **fields)
    if len(result.events) == 1:
        # A lone event is saved as a flat row, which cannot be read; two rows can.
        result.attrs["events"] = np.repeat(result.events, 2, axis=0)
    return _enlarged(result, zeros, pair_axis) if enlarge else result


def _enlarged(small: Result, array: np.ndarray, pair_axis: int) -> Result:
    """Give a result of one connection all of them.

    The constructor formats a label for each connection, which takes longer than some measures.
    """
    dim = small.dims[pair_axis]
    coords = small.xarray.drop_vars(dim).coords.assign(_labels(dim, array.shape[pair_axis]))
    full = xr.DataArray(array, coords, small.dims, attrs=small.attrs)
    result = copy.deepcopy(small, {id(small.xarray): full})
    result.n_estimated_nodes = array.shape[pair_axis]
    return result


@lru_cache(maxsize=1)
def _labels(dim: str, size: int) -> xr.Coordinates:
    return xr.Coordinates({dim: np.arange(size).astype(f"U{len(str(size - 1))}")})


def band_centres(call: Call) -> np.ndarray:
    """Return the coordinates of the band axis."""
    return np.mean([band.edges(call.source.rate) for band in call.bands], axis=1)


def result_attrs(plans: Sequence[Plan]) -> dict[str, Any]:
    """Return the parameters really used; one that differs between bands is a list."""
    call, attrs = plans[0].job.call, {}
    by_band = [{**plan.attrs, "decim": plan.job.decim} for plan in plans]
    for name, first in by_band[0].items():
        values = [each[name] for each in by_band]
        attrs[name] = first if all(value == first for value in values) else values
    if call.bands != [NO_BAND]:
        edges = np.transpose([band.edges(call.source.rate) for band in call.bands])
        attrs["fmin"], attrs["fmax"] = (edges if len(call.bands) > 1 else edges[:, 0]).tolist()
        attrs["filtered"] = int(call.filtered)
    if call.source.sfreq is not None:
        attrs["sfreq"] = call.source.sfreq
    attrs["tmin"], attrs["tmax"] = call.source.times([call.crop[0], call.crop[-1]]).tolist()
    return {**attrs, "n_times": len(call.crop), "fastfc_format": FORMAT}


def _epoch_fields(call: Call) -> dict[str, Any]:
    epochs = call.source.epochs
    if epochs is None:
        return {}
    return event_fields(epochs.events, epochs.event_id, epochs.metadata)


def event_fields(events: np.ndarray, event_id: dict[str, int], metadata: Any) -> dict[str, Any]:
    """Copy events and metadata, naming exactly the codes that occur so that none is dropped."""
    codes = set(events[:, 2].tolist())
    named = {str(name): int(code) for name, code in event_id.items() if code in codes}
    named |= {str(code): code for code in sorted(codes - set(named.values()))}
    metadata = None if metadata is None else metadata.reset_index(drop=True)
    return {"events": events.copy(), "event_id": named, "metadata": metadata}
