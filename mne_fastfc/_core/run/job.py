"""A call's work on one band: its samples, and how to cut them into tasks."""

import math
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..._cpu import cpu_kernels
from ..._cuda.device import Device
from ..input.bands import NO_BAND, Band, require_sane_filter
from ..input.call import Call
from ..input.decimation import auto_factor, warn_of_aliasing
from ..input.selection import MIN_SAMPLES, in_samples
from ..input.sources import Source
from ..input.timing import Spans, cut_windows, require_hop
from ..messages import Topic, refusal
from ..pairs import Pairs, square, triangle
from .gpu import chosen_device, gpu_kernels
from .schedule import Lease

_SHORTEST_TASK = 0.004  # seconds; longer than a task's overhead
_AMPLE_TASK = 0.04  # threads lose little by waiting for each other between such tasks
_LONGEST_TASK = 0.25  # shorter than a wait for Ctrl-C
_MANY_TASKS = 64  # of a job; with more, the overhead grows and the balance does not
_FEW_TASKS = 6  # of a job; with fewer, a core would wait at the end
_SMALL_BYTES = 1 << 19  # of samples; a task is not made ample beyond this
_GPU_SCALE = 32  # times a thread's task
_GPU_ROOM = 1 << 26  # bytes of its memory for each of those times
_ENOUGH_EPOCHS = 16  # to keep the cores busy without cutting short epochs


