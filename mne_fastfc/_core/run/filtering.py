"""The front end: read the samples, and band-pass and decimate them for several bands at once.

A signal is filtered in *blocks* of a length that depends only on the filters. So its rounding does
not depend on the other channels, or on how the work is cut into tasks. A *stretch* is a run of
whole blocks that is read in one go.
"""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..._cpu import cpu_kernels
from ..input.bands import NO_BAND, Band, filter_taps
from ..input.sources import Source, open_source
from .job import Job, as_slice, runs_of
from .schedule import Once

_SHORTEST_BLOCK = 2048  # samples; shorter ones cost too many calls
_MARGINS_PER_BLOCK = 6  # at least, so that filtering the margins costs little
_STRETCH_VALUES = 1 << 18  # of all channels; shorter stretches cost too many reads
_SHARE_VALUES = 1 << 18  # of a stretch, that one thread filters at a time
_STEPS_PER_BAND = 4  # so that a bank's bands take a quarter of the unfiltered samples' memory
_MOST_BANDS = 3  # of a bank; sharing the FFTs among more saves little
_HELD_SHARE = 0.5  # of the unfiltered samples, that bands which are read together may keep
_LONG_FILTER = 8192  # taps, from which a bank's tables are too large to keep between calls

#: Asks for some positions of a job's samples.
Request = tuple[Job, range]
#: Gives them as float64 (epochs, signals, times), on any thread. Never write to them.
#: For the GPU, they may be a Resident.
Load = Callable[[], Any]


class _Unfiltered(NamedTuple):
    """Some samples of the source."""

    rows: Callable[[], np.ndarray]  # gives (epochs * signals, times)
    n_rows: int
    samples: range


class _Bank(NamedTuple):
    """Bands that keep the same samples, and are filtered together."""

    bands: tuple[Band, ...]
    samples: range
    filters: Any  # a fir.FilterBank

    @property
    def block(self) -> int:
        """The length of a block. As it is a power of two, those of all banks fit a stretch."""
        return max(_SHORTEST_BLOCK, 1 << (_MARGINS_PER_BLOCK * self.filters.margin).bit_length())

    def positions_in(self, span: range) -> range:
        """Return those of the kept samples that lie within a span of the source."""
        return range(bisect_left(self.samples, span.start), bisect_left(self.samples, span.stop))


def filter_requests(
    source: Source, epochs: range, channels: np.ndarray, requests: Sequence[Request]
) -> Iterator[Load]:
    """Yield each request's load. A disk is read here; the rest waits until a load is called."""
    banks = _banks(job for job, _ in requests)
    stretches = _stretches(requests, banks, len(channels))
    margin = max((bank.filters.margin for bank in banks.values()), default=0)
    needs = [_needs(banks.get(job), positions, stretches) for job, positions in requests]

    def read(stretch: range) -> _Unfiltered:
        wide = range(max(stretch.start - margin, 0), min(stretch.stop + margin, source.shape[2]))
        rows = Once(lambda: source.read(epochs, channels, wide).reshape(-1, len(wide)))
        if source.on_disk:  # which one thread reads in order
            rows()
        return _Unfiltered(rows, len(epochs) * len(channels), wide)

    def filtering(bank: _Bank, stretch: range) -> _Filtering:
        return _Filtering(source, bank, stretch, unfiltered.take(stretch))

    keys = [key for needed in needs for key in needed]
    unfiltered = _Shared(read, [(stretch,) for _, stretch in set(keys)])
    filtered = _Shared(filtering, keys)
    for (job, positions), needed in zip(requests, needs, strict=True):
        if job in banks:
            band = banks[job].bands.index(job.passband)
            yield partial(
                _join, [filtered.take(*key) for key in needed], band, positions, len(epochs)
            )
        else:
            kept = job.samples[as_slice(positions)]
            x = Once(partial(source.read, epochs, channels, range(kept.start, kept[-1] + 1)))
            if source.on_disk:
                x()
            yield partial(_thinned, x, kept.step)


