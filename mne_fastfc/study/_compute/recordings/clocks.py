"""A column of times, or a counter of samples, beside the signals of a matrix."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.ndimage

from ...._core.messages import warn
from ....exceptions import DataWarning

_TIME = r"t|(unix|lsl|device|system)?[ _]?time ?(s|stamps?|points?)?|date ?time|m?sec(ond)?s?|ms"
_COUNTER = r"samples?(index|num|number)?|index|idx|n|row|nr|no|unnamed: 0|#|counter|frame|packet|"
_NAME = re.compile(rf"((?P<time>{_TIME})|{_COUNTER})([ _.(\[/:].*)?", re.IGNORECASE)
_TIME_OF_DAY = r"(?:(\d+):)?(\d+):(\d\d(?:\.\d+)?)"
_PER_SECOND = 1, 1e3, 1e6, 1e9  # the units in which a clock may count
_NEARLY = 0.02  # the relative error of a clock's rate
_SPAN = 2.0  # seconds, over which rounding and late packets even out
_DAY = 86400  # seconds


def is_clock(x: np.ndarray, name: str | None) -> bool:
    """Tell whether values rise as times do, or count and start again. No signal does that."""
    x = x[np.isfinite(x)]
    if len(x) < 3:
        return False
    steps = np.diff(x)
    if _period(x, steps):
        return True
    if name is None or not _NAME.fullmatch(name):
        return bool((steps >= 0).all() and np.mean(steps > 0) >= 0.5)
    rises_in_all_parts = (np.diff(x[:: max(len(x) // 20, 1)]) > 0).all()
    return bool(rises_in_all_parts or (np.mean(steps >= 0) >= 0.9 and np.mean(steps > 0) >= 0.001))


def _period(x: np.ndarray, steps: np.ndarray) -> int:
    """Return how many values a counter has before it starts again, or 0 if it is no such one."""
    wraps = np.mean(steps == 1) > 0.85 and (steps < 0).any() and (x == x.round()).all()
    return int(np.ptp(x)) + 1 if wraps else 0


def seconds_of(stamps: pd.Series) -> np.ndarray | None:
    """Read times such as "2020-01-01 12:00:00.004". Return None if they have no seconds."""
    texts = stamps.str.replace(r"(?<=:\d\d)[,:](?=\d{3,}\b)", ".", regex=True)
    hours, minutes, seconds = texts.str.extract(_TIME_OF_DAY).to_numpy(float, na_value=np.nan).T
    has_hours = np.isfinite(hours).any()
    if not has_hours and not (np.nan_to_num(seconds) % 1).any():  # hours and minutes, perhaps
        return None
    times = 3600 * np.nan_to_num(hours) + 60 * minutes + seconds
    known = np.isfinite(times)
    times[known] = np.unwrap(times[known], period=_DAY if has_hours else 3600)
    return np.asarray(times)


def jumps_in(path: Path, clock: np.ndarray, name: str, sfreq: float, is_text: bool) -> np.ndarray:
    """Return the samples at which a clock jumps, unless it contradicts the sampling rate."""
    known = np.flatnonzero(np.isfinite(clock))
    values = clock[known]
    if period := _period(values, np.diff(values)):
        values = values + period * np.cumsum(np.diff(values, prepend=values[0]) < 0)
    times = np.interp(np.arange(len(clock)), known, values - values[0])
    span = int(np.clip(_SPAN * sfreq, 1, max(len(times) // 4, 1)))
    step, is_exact = _usual_step(times, span)
    if step <= 0:  # it is rounded too coarsely to tell
        return np.empty(0, int)
    # A jump lasts, whereas the errors of rounding and of late packets come and go.
    ahead = times / step - np.arange(len(times))
    lowest_before, highest_before = _extremes_up_to(ahead, span)
    lowest_after, highest_after = (each[::-1] for each in _extremes_up_to(ahead[::-1], span))
    forwards = lowest_after[1:] - highest_before[:-1] > 1.5
    backwards = lowest_before[:-1] - highest_after[1:] > 1.5
    is_jump = forwards | backwards
    n_jumps = np.cumsum(np.append(0, is_jump))
    is_unbroken = n_jumps[span:] == n_jumps[:-span]
    if not is_exact and is_unbroken.any():
        step = np.mean((times[span:] - times[:-span])[is_unbroken]) / span or step
    _check_rate(path, step, name, sfreq, is_sure=is_exact and not is_text)
    return 1 + np.flatnonzero(is_jump)


def _usual_step(times: np.ndarray, span: int) -> tuple[float, bool]:
    """Return the time between two samples, and whether nearly every step shows it."""
    mean_steps = (times[span:] - times[:-span]) / span
    in_the_long_run = np.median(mean_steps)
    steps = np.diff(times)
    is_usual = (steps > 0) & (steps <= 2.5 * np.median(steps))
    if is_usual.mean() >= 0.97 and in_the_long_run < 1.5 * steps[is_usual].mean():  # not in packets
        return float(steps[is_usual].mean()), True
    is_usual = abs(mean_steps - in_the_long_run) <= 0.55 * in_the_long_run
    return float(mean_steps[is_usual].mean()) if is_usual.any() else 0, False


def _extremes_up_to(x: np.ndarray, span: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the lowest and the highest of each value and those just before it."""
    options = {"size": span, "mode": "nearest", "origin": (span - 1) // 2}
    return scipy.ndimage.minimum_filter1d(x, **options), scipy.ndimage.maximum_filter1d(
        x, **options
    )


def _check_rate(path: Path, step: float, name: str, sfreq: float, is_sure: bool) -> None:
    rates = np.divide(_PER_SECOND, step)
    counts = np.isclose(step, 1, rtol=_NEARLY)
    match = _NAME.fullmatch(name)
    if np.isclose(rates, sfreq, rtol=_NEARLY).any() or (counts and not (match and match["time"])):
        return
    rate = rates[np.argmin(abs(np.log(rates / sfreq)))]
    cause = (
        f"The times in {path.name} rise by {step:g}, which means {rate:.4g} Hz"
        f"{' unless they only count the samples' * bool(counts)}, but --sfreq is {sfreq:g}."
    )
    remedy = "Correct --sfreq, or remove that column."
    if is_sure and not counts:
        raise ValueError(f"{cause} {remedy}")
    warn(DataWarning, cause, remedy)
