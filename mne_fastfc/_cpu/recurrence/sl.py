"""Synchronization likelihood: simultaneous recurrences of pairs of signals."""

from collections.abc import Callable

import numpy as np

from ..._definitions import Embedding
from .masks import mask_words, recurrence_masks
from .overlap import add_shared_bits

_TILE_BYTES = 6 << 20


def shared_recurrences(
    x: np.ndarray,
    *,
    seeds: np.ndarray,
    targets: np.ndarray,
    instants: range,
    edges: np.ndarray,
    embedding: Embedding,
    watch: Callable[[int, range, np.ndarray], None] | None = None,
) -> np.ndarray:
    """Count the recurrences that each pair shares, as (epochs, pairs, windows).

    Window ``k`` is ``instants[edges[k] : edges[k + 1]]``; ``x`` is (epochs, signals, times).
    ``watch`` is shown each epoch's number, and runs of its instants with their masks.
    """
    counts = np.zeros((len(x), len(seeds), len(edges) - 1), np.int64)
    words = mask_words(embedding)
    tile = 64 * max(_TILE_BYTES // (64 * 8 * words * x.shape[1]), 1)
    for epoch, (signals, total) in enumerate(zip(x, counts, strict=True)):
        for start in range(0, len(instants), tile):
            masks = recurrence_masks(signals, instants[start : start + tile], embedding)
            if watch:
                watch(epoch, instants[start : start + tile], masks)
            borders = (edges - start) * words
            add_shared_bits(masks.reshape(-1), masks[0].size, seeds, targets, borders, total)
    return counts
