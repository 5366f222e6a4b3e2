"""A part of the analysis that breaks costs no other, and is never taken for one that has passed."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..._core.messages import collected_warnings


class Failure(NamedTuple):
    """What could not be done."""

    part: str  # such as "test", "audit" or "batches"
    error: Exception
    method: str = ""


@contextmanager
def guarded(part: str, failures: list[Failure], method: str = "") -> Iterator[None]:
    """Note any error. Warnings are dropped, as they repeat those of the study's own tests."""
    try:
        with collected_warnings():
            yield
    except Exception as error:
        failures.append(Failure(part, error, method))
