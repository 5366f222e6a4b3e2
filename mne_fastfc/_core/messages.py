"""Warnings, log levels and the progress bar, through MNE."""

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import mne

_QUIET = threading.RLock()  # MNE's log level is global
_LEVELS: dict[object, int] = {}  # the original level, then those of the calls under way
_PROGRESS_DELAY = 1.0  # seconds
_MEASURING_CHANCE = ContextVar("measuring_chance", default=False)


def warn(message: str) -> None:
    """Give a RuntimeWarning that points at the user's line."""
    with _QUIET:
        mne.utils.warn(message, module="mne_fastfc", ignore_namespaces=("mne", "mne_fastfc"))


@contextmanager
def log_level(verbose: Any) -> Iterator[None]:
    """Set MNE's log level. Threads may leave in any order: the last restores the original."""
    with _QUIET:
        previous = mne.utils.logger.level
        mne.set_log_level(verbose)
        if not _LEVELS:
            _LEVELS["original"] = previous
        _LEVELS[token := object()] = mne.utils.logger.level
    try:
        yield
    finally:
        with _QUIET:
            del _LEVELS[token]
            mne.utils.logger.setLevel(next(reversed(_LEVELS.values())))
            if len(_LEVELS) == 1:
                _LEVELS.clear()


@contextmanager
def quiet() -> Iterator[None]:
    """Silence the progress messages of MNE's own functions."""
    with _QUIET, log_level(max(mne.utils.logger.getEffectiveLevel(), logging.WARNING)):
        yield


@contextmanager
def chance_is_measured() -> Iterator[None]:
    """Mark work that takes its chance level from surrogates."""
    token = _MEASURING_CHANCE.set(True)
    try:
        yield
    finally:
        _MEASURING_CHANCE.reset(token)


def chance_matters() -> bool:
    """Tell whether a raised chance level is worth a warning."""
    return not _MEASURING_CHANCE.get()


def listing(items: Sequence[Any], limit: int = 10) -> str:
    """Join the first items, and say how many are left out."""
    more = f" and {len(items) - limit} more" if len(items) > limit else ""
    return ", ".join(map(str, items[:limit])) + more


class Progress:
    """A progress bar that only appears once the work has lasted a second."""

    def __init__(self, total: int, title: str) -> None:
        self._total, self._title, self._done = total, title, 0
        self._start = time.monotonic()
        self._bar: Any = None

    def advance(self, amount: int = 1) -> None:
        """Count finished work."""
        self._done += amount
        if self._bar is not None:
            self._bar.update(self._done)
        elif time.monotonic() - self._start > _PROGRESS_DELAY and self._done < self._total:
            with _QUIET:
                self._bar = mne.utils.ProgressBar(
                    self._total, initial_value=self._done, mesg=self._title
                )

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self._bar = None  # closes it
