"""Views, which say what samples make each piece of work."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from operator import getitem
from typing import Any

import numpy as np

from ..._cuda.resident import Resident
from ..input.bands import NO_BAND, filter_taps
from ..input.faults import Faults
from ..input.sources import Source
from ..input.timing import Spans
from ..memory import require_memory
from .device_filtering import filter_on_device, samples_to_upload
from .filtering import Load, Request, filter_requests, read_together
from .job import Job, as_slice, runs_of
from .plan import Plan
from .reducers import Grouping
from .schedule import run_on_threads

_GROUP_VALUES = 1 << 19  # that one task filters, where all epochs are loaded

#: Runs plans on a view. It returns each method's (epochs or groups, connections, bands, ...).
Gather = Callable[[Sequence[Plan], "View", np.ndarray | None], dict[str, np.ndarray]]


class View(ABC):
    """Hands kernels their (epochs, signals, times), whatever those stand for."""

    #: Whether its pieces of work are already the windows or times that the call has asked for.
    is_cut = False

    def frame(self, job: Job) -> Job:
        """Return the job with this view's numbers of epochs, signals and times."""
        return job

    def passes(self, requests: Sequence[Request]) -> list[list[Job]]:
        """Group the jobs that gain by going through the data together."""
        return [[job] for job in dict(requests)]

    @abstractmethod
    def bad(self, job: Job, epochs: range) -> np.ndarray:
        """Mark the (epochs, signals) whose values must be NaN."""

    def gaps(self, job: Job, epochs: range, spans: Spans) -> np.ndarray | None:
        """Mark the (epochs, signals, spans of the source) that a gap reaches. None is no gaps."""
        return None

    def points(self, job: Job, signals: np.ndarray) -> np.ndarray | None:
        """Return a sample for the correlation at zero lag, if the tasks' signals cannot give it."""
        return None

    def collect(
        self, gather: Gather, plans: Sequence[Plan], grouping: Grouping | None
    ) -> dict[str, np.ndarray]:
        """Return the values by the data's own epochs, and give the plans any further axis."""
        n_epochs = 1 if plans[0].pooled else plans[0].job.n_epochs
        return gather(plans, self, grouping and grouping(n_epochs))

    def report(self) -> None:  # noqa: B027 (most have nothing to tell)
        """Warn of what was left out of the data as it was recorded."""

    def signals(self, job: Job, epochs: range, positions: range) -> np.ndarray:
        """Return some times of some epochs. A task calls it, on its own thread."""
        return next(self.loads(epochs, [(job, positions)]))()

    def loads(self, epochs: range, requests: Sequence[Request]) -> Iterator[Load]:
        """Yield a call for each request. A view defines this if they share work, or else that."""
        return (partial(self.signals, job, epochs, positions) for job, positions in requests)

    def loads_for_kernels(self, epochs: range, requests: Sequence[Request]) -> Iterator[Load]:
        """Do the same, but give signals that are on the GPU already if the jobs run there."""
        return self.loads(epochs, requests)


class Recorded(View):
    """The epochs of a source, which are read, screened and filtered as the tasks come to them."""

    def __init__(self, source: Source, faults: Faults) -> None:
        self._source = source
        self._faults = faults

    def frame(self, job: Job) -> Job:
        return replace(job, n_epochs=self._source.shape[0])

    def passes(self, requests: Sequence[Request]) -> list[list[Job]]:
        return read_together(self._source, requests)

    def bad(self, job: Job, epochs: range) -> np.ndarray:
        """Mark those that are flat, or not finite within the filter's reach."""
        return self._faults.find_bad(epochs, _filter_reach(job))

    def gaps(self, job: Job, epochs: range, spans: Spans) -> np.ndarray | None:
        """Ask only of epochs that :meth:`bad` has screened."""
        gaps = self._faults.gaps
        return gaps.lost(epochs, spans, _filter_reach(job)) if gaps else None

    def loads(self, epochs: range, requests: Sequence[Request]) -> Iterator[Load]:
        return filter_requests(self._source, epochs, requests[0][0].channels, requests)

    def loads_for_kernels(self, epochs: range, requests: Sequence[Request]) -> Iterator[Load]:
        """Leave to the host's filter what is too large to stay on the GPU."""
        if (job := requests[0][0]).on_gpu:
            n_times = len(samples_to_upload(self._source, requests))
            if job.device.can_hold(8 * len(epochs) * job.n_channels * n_times):
                return filter_on_device(job.device, self._source, epochs, requests)
        return self.loads(epochs, requests)


