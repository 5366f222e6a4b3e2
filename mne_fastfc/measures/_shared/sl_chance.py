"""Warn when SL's chance level on the data at hand is well above ``p_ref``.

A regular signal recurs at the same offsets as any other with its rhythm, coupled or not. Tasks
hand back the masks of a few instants. The estimate is SL among those that cannot be coupled:
of different epochs or, where there is one epoch, of signals and their reversals in time.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..._core.input.bands import NO_BAND
from ..._core.messages import Topic, chance_matters, warn
from ..._core.run.job import Job
from ..._core.run.plan import Observer, Place
from ..._cuda.masks import download_marks
from ..._cuda.resident import Resident
from ..._definitions import Embedding
from ...exceptions import ChanceWarning

_LIMIT = 1.4  # times p_ref
_MOST_EPOCHS = _MOST_SIGNALS = 32
_LUCKY_SAMPLES = 600  # in so few samples of pink noise, the level is rarely off by over p_ref
_SPACING = 64  # instants per probe, which keeps the cost near 1 %
_FEWEST_MASKS = 128  # of all epochs and signals
_MOST_MASKS = 4096
_FEWEST_PROBES = 4  # of each signal


class Probes(NamedTuple):
    """Which masks one task hands back."""

    signals: slice
    instants: range  # within the task's samples
    numbers: slice  # among the probes of the whole epoch


class ChanceSample(Observer):
    """The masks of one band's probes, gathered as the tasks finish."""

    def __init__(self, job: Job, embedding: Embedding, instants: range) -> None:
        self._job, self._embedding = job, embedding
        self._signals = slice(None, None, math.ceil(job.n_channels / _MOST_SIGNALS))
        self._epochs = range(0, job.n_epochs, math.ceil(job.n_epochs / _MOST_EPOCHS))
        n_rows = len(self._epochs) * len(range(job.n_channels)[self._signals])
        wanted = min(len(instants) / _SPACING, _MOST_MASKS / n_rows)
        wanted = max(wanted, _FEWEST_MASKS / n_rows, _FEWEST_PROBES)
        step = math.ceil(len(instants) / wanted)
        first = (len(instants) - 1) % step // 2
        self._instants = instants[first::step] if chance_matters() else range(0)
        self._masks: np.ndarray | None = None

    def probes(self, instants: range, samples: range) -> Probes:
        """Return the probes among a task's instants."""
        shift = samples.start
        step = self._instants.step
        first, stop = (bisect_left(self._instants, end) for end in (instants[0], instants[-1] + 1))
        chosen = self._instants[first:stop]
        local = range(chosen.start - shift, chosen.start - shift + len(chosen) * step, step)
        return Probes(self._signals, local, slice(first, stop))

    def take(self, place: Place, note: tuple[slice, Any]) -> None:
        """Keep a task's masks, which are (epochs, signals, probes, words), or come on request."""
        numbers, masks = note
        epochs = [epoch for epoch in place.epochs if epoch in self._epochs]
        if not epochs:
            return
        rows = [place.epochs.index(epoch) for epoch in epochs]
        masks = masks(rows) if callable(masks) else masks[rows]
        if self._masks is None:
            shape = len(self._epochs), masks.shape[1], len(self._instants), masks.shape[3]
            self._masks = np.zeros(shape, np.int64)
        self._masks[[self._epochs.index(epoch) for epoch in epochs], :, numbers] = masks

    def level(self) -> tuple[float, float]:
        """Return the chance level, and how far it may be off."""
        from ..._cpu.recurrence.masks import count_by_offset  # importing Numba is slow

        assert self._masks is not None
        counts = count_by_offset(self._masks, self._embedding)
        n_signals = self._masks.shape[1]
        total = counts.sum(axis=0)
        if len(counts) > 1:
            shared = (total**2 - (counts**2).sum(axis=0)).sum(axis=1) / (len(counts) - 1)
            sizes = total.sum(axis=1)
        else:
            shared, sizes = self._with_reversal(total)
        level = shared.sum() / max(sizes.sum(), 1)
        error = np.linalg.norm(shared - level * sizes) / max(sizes.sum(), 1)
        # Coupled signals are one sample of a rhythm, which can seem regular by luck.
        alike = ((counts**2).sum() / max(total.sum(), 1) - level) / n_signals
        n_independent = len(counts) * self._job.n_times / np.clip(alike, 1 / n_signals, 1)
        luck = self._embedding.p_ref * _LUCKY_SAMPLES / n_independent * (1 + (len(counts) == 1))
        return float(level / n_signals), float(error / n_signals + luck)

    def _with_reversal(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        n_vectors = self._job.n_times - self._embedding.span
        common = counts * _reversible(self._embedding, self._instants, n_vectors)
        sizes = common.sum(axis=1)
        return (common * common[::-1, ::-1]).sum(axis=1), (sizes + sizes[::-1]) / 2

    def warn(self, results: Mapping[str, Any]) -> bool:
        """Warn if the level is surely high."""
        if not self._instants:
            return False
        job, p_ref = self._job, self._embedding.p_ref
        level, error = self.level()
        if level - error <= _LIMIT * p_ref:
            return False
        banded = job.band != NO_BAND
        band = " in {:g}-{:g} Hz".format(*job.band.edges(job.source.rate)) if banded else ""
        helps = banded and job.auto_decim > job.decim
        cause = (
            f"SL's chance level{band} is about {level:.3f} on this data, not {p_ref:g}: "
            "rhythms, evoked responses, ties and short epochs raise it, also without coupling."
        )
        remedy, topic = "To remove it, use stats.above_chance.", "chance"
        if helps and job.call.decim != "auto":
            remedy, topic = f"Pass decim='auto' to lower it. {remedy}", "oversampled"
        warn(ChanceWarning, cause, remedy, Topic(topic))
        return True


@lru_cache(maxsize=8)
def _reversible(embedding: Embedding, instants: range, n_vectors: int) -> np.ndarray:
    """Mark the (instants, offsets) that are candidates in a signal and in its reversal."""
    size = embedding.w2 - embedding.w1
    earlier, later = embedding.candidates(instants, n_vectors)[..., None]
    possible = (size - earlier <= np.arange(2 * size)) & (np.arange(2 * size) < size + later)
    return np.asarray(possible & possible[::-1, ::-1], np.float32)


def probe_masks(x: Any, probes: Probes, embedding: Embedding) -> Any:
    """Compute the probes' masks, for a kernel that cannot hand back its own.

    Of signals on the GPU, return a function that downloads the masks of some epochs.
    """
    from ..._cpu.recurrence.masks import mask_words, recurrence_masks

    x = x[:, probes.signals]
    if not probes.instants:
        return np.empty((*x.shape[:2], 0, mask_words(embedding)), np.int64)
    if isinstance(x, Resident):
        return lambda epochs: _as_the_cpus(
            download_marks(x[epochs], probes.instants, embedding), mask_words(embedding)
        )
    masks = recurrence_masks(x.reshape(-1, x.shape[2]), probes.instants, embedding)
    return masks.reshape(*x.shape[:2], *masks.shape[1:])


def _as_the_cpus(marks: np.ndarray, n_words: int) -> np.ndarray:
    """Pack (..., earlier or later, candidates) as the CPU does, which interleaves runs of 16."""
    padded = np.zeros((*marks.shape[:-1], 32 * n_words), np.uint8)
    padded[..., : marks.shape[-1]] = marks
    bits = padded.reshape(*marks.shape[:-2], -1, 2, 16).swapaxes(-1, -2)
    return np.packbits(bits.reshape(*marks.shape[:-2], -1), -1, "little").view(np.int64)
