"""Warn of filters that are too long, and of line noise, which couples all channels."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import scipy.fft
import scipy.special

from ...exceptions import DataWarning
from ..input.bands import NO_BAND, Band, filter_taps
from ..messages import Topic, log_level, warn, warnings_are_heard
from .job import Job

_HARMONICS = np.arange(1, 5)
_CHANNELS = 16  # that are looked at
_SEGMENTS = 8  # of each
_SECONDS = 2.0  # of a segment
_FEWEST_SECONDS = 0.4  # shorter segments cannot tell 50 from 60 Hz
_STOPPED = 1e-6  # of the power; the filter's ripple lets that pass anywhere
_SHARE = 0.1  # of a channel's power in the band
_FLANK = np.arange(3, 9)  # the bins beside a line that show the background
_CHANCE = 1e-5  # that the background alone makes such a peak


def warn_of_long_filters(jobs: Sequence[Job]) -> None:
    """Warn if a band's filter is longer than the signals."""
    source = jobs[0].source
    bands = [job.passband for job in jobs if job.passband != NO_BAND]
    longest = max((len(filter_taps(source.rate, band)) for band in bands), default=0)
    if longest > source.shape[2]:
        warn(
            DataWarning,
            f"The band-pass filter ({longest} samples) is longer than the signal "
            f"({source.shape[2]}), so distortion is likely.",
            "Use longer epochs or a higher fmin, or filter the Raw before cutting it into epochs "
            "and pass filtered=True.",
            Topic("long filter"),
        )


def warn_of_mains(jobs: Sequence[Job]) -> None:
    """Give one warning if the mains are a good part of some band, in two channels or more."""
    source = jobs[0].source
    if source.sfreq is None or not warnings_are_heard():
        return
    size = min(round(_SECONDS * source.sfreq), len(jobs[0].call.crop))
    known = (source.info or {}).get("line_freq")
    lines = np.unique(np.outer([50, 60, known or 50], _HARMONICS))
    lines = lines[lines < source.sfreq / 2]
    reached = [job for job in jobs if len(lines) and _gains(job, lines).max() > _STOPPED]
    if size < _FEWEST_SECONDS * source.sfreq or not reached:
        return
    with log_level("error"):  # the measure's own reading gives any warning of the file
        power, n_segments = _power(jobs[0], size)
    frequencies = scipy.fft.rfftfreq(size, 1 / source.sfreq)
    peaks = {line: _peak(power, round(line * size / source.sfreq), n_segments) for line in lines}
    for job in reached if any(peak.any() for peak in peaks.values()) else ():
        passed = _gains(job, frequencies)
        for line, peak in peaks.items():
            shares = (peak @ passed) / np.maximum(power @ passed, 1e-300)
            if np.count_nonzero(shares > _SHARE) > 1:
                return _warn(job, line, float(np.sort(shares)[-2]))


def _gains(job: Job, frequencies: np.ndarray) -> np.ndarray:
    """Return the share of the power at each frequency that the measure gets."""
    if job.passband == NO_BAND:
        low, high = (NO_BAND if job.call.filtered else job.band).edges(job.source.rate)
        return ((frequencies >= low) & (frequencies <= high)).astype(float)
    return np.asarray(np.interp(frequencies, *_response(job.source.rate, job.passband)) ** 2)


@lru_cache(maxsize=16)
def _response(sfreq: float, band: Band) -> tuple[np.ndarray, np.ndarray]:
    """Return some frequencies, and the filter's gain at each."""
    taps = filter_taps(sfreq, band)
    size = scipy.fft.next_fast_len(4 * len(taps), real=True)
    return scipy.fft.rfftfreq(size, 1 / sfreq), abs(scipy.fft.rfft(taps, size))


def _power(job: Job, size: int) -> tuple[np.ndarray, int]:
    """Return the mean spectra of some channels, and the number of segments in them."""
    crop, channels = job.call.crop, job.call.nodes.channels
    channels = channels[:: -(-len(channels) // _CHANNELS)]
    per_epoch = len(crop) // size
    total = job.n_epochs * per_epoch
    places = [divmod(n, per_epoch) for n in range(0, total, -(-total // _SEGMENTS))]
    x = np.array(
        [job.source.read(range(e, e + 1), channels, crop[n * size :][:size])[0] for e, n in places],
        np.float64,
    )
    with np.errstate(all="ignore"):
        x -= x.mean(axis=-1, keepdims=True)
        x *= np.hanning(size)
        spectra = scipy.fft.rfft(x, overwrite_x=True)
        power = np.nan_to_num(spectra.real**2 + spectra.imag**2, posinf=0).mean(axis=0)
    return power, len(places)


def _peak(power: np.ndarray, at: int, n_segments: int) -> np.ndarray:
    """Return the power of a narrow peak above the background on both sides; 0 elsewhere."""
    sides = [bins[(bins > 0) & (bins < power.shape[1])] for bins in (at - _FLANK, at + _FLANK)]
    found = np.zeros_like(power)
    near = slice(max(at - 1, 0), at + 2)
    if sides := [bins for bins in sides if len(bins)]:
        floor = np.max([power[:, bins].mean(axis=1) for bins in sides], axis=0)[:, None]
        height = scipy.special.fdtri(2 * n_segments, 8 * n_segments, 1 - _CHANCE)
        stands_out = power[:, near].max(axis=1, keepdims=True) > height * floor
        found[:, near] = stands_out * np.maximum(power[:, near] - floor, 0)
    return found


def _warn(job: Job, line: float, share: float) -> None:
    low, high = job.band.edges(job.source.rate)
    clear = np.floor(0.8 * line)  # the filter's transition reaches a quarter beyond fmax
    where = "" if low <= line <= high else ", as the filter lets it pass from beyond the band"
    lower = f", or pass fmax={clear:g}" if low < clear < high and not job.call.filtered else ""
    warn(
        DataWarning,
        f"Line noise at {line:g} Hz is {share:.0%} or more of the power at {low:g}-{high:g} Hz in "
        f"several channels{where}. It makes them look coupled.",
        f"Remove it with raw.notch_filter({line:g}) before cutting the epochs{lower}.",
        Topic("mains", {"line": line, "clear": clear}),
    )
