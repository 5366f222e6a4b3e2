"""The windows of the measures that see whole epochs: SL, and the Hilbert indices."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..._core.input.timing import Spans
from ..._core.messages import chance_matters, warn
from ..._core.run.job import Job, runs_of
from ..._core.run.patterns import windows_of_steps
from ..._core.run.plan import Block, Part
from ..._cuda.arrays import library_of, take
from ..._definitions import ROUNDING_NOISE
from ...exceptions import ChanceWarning

_UNEQUAL = 1.02  # the ratio of lengths; a chance level goes with its square root
_OVERLAPS_PER_GROUP = 8  # the length of a group of windows, over what two of them share

#: Turns the sums of some windows into their values.
Finish = Callable[[Spans, np.ndarray], np.ndarray]


def window_samples(job: Job, window: Any, step: int) -> float:
    """Return the length of a window, which need not be whole."""
    width = job.in_samples("window", window)
    if width < step * (1 - 1e-6):
        raise ValueError(
            f"window={window:g} is shorter than one instant. With step={step} it must be at least "
            f"{step / job.rate:g}."
        )
    return max(width, step)


def window_edges(n_instants: int, width: float | None) -> np.ndarray:
    """Return the first instant of each window, and the end of the last."""
    if width is None:
        return np.array([0, n_instants], np.int64)
    if abs(width - round(width)) < ROUNDING_NOISE * width:
        width = round(width)
    starts = np.ceil(np.arange(n_instants / width) * width - 1e-6).astype(np.int64)
    return np.append(starts[starts < n_instants], n_instants)


def own_windows(job: Job, n_instants: int, width: float | None, step: int = 1) -> Spans:
    """Return runs of instants that are ``width`` samples long. None is one run of all.

    Windows that follow each other cover all instants. With another hop, each must be whole.
    """
    if width is None or job.call.timing.windows_follow:
        edges = window_edges(n_instants, None if width is None else width / step)
        return Spans(edges[:-1], edges[1:])
    return windows_of_steps(job, n_instants, step)


def edges_of(windows: Spans) -> np.ndarray:
    """Return the borders of the pieces of which windows are made."""
    return np.union1d(*windows)


def window_sums(windows: Spans, sums: Any) -> Any:
    """Add up the pieces between the windows' edges, which lie on the last axis."""
    edges = edges_of(windows)
    if np.array_equal(windows.starts, edges[:-1]) and np.array_equal(windows.stops, edges[1:]):
        return sums
    xp = library_of(sums)
    totals = xp.zeros((*sums.shape[:-1], len(edges)), sums.dtype)
    totals[..., 1:] = xp.cumsum(sums, axis=-1)
    starts, stops = np.searchsorted(edges, windows)
    return take(totals, stops, axis=-1) - take(totals, starts, axis=-1)


def group_windows(windows: Spans, run: int, most: int) -> Iterator[slice]:
    """Group up to ``most`` windows that span up to ``run``; a longer window stands alone.

    Windows that overlap make longer groups, as two groups both sum what they share.
    """
    shared = windows.stops[0] - windows.starts[1] if windows.size > 1 else 0
    longest = max(run, shared * _OVERLAPS_PER_GROUP)
    first = 0
    while first < windows.size:
        fitting = int(np.searchsorted(windows.stops, windows.starts[first] + longest, side="right"))
        last = min(max(fitting, first + 1), first + most)
        yield slice(first, last)
        first = last


def window_blocks(
    windows: Spans, run: int, most: int, part: Callable[[Spans], Part], finish: Finish
) -> Iterator[Block]:
    """Group up to ``most`` windows into a block, whose parts take up to ``run`` samples each.

    ``part`` is given what each of the block's windows has of those samples, which may be nothing.
    """
    for times in group_windows(windows, run, most):
        group = Spans(windows.starts[times], windows.stops[times])
        samples = range(group.starts[0], group.stops[-1])
        runs = runs_of(samples, math.ceil(len(samples) / math.ceil(len(samples) / run)))
        parts = [part(Spans(*np.clip(group, each.start, each.stop))) for each in runs]
        yield Block(parts, partial(finish, group), times=times)


def warn_of_unequal_windows(job: Job, windows: Spans) -> None:
    """Warn where the chance level of a mean's magnitude would look like a change over time."""
    sizes = windows.stops - windows.starts
    if sizes.max() > _UNEQUAL * sizes.min() and chance_matters():
        window = sizes.max() / job.rate if job.source.sfreq else sizes.max() * job.decim
        first, stop = windows.starts[0], windows.stops[-1]
        end = stop - (stop - first) % sizes.max() + first
        decim = f", decim={job.decim}" * (job.decim > 1)
        warn(
            ChanceWarning,
            f"The windows hold from {sizes.min()} to {sizes.max()} samples, and shorter ones have "
            f"a higher chance level.",
            f"For equal ones, pass window={window:.9g}{decim} and "
            f"tmax={job.times(end - 1):.9g}, or use stats.above_chance.",
        )
