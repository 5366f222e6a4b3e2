"""A measure's values on data whose channels no longer belong together."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import mne
import numpy as np
import xarray as xr

from ..._core import checks
from ..._core.decorators import is_measure
from ..._core.input.sources import check_names, drain, wrap_data
from ..._core.messages import chance_is_measured, listing, log_level, quiet, warn
from ..._core.methods import traits
from ..._core.results.containers import event_fields
from ..._core.results.observations import labelled
from ..._core.run.memory import require_memory
from ..._core.run.rearranged import Store
from ...exceptions import ChanceWarning
from ...measures.te import transfer_entropy

_FEWEST_TRIALS = 6  # of each condition; fewer have too few orders for a test
_FEWEST_BEATS = 25  # bandwidth times duration; at 10, shifts reject 10 % of PLV's null links


class Surrogates:
    """One measure, its data and its arguments."""

    def __init__(self, measure: Any, data: Any, kind: Any, kwargs: dict[str, Any]) -> None:
        if not callable(measure):
            raise TypeError(
                f"measure must be a function, such as mutual_information; got {measure!r}."
            )
        kind = checks.option("surrogates", kind, ["auto", "trials", "shift", "reversed"])
        self._measure, self._data, self._kwargs = measure, drain(data), kwargs
        self._source = wrap_data(self._data)
        self.n_epochs, self.n_signals = self._source.shape[:2]
        self.conditions = self._conditions()
        self.kind, self._asked = self._choose(kind), kind
        function, keywords = _unwrap(measure)
        self._names = {**keywords, **kwargs}.get("names")
        self._mean = {"average": True} if _takes(measure, "average") else {}
        self.can_reverse = function is transfer_entropy
        if kind == "reversed" and not self.can_reverse:
            raise ValueError(
                "surrogates='reversed' is for transfer_entropy, which tells the past from the "
                "future. For other measures, pass 'auto'."
            )
        self._store = Store(self._source)
        self._is_stored = self.kind != "shift" and is_measure(function)

    def require_test(self) -> None:
        """Refuse data that has too few arrangements for a p-value."""
        if self.kind == "reversed" and self.n_epochs < _FEWEST_TRIALS:
            raise ValueError(
                f"surrogates='reversed' needs {_FEWEST_TRIALS} epochs for a test, got "
                f"{self.n_epochs}. Cut the data into more (mne.make_fixed_length_epochs)."
            )

    def _conditions(self) -> dict[str, np.ndarray]:
        epochs = self._source.epochs
        if epochs is None:
            return {"the data": np.arange(self.n_epochs)}
        names = {code: name for name, code in epochs.event_id.items()}
        codes = epochs.events[:, 2]
        return {repr(names.get(c, str(c))): np.flatnonzero(codes == c) for c in np.unique(codes)}

    def _choose(self, kind: str) -> str:
        fewest = 2 if kind == "trials" else _FEWEST_TRIALS
        rare = listing([name for name, rows in self.conditions.items() if len(rows) < fewest])
        if kind == "trials" and rare:
            raise ValueError(
                f"surrogates='trials' needs two epochs of each condition, but {rare} has fewer. "
                "Drop or merge such conditions, cut a Raw into epochs, or pass surrogates='shift'."
            )
        if kind == "auto" and rare and self.n_epochs >= _FEWEST_TRIALS:
            warn(
                ChanceWarning,
                f"The surrogates are circular shifts, as {rare} has fewer than {fewest} epochs. "
                "Shifts make rhythms and evoked responses look coupled.",
                "Drop or merge rare "
                "conditions (mne.epochs.combine_event_ids), so that trials can be exchanged.",
            )
        return kind if kind != "auto" else "shift" if rare else "trials"

    def observed(self, *, mean: bool) -> Any:
        """Return the measure of the data itself; with ``mean``, averaged if it can do so."""
        data = self._store.as_given() if self._is_stored else self._data
        with chance_is_measured():
            found = self._measure(data, **{**self._kwargs, **(self._mean if mean else {})})
        if self._asked == "auto" and self.n_epochs < _FEWEST_TRIALS:
            _warn_of_short_shifts(getattr(listed(found)[0], "attrs", {}))
        return found

    def in_order(self, order: np.ndarray) -> list[Any]:
        """Measure the data with signal ``s`` of epoch ``e`` taken from epoch ``order[e, s]``."""
        if self._is_stored:
            return self._run(self._store.in_order(order))
        return self._run(self._like(self._signals[order, np.arange(self.n_signals)], order[:, 0]))

    def shifted(self, rows: np.ndarray, attrs: Mapping[Any, Any], rng: Any) -> list[Any]:
        """Measure some epochs with each signal shifted, within the times that ``attrs`` name."""
        source, x = self._source, np.array(self._signals[rows], np.float64, order="C")
        rate = attrs.get("sfreq", source.rate)
        start = round((attrs.get("tmin", source.first_time) - source.first_time) * rate)
        window = slice(start, start + attrs.get("n_times", x.shape[2]))
        for signal in x.reshape(-1, x.shape[2])[:, window]:
            signal[:] = np.roll(signal, rng.integers(len(signal)))
        return self._run(self._like(x, rows))

    def reversed(self, which: np.ndarray | None = None, *, mean: bool = True) -> list[Any]:
        """Measure the data with time running backwards in some epochs, or in all."""
        order = self.own_order(np.arange(self.n_epochs))
        which = np.ones(self.n_epochs, bool) if which is None else which
        return self._run(self._store.in_order(order, which), mean=mean)

    def partly_reversed(self, which: np.ndarray) -> list[Any]:
        """Do as :meth:`reversed`, but measure each epoch only once each way."""
        if self._both_ways is None:
            return self.reversed(which)
        forwards, backwards = self._both_ways
        return [xr.where(xr.DataArray(which, dims="epoch"), backwards, forwards, keep_attrs=True)]

    @cached_property
    def _both_ways(self) -> tuple[xr.DataArray, xr.DataArray] | None:
        """Return the values forwards and backwards, unless the epochs are pooled or averaged."""
        backwards = self.reversed(mean=False)[0]
        if not backwards.is_epoched:
            return None
        forwards = self.reversed(np.zeros(self.n_epochs, bool), mean=False)[0]
        return labelled(forwards), labelled(backwards)

    def unchanged(self, rows: np.ndarray) -> list[Any]:
        """Measure some epochs as they are."""
        return self.in_order(self.own_order(rows))

    def own_order(self, rows: np.ndarray) -> np.ndarray:
        """Return the order that leaves the signals of some epochs together."""
        return np.repeat(rows[:, None], self.n_signals, axis=1)

    def correlations(self) -> np.ndarray:
        """Return how strongly the signals that were measured correlate without a lag."""
        return self._store.correlations()

    def channels_of(self, nodes: Sequence[str]) -> np.ndarray | None:
        """Return where some nodes of a result are in the data, if their names tell."""
        own = self._source.names or check_names(self._names, self.n_signals)
        positions = {name: position for position, name in enumerate(own)}
        if all(name in positions for name in nodes):
            return np.array([positions[name] for name in nodes])
        return None

    def _run(self, data: Any, *, mean: bool = True) -> list[Any]:
        with chance_is_measured(), log_level("error"):  # the data itself has given every warning
            return listed(self._measure(data, **{**self._kwargs, **(self._mean if mean else {})}))

    @cached_property
    def _signals(self) -> np.ndarray:
        shape = self._source.shape
        require_memory(16 * int(np.prod(shape)), "The data and one surrogate", "Crop it.")
        return self._source.read(range(shape[0]), np.arange(shape[1]), range(shape[2]))

    def _like(self, x: np.ndarray, rows: np.ndarray) -> Any:
        """Return data of a kind that is filtered as the original is."""
        data, source = self._data, self._source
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


def _warn_of_short_shifts(attrs: Mapping[Any, Any]) -> None:
    if {"fmin", "fmax", "tmin", "tmax"} <= attrs.keys():
        needed = _FEWEST_BEATS / np.subtract(attrs["fmax"], attrs["fmin"]).min()
        if attrs["tmax"] - attrs["tmin"] < needed:
            warn(
                ChanceWarning,
                f"With under {_FEWEST_TRIALS} epochs the surrogates are circular shifts, which "
                "make short rhythmic signals look coupled.",
                f"Use more epochs, or signals of {np.ceil(needed):g} s or more.",
            )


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


def warn_if_blind_to_timing(attrs: Mapping[Any, Any]) -> None:
    """Warn of the measures that surrogates leave as they are."""
    if not traits(attrs).timed:
        warn(
            ChanceWarning,
            "The cross entropies match patterns at any two times, so surrogates hardly change "
            "them, and show no coupling.",
            "Compare conditions with stats.compare.",
        )
