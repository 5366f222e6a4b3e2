"""The view that cuts each epoch into windows, and makes each window a piece of work."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._cuda.device import Device
from ..._cuda.resident import Resident
from ..input.timing import Spans
from .filtering import Load, Request
from .job import Job, as_slice, runs_of
from .plan import Plan
from .reducers import Grouping
from .room import require_room
from .schedule import Once
from .views import Gather, InMemory, View

_RUN_VALUES = 1 << 19  # of the source, whose windows are filtered and held together


class _Run(NamedTuple):
    """Some windows of one epoch, or all windows of some epochs."""

    numbers: range  # among the windows of all epochs
    windows: range  # within an epoch
    signals: dict[Job, Once]  # from the first sample of the first window


def _firsts(job: Job) -> np.ndarray:
    """Return the position of each window's first sample, among those that are kept."""
    assert job.windows is not None
    return np.asarray(-((job.samples.start - job.windows.starts) // job.decim))


def window_positions(job: Job, window: int) -> range:
    """Return those of one window's samples."""
    assert job.windows is not None
    first = int(_firsts(job)[window])
    return range(first, first + job.windows.width // job.decim)


def _add_time_axis(plans: Sequence[Plan], windows: Spans, n_epochs: int) -> None:
    for plan in plans:
        plan.axes = {**plan.axes, "times": plan.job.source.times(windows.centres)}
        plan.attrs = {**plan.attrs, **plan.job.call.timing.attrs()}
        plan.job = replace(plan.job, n_epochs=n_epochs)


class Windows(View):
    """The windows of another view's first epoch, then those of its second, and so on.

    The signals are filtered whole, a run of windows at a time, so memory does not follow their
    length. Time runs ``backwards`` within the windows that are marked.
    """

    is_cut = True

    def __init__(self, base: View, windows: Spans, backwards: np.ndarray | None = None) -> None:
        self._base = base
        self._windows = windows
        self._backwards = backwards
        self._wholes: dict[Job, tuple[Job, np.ndarray]] = {}
        self._lost: dict[Job, tuple[range, np.ndarray]] = {}  # of the latest epochs
        self._coming: Iterator[_Run] = iter(())
        self._held: deque[_Run] = deque()

    def frame(self, job: Job) -> Job:
        job = self._base.frame(job)
        n_epochs = job.n_epochs * self._windows.size
        n_times = self._windows.width // job.decim
        return replace(job, n_epochs=n_epochs, n_times=n_times, windows=self._windows)

    def _whole(self, job: Job) -> tuple[Job, np.ndarray]:
        """Return the job as the other view knows it, and where each window begins."""
        if job not in self._wholes:
            n_epochs = job.n_epochs // self._windows.size
            whole = replace(job, n_epochs=n_epochs, n_times=len(job.samples), windows=None)
            self._wholes[job] = whole, _firsts(job)
        return self._wholes[job]

    def passes(self, requests: Sequence[Request]) -> list[list[Job]]:
        jobs = {self._whole(job)[0]: job for job, _ in requests}
        first_run = range(min(self._run_length(requests[0][0]), self._windows.size))
        passes = self._base.passes([self._request(job, first_run) for job in jobs.values()])
        return [[jobs[whole] for whole in members] for members in passes]

    def bad(self, job: Job, epochs: range) -> np.ndarray:
        size = self._windows.size
        needed = range(epochs[0] // size, epochs[-1] // size + 1)
        if job not in self._lost or self._lost[job][0] != needed:
            whole, _ = self._whole(job)
            lost = np.repeat(self._base.bad(whole, needed)[:, None], size, axis=1)
            if (gaps := self._base.gaps(whole, needed, self._windows)) is not None:
                lost |= gaps.swapaxes(1, 2)
            self._lost[job] = needed, lost.reshape(-1, job.n_channels)
        return self._lost[job][1][epochs.start - needed.start * size :][: len(epochs)]

    def loads(self, epochs: range, requests: Sequence[Request]) -> Iterator[Load]:
        """Serve a pass, which asks for the windows in their order."""
        if epochs.start == 0:
            self._coming = self._runs(list(dict(requests)))
            self._held.clear()
        while self._held and self._held[0].numbers.stop <= epochs.start:
            self._held.popleft()
        while not self._held or self._held[-1].numbers.stop < epochs.stop:
            self._held.append(next(self._coming))
        backwards = None if self._backwards is None else self._backwards[as_slice(epochs)]
        for job, positions in requests:
            _, firsts = self._whole(job)
            origins = [_origins(run, job, firsts, epochs) for run in self._held]
            shape = len(epochs), job.n_channels, job.n_times
            yield partial(_cut_out, origins, shape, backwards, positions)

    def _run_length(self, job: Job) -> int:
        """Return how many windows are filtered together."""
        starts = self._windows.starts
        hop = starts[1] - starts[0] if len(starts) > 1 else job.source.shape[2]
        return max(job.scale * _RUN_VALUES // (job.n_channels * int(hop)), 1)

    def _request(self, job: Job, windows: range) -> Request:
        whole, firsts = self._whole(job)
        if len(windows) == self._windows.size:
            return whole, range(whole.n_times)
        return whole, range(firsts[windows[0]], firsts[windows[-1]] + job.n_times)

    def _runs(self, jobs: list[Job]) -> Iterator[_Run]:
        size = self._windows.size
        length = self._run_length(jobs[0])
        runs = runs_of(range(size), length)
        requests = [self._request(job, windows) for windows in runs for job in jobs]
        for epochs in runs_of(range(jobs[0].n_epochs // size), max(length // size, 1)):
            loads = self._base.loads_for_kernels(epochs, requests)
            for windows in runs:
                numbers = range(epochs[0] * size + windows.start, epochs[-1] * size + windows.stop)
                yield _Run(numbers, windows, {job: Once(next(loads)) for job in jobs})

    def collect(
        self, gather: Gather, plans: Sequence[Plan], grouping: Grouping | None
    ) -> dict[str, np.ndarray]:
        """Move the windows to the last axis, without a copy."""
        size = self._windows.size
        n_epochs = plans[0].job.n_epochs // size
        groups = None
        if grouping and n_epochs > 1:  # each window of each group is a group
            by_window = grouping(n_epochs)[..., None] * size + np.arange(size)
            groups = by_window.reshape(-1, n_epochs * size)
        arrays = gather(plans, self, groups)
        _add_time_axis(plans, self._windows, n_epochs)
        return {
            method: np.moveaxis(values.reshape(-1, size, *values.shape[1:]), 1, -1)
            for method, values in arrays.items()
        }


class WindowsAsEpochs(Windows):
    """The same windows, but the result takes them for epochs."""

    collect = View.collect


def _origins(
    run: _Run, job: Job, firsts: np.ndarray, wanted: range
) -> tuple[Once, list[int], list[int]]:
    """Return a run's signals, and the epoch and the first sample of each window that is wanted."""
    numbers = np.arange(max(wanted.start, run.numbers.start), min(wanted.stop, run.numbers.stop))
    rows, windows = np.divmod(numbers - run.numbers.start, len(run.windows))
    starts = firsts[windows + run.windows.start] - firsts[run.windows.start]
    return run.signals[job], rows.tolist(), starts.tolist()


def _cut_out(
    origins: list[tuple[Once, list[int], list[int]]],
    shape: tuple[int, int, int],
    backwards: np.ndarray | None,
    positions: range,
) -> Any:
    resident = [x for signals, rows, _ in origins if rows and isinstance(x := signals(), Resident)]
    if resident:
        return _cut_on_device(resident[0].device, origins, shape[2], backwards)[
            :, :, as_slice(positions)
        ]
    x = np.empty(shape)
    places = iter(x)
    for signals, rows, starts in origins:
        filtered = signals()
        for row, start in zip(rows, starts, strict=True):
            next(places)[...] = filtered[row, :, start : start + shape[2]]
    if backwards is not None:
        x[backwards] = x[backwards, :, ::-1]
    return x[..., as_slice(positions)]


def _cut_on_device(
    device: Device,
    origins: list[tuple[Once, list[int], list[int]]],
    n_times: int,
    backwards: np.ndarray | None,
) -> Resident:
    parts = [
        Resident.of(device, signals())[rows].from_times(np.array(starts)[:, None], n_times)
        for signals, rows, starts in origins
        if rows
    ]
    x = Resident.join(parts)
    if backwards is None:
        return x
    marks = backwards[:, None].astype(int)
    return x.from_times(marks * (n_times - 1), n_times, 1 - 2 * marks)


class PooledWindows(View):
    """One window of all epochs at a time, for a measure that pools the epochs."""

    is_cut = True

    def __init__(
        self, base: View, jobs: Sequence[Job], backwards: np.ndarray | None = None
    ) -> None:
        """Time runs ``backwards`` within the (epochs * windows) that are marked."""
        assert jobs[0].windows is not None
        self._windows = jobs[0].windows
        self._base = base
        self._filtered = InMemory([replace(base.frame(job), windows=None) for job in jobs], base)
        self._backwards = backwards
        self._window = 0

    def frame(self, job: Job) -> Job:
        return replace(self._base.frame(job), n_times=self._windows.width // job.decim)

    def bad(self, job: Job, epochs: range) -> np.ndarray:
        bad = self._filtered.bad(job, epochs)
        gaps = self._filtered.gaps(job, epochs, self._windows)
        return bad if gaps is None else bad | gaps[..., self._window]

    def signals(self, job: Job, epochs: range, positions: range) -> np.ndarray:
        x = self._filtered.signals(job, epochs, window_positions(job, self._window))
        if self._backwards is not None:
            marks = self._backwards[self._window :: self._windows.size][as_slice(epochs)]
            x = np.where(marks[:, None, None], x[..., ::-1], x)
        return x[..., as_slice(positions)]

    def collect(
        self, gather: Gather, plans: Sequence[Plan], grouping: Grouping | None
    ) -> dict[str, np.ndarray]:
        require_room(plans, n_rows=self._windows.size)
        arrays: dict[str, np.ndarray] = {}
        for window in range(self._windows.size):
            self._window = window
            for method, values in super().collect(gather, plans, grouping).items():
                if method not in arrays:
                    arrays[method] = np.empty((*values.shape, self._windows.size))
                arrays[method][..., window] = values
        _add_time_axis(plans, self._windows, plans[0].job.n_epochs)
        return arrays
