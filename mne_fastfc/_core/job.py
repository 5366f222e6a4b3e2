"""One call of a measure: its shared arguments, checked."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import checks
from .bands import Band, parse_bands
from .memory import require_memory
from .messages import warn
from .selection import Nodes, select_nodes, select_samples
from .sources import Source, open_source

_TASK_SECONDS = (0.004, 0.25)  # longer than a task's overhead, shorter than a wait for Ctrl-C
_TASKS_PER_JOB = 64
_GPU_SCALE = 32
_ENOUGH_EPOCHS = 16  # to keep the cores busy without cutting short epochs
_BYTES_PER_PAIR = 150  # the lists of pairs, and mne-connectivity's label for each


@dataclass
class Job:
    """What to read, and how to run."""

    source: Source
    nodes: Nodes
    samples: range
    bands: list[Band]
    has_band_axis: bool
    average: bool
    n_jobs: int | str | None

    @property
    def n_epochs(self) -> int:
        return self.source.shape[0]

    @property
    def n_channels(self) -> int:
        """The number of signals that are read."""
        return len(self.nodes.channels)

    @property
    def n_times(self) -> int:
        return len(self.samples)

    @property
    def n_connections(self) -> int:
        return self.n_channels**2 if self.nodes.indices is None else len(self.nodes.indices[0])

    @property
    def rate(self) -> float:
        """Samples per unit of time: without a sampling frequency, times are sample numbers."""
        return self.source.sfreq or 1.0

    def times(self, positions: Any) -> np.ndarray:
        """Return the times of (fractional) positions in the cropped data."""
        return self.source.first_time + (self.samples.start + np.asarray(positions)) / self.rate

    @property
    def scale(self) -> int:
        """How many times larger than a thread's a task should be."""
        return _GPU_SCALE if self.n_jobs == "cuda" else 1

    def task_seconds(self, epoch_seconds: float) -> float:
        """Return how long one task should last. It must not depend on the number of jobs."""
        shortest, longest = _TASK_SECONDS
        if self.scale > 1:
            return longest * self.scale
        return min(max(epoch_seconds * self.n_epochs / _TASKS_PER_JOB, shortest), longest)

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
            raise ValueError(
                f"The epochs are too short: {self.n_times} samples, but {needed}{seconds} are "
                f"needed for {why}. Use longer epochs, or {remedy}."
            )


def start_job(
    data: Any,
    picks: Any,
    indices: Any,
    names: Any,
    sfreq: Any,
    tmin: Any,
    tmax: Any,
    fmin: Any,
    fmax: Any,
    average: Any,
    n_jobs: Any,
) -> Job:
    """Check the arguments that all measures share."""
    average, n_jobs = checks.flag("average", average), check_n_jobs(n_jobs)
    source = open_source(data, names, sfreq)
    job = Job(
        source,
        samples=select_samples(source, tmin, tmax),
        nodes=select_nodes(source, picks, indices),
        bands=parse_bands(fmin, fmax, source.sfreq),
        has_band_axis=bool(np.ndim(fmin) or np.ndim(fmax)),
        average=average,
        n_jobs=n_jobs,
    )
    require_memory(
        job.n_connections * _BYTES_PER_PAIR,
        f"Listing {job.n_connections} pairs of {job.n_channels} signals",
        "Choose fewer with picks or indices; for source estimates, extract label time courses.",
    )
    _warn_of_bad_spans(job)
    return job


def check_n_jobs(n_jobs: Any) -> int | str | None:
    """Return ``n_jobs`` if joblib or MNE would understand it."""
    if n_jobs is None or (isinstance(n_jobs, str) and n_jobs == "cuda"):
        return n_jobs
    if not checks.is_integer(n_jobs) or n_jobs == 0:
        raise ValueError(
            f"n_jobs must be a non-zero integer (-1 for all cores) or 'cuda', got {n_jobs!r}."
        )
    return int(n_jobs)


def _warn_of_bad_spans(job: Job) -> None:
    start, stop = job.samples.start, job.samples.stop
    count = sum(span.start < stop and span.stop > start for span in job.source.bad_spans)
    if count:
        warn(
            f"The Raw has {count} BAD annotation(s), and their samples are included. To drop "
            "them, pass mne.make_fixed_length_epochs(raw, duration, reject_by_annotation=True)."
        )
