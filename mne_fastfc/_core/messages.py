"""Warnings, log levels and the progress bar, through MNE."""

import logging
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any, NamedTuple

import mne

from ..exceptions import FastFCWarning

_QUIET = threading.RLock()  # MNE's log level is global
_LEVELS: dict[object, int] = {}  # the original level, then those of the calls under way
_PROGRESS_DELAY = 1.0  # seconds
_UNDER_WAY: dict[int, "Progress"] = {}  # the outermost of each thread
_COLLECTED: ContextVar[list[FastFCWarning] | None] = ContextVar("collected", default=None)
_OWN_LEVEL = ContextVar("own_level", default=logging.WARNING)  # of this thread's innermost call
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
    if (collected := _COLLECTED.get()) is None:
        with _QUIET:
            mne.utils.warn(warning, category, "mne_fastfc", ("mne", "mne_fastfc"))
    elif warnings_are_heard():
        collected.append(warning)


def warnings_are_heard() -> bool:
    """Tell whether a warning would reach anybody, so that looking for its cause is worth it."""
    if _COLLECTED.get() is None:
        return bool(mne.utils.logger.isEnabledFor(logging.WARNING))
    return _OWN_LEVEL.get() <= logging.WARNING


@contextmanager
def collected_warnings() -> Iterator[list[FastFCWarning]]:
    """Gather this thread's warnings in a list. Python's own way is not per thread."""
    found: list[FastFCWarning] = []
    tokens = _COLLECTED.set(found), _OWN_LEVEL.set(logging.WARNING)
    try:
        yield found
    finally:
        _COLLECTED.reset(tokens[0])
        _OWN_LEVEL.reset(tokens[1])


def refusal(
    cause: str, remedy: str, topic: Topic | None, kind: type[Exception] = ValueError
) -> Exception:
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
        own = _OWN_LEVEL.set(_LEVELS[token])
    try:
        yield
    finally:
        _OWN_LEVEL.reset(own)
        with _QUIET:
            del _LEVELS[token]
            mne.utils.logger.setLevel(next(reversed(_LEVELS.values())))
            if len(_LEVELS) == 1:
                _LEVELS.clear()


def verbosity(verbose: Any) -> AbstractContextManager[None]:
    """Apply a ``verbose`` argument. None leaves the log level as it is."""
    return nullcontext() if verbose is None else log_level(verbose)


@contextmanager
def quiet() -> Iterator[None]:
    """Silence the progress messages of MNE's own functions."""
    with _QUIET, log_level(max(mne.utils.logger.getEffectiveLevel(), logging.WARNING)):
        yield


@contextmanager
def chance_is_measured() -> Iterator[None]:
    """Mark work whose caller measures the chance level, so that no warning need tell of it."""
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
    """A progress bar that only appears once the work has lasted a second.

    In a file or a pipe, each update takes a line. There the bar moves by quarters, and work within
    other work has none.
    """

    def __init__(self, total: int, title: str) -> None:
        self._total, self._title, self._done = total, title, 0
        self._start, self._is_within = time.monotonic(), False
        self._bar: Any = None

    def advance(self, amount: int = 1) -> None:
        """Count finished work."""
        before, self._done = self._done, self._done + amount
        if self._bar is not None:
            if _can_redraw() or 4 * self._done // self._total > 4 * before // self._total:
                self._bar.update(self._done)
        elif time.monotonic() - self._start > _PROGRESS_DELAY and self._done < self._total:
            with _QUIET:
                if _can_redraw() or not self._is_within:
                    self._bar = mne.utils.ProgressBar(
                        self._total, initial_value=self._done, mesg=self._title
                    )

    def __enter__(self) -> "Progress":
        self._thread = threading.get_ident()
        self._is_within = self._total > 1 and _UNDER_WAY.setdefault(self._thread, self) is not self
        return self

    def __exit__(self, *_: object) -> None:
        self._bar = None  # closes it
        if _UNDER_WAY.get(self._thread) is self:
            del _UNDER_WAY[self._thread]


def _can_redraw() -> bool:
    """Tell whether the output is a terminal or a notebook."""
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
