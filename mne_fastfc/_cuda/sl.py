"""Synchronization likelihood on the device."""

from functools import lru_cache
from typing import Any

import numpy as np

from .._definitions import Embedding
from .arrays import take
from .device import THREADS, Device
from .masks import mask_words, recurrence_masks
from .resident import Resident
from .signals import rows_for_masks

_TILE, _SEGMENT = 32, 1024  # signals, and instants, of one block


def shared_recurrences(
    device: Device,
    x: Resident,
    *,
    seeds: np.ndarray,
    targets: np.ndarray,
    instants: range,
    edges: np.ndarray,
    embedding: Embedding,
) -> Any:
    """Count the recurrences that each pair shares, as (epochs, pairs, windows)."""
    (n_epochs, n_signals, _), n_words = x.shape, mask_words(embedding)
    pairs, tiles, repeats = _distinct(
        (seeds * n_signals + targets).astype("i8").tobytes(), n_signals
    )
    shape = n_epochs, len(pairs[0]), len(edges) - 1
    rows = rows_for_masks(device, x, embedding)
    device.require(24 * int(np.prod(shape)) + 4 * (n_signals + _TILE) ** 2)
    counts = device.xp.zeros(shape, "i8")
    tiled = len(instants) >= _TILE * shape[2]
    lists = [device.upload(each, "i4") for each in (tiles if tiled else pairs)]
    for batch in device.batches(len(instants), 4 * n_epochs * n_signals * (n_words + 2)):
        masks = recurrence_masks(device, rows, instants[batch], embedding)
        borders = np.clip(edges, batch.start, batch.stop) - batch.start
        (_add_tiles if tiled else _add_windows)(device, masks, lists, borders, counts)
        del masks  # before the next batch is allocated
    return take(counts, repeats, axis=1)


def signal_means(
    device: Device, x: Resident, *, bad: np.ndarray, instants: range, embedding: Embedding
) -> Any:
    """Return each signal's mean SL with the other good ones, as (epochs, signals, instants)."""
    rows, n_rows = rows_for_masks(device, x, embedding), bad.size
    device.require(32 * n_rows * len(instants))  # and room to count them
    means = device.xp.empty((*bad.shape, len(instants)), "f8")
    marked, window = device.upload(bad, "i4"), {"W1": embedding.w1, "W2": embedding.w2}
    for batch in device.batches(len(instants), 4 * n_rows * (mask_words(embedding) + 1)):
        masks = recurrence_masks(device, rows, instants[batch], embedding)
        n_cells = n_rows * masks.shape[2]
        sizes = (bad.shape[1], masks.shape[2], n_cells, batch.start, len(instants))
        device.launch(
            "sl", "signal_means", n_cells, THREADS, masks, marked, *sizes, means, **window
        )
        del masks  # before the next batch is allocated
    return means


@lru_cache(maxsize=2)
def _distinct(codes: bytes, n_signals: int) -> tuple[Any, Any, np.ndarray]:
    """Return the different pairs, their tiles, and which of them each listed pair is."""
    distinct, repeats = np.unique(np.frombuffer(codes, np.int64), return_inverse=True)
    pairs = np.divmod(distinct, n_signals)
    return pairs, _tiles(*pairs), repeats


def _tiles(seeds: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the first seed and target of each tile that has pairs, and the pair of each cell."""
    width = targets.max() // _TILE + 1
    codes, tile_of = np.unique(seeds // _TILE * width + targets // _TILE, return_inverse=True)
    places = np.full((len(codes), _TILE, _TILE), -1)
    places[tile_of, seeds % _TILE, targets % _TILE] = np.arange(len(seeds))
    return _TILE * np.column_stack(np.divmod(codes, width)), places


def _add_tiles(
    device: Device, masks: Any, tiles: list[Any], borders: np.ndarray, counts: Any
) -> None:
    n_epochs, n_pairs, n_windows = counts.shape
    segments = [
        (start, min(start + _SEGMENT, borders[window + 1]), window)
        for window in range(n_windows)
        for start in range(borders[window], borders[window + 1], _SEGMENT)
    ]
    sizes = (
        len(masks) // n_epochs,
        *masks.shape[1:],
        len(tiles[0]),
        len(segments),
        n_pairs,
        n_windows,
    )
    args = (masks, *tiles, device.upload(segments, "i4"), *sizes, counts)
    device.launch("sl", "overlap_tiles", n_epochs * len(segments) * len(tiles[0]), 1, *args)


def _add_windows(
    device: Device, masks: Any, pairs: list[Any], borders: np.ndarray, counts: Any
) -> None:
    sizes = (len(masks) // len(counts), *masks.shape[1:], *counts.shape[1:], counts.size)
    args = (masks, *pairs, device.upload(borders, "i4"), *sizes, counts)
    device.launch("sl", "overlap_windows", counts.size, THREADS, *args)
