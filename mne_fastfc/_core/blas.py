"""How many threads BLAS, the library of matrix products, may use.

Its threads wait for each other by spinning. On small matrices they gain nothing, and they make a
call up to twenty times slower as soon as another thread or process wants a core. So every public
function keeps BLAS to one thread, and lifts that only for large products and for the user's code.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401 (it brings a BLAS of its own, which must be loaded to be found)
import threadpoolctl

_LOCK = threading.Lock()
#: The limit in force, under the thread that set it. It is global, and threadpoolctl lets only that
#: thread lift it.
_LIMIT: dict[int, ExitStack] = {}


@cache
def _controller() -> Any:
    return threadpoolctl.ThreadpoolController().select(user_api="blas")


@contextmanager
def blas_threads(*, many: bool) -> Iterator[None]:
    """Keep BLAS to one thread, or give it back the ``many`` that the user has set."""
    was_limiting = threading.get_ident() in _LIMIT
    _limit(not many)
    try:
        yield
    finally:
        _limit(was_limiting)


def _limit(is_wanted: bool) -> None:
    thread = threading.get_ident()
    with _LOCK:
        if is_wanted and not _LIMIT:
            _LIMIT[thread] = ExitStack()
            _LIMIT[thread].enter_context(_controller().limit(limits=1))
        elif not is_wanted and thread in _LIMIT:
            _LIMIT.pop(thread).close()
