"""Synchronization likelihood on the device."""

from typing import Any

import numpy as np

from .._definitions import Embedding
from .device import THREADS, Device
from .masks import mask_words, recurrence_masks
from .signals import upload_rows

_TILE, _SEGMENT = 32, 1024  # signals, and instants, of one block


def shared_recurrences(
    device: Device,
    x: np.ndarray,
    *,
    seeds: np.ndarray,
    targets: np.ndarray,
    instants: range,
    edges: np.ndarray,
    embedding: Embedding,
) -> np.ndarray:
    """Count the recurrences that each pair shares, as (epochs, pairs, windows)."""
    (n_epochs, n_signals, _), n_words = x.shape, mask_words(embedding)
    codes, repeats = np.unique(seeds * n_signals + targets, return_inverse=True)
    pairs, shape = np.divmod(codes, n_signals), (n_epochs, len(codes), len(edges) - 1)
    rows = upload_rows(device, x, embedding)
    device.require(8 * int(np.prod(shape)) + 4 * (n_signals + _TILE) ** 2)
    counts = device.xp.zeros(shape, "u8")
    tiled = len(instants) >= _TILE * shape[2]
    lists = [device.upload(each, "i4") for each in (_tiles(*pairs) if tiled else pairs)]
    for batch in device.batches(len(instants), 4 * n_epochs * n_signals * (n_words + 2)):
        masks = recurrence_masks(device, rows, instants[batch], embedding)
        borders = np.clip(edges, batch.start, batch.stop) - batch.start
        (_add_tiles if tiled else _add_windows)(device, masks, lists, borders, counts)
        del masks  # before the next batch is allocated
    return device.download(counts).view(np.int64)[:, repeats]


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