def _filter_reach(job: Job) -> int:
    return 0 if job.passband == NO_BAND else len(filter_taps(job.source.rate, job.passband)) // 2


def as_recorded(job: Job) -> Recorded:
    """Return the view of a call's own data."""
    return Recorded(job.source, job.call.faults)


def in_place_of_the_data(job: Job, x: np.ndarray) -> Recorded:
    """Return the view of other (epochs, signals, times), which are treated as a call's own are."""
    source, gaps = job.source.holding(x), job.call.faults.gaps
    faults = Faults(source, job.channels, job.call.crop, by_window=gaps is not None)
    if faults.gaps and gaps:
        faults.gaps.windows = gaps.windows
    return Recorded(faults.filled_source(), faults)


@dataclass(eq=False)
class Stored:
    """All signals of one band."""

    x: np.ndarray  # (epochs, signals, times)
    bad: np.ndarray  # (epochs, signals)
    job: Job

    def for_kernels(self, job: Job) -> Any:
        """Return ``x``, or for the GPU its copy there, which all surrogates share."""
        return self._resident if job.on_gpu else self.x

    @cached_property
    def _resident(self) -> Any:
        device = self.job.device
        return Resident.of(device, self.x) if device.can_hold(self.x.nbytes) else self.x


class InMemory(View):
    """Another view's signals, which are loaded once. Views that rearrange them start from here."""

    def __init__(self, jobs: Sequence[Job], view: View | None = None) -> None:
        self._jobs = jobs
        self._view = view or as_recorded(jobs[0])
        self._gaps: dict[Stored, tuple[Spans, np.ndarray | None]] = {}  # the latest of each band

    def __getitem__(self, job: Job) -> Stored:
        return self._stored[job.passband, job.samples]

    @property
    def bands(self) -> list[Stored]:
        """The signals of all jobs. Those that have the same filter count once."""
        return list(self._stored.values())

    def bad(self, job: Job, epochs: range) -> np.ndarray:
        return self[job].bad[as_slice(epochs)]

    def gaps(self, job: Job, epochs: range, spans: Spans) -> np.ndarray | None:
        band = self[job]
        if band not in self._gaps or self._gaps[band][0] is not spans:
            self._gaps[band] = spans, self._view.gaps(band.job, range(len(band.x)), spans)
        marks = self._gaps[band][1]
        return None if marks is None else marks[as_slice(epochs)]

    def signals(self, job: Job, epochs: range, positions: range) -> np.ndarray:
        return self[job].x[as_slice(epochs), :, as_slice(positions)]

    def loads_for_kernels(self, epochs: range, requests: Sequence[Request]) -> Iterator[Load]:
        for job, positions in requests:
            index = as_slice(epochs), slice(None), as_slice(positions)
            yield partial(getitem, self[job].for_kernels(job), index)

    @cached_property
    def _stored(self) -> dict[Any, Stored]:
        jobs: dict[Any, Job] = {}
        for job in self._jobs:
            jobs.setdefault((job.passband, job.samples), job)
        shape = job.n_epochs, job.n_channels
        n_bytes = 8 * job.n_epochs * job.n_channels * sum(each.n_times for each in jobs.values())
        require_memory(n_bytes, "The filtered data", "Use decim, picks or a crop.")
        stored = {
            key: Stored(np.empty((*shape, job.n_times)), np.empty(shape, bool), job)
            for key, job in jobs.items()
        }
        n_jobs = -1 if job.on_gpu else job.call.n_jobs
        list(run_on_threads(self._tasks(list(stored.values())), 1.0, n_jobs))
        return stored

    def _tasks(self, bands: list[Stored]) -> Iterator[Callable[[], None]]:
        job = bands[0].job
        requests = [(band.job, range(band.job.n_times)) for band in bands]
        group_size = max(_GROUP_VALUES // (job.n_channels * job.n_read), 1)
        for epochs in runs_of(range(job.n_epochs), group_size):
            for band, load in zip(bands, self._view.loads(epochs, requests), strict=True):
                band.bad[as_slice(epochs)] = self._view.bad(band.job, epochs)
                yield partial(load_into, band.x[as_slice(epochs)], load)


def load_into(place: np.ndarray, load: Load) -> None:
    place[...] = load()