@dataclass(frozen=True, eq=False)
class Job:
    """One band of a call. Its lengths, positions and rate count the samples that are kept.

    Kernels get (epochs, signals, times). A view may give them other sizes than the data has.
    """

    call: Call
    band_number: int
    passband: Band  # of the filter to apply
    samples: range  # of the source; its step is the decimation
    n_epochs: int
    channels: np.ndarray  # of each signal, as a position in the source
    n_times: int
    windows: Spans | None = None  # of the source, if the engine cuts each epoch into them
    n_trials: int | None = None  # once a view has made them the samples
    n_spared: int = 0  # samples of an epoch or a window that a measure keeps from its kernels
    lease: Lease = field(default_factory=Lease)

    @property
    def source(self) -> Source:
        return self.call.source

    @property
    def band(self) -> Band:
        return self.call.bands[self.band_number]

    @property
    def n_channels(self) -> int:
        return len(self.channels)

    @property
    def n_connections(self) -> int:
        indices = self.call.nodes.indices
        return self.n_channels**2 if indices is None else len(indices[0])

    @property
    def decim(self) -> int:
        return self.samples.step

    @property
    def auto_decim(self) -> int:
        """The factor that ``decim="auto"`` would choose."""
        return _auto_decimation(self.call, self.band, self.windows)

    @property
    def n_read(self) -> int:
        """About how many samples of the source make one epoch of this job."""
        if self.n_trials:
            return self.n_times
        return self.source.shape[2] if self.windows is None else self.windows.width

    @property
    def rate(self) -> float:
        """Samples per unit of time."""
        return self.source.rate / self.decim

    @property
    def on_gpu(self) -> bool:
        return self.call.n_jobs == "cuda"

    @cached_property
    def device(self) -> Device:
        """The GPU of a job that runs on one."""
        return chosen_device()

    def back_end(self) -> AbstractContextManager[None]:
        """Return the context in which the kernels' values can be worked on."""
        return self.device.selected() if self.on_gpu else nullcontext()

    @cached_property
    def scale(self) -> int:
        """How many times larger than a thread's a task should be."""
        if not self.on_gpu:
            return 1
        return min(max(self.device.room() // _GPU_ROOM, 1), _GPU_SCALE)

    def kernels(self, name: str) -> Any:
        """Return a module of the call's back end."""
        return gpu_kernels(name) if self.on_gpu else cpu_kernels(name)

    def pairs(self, *, symmetric: bool) -> Pairs:
        """List what to compute: of a symmetric measure's full matrix, only one triangle."""
        if self.call.nodes.indices is not None:
            return Pairs(*np.searchsorted(self.channels, self.call.nodes.indices))
        return triangle(self.n_channels) if symmetric else square(self.n_channels)

    def times(self, positions: Any) -> np.ndarray:
        """Return the times of (fractional) positions."""
        return self.source.times(self.samples.start + np.asarray(positions) * self.decim)

    def reach(self, starts: np.ndarray, stops: np.ndarray) -> Spans:
        """Convert runs of positions, which may reach beyond the ends, to samples of the source."""
        first, last = (np.clip(each, 0, self.n_times - 1) for each in (starts, stops - 1))
        origin = self.samples.start
        return Spans(origin + first * self.decim, origin + last * self.decim + 1)

    def in_samples(self, name: str, seconds: Any) -> float:
        """Convert a duration."""
        return in_samples(self.source, name, seconds) / self.decim

    def position_at(self, name: str, time: Any) -> float:
        """Convert a time on the data's own axis."""
        return self.in_samples(name, time) - float(self.times(0)) * self.rate

    def task_seconds(self, epoch_seconds: float) -> float:
        """Return how long one task should last. It must not depend on the number of jobs."""
        if self.on_gpu:
            return _LONGEST_TASK * self.scale
        total = epoch_seconds * self.n_epochs
        small = epoch_seconds * _SMALL_BYTES / (8 * self.n_channels * self.n_times)
        ample = min(total / _FEW_TASKS, _AMPLE_TASK, small)
        return min(max(total / _MANY_TASKS, ample, _SHORTEST_TASK), _LONGEST_TASK)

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
        longest = _LONGEST_TASK * self.scale
        seconds = longest if self.n_epochs >= _ENOUGH_EPOCHS else self.task_seconds(epoch_seconds)
        n_runs = min(math.ceil(share * epoch_seconds / seconds), math.ceil(len(items) / fewest))
        n_runs = max(n_runs, math.ceil(share * epoch_seconds / longest))
        if most is not None:
            n_runs = max(n_runs, math.ceil(len(items) / max(most, 1)))
        return runs_of(items, math.ceil(len(items) / n_runs))

    def require_samples(self, needed: int, why: str, remedy: str) -> None:
        """Refuse epochs, or windows, of fewer than ``needed`` samples."""
        n_times = self.n_times + self.n_spared
        if self.windows is not None:
            n_times = self.windows.width // self.decim
        needed += self.n_spared
        if n_times >= needed:
            return
        seconds = f" ({needed / self.rate:.3g} s)" if self.source.sfreq else ""
        kept = f" after decim={self.decim}" if self.decim > 1 else ""
        facts = {"n_times": n_times, "needed": f"{needed}{seconds}"}
        pieces, topic = "epochs", Topic("short epochs", facts)
        if self.windows is not None:
            pieces, topic = "windows", Topic("short windows", facts)
        raise refusal(
            f"The {pieces} are too short: {n_times} samples{kept}, but {needed}{seconds} "
            f"are needed for {why}.",
            f"Use longer {pieces}, or {remedy}.",
            topic,
        )

    def require_trials(self, needed: int, why: str, remedy: str) -> None:
        """Refuse fewer than ``needed`` trials, where those are the samples."""
        if self.n_trials is not None and self.n_trials < needed:
            raise ValueError(
                f"There are too few trials: {self.n_trials}, but {needed} are needed for {why}. "
                f"Use more epochs, or {remedy}."
            )


def runs_of(items: range, size: int) -> list[range]:
    """Cut items into runs of a size. The last may be shorter."""
    return [items[start : start + size] for start in range(0, len(items), size)]


def as_slice(run: range) -> slice:
    """Return the slice that takes a run of consecutive items."""
    return slice(run.start, run.stop)


def band_jobs(call: Call, *, own_windows: bool = False, band_pass: bool = True) -> list[Job]:
    """Return a job for each band.

    A measure that picks its band from spectra needs no band-pass. One with ``own_windows`` gets
    whole epochs, and gives a time axis by itself.
    """
    if call.filtered and band_pass and len(call.bands) > 1:
        raise ValueError(
            f"filtered=True says that the data holds one band, but fmin and fmax list "
            f"{len(call.bands)}. Call the measure on each band's data, or leave filtered out."
        )
    windows = None
    if call.faults.gaps and not own_windows:
        windows = call.faults.gaps.windows = cut_windows(call.source, call.crop, call.timing)
    factors = _decimations(call, band_pass, windows)
    if call.timing.across_epochs or (call.timing.has_windows and own_windows):  # one time axis
        factors = [min(factors)] * len(factors)
    n_epochs, _, n_times = call.source.shape
    jobs = []
    for number, (band, factor) in enumerate(zip(call.bands, factors, strict=True)):
        passband = band if band_pass and not call.filtered else NO_BAND
        require_sane_filter(passband, call.source.rate, n_times)
        kept = call.crop[::factor]
        channels = call.nodes.channels
        jobs.append(Job(call, number, passband, kept, n_epochs, channels, len(kept), windows))
    jobs[0].require_samples(MIN_SAMPLES, "any measure", "lower decim")
    if windows is not None and not call.timing.windows_follow:
        sparsest = max(jobs, key=lambda job: job.decim)
        require_hop(call.timing, sparsest.in_samples("hop", call.timing.hop), 1 / sparsest.rate)
    return jobs


def _auto_decimation(call: Call, band: Band, windows: Spans | None) -> int:
    size = len(call.crop) if windows is None else windows.width
    return auto_factor(call.source, band, size, call.timing.across_epochs)


def _decimations(call: Call, band_pass: bool, windows: Spans | None) -> list[int]:
    if call.decim == "auto":
        return [_auto_decimation(call, band, windows) if band_pass else 1 for band in call.bands]
    limits = call.bands if band_pass or call.filtered else [NO_BAND]
    warn_of_aliasing(call.source, limits, call.decim or 1)
    return [call.decim or 1] * len(call.bands)