def _thinned(x: Once, step: int) -> np.ndarray:
    return np.array(x()[..., ::step], np.float64, order="C")


def read_together(source: Source, requests: Sequence[Request]) -> list[list[Job]]:
    """Group the jobs that one pass through the data serves.

    Whole epochs are filtered bank after bank. But where tasks take pieces of an epoch, all bands
    of a pass hold a stretch at once. Then banks share a pass only to spare a disk.
    """
    jobs = list(dict(requests))
    if all(len(positions) == job.n_times for job, positions in requests):
        return [jobs]
    banks = _banks(jobs)
    by_bank = defaultdict(list)
    for job in jobs:
        by_bank[banks.get(job, job)].append(job)
    passes: list[list[Job]] = []
    for members in by_bank.values():
        joined = passes[-1] + members if passes else []
        if source.on_disk and joined and sum(1 / job.decim for job in joined) <= _HELD_SHARE:
            passes[-1] = joined
        else:
            passes.append(members)
    return passes


def filter_rows(rows: np.ndarray, taps: np.ndarray) -> np.ndarray:
    """Apply any zero-phase filter to (signals, times), which are padded as an array's are."""
    samples = range(rows.shape[1])
    source = open_source(rows, range(len(rows)), sfreq=None)
    bank = _Bank((NO_BAND,), samples, cpu_kernels("fir").FilterBank([taps], step=1))
    return _Filtering(source, bank, samples, _Unfiltered(lambda: rows, len(rows), samples)).cut(
        0, samples
    )


