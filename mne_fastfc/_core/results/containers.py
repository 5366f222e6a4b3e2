"""Build mne-connectivity's containers. No other module calls their constructors."""

import inspect
from collections.abc import Sequence
from copy import copy
from functools import lru_cache
from typing import Any, TypeAlias

import mne
import mne_connectivity
import numpy as np
import pandas as pd
from mne_connectivity.base import BaseConnectivity

from ..attrs import Attrs
from .metadata import exact_copy

Result: TypeAlias = BaseConnectivity
#: The pairs for which some names of ``indices`` stand. No release knows all three.
TRIANGLES = {
    "symmetric": (np.triu_indices, 0),
    "upper": (np.triu_indices, 1),
    "lower": (np.tril_indices, -1),
}


def is_result(value: Any) -> bool:
    """Tell whether ``value`` is an mne-connectivity result."""
    return isinstance(value, BaseConnectivity)


def construct(
    kind: str, values: np.ndarray, names: Sequence[str], indices: Any, **fields: Any
) -> Result:
    """Call the constructor of a class, with what the installed release asks for."""
    container = getattr(mne_connectivity, kind)
    takes = inspect.signature(container).parameters
    nodes = {"names": list(names), "n_nodes": len(names)}
    fields |= {name: value for name, value in nodes.items() if name in takes}
    if "info" in takes:
        fields["info"] = mne.create_info(list(names), fields.get("sfreq") or 1.0, "misc")
    try:
        return container(values, indices=indices, **fields)
    except (TypeError, ValueError):
        if indices is None:
            return container(values, indices="all", **fields)
        if not (isinstance(indices, str) and indices in TRIANGLES):
            raise
    triangle, offset = TRIANGLES[indices]
    pairs = triangle(len(names), offset)
    if indices != "symmetric":
        return container(values, indices=pairs, **fields)
    places = np.zeros((len(names), len(names)), int)
    places[pairs] = places[pairs[::-1]] = np.arange(len(pairs[0]))
    values = values.take(places.ravel(), axis=int(container.is_epoched))
    return container(values, indices="all", **fields)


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
    kind = {
        (): "",
        ("freqs",): "Spectral",
        ("times",): "Temporal",
        ("freqs", "times"): "SpectroTemporal",
    }[tuple(sorted(axes))]
    kind = f"{'Epoch' * (epochs is not None)}{kind}Connectivity"
    events = epochs or {}
    blank = _blank(
        getattr(mne_connectivity, kind),
        array.shape,
        tuple(names),
        indices if isinstance(indices, str) else "all" if indices is None else None,
        tuple((name, tuple(np.asarray(axis).tolist())) for name, axis in axes.items()),
        np.asarray(events.get("events", []), np.int64).tobytes(),
        tuple(events.get("event_id", {}).items()),
    )
    labelled = blank.xarray.copy(deep=False, data=array)  # labels never change, so they are shared
    labelled.attrs = {name: _copy_of(value) for name, value in blank.attrs.items()}
    result = copy(blank)
    for name, value in vars(blank).items():
        vars(result)[name] = labelled if value is blank.xarray else _copy_of(value)
    entries = Attrs(node_names=list(names), method=method, n_epochs_used=n_epochs) | attrs
    if not (indices is None or isinstance(indices, str)):
        entries.indices = tuple(list(np.array(side, np.int64)) for side in indices)
    for name, value in entries.data.items():
        labelled.attrs[name] = value.tolist() if isinstance(value, np.ndarray) else value
    if events.get("metadata") is not None:
        result.metadata = events["metadata"]
        if isinstance(events["metadata"], pd.DataFrame):
            Attrs.of(result).fastfc_metadata = exact_copy(events["metadata"])
    return result


def _copy_of(value: Any) -> Any:
    return value.copy() if isinstance(value, mne.Info) else copy(value)


@lru_cache(maxsize=8)
def _blank(
    container: Any,
    shape: tuple[int, ...],
    names: tuple[str, ...],
    indices: str | None,
    axes: tuple[tuple[str, tuple[float, ...]], ...],
    events: bytes,
    event_id: tuple[tuple[str, int], ...],
) -> Result:
    """Construct a result without values or a list of pairs.

    The constructor labels every connection, which takes longer than some measures; a copy is quick.
    """
    fields: dict[str, Any] = {name: list(axis) for name, axis in axes}
    rows = np.frombuffer(events, np.int64).reshape(-1, 3)
    if len(rows):
        fields |= {"events": rows.copy(), "event_id": dict(event_id)}
    unlisted = (np.zeros(shape[int(container.is_epoched)], int),) * 2 if indices is None else None
    no_values = np.empty(shape, dtype=[])  # takes no memory
    result = construct(container.__name__, no_values, names, indices or unlisted, **fields)
    if len(rows) == 1:  # a lone event is saved as a flat row, which cannot be read; two rows can
        Attrs.of(result).events = np.repeat(rows, 2, axis=0)
    return result


def event_fields(events: np.ndarray, event_id: dict[str, int], metadata: Any) -> dict[str, Any]:
    """Copy events and metadata, naming exactly the codes that occur so that none is dropped."""
    codes = set(events[:, 2].tolist())
    named = {str(name): int(code) for name, code in event_id.items() if code in codes}
    named |= {str(code): code for code in sorted(codes - set(named.values()))}
    metadata = None if metadata is None else metadata.reset_index(drop=True)
    return {"events": events.copy(), "event_id": named, "metadata": metadata}
