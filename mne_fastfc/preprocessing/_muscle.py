"""Find bursts of muscle activity."""

import mne
import numpy as np
import scipy.signal

from ._pieces import Pieces

_BANDS = {"eeg": (25.0, 45.0), "meg": (110.0, 140.0)}
_TIMES_USUAL = 3.0
_NARROWEST = 8.0  # Hz


def muscle_band(kind: str, info: mne.Info) -> tuple[float, float] | None:
    """Return the band in which muscles show, as far as the recording holds it."""
    low, high = _BANDS[kind]
    high = min(high, 0.45 * info["sfreq"], info["lowpass"] + 5)
    return (low, high) if high - low >= _NARROWEST else None


def bursts(x: np.ndarray, pieces: Pieces, sfreq: float, band: tuple[float, float]) -> np.ndarray:
    """Mark the sound pieces in which a channel's amplitude in the band is thrice its usual one."""
    every = pieces.take(x)
    frequencies = np.fft.rfftfreq(pieces.size, 1 / sfreq)
    inside = (frequencies >= band[0]) & (frequencies <= band[1])
    # The window's flat top lets a burst count wherever in the piece it lies.
    taper = scipy.signal.windows.tukey(pieces.size, 0.4)
    waves = taper * np.exp(-2j * np.pi * frequencies[inside, None] * np.arange(pieces.size) / sfreq)
    steps = np.diff(every, prepend=every[..., :1])  # slow waves would leak into the band
    parts = steps @ np.vstack([waves.real, waves.imag]).T / np.tile(frequencies[inside], 2)
    level = np.linalg.norm(parts, axis=2)
    is_burst = np.zeros_like(pieces.sound)
    is_burst[pieces.sound] = (level > _TIMES_USUAL * np.median(level, axis=0)).any(axis=1)
    return is_burst