def _banks(jobs: Iterable[Job]) -> dict[Job, _Bank]:
    """Return the bank of each job that has a band to pass."""
    by_samples = defaultdict(list)
    for job in dict.fromkeys(jobs):
        if job.passband != NO_BAND:
            by_samples[job.samples].append(job)
    banks: dict[Job, _Bank] = {}
    for samples, alike in by_samples.items():
        n_bands = min(max(samples.step // _STEPS_PER_BAND, 1), _MOST_BANDS)
        for run in runs_of(range(len(alike)), n_bands):
            members = alike[as_slice(run)]
            bands = tuple(job.passband for job in members)
            sfreq = members[0].source.rate
            is_long = any(len(filter_taps(sfreq, band)) > _LONG_FILTER for band in bands)
            filters = (_filters if is_long else _kept_filters)(sfreq, bands, samples.step)
            banks |= dict.fromkeys(members, _Bank(bands, samples, filters))
    return banks


def _filters(sfreq: float, bands: tuple[Band, ...], step: int) -> Any:
    return cpu_kernels("fir").FilterBank([filter_taps(sfreq, band) for band in bands], step)


_kept_filters = lru_cache(maxsize=16)(_filters)


def _spans(whole: range, length: int) -> list[range]:
    """Cut samples at the multiples of a length. A rest under half of that joins the last span."""
    starts = whole[: max(len(whole) - length // 2, 1) : length]
    return [range(*ends) for ends in pairwise([*starts, whole.stop])]


def _stretches(requests: Sequence[Request], banks: dict[Job, _Bank], n_rows: int) -> list[range]:
    """Cut the crop into stretches, unless some task needs it whole."""
    crop = requests[0][0].call.crop
    if not banks or any(len(positions) == len(job.samples) for job, positions in requests):
        return [crop]
    block = max(bank.block for bank in banks.values())
    return _spans(crop, block * max(_STRETCH_VALUES // (n_rows * block), 1))


def _needs(bank: _Bank | None, positions: range, stretches: list[range]) -> list[tuple[Any, ...]]:
    """List the stretches that hold some positions, each with the bank that filters them."""
    if bank is None:
        return []
    kept = bank.samples[as_slice(positions)]
    return [(bank, stretch) for stretch in _reached(stretches, kept[0], kept[-1] + 1)]


def _reached(spans: list[range], start: int, stop: int) -> list[range]:
    """Return those of some consecutive spans that overlap another."""
    first = bisect_right(spans, start, key=lambda span: span.stop)
    return spans[first : bisect_left(spans, stop, key=lambda span: span.start)]


class _Shared:
    """Things that are made for their first use, and let go after their last."""

    def __init__(self, make: Callable[..., Any], uses: Iterable[tuple[Hashable, ...]]) -> None:
        self._make = make
        self._uses_left = Counter(uses)
        self._held: dict[Hashable, Any] = {}

    def take(self, *key: Hashable) -> Any:
        if key not in self._held:
            self._held[key] = self._make(*key)
        self._uses_left[key] -= 1
        return self._held[key] if self._uses_left[key] else self._held.pop(key)


class _Filtering:
    """One stretch in the bands of a bank. The threads that come to need it share the work."""

    def __init__(self, source: Source, bank: _Bank, stretch: range, wide: _Unfiltered) -> None:
        self._positions = bank.positions_in(stretch)
        self._out = Once(partial(np.empty, (len(bank.bands), wide.n_rows, len(self._positions))))
        pieces = list(_pieces(source, bank, stretch, wide.samples.start))
        n_rows = 8 * math.ceil(_SHARE_VALUES / (8 * len(wide.samples)))  # whole vectors
        self._shares = [
            Once(partial(_filter, bank.filters, pieces, wide.rows, self._out, run))
            for run in runs_of(range(wide.n_rows), n_rows)
        ]

    def cut(self, band: int, positions: range) -> np.ndarray:
        """Return a view of those of the positions that lie here."""
        for share in self._shares:  # first help with those that nobody has taken
            if not share.is_under_way:
                share()
        for share in self._shares:
            share()
        first = self._positions.start
        return self._out()[band, :, max(positions.start - first, 0) : positions.stop - first]


def _pieces(source: Source, bank: _Bank, stretch: range, first_sample: int) -> Iterator[Any]:
    """Yield each block's part in each segment of the source, and whether that is filtered."""
    first_out = bank.positions_in(stretch).start
    blocks = _spans(stretch, bank.block)
    for segment, is_filtered in source.segments:
        for block in _reached(blocks, segment.start, segment.stop):
            span = range(max(block.start, segment.start), min(block.stop, segment.stop))
            if positions := bank.positions_in(span):
                kept = bank.samples[as_slice(positions)]
                margin = bank.filters.margin if is_filtered else 0
                wanted = range(kept[0] - margin, kept[-1] + margin + 1)
                start, stop = max(wanted.start, segment.start), min(wanted.stop, segment.stop)
                piece = cpu_kernels("fir").Piece(
                    start=start - first_sample,
                    n_samples=stop - start,
                    n_before=start - wanted.start,
                    n_after=wanted.stop - stop,
                    reflects=source.pad != "edge",
                    first_out=positions.start - first_out,
                    n_out=len(positions),
                )
                yield piece, is_filtered


def _filter(filters: Any, pieces: list[Any], read: Any, out: Once, run: range) -> None:
    rows = np.ascontiguousarray(read()[as_slice(run)], np.float64)
    first_row = run.start
    for piece, is_filtered in pieces:
        if is_filtered:
            filters.apply(rows, piece, out(), first_row)
        else:
            kept = rows[:, piece.start : piece.start + piece.n_samples : filters.step]
            out()[:, first_row:, piece.first_out :][:, : len(rows), : piece.n_out] = kept


def _join(filterings: list[_Filtering], band: int, positions: range, n_epochs: int) -> np.ndarray:
    cuts = [filtering.cut(band, positions) for filtering in filterings]
    return (np.hstack(cuts) if len(cuts) > 1 else cuts[0]).reshape(n_epochs, -1, len(positions))
