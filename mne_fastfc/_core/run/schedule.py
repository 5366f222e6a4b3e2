"""Run tasks on threads, or on whichever joblib back end the user has chosen."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

import joblib

from ..._cuda.device import HOST_THREADS

_T = TypeVar("_T")
_PATIENCE = 1.0  # seconds to wait for running tasks after Ctrl-C; they change nothing shared
_INLINE_SECONDS = 0.002  # starting threads would cost more than they save


class Lease:
    """Lets a long task on another thread learn that its caller has left, as after Ctrl-C."""

    def __init__(self) -> None:
        self._ended = False

    def __enter__(self) -> "Lease":
        return self

    def __exit__(self, *_: object) -> None:
        self._ended = True

    def check(self) -> None:
        """Raise if nobody waits for the result any more."""
        if self._ended:
            raise CancelledError


class Once:
    """A value that the first thread to need it makes, while any other waits."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self.make: Any = make  # None once it is done, which frees its arguments
        self._lock = threading.Lock()
        self._value = None

    @property
    def is_under_way(self) -> bool:
        return self._lock.locked()

    def __call__(self) -> Any:
        with self._lock:
            if self.make is not None:
                self._value = self.make()
                self.make = None
            return self._value


def run_in_order(
    tasks: Iterable[Callable[[], _T]], n_jobs: Any, seconds: float
) -> Generator[_T, None, None]:
    """Yield the tasks' results in order, drawing tasks only a little ahead."""
    backend, _ = joblib.parallel.get_active_backend(prefer="threads")
    if n_jobs == "cuda":  # the threads read, and take turns on the GPU
        yield from run_on_threads(tasks, seconds, min(joblib.cpu_count(), HOST_THREADS))
    elif not getattr(backend, "supports_sharedmem", False):
        style = "generator" if backend.supports_return_generator else "list"
        parallel = joblib.Parallel(n_jobs, prefer="threads", return_as=style, batch_size=1)
        yield from parallel(joblib.delayed(task)() for task in tasks)
    else:
        yield from run_on_threads(tasks, seconds, n_jobs)


def run_on_threads(
    tasks: Iterable[Callable[[], _T]], seconds: float, n_jobs: Any
) -> Generator[_T, None, None]:
    """Do the same within this process, whatever the back end."""
    n_threads = 1 if seconds < _INLINE_SECONDS else _count_threads(n_jobs)
    if n_threads == 1:
        yield from (task() for task in tasks)
        return
    # joblib's own threads poll for results every 10 ms, and do not bound those that wait.
    pending: deque[Future[_T]] = deque()
    pool = ThreadPoolExecutor(n_threads, thread_name_prefix="mne_fastfc")
    try:
        for task in tasks:
            pending.append(pool.submit(task))
            if len(pending) > 2 * n_threads:
                yield _first_result(pending)
        while pending:
            yield _first_result(pending)
    finally:
        running = [future for future in pending if not future.cancel()]
        pool.shutdown(wait=not wait(running, _PATIENCE).not_done)


def _first_result(pending: "deque[Future[_T]]") -> _T:
    while not wait([pending[0]], 0.2).done:  # on Windows, Ctrl-C does not end an endless wait
        pass
    return pending.popleft().result()


def _count_threads(n_jobs: Any) -> int:
    backend, _ = joblib.parallel.get_active_backend(prefer="threads")
    _, configured = joblib.parallel.get_active_backend()  # a preference would reset it
    n_jobs = (configured or 1) if n_jobs is None else n_jobs
    if not getattr(backend, "supports_sharedmem", False):
        backend = joblib.parallel.ThreadingBackend()
    return int(backend.effective_n_jobs(n_jobs))
