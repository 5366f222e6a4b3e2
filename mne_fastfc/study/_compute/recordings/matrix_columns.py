"""The columns of a matrix, each as numbers, and those among them that mark events."""

import re
from typing import NamedTuple

import numpy as np

MARKER = re.compile(
    r"(eeg\.)?(markers?|events?|trig(gers?)?|stim(ulus)?|sti|status|ttl|labels?|annotations?|conditions?)"
    r"[ _.-]?(\d*|id|code|name|type|value(int)?|channel|index|hardware|date|duration)",
    re.IGNORECASE,
)


class Column(NamedTuple):
    """The values of one channel, clock or marker over time. A file may have it as a row."""

    name: str | None  # None if the file names none
    values: np.ndarray
    is_stamp: bool = False  # whether it was text such as 12:00:01.5
    labels: list[str] | None = None  # of markers that are text, whose values count them from 1

    @property
    def is_marker(self) -> bool:
        return self.labels is not None or bool(MARKER.fullmatch(self.name or ""))


def columns_of(values: np.ndarray) -> list[Column]:
    """Split an array, whose longer axis is time."""
    return [Column(None, row) for row in (values.T if len(values) >= values.shape[1] else values)]


def spans_of(marker: Column) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Return the first sample, the number of samples and the name of each run of one marker."""
    codes = np.nan_to_num(marker.values, posinf=0, neginf=0)
    starts = np.flatnonzero(np.diff(codes, prepend=np.nan))
    lengths = np.diff(starts, append=len(codes))
    is_on = codes[starts] != 0
    labels = marker.labels
    names = [labels[int(code) - 1] if labels else f"{code:g}" for code in codes[starts[is_on]]]
    return starts[is_on], lengths[is_on], names
