"""Run tasks on threads, or on whichever joblib back end the user has chosen."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

import joblib

_T = TypeVar("_T")
_INLINE_SECONDS = 0.002  # starting threads would cost more than they save


def run_in_order(
    tasks: Iterable[Callable[[], _T]], n_jobs: Any, seconds: float
) -> Generator[_T, None, None]:
    """Yield the tasks' results in order, drawing tasks only a little ahead."""
    backend, _ = joblib.parallel.get_active_backend(prefer="threads")
    if n_jobs == "cuda":
        yield from (task() for task in tasks)
    elif not getattr(backend, "supports_sharedmem", False):
        style = "generator" if backend.supports_return_generator else "list"
        parallel = joblib.Parallel(n_jobs, prefer="threads", return_as=style, batch_size=1)
        yield from parallel(joblib.delayed(task)() for task in tasks)
    elif seconds < _INLINE_SECONDS or (n_threads := joblib.effective_n_jobs(n_jobs)) == 1:
        yield from (task() for task in tasks)
    else:
        yield from _run_on_threads(tasks, n_threads)


def _run_on_threads(tasks: Iterable[Callable[[], _T]], n_threads: int) -> Generator[_T, None, None]:
    # joblib's own threads poll for results every 10 ms, and do not bound those that wait.
    pending: deque[Future[_T]] = deque()
    pool = ThreadPoolExecutor(n_threads, thread_name_prefix="mne_fastfc")
    try:
        for task in tasks:
            pending.append(pool.submit(task))
            if len(pending) > 2 * n_threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
