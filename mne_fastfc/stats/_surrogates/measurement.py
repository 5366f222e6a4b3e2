"""A measure with its data and arguments, ready to run on surrogates of that data."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Protocol

import mne
import numpy as np
import xarray as xr

from ..._core.decorators import is_measure
from ..._core.input.call import start_call
from ..._core.input.overlap import shared_part
from ..._core.input.selection import default_channels
from ..._core.input.sources import check_names, drain, wrap_data
from ..._core.memory import require_memory
from ..._core.messages import chance_is_measured, log_level, quiet
from ..._core.results.containers import event_fields
from ..._core.run.job import band_jobs
from ..._core.run.rearranged import Arrangement, Store, Stored
from ..._core.run.zero_lag import Evidence, Probe, stride_for

_POINTS = 4096


class Surrogate(Arrangement, Protocol):
    """An arrangement that can also be made of the unfiltered data, for a function of the user's."""

    def whole(self, measurement: "Measurement") -> np.ndarray:
        """Return all (epochs, signals, times)."""


class Measurement:
    """Our own measures read signals that were filtered once. Any other gets data of its kind."""

    def __init__(self, measure: Any, data: Any, kwargs: dict[str, Any]) -> None:
        if not callable(measure):
            raise TypeError(
                f"measure must be a function, such as mutual_information; got {measure!r}."
            )
        self._measure, self._data, self._kwargs = measure, drain(data), kwargs
        self.source = wrap_data(self._data)
        self.n_epochs, self.n_signals = self.source.shape[:2]
        self.conditions = self._conditions()
        self.attrs: Mapping[Any, Any] = {}  # of the first result, once it is observed
        self.found: list[Any] = []
        function, keywords = _unwrap(measure)
        self._names = {**keywords, **kwargs}.get("names")
        self._mean = {"average": True} if _takes(measure, "average") else {}
        self._store, self._is_ours = Store(self.source), is_measure(function)

    def _conditions(self) -> dict[str, np.ndarray]:
        epochs = self.source.epochs
        if epochs is None:
            return {"the data": np.arange(self.n_epochs)}
        names = {code: name for name, code in epochs.event_id.items()}
        codes = epochs.events[:, 2]
        return {repr(names.get(c, str(c))): np.flatnonzero(codes == c) for c in np.unique(codes)}

    def observe(self, *, mean: bool) -> Any:
        """Return the measure of the data itself; with ``mean``, averaged if it can do so."""
        found = self._call(self._store.as_given() if self._is_ours else self._data, mean)
        self.found = listed(found)
        self.attrs = dict(getattr(listed(found)[0], "attrs", {}))
        return found

    def of(self, surrogate: Surrogate, *, mean: bool = True) -> list[Any]:
        """Return the results of a surrogate."""
        if not self._is_ours:
            return self.of_signals(surrogate.whole(self), surrogate.rows, mean=mean)
        with log_level("error"):  # the data itself has given every warning
            return listed(self._call(self._store.arranged(surrogate), mean))

    def of_signals(self, x: np.ndarray, rows: np.ndarray, *, mean: bool = True) -> list[Any]:
        """Return the results of unfiltered signals that stand for some of the epochs."""
        with log_level("error"):
            return listed(self._call(self._like(x, rows), mean))

    def _call(self, data: Any, mean: bool) -> Any:
        with chance_is_measured():
            return self._measure(data, **{**self._kwargs, **(self._mean if mean else {})})

    @cached_property
    def signals(self) -> np.ndarray:
        """All (epochs, signals, times), unfiltered. Never write to them."""
        shape = self.source.shape
        require_memory(16 * int(np.prod(shape)), "The data and one surrogate", "Crop it.")
        return self.source.read(range(shape[0]), np.arange(shape[1]), range(shape[2]))

    @property
    def window(self) -> slice:
        """The samples that the measure has cropped to."""
        attrs, source = self.attrs, self.source
        late = attrs.get("tmin", source.first_time) - source.first_time
        start = round(late * attrs.get("sfreq", source.rate))
        return slice(start, start + attrs.get("n_times", source.shape[2]))

    def overlap(self) -> float:
        """Return the share of an epoch's measured samples that are also the next one's."""
        info, samples = self.source.info, range(self.source.shape[2])[self.window]
        channels = default_channels(info) if info else np.empty(0, int)
        return shared_part(
            self.source, channels if len(channels) else np.arange(self.n_signals), samples
        )

    @property
    def stored(self) -> list[Stored]:
        """The filtered signals of each band; none for a function of the user's."""
        return list(self._store.kept.values()) if self._is_ours else []

    def evidence(self, channels: np.ndarray) -> list[Evidence]:
        """Return what each band tells of the correlation at zero lag among some channels."""
        if not self._store.kept:
            self._filter_as_observed(channels)
        found = []
        for stored in self._store.kept.values():
            own = stored.job.call.nodes.channels
            order = np.argsort(own)
            signals = order[np.searchsorted(own, channels, sorter=order).clip(max=len(own) - 1)]
            stride = stride_for(stored.x[:, 0].size, _POINTS)
            found.append(Evidence.of(Probe(signals, stride).take(stored.x, stored.bad)))
        return found

    def _filter_as_observed(self, channels: np.ndarray) -> None:
        attrs = self.attrs
        given = {name: attrs.get(name) for name in ("fmin", "sfreq")}
        tops = np.ravel(attrs.get("fmax", []))
        open_above = tops >= attrs.get("sfreq", np.inf) / 2
        given["fmax"] = np.where(open_above, np.inf, tops) if len(tops) else None
        given |= dict.fromkeys(["names", "picks", "tmin", "tmax", "decim"])
        given |= {"data": replace(self.source, sfreq=None), "indices": (channels, channels)}
        with log_level("error"):
            for job in band_jobs(
                start_call({**given, "filtered": False, "average": True, "n_jobs": -1})
            ):
                self._store.signals(job)

    def channels_of(self, nodes: Sequence[str]) -> np.ndarray | None:
        """Return where some nodes of a result are in the data, if their names tell."""
        own = self.source.names or check_names(self._names, self.n_signals)
        positions = {name: position for position, name in enumerate(own)}
        if all(name in positions for name in nodes):
            return np.array([positions[name] for name in nodes])
        return None

    def _like(self, x: np.ndarray, rows: np.ndarray) -> Any:
        """Return data of a kind that is filtered as the original is."""
        data, source = self._data, self.source
        with quiet():
            if isinstance(data, mne.io.BaseRaw):
                raw, notes = mne.io.RawArray(x[0], source.info, data.first_samp), data.annotations
                raw.annotations.append(notes.onset, notes.duration, notes.description)
                return raw
            if source.info is not None:
                fields = _event_fields(source.epochs, rows)
                return mne.EpochsArray(x, source.info, tmin=source.first_time, proj=False, **fields)
        if source.is_plain:
            return (
                xr.DataArray(x, {"node": source.names}, ("epoch", "node", "time"))
                if source.names
                else x
            )
        vertices = [np.arange(self.n_signals)]
        return [mne.VolSourceEstimate(e, vertices, source.first_time, 1 / source.rate) for e in x]


def _event_fields(epochs: Any, rows: np.ndarray) -> dict[str, Any]:
    if epochs is None:
        return {}
    events = np.column_stack([np.arange(len(rows)), epochs.events[rows, 1:]])
    metadata = None if epochs.metadata is None else epochs.metadata.iloc[rows]
    return event_fields(events, epochs.event_id, metadata)


def _unwrap(measure: Callable[..., Any]) -> tuple[Callable[..., Any], dict[str, Any]]:
    if isinstance(measure, partial) and not measure.args:
        return measure.func, measure.keywords
    return measure, {}


def _takes(measure: Callable[..., Any], argument: str) -> bool:
    return argument in inspect.signature(measure).parameters


def listed(found: Any) -> list[Any]:
    """Return a measure's one result, or its several, as a list."""
    return found if isinstance(found, list) else [found]
