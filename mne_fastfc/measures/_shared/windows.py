"""Consecutive blocks of time."""

from typing import Any

import numpy as np

from ..._core.messages import chance_matters, warn
from ..._core.run.job import Job
from ..._definitions import ROUNDING_NOISE
from ...exceptions import ChanceWarning

_UNEQUAL = 1.02  # the ratio of lengths; a chance level goes with its square root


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


def warn_of_unequal_windows(job: Job, edges: np.ndarray) -> None:
    """Warn where the chance level of a mean's magnitude would look like a change over time."""
    sizes = np.diff(edges)
    if sizes.max() > _UNEQUAL * sizes.min() and chance_matters():
        window = sizes.max() / job.rate if job.source.sfreq else sizes.max() * job.decim
        end = edges[-1] - (edges[-1] - edges[0]) % sizes.max() + edges[0]
        decim = f", decim={job.decim}" * (job.decim > 1)
        warn(
            ChanceWarning,
            f"The windows hold from {sizes.min()} to {sizes.max()} samples, and shorter ones have "
            f"a higher chance level.",
            f"For equal ones, pass window={window:.9g}{decim} and "
            f"tmax={job.times(end - 1):.9g}, or use stats.above_chance.",
        )
