"""Every kind of input, as epochs of signals that are read piece by piece."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from os import PathLike
from typing import Any, NamedTuple

import mne
import numpy as np

from ...exceptions import DataWarning
from .. import checks
from ..memory import free_memory
from ..messages import listing, log_level, quiet, warn
from .unlabelled import (
    by_labels,
    refuse_other_than_time_series,
    warn_of_orientations,
    warn_of_turned_axes,
)

_ESTIMATES = (mne.SourceEstimate, mne.VolSourceEstimate, mne.MixedSourceEstimate)
_LONGER_THAN_ANY = 1e9  # seconds
_KINDS = (
    "data must be Epochs, Raw, Evoked, an array (epochs, signals, times) or (signals, times), "
    "or a list or generator of such arrays or of SourceEstimates"
)


class Segment(NamedTuple):
    """A stretch that MNE filters on its own, or skips."""

    samples: range
    filtered: bool = True


@dataclass
class Source:
    """The data as given. ``read(epochs, channels, samples)`` may return a view: never write."""

    shape: tuple[int, ...]  # epochs, signals, times
    read: Callable[[range, np.ndarray, range], np.ndarray]
    names: list[str] = field(default_factory=list)
    sfreq: float | None = None
    first_time: float = 0.0
    info: mne.Info | None = None
    pad: str = "reflect_limited"  # as the object's own filter method pads
    segments: list[Segment] = field(default_factory=list)
    bad_spans: list[range] = field(default_factory=list)
    rejected: Mapping[int, list[range]] = field(default_factory=dict)  # of each epoch
    epochs: mne.BaseEpochs | None = None  # holds the events and metadata
    raw_start: float | None = None  # seconds from the start of the measurement to a Raw's own
    on_disk: bool = False  # so that reading it again is slow
    is_plain: bool = False  # arrays, whose axes may be mixed up

    @property
    def rate(self) -> float:
        """Samples per unit of time: without a sampling frequency, times are sample numbers."""
        return self.sfreq or 1.0

    def times(self, samples: Any) -> np.ndarray:
        """Return the times of (fractional) sample numbers."""
        return self.first_time + np.asarray(samples) / self.rate

    def holding(self, x: np.ndarray) -> "Source":
        """Return other (epochs, signals, times), which are filtered as these are."""
        return replace(self, shape=x.shape, read=partial(_read_array, x), epochs=None, rejected={})

    def rejecting(self) -> "Source":
        """Return this source with its spans that are annotated as bad marked to be left out."""
        by_epoch = [self.bad_spans] if self.epochs is None else _bad_spans_of(self.epochs)
        # An annotation without a duration, such as the join of two recordings, takes one sample.
        rejected = {
            epoch: [range(span.start, max(span.stop, span.start + 1)) for span in spans]
            for epoch, spans in enumerate(by_epoch)
            if spans
        }
        return replace(self, rejected=rejected)


def open_source(data: Any, names: Any, sfreq: Any) -> Source:
    """Wrap ``data``, with the names and sampling frequency that the caller gave."""
    source = wrap_data(data)
    if source.shape[0] == 0:
        raise ValueError(
            "data has no epochs left. If they were dropped, see epochs.drop_log and relax the "
            "rejection criteria."
        )
    own, n_signals = source.names, source.shape[1]
    if source.is_plain and not own and names is None:
        warn_of_turned_axes(source.shape, source.read)
    source.names = check_names(own if names is None and own else names, n_signals)
    if source.info is not None and source.names != own:
        raise ValueError(
            "names differs from the data's own channel names. Leave it out, or use rename_channels."
        )
    source.segments = source.segments or [Segment(range(source.shape[2]))]
    if sfreq is not None:
        sfreq = checks.number("sfreq", sfreq, above=0)
        if source.sfreq is not None and not np.isclose(sfreq, source.sfreq, rtol=1e-6):
            raise ValueError(
                f"sfreq={sfreq:g} contradicts the data's own {source.sfreq:g} Hz. Leave sfreq "
                "out, or resample the data."
            )
        source.sfreq = source.sfreq or sfreq
    return source


def wrap_data(data: Any) -> Source:
    """Wrap ``data``, with no more than it tells of itself."""
    if isinstance(data, Source):
        return replace(data)
    if isinstance(data, mne.BaseEpochs):
        return _open_epochs(data)
    if isinstance(data, mne.io.BaseRaw):
        return _open_raw(data)
    if isinstance(data, mne.Evoked):
        array = real_array(data.data)[None]
        return _with_info(data, len(array), partial(_read_array, array), pad="edge")
    if isinstance(data, _ESTIMATES):
        return _open_estimates([data])
    refuse_other_than_time_series(data)
    if hasattr(data, "__array__"):
        data, names = by_labels(data)
        array = _as_epochs(data)
        return Source(
            (len(array), *array.shape[1:3]), partial(_read_array, array), names, is_plain=True
        )
    if isinstance(data, Iterable) and not isinstance(data, str | bytes | Mapping):
        return _open_items(data)
    hint = " Read a file first, with mne.io.read_raw." * isinstance(data, str | PathLike)
    raise TypeError(f"{_KINDS}; got {type(data).__name__}.{hint}")


def check_names(names: Any, n_signals: int) -> list[str]:
    """Return one unique name per signal; by default its number."""
    if names is None:
        return [str(number) for number in range(n_signals)]
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise TypeError(f"names must be a list with one name per signal, got {names!r}.")
    names = [name.name if isinstance(name, mne.Label) else str(name) for name in names]
    if len(names) != n_signals:
        raise ValueError(f"names has {len(names)} entries, but data has {n_signals} signals.")
    if len(set(names)) < len(names):
        repeated = sorted({name for name in names if names.count(name) > 1})
        raise ValueError(f"names must be unique, but repeats {listing(repeated)}.")
    return names


def real_array(data: Any, name: str = "data") -> np.ndarray:
    """Return ``data`` as an array of real numbers; masked values become NaN."""
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise ValueError(f"{name} is ragged: crop its signals to the same length.") from error
    if array.dtype.kind == "c":
        raise TypeError(
            f"{name} is complex ({array.dtype}). Pass its real part, which of an analytic signal "
            "is the signal itself. The measures of phases and envelopes take complex Epochs only "
            "after load_data()."
        )
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, got dtype {array.dtype}.")
    return np.where(data.mask, np.nan, array) if np.ma.is_masked(data) else array


def _as_epochs(data: Any) -> np.ndarray:
    array = real_array(data)
    if array.ndim not in (2, 3):
        raise ValueError(f"{_KINDS}; got shape {array.shape}.")
    return array if array.ndim == 3 else array[None]


def _read_array(array: np.ndarray, epochs: range, channels: np.ndarray, samples: range) -> Any:
    piece = array[epochs.start : epochs.stop, :, samples.start : samples.stop]
    listed = channels.tolist()
    if listed and listed == list(range(listed[0], listed[-1] + 1)):  # neighbours need no copy
        return piece[:, listed[0] : listed[-1] + 1]
    return piece[np.arange(len(piece))[:, None], channels]  # a copy in C order


def _read_list(arrays: Sequence[Any], epochs: range, channels: np.ndarray, samples: range) -> Any:
    return np.stack([arrays[epoch][channels, samples.start : samples.stop] for epoch in epochs])


def drain(data: Any) -> Any:
    """Turn a generator into a list, copying its arrays, as it may refill one buffer."""
    if not isinstance(data, Iterator) or isinstance(data, mne.BaseEpochs):
        return data
    if items := [item.copy() if isinstance(item, np.ndarray) else item for item in data]:
        return items
    raise ValueError("data is an exhausted generator. Make it anew, or pass a list.")


def _open_items(data: Iterable[Any]) -> Source:
    items = list(drain(data))
    if not items:
        raise ValueError(f"data has no epochs: the {type(data).__name__} is empty.")
    if all(isinstance(item, _ESTIMATES) for item in items):
        return _open_estimates(items)
    for item in items:
        refuse_other_than_time_series(item)
        if not hasattr(item, "__array__") and not isinstance(item, list | tuple):
            raise TypeError(
                f"{_KINDS}; got a {type(data).__name__} of {type(item).__name__}. Call the "
                "measure on each recording in turn, or join them with mne.concatenate_epochs."
            )
    if real_array(items[0]).ndim == 1:
        return wrap_data(real_array(items))
    arrays, labels = zip(*map(by_labels, items), strict=True)
    if any(names and labels[0] and names != labels[0] for names in labels):
        warn(
            DataWarning,
            "The items of data name their signals differently, but are joined by position.",
            "Give them the same signals in the same order.",
        )
    source = _open_list([epoch for array in arrays for epoch in _as_epochs(array)])
    warn_of_orientations(arrays)
    return replace(source, names=labels[0], is_plain=True)


def _open_list(arrays: list[np.ndarray]) -> Source:
    if not arrays:
        raise ValueError("data has no epochs; its arrays are empty.")
    for number, array in enumerate(arrays):
        if array.shape != arrays[0].shape:
            raise ValueError(
                f"data is ragged: epoch {number} has shape {array.shape}, but epoch 0 has "
                f"{arrays[0].shape}. Crop the epochs to the same signals and length."
            )
    return Source((len(arrays), *arrays[0].shape[:2]), partial(_read_list, arrays))


def _open_estimates(estimates: list[Any]) -> Source:
    first = estimates[0]
    source = _open_list([real_array(estimate.data) for estimate in estimates])
    for number, estimate in enumerate(estimates):
        same_vertices = all(map(np.array_equal, estimate.vertices, first.vertices))
        if not (same_vertices and np.allclose(estimate.times, first.times, atol=first.tstep / 2)):
            raise ValueError(
                f"SourceEstimate {number} differs from the first in its times or vertices. Pass "
                "estimates of one source space and time axis."
            )
    source.sfreq, source.first_time, source.pad = float(first.sfreq), float(first.tmin), "edge"
    return source


def _with_info(data: Any, n_epochs: int, read: Any, **more: Any) -> Source:
    continuous = isinstance(data, mne.io.BaseRaw)  # whose times would be as long as it is
    return Source(
        (n_epochs, len(data.ch_names), int(data.n_times) if continuous else len(data.times)),
        read,
        list(data.ch_names),
        float(data.info["sfreq"]),
        0.0 if continuous else float(data.times[0]),
        data.info,
        **more,
    )


def _open_epochs(epochs: mne.BaseEpochs) -> Source:
    with quiet():
        if on_disk := not epochs.preload:
            epochs = epochs.copy()
            epochs.drop_bad()  # MNE 1.10 may return None
        read: Any = _LazyEpochs(epochs).read
        if epochs.preload and len(epochs):
            read = partial(_read_array, real_array(epochs.get_data(copy=False)))
    return _with_info(epochs, len(epochs), read, pad="edge", epochs=epochs, on_disk=on_disk)


class _LazyEpochs:
    """Reads epochs from disk, and keeps the last group for its other pieces."""

    def __init__(self, epochs: mne.BaseEpochs) -> None:
        self._epochs, self._group, self._array = epochs, range(0), np.empty(0)

    def read(self, group: range, channels: np.ndarray, samples: range) -> np.ndarray:
        if group != self._group:
            with quiet():
                self._array = real_array(self._epochs.get_data(item=slice(group.start, group.stop)))
            self._group = group
        return _read_array(self._array, range(len(group)), channels, samples)


def _reads_pieces_differently(raw: mne.io.BaseRaw) -> bool:
    """Tell whether MNE resamples each piece on its own, as it does of mixed sampling rates."""
    if raw.preload or not str(raw.filenames[0]).lower().endswith((".edf", ".bdf", ".gdf")):
        return False
    size = min(round(2.3 * raw.info["sfreq"]), raw.n_times)
    with log_level("error"):
        starts = np.linspace(0, raw.n_times - size, 4).astype(int)[1:3]
        pairs = ([raw.get_data("all", at, at + n) for n in (size, size // 2 + 1)] for at in starts)
        kept = np.array(raw.get_channel_types()) != "stim"
        return any(
            not np.array_equal(a[kept, : b.shape[1]], b[kept], equal_nan=True) for a, b in pairs
        )


def _loaded(raw: mne.io.BaseRaw) -> mne.io.BaseRaw:
    """Return a preloaded copy, if that fits."""
    if 3 * 8 * len(raw.ch_names) * int(raw.n_times) < free_memory():
        with quiet():
            return raw.copy().load_data()
    warn(
        DataWarning,
        "The file has mixed sampling rates and is too large to load, so MNE resamples it piece by "
        "piece, with artefacts at the edges.",
        "Read it with exclude= for the channels of other rates.",
    )
    return raw


def _open_raw(raw: mne.io.BaseRaw) -> Source:
    raw = _loaded(raw) if _reads_pieces_differently(raw) else raw

    def read(_: range, channels: np.ndarray, samples: range) -> np.ndarray:
        with nullcontext() if raw.preload else quiet():
            return real_array(raw.get_data(channels, samples.start, samples.stop))[None]

    skipped = _annotated(raw, ("edge", "bad_acq_skip"))
    borders = {0, int(raw.n_times), *(end for span in skipped for end in (span.start, span.stop))}
    segments = [
        Segment(range(start, stop), not any(start in span for span in skipped))
        for start, stop in pairwise(sorted(borders))
    ]
    bad_spans = _annotated(raw, ("bad",))
    source = _with_info(raw, 1, read, segments=segments, bad_spans=bad_spans)
    return replace(source, raw_start=float(raw.first_time), on_disk=not raw.preload)


def rate_of_events(epochs: mne.BaseEpochs) -> float:
    """Return the rate in which their events count samples, which resampling leaves as it was."""
    probe = copy(epochs)  # MNE tells it only through the times of annotations
    probe.events = np.array([[1, 0, 1]])
    with quiet():
        probe.set_annotations(mne.Annotations(0, _LONGER_THAN_ANY, "probe"))
    since_event = [onset for onset, *_ in probe.get_annotations_per_epoch()[0]]
    rate = -1 / since_event[0] if since_event else epochs.info["sfreq"]
    return float(epochs.info["sfreq"] if np.isclose(rate, epochs.info["sfreq"]) else rate)


def _bad_spans_of(epochs: mne.BaseEpochs) -> list[list[range]]:
    """Return the samples of each epoch that are annotated as bad."""
    sfreq, first = epochs.info["sfreq"], epochs.times[0]
    return [
        [
            range(round((onset - first) * sfreq), round((onset + duration - first) * sfreq))
            for onset, duration, description, *_ in notes
            if description.lower().startswith("bad")
        ]
        for notes in epochs.get_annotations_per_epoch()
    ]


def _annotated(raw: mne.io.BaseRaw, prefixes: tuple[str, ...]) -> list[range]:
    """Return the samples of the annotations that start with one of the prefixes."""
    notes = raw.annotations
    chosen = np.array([text.lower().startswith(prefixes) for text in notes.description], bool)
    onsets = notes.onset[chosen] - raw.first_time
    ends = np.rint(np.array([onsets, onsets + notes.duration[chosen]]) * raw.info["sfreq"])
    return [range(*span) for span in np.clip(ends, 0, raw.n_times).astype(int).T.tolist()]
