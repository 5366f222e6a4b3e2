"""Which times of a result belong to which of two spans."""

import math
from typing import Any, NamedTuple

import mne
import numpy as np

from ..._core import checks
from ..._core.messages import listing

_ROUNDING = 1e-9  # seconds


class Span(NamedTuple):
    """From one time to another."""

    start: float
    stop: float
    description: str | None = None  # of its annotation

    def __str__(self) -> str:
        times = f"from {self.start:g} to {self.stop:g} s"
        return times if self.description is None else f"{self.description!r} {times}"


def mark_spans(
    a: Any, b: Any, annotations: mne.Annotations | None, times: np.ndarray, window: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """Mark the times of each. One at which a span ends and the other begins is the later one's."""
    reach = max(window or 0, np.diff(times).max(initial=0))
    first = _read("a", a, annotations, times, reach)
    if b is None:
        marked = _holds(first, times)
        return marked, ~marked
    second = _read("b", b, annotations, times, reach)
    _require_apart(first, second, times)
    in_a, in_b = _holds(first, times), _holds(second, times)
    return in_a & ~_holds(second, times, end=False), in_b & ~_holds(first, times, end=False)


def _holds(spans: list[Span], times: np.ndarray, end: bool = True) -> np.ndarray:
    margin = _ROUNDING if end else -_ROUNDING
    inside = np.zeros(len(times), bool)
    for start, stop, _ in spans:
        inside |= (start - _ROUNDING <= times) & (times <= stop + margin)
    return inside


def _read(name: str, given: Any, annotations: Any, times: np.ndarray, reach: float) -> list[Span]:
    listed = given.tolist() if isinstance(given, np.ndarray) else given
    if isinstance(listed, str) or _is_pair(listed):
        listed = [listed]
    is_list = isinstance(listed, list | tuple) and len(listed)
    if not (is_list and all(isinstance(each, str) or _is_pair(each) for each in listed)):
        raise TypeError(
            f"{name} must be (tmin, tmax) in seconds, the description of an annotation, or a list "
            f"of those; got {given!r}."
        )
    spans = []
    for each in listed:
        if isinstance(each, str):
            spans += _annotated(name, each, annotations)
        else:
            spans.append(_between(name, each, times, reach))
    return spans


def _is_pair(given: Any) -> bool:
    is_two = isinstance(given, list | tuple | np.ndarray) and len(given) == 2
    return is_two and not any(isinstance(end, str | list | tuple | np.ndarray) for end in given)


def _between(name: str, ends: Any, times: np.ndarray, reach: float) -> Span:
    start = -math.inf if ends[0] in (None, -math.inf) else checks.number(name, ends[0])
    stop = math.inf if ends[1] in (None, math.inf) else checks.number(name, ends[1])
    span = Span(start, stop)
    if stop <= start:
        raise ValueError(f"The span of {name} {span} ends before it begins. Pass (tmin, tmax).")
    # The times are the windows' centres, and a last, shorter window may have been left out.
    earliest, latest = times[0] - 1.5 * reach, times[-1] + 1.5 * reach
    if any(math.isfinite(end) and not earliest <= end <= latest for end in (start, stop)):
        raise ValueError(
            f"The span of {name} {span} reaches outside the result, whose times run from "
            f"{times[0]:g} to {times[-1]:g} s. Keep within those. None stands for either end."
        )
    return span


def _annotated(name: str, description: str, annotations: Any) -> list[Span]:
    if annotations is None:
        raise ValueError(
            f"{name} names the annotation {description!r}, but there are no annotations. Pass the "
            "Raw that was measured as annotations."
        )
    known = annotations.description.tolist()
    if description not in known:
        raise ValueError(
            f"{name} names {description!r}, but the annotations are "
            f"[{listing(list(map(repr, dict.fromkeys(known))), 20)}]. Choose among those."
        )
    chosen = annotations[np.flatnonzero([each == description for each in known])]
    if not chosen.duration.any():
        raise ValueError(
            f"The annotations {description!r} mark moments, and have no duration. Give them one "
            f"with set_durations, or pass {name} as (tmin, tmax)."
        )
    stops = chosen.onset + chosen.duration
    return [Span(*ends, description) for ends in zip(chosen.onset, stops, strict=True)]


def _require_apart(first: list[Span], second: list[Span], times: np.ndarray) -> None:
    """Annotations may overlap by a little, as files round them, if no window lies there."""
    for one in first:
        for other in second:
            shared = Span(max(one.start, other.start), min(one.stop, other.stop))
            if shared.stop - shared.start <= _ROUNDING:
                continue
            are_annotations = one.description is not None and other.description is not None
            if not are_annotations or _holds([shared], times, end=False).any():
                raise ValueError(
                    f"The spans overlap: a has {one}, and b has {other}. Each time can belong to "
                    "only one of them, so shorten one."
                )
