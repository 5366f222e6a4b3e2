"""Wrap arrays in mne-connectivity's classes, with attrs that survive saving."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import mne_connectivity
import numpy as np
import pandas as pd
from mne_connectivity.base import BaseConnectivity

from ..attrs import STAMP, Attrs
from ..contacts import implanted_in
from ..input.bands import NO_BAND
from ..input.call import Call
from ..input.overlap import shared_part
from ..methods import METHODS
from ..run.locking import EvokedSample
from ..run.plan import Plan
from ..run.zero_lag import ZeroLagSample
from .metadata import exact_copy
from .mixing import link_means, thinned_in_time

Result: TypeAlias = BaseConnectivity


@dataclass(eq=False)
class Measured:
    """One method's values on a view. Labels can cost more than the values, so they come later."""

    method: str
    plans: Sequence[Plan]  # of each band
    values: np.ndarray  # (epochs or groups, connections, bands, [delays,] [times])
    by_epoch: bool
    label: Callable[["Measured"], Any]

    @cached_property
    def result(self) -> Any:
        """The labelled values of each epoch, or of the first group."""
        return self.label(self)

    def copy(self) -> "Measured":
        """Return one whose result shares nothing with this one's."""
        return replace(self, label=lambda _: self.result.copy())


def is_result(value: Any) -> bool:
    """Tell whether ``value`` is an mne-connectivity result."""
    return isinstance(value, BaseConnectivity)


def build_result(measured: Measured) -> Result:
    """Wrap a measure's values."""
    job = measured.plans[0].job
    values = measured.values
    call = job.call
    axes = dict(measured.plans[0].axes)
    if call.has_band_axis:
        axes["freqs"] = band_centres(call)
    else:
        values = values[:, :, 0]
    return wrap(
        values if measured.by_epoch else values[0],
        call.nodes.names,
        measured.method,
        indices=call.nodes.indices,
        axes=axes,
        attrs=result_attrs(measured.plans),
        n_epochs=job.n_epochs,
        epochs=_epoch_fields(call) if measured.by_epoch else None,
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
    kind = {
        (): "",
        ("freqs",): "Spectral",
        ("times",): "Temporal",
        ("freqs", "times"): "SpectroTemporal",
    }[tuple(sorted(axes))]
    container = getattr(mne_connectivity, f"{'Epoch' * (epochs is not None)}{kind}Connectivity")
    events = epochs or {}
    blank = _blank(
        container,
        array.shape,
        len(names),
        indices if isinstance(indices, str) else "all" if indices is None else None,
        tuple((name, tuple(np.asarray(axis).tolist())) for name, axis in axes.items()),
        np.asarray(events.get("events", []), np.int64).tobytes(),
        tuple(events.get("event_id", {}).items()),
    )
    labelled = blank.xarray.copy(deep=False, data=array)  # labels never change, so they are shared
    labelled.attrs = {name: copy(value) for name, value in blank.attrs.items()}
    result = copy(blank)
    for name, value in vars(blank).items():
        vars(result)[name] = labelled if value is blank.xarray else copy(value)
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


@lru_cache(maxsize=8)
def _blank(
    container: Any,
    shape: tuple[int, ...],
    n_nodes: int,
    indices: str | None,
    axes: tuple[tuple[str, tuple[float, ...]], ...],
    events: bytes,
    event_id: tuple[tuple[str, int], ...],
) -> Result:
    """Construct a result without values, names or a list of pairs.

    The constructor labels every connection, which takes longer than some measures; a copy is quick.
    """
    fields: dict[str, Any] = {name: list(axis) for name, axis in axes}
    rows = np.frombuffer(events, np.int64).reshape(-1, 3)
    if len(rows):
        fields |= {"events": rows.copy(), "event_id": dict(event_id)}
    unlisted = (np.zeros(shape[int(container.is_epoched)], int),) * 2 if indices is None else None
    no_values = np.empty(shape, dtype=[])  # takes no memory
    result = container(no_values, n_nodes=n_nodes, indices=indices or unlisted, **fields)
    result.attrs.update(Attrs(node_names=None, indices=indices))
    if len(rows) == 1:  # a lone event is saved as a flat row, which cannot be read; two rows can
        Attrs.of(result).events = np.repeat(rows, 2, axis=0)
    return result


def band_centres(call: Call) -> np.ndarray:
    """Return the coordinates of the band axis."""
    return np.mean([band.edges(call.source.rate) for band in call.bands], axis=1)


def result_attrs(plans: Sequence[Plan]) -> dict[str, Any]:
    """Return the parameters really used; one that differs between bands is a list."""
    call = plans[0].job.call
    attrs = Attrs()
    by_band = [plan.attrs | Attrs(decim=plan.job.decim).data for plan in plans]
    for name, first in by_band[0].items():
        values = [each[name] for each in by_band]
        attrs[name] = first if all(value == first for value in values) else values
    if call.bands != [NO_BAND]:
        edges = np.transpose([band.edges(call.source.rate) for band in call.bands])
        attrs.fmin, attrs.fmax = (edges if len(call.bands) > 1 else edges[:, 0]).tolist()
        attrs.filtered = int(call.filtered)
    if call.source.sfreq is not None:
        attrs.sfreq = call.source.sfreq
    attrs.tmin, attrs.tmax = call.source.times([call.crop[0], call.crop[-1]]).tolist()
    attrs.n_times = len(call.crop)
    if call.timing.has_windows and call.source.raw_start is not None:
        attrs.raw_start = call.source.raw_start
    if implanted := implanted_in(call.source.info, call.nodes.channels):
        attrs.implanted = implanted
    return attrs.data | STAMP


def note_doubts(by_method: Sequence[Measured]) -> None:
    """Record how much the epochs overlap or share a response, and what zero lag explains."""
    call = by_method[0].plans[0].job.call
    overlap = by_method[0].by_epoch and shared_part(call.source, call.nodes.channels, call.crop)
    for measured in by_method:
        if overlap:
            Attrs.of(measured.result).overlap = overlap
        observers = [observer for plan in measured.plans for observer in plan.observers]
        for sample in (each for each in observers if isinstance(each, EvokedSample)):
            Attrs.of(measured.result).evoked = int(sample.has_response)
        samples = [observer for observer in observers if isinstance(observer, ZeroLagSample)]
        if samples and METHODS[measured.method].mixing:
            values = thinned_in_time(measured.values if measured.by_epoch else measured.values[:1])
            shares = [
                sample.share(link_means(values[:, sample.connections, band]))
                for band, sample in enumerate(samples)
            ]
            Attrs.of(measured.result).zero_lag_share = shares if len(shares) > 1 else shares[0]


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
