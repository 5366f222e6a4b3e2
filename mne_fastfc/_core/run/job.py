"""A call's work on one band: its samples, and how to cut them into tasks."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..input.bands import NO_BAND, Band, require_sane_filter
from ..input.call import Call
from ..input.decimation import auto_factor, warn_of_aliasing
from ..input.selection import MIN_SAMPLES, in_samples
from ..input.sources import Source
from ..messages import Topic, refusal

_TASK_SECONDS = (0.004, 0.25)  # longer than a task's overhead, shorter than a wait for Ctrl-C
_TASKS_PER_JOB, _FEW_TASKS = 64, 6
_AMPLE = 0.04  # seconds; threads lose little by waiting for each other between such tasks
_SMALL_BYTES = 1 << 19  # of samples; a task is not made larger for that reason
_GPU_SCALE = 32
_ENOUGH_EPOCHS = 16  # to keep the cores busy without cutting short epochs


@dataclass
class Job:
    """One band of a call. Its lengths, positions and rate count the samples that are kept."""

    call: Call
    band: Band
    passband: Band  # of the filter to apply
    samples: range  # of the source; its step is the decimation

    @property
    def source(self) -> Source:
        return self.call.source

    @property
    def n_epochs(self) -> int:
        return self.call.n_epochs

    @property
    def n_channels(self) -> int:
        return self.call.n_channels

    @property
    def n_times(self) -> int:
        return len(self.samples)

    @property
    def decim(self) -> int:
        return self.samples.step

    @property
    def rate(self) -> float:
        """Samples per unit of time."""
        return self.source.rate / self.decim

    def times(self, positions: Any) -> np.ndarray:
        """Return the times of (fractional) positions."""
        return self.source.times(self.samples.start + np.asarray(positions) * self.decim)

    def in_samples(self, name: str, seconds: Any) -> float:
        """Convert a duration."""
        return in_samples(self.source, name, seconds) / self.decim

    def position_at(self, name: str, time: Any) -> float:
        """Convert a time on the data's own axis."""
        return self.in_samples(name, time) - float(self.times(0)) * self.rate

    @property
    def scale(self) -> int:
        """How many times larger than a thread's a task should be."""
        return _GPU_SCALE if self.call.n_jobs == "cuda" else 1

    def task_seconds(self, epoch_seconds: float) -> float:
        """Return how long one task should last. It must not depend on the number of jobs."""
        shortest, longest = _TASK_SECONDS
        if self.scale > 1:
            return longest * self.scale
        total = epoch_seconds * self.n_epochs
        small = epoch_seconds * _SMALL_BYTES / (8 * self.n_channels * self.n_times)
        ample = min(total / _FEW_TASKS, _AMPLE, small)
        return min(max(total / _TASKS_PER_JOB, ample, shortest), longest)

    def split(
        self,
        items: range,
        epoch_seconds: float,
        most: int | None = None,
        fewest: int = 1,
        share: float = 1.0,
    ) -> list[range]:
        """Cut a share of an epoch's work into even runs of items, one per task.

        A run has at most ``most`` items, and about ``fewest`` or more if that keeps it brief.
        """
        longest = _TASK_SECONDS[1] * self.scale
        seconds = longest if self.n_epochs >= _ENOUGH_EPOCHS else self.task_seconds(epoch_seconds)
        n_runs = min(math.ceil(share * epoch_seconds / seconds), math.ceil(len(items) / fewest))
        n_runs = max(n_runs, math.ceil(share * epoch_seconds / longest))
        if most is not None:
            n_runs = max(n_runs, math.ceil(len(items) / max(most, 1)))
        size = math.ceil(len(items) / n_runs)
        return [items[start : start + size] for start in range(0, len(items), size)]

    def require_samples(self, needed: int, why: str, remedy: str) -> None:
        """Refuse epochs of fewer than ``needed`` samples."""
        if self.n_times < needed:
            seconds = f" ({needed / self.rate:.3g} s)" if self.source.sfreq else ""
            kept = f" after decim={self.decim}" if self.decim > 1 else ""
            raise refusal(
                f"The epochs are too short: {self.n_times} samples{kept}, but {needed}{seconds} "
                f"are needed for {why}.",
                f"Use longer epochs, or {remedy}.",
                Topic("short epochs", {"n_times": self.n_times, "needed": f"{needed}{seconds}"}),
            )


def band_jobs(call: Call, *, one_time_axis: bool = False, band_pass: bool = True) -> list[Job]:
    """Return a job for each band. A measure that picks its band from spectra needs no band-pass."""
    if call.filtered and band_pass and len(call.bands) > 1:
        raise ValueError(
            f"filtered=True says that the data holds one band, but fmin and fmax list "
            f"{len(call.bands)}. Call the measure on each band's data, or leave filtered out."
        )
    factors = _factors(call, band_pass)
    factors = [min(factors)] * len(factors) if one_time_axis else factors
    jobs = [
        Job(call, band, band if band_pass and not call.filtered else NO_BAND, call.crop[::factor])
        for band, factor in zip(call.bands, factors, strict=True)
    ]
    for job in jobs:
        require_sane_filter(job.passband, call.source.rate, call.source.shape[2])
    jobs[0].require_samples(MIN_SAMPLES, "any measure", "lower decim")
    return jobs


def _factors(call: Call, band_pass: bool) -> list[int]:
    if call.decim == "auto":
        size = len(call.crop)
        return [auto_factor(call.source, band, size) if band_pass else 1 for band in call.bands]
    limits = call.bands if band_pass or call.filtered else [NO_BAND]
    warn_of_aliasing(call.source, limits, call.decim or 1)
    return [call.decim or 1] * len(call.bands)
