"""The means of the first and of the second half of the epochs, beside that of all.

They cost no second computation, and tell a study how reliable its values are.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

_WANTED = ContextVar("halves_wanted", default=False)


@contextmanager
def keeping_halves() -> Iterator[None]:
    """Let the averaged results that this thread computes carry their halves."""
    token = _WANTED.set(True)
    try:
        yield
    finally:
        _WANTED.reset(token)


def are_wanted() -> bool:
    """Tell whether that was asked for."""
    return _WANTED.get()


def halves_of(result: Any) -> np.ndarray | None:
    """Return them along a last axis, if the result has them."""
    return getattr(result, "__dict__", {}).get("_halves")


def attach(result: Any, halves: np.ndarray) -> None:
    """Give them to a result. They are not saved with it."""
    vars(result)["_halves"] = halves


def detach(result: Any) -> np.ndarray | None:
    """Take them from a result, in the precision that a correlation needs."""
    halves = vars(result).pop("_halves", None)
    return None if halves is None else np.asarray(halves, np.float32)
