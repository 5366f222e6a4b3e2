"""Keep BLAS to one thread while our own threads call it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import threadpoolctl

_LOCK = threading.Lock()
_HELD: list[Any] = []  # the limit, once for each call under way; the setting is global


@cache
def _controller() -> Any:
    return threadpoolctl.ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Set the limit. The last call to leave restores the original."""
    with _LOCK:
        _HELD.append(_HELD[0] if _HELD else _controller().limit(limits=1))
    try:
        yield
    finally:
        with _LOCK:
            limit = _HELD.pop()
            if not _HELD:
                limit.restore_original_limits()
