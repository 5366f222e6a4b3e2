"""Synchronization likelihood: simultaneous recurrences of pairs of signals."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..._definitions import Embedding
from . import tiled
from .all_pairs import all_pairs_seconds, all_shared_bits
from .by_signal import mean_overlap_seconds, mean_overlaps
from .masks import mask_seconds, mask_words, recurrence_masks
from .overlap import add_shared_bits, shared_bits_seconds

_TILE_BYTES, _SHORT_BYTES = 6 << 20, 2 << 20  # of masks: of one epoch, and of several
_SAMPLE = 211  # one word in so many tells how full ties have made the masks; a prime
#: Is shown each epoch's number, and runs of its instants with their masks.
Watch = Callable[[int, range, np.ndarray], None] | None


def shared_recurrences(
    x: np.ndarray,
    *,
    seeds: np.ndarray,
    targets: np.ndarray,
    instants: range,
    edges: np.ndarray,
    embedding: Embedding,
    watch: Watch = None,
) -> np.ndarray:
    """Count the recurrences that each pair shares, as (epochs, pairs, windows).

    Window ``k`` is ``instants[edges[k] : edges[k + 1]]``; ``x`` is (epochs, signals, times).
    """
    counts = np.zeros((len(x), len(seeds), len(edges) - 1), np.int64)
    for epochs, start, masks in _mask_tiles(x, instants, embedding, watch):
        borders, masks = (edges - start) * masks.shape[3], masks.reshape(*masks.shape[:2], -1)
        n_windows = bisect_left(borders, masks.shape[2]) - bisect_right(borders, 0) + 1
        if tiled.suits(x.shape[1], len(seeds), masks.shape[2] // n_windows):
            matrix = np.empty((x.shape[1],) * 2, np.int64)
            tiled.add_shared_bits(masks, seeds, targets, borders, matrix, counts[epochs])
        else:
            for own, total in zip(masks, counts[epochs], strict=True):
                _add_pairs(own, seeds, targets, borders, total)
    return counts


def signal_means(
    x: np.ndarray, *, bad: np.ndarray, instants: range, embedding: Embedding, watch: Watch = None
) -> np.ndarray:
    """Return each signal's mean SL with the other good ones, as (epochs, signals, instants)."""
    means = np.full((*x.shape[:2], len(instants)), np.nan)
    for epochs, start, masks in _mask_tiles(x, instants, embedding, watch):
        for epoch, own in enumerate(masks, epochs.start):
            if len(good := np.flatnonzero(~bad[epoch])) > 1:
                means[epoch, good, start : start + own.shape[1]] = mean_overlaps(own, good)
    return means


def _mask_tiles(
    x: np.ndarray, instants: range, embedding: Embedding, watch: Watch
) -> Iterator[tuple[slice, int, np.ndarray]]:
    """Yield some epochs, the position of a run of instants, and (epochs, signals, run, words).

    Short epochs go together, since threads wait for each other between any two calls.
    """
    n_bytes = 8 * mask_words(embedding) * x.shape[1]
    tile = 64 * max(_TILE_BYTES // (64 * n_bytes), 1)
    size = max(_SHORT_BYTES // (n_bytes * len(instants)), 1)
    for first in range(0, len(x), size):
        signals = x[first : first + size].reshape(-1, x.shape[2])
        for start in range(0, len(instants), tile):
            masks = recurrence_masks(signals, run := instants[start : start + tile], embedding)
            masks = masks.reshape(-1, x.shape[1], *masks.shape[1:])
            for epoch, own in enumerate(masks if watch else (), first):
                watch(epoch, run, own)  # type: ignore[misc]
            yield slice(first, first + size), start, masks


def _add_pairs(
    masks: np.ndarray, seeds: np.ndarray, targets: np.ndarray, edges: np.ndarray, total: np.ndarray
) -> None:
    """Count within each window of (signals, words), by the quicker of the two other methods."""
    (n_signals, n_words), borders = masks.shape, np.clip(edges, 0, masks.shape[1])
    windows = np.flatnonzero(np.diff(borders))
    budget = shared_bits_seconds(len(seeds), n_words / len(windows))
    cost = partial(all_pairs_seconds, n_signals, n_words / len(windows))
    sample = masks.view(np.uint64).reshape(-1)[::_SAMPLE]
    if cost(0) < budget and cost(np.bitwise_count(sample).mean()) < budget:
        for window in windows:
            matrix = all_shared_bits(masks, borders[window], borders[window + 1])
            total[:, window] += matrix.take(seeds * matrix.shape[1] + targets)
    else:
        add_shared_bits(masks.reshape(-1), n_words, seeds, targets, edges, total)


def epoch_seconds(
    n_signals: int, n_pairs: int, n_instants: int, n_windows: int, embedding: Embedding
) -> float:
    """Return the rough cost of one epoch. It is that of the plain count, on every processor."""
    per_window = shared_bits_seconds(n_pairs, n_instants * mask_words(embedding) / n_windows)
    return n_instants * n_signals * mask_seconds(embedding) + n_windows * per_window


def signal_means_seconds(n_signals: int, n_instants: int, embedding: Embedding) -> float:
    """Return the rough cost of one epoch."""
    overlap = mean_overlap_seconds(n_signals, mask_words(embedding))
    return n_instants * (n_signals * mask_seconds(embedding) + overlap)
