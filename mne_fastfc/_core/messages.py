"""Warnings, log levels and the progress bar, through MNE."""

import logging
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

import mne

from ..exceptions import FastFCWarning

_QUIET = threading.RLock()  # MNE's log level is global
_LEVELS: dict[object, int] = {}  # the original level, then those of the calls under way
_PROGRESS_DELAY = 1.0  # seconds
_MEASURING_CHANCE = ContextVar("measuring_chance", default=False)


class Topic(NamedTuple):
    """What a warning or an error is about, so that the command line can word it with flags."""

    name: str
    values: Mapping[str, Any] = {}


def warn(
    category: type[FastFCWarning], cause: str, remedy: str, topic: Topic | None = None
) -> None:
    """Give a warning that points at the user's line."""
    warning = category(cause, remedy)
    vars(warning)["_topic"] = topic
    with _QUIET:
        mne.utils.warn(warning, category, "mne_fastfc", ("mne", "mne_fastfc"))


def refusal(cause: str, remedy: str, topic: Topic, kind: type[Exception] = ValueError) -> Exception:
    """Return an error that has the fields of a warning."""
    error = kind(f"{cause} {remedy}".strip())
    vars(error).update(cause=cause, remedy=remedy, _topic=topic)
    return error


def topic_of(message: object) -> Topic | None:
    """Return the topic of a warning or an error, if it was given one."""
    return getattr(message, "_topic", None)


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
