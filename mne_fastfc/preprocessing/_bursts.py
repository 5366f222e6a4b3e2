"""Find bursts of muscle activity and of movement, and the electrodes that have their own."""

from typing import NamedTuple

import mne
import numpy as np
import scipy.ndimage
import scipy.signal

from ._pieces import Pieces

_BANDS = {"eeg": (25.0, 45.0), "meg": (110.0, 140.0)}
_TIMES_USUAL = 3.0  # the amplitude of a burst of muscle
_NARROWEST = 8.0  # Hz
_SMOOTHING = 0.1  # seconds, which is one cycle of alpha
_WIDE_WAVE = 5.0  # standard deviations, of a movement that many channels show
_LONE_WAVE = 12.0  # and of one that a single channel shows
_DOMINATES = 2.5  # times the size in the other channels, if an electrode causes a burst
_STRETCH = 8  # pieces, which make an epoch of the usual 4 s
_MOST_SPOILT = 0.25  # of the stretches, by one electrode
_FEWEST_SPOILT = 4


class Bursts(NamedTuple):
    """Both arrays are (epochs, pieces, channels)."""

    size: np.ndarray  # in the channels' unit
    is_burst: np.ndarray


def muscle_band(kind: str, info: mne.Info) -> tuple[float, float] | None:
    """Return the band in which muscles show, as far as the recording holds it."""
    low, high = _BANDS[kind]
    high = min(high, 0.45 * info["sfreq"], info["lowpass"] + 5)
    return (low, high) if high - low >= _NARROWEST else None


def muscle(x: np.ndarray, pieces: Pieces, sfreq: float, band: tuple[float, float]) -> Bursts:
    """Find the sound pieces in which a channel's amplitude in the band is thrice its usual one."""
    frequencies = np.fft.rfftfreq(pieces.size, 1 / sfreq)
    inside = (frequencies >= band[0]) & (frequencies <= band[1])
    # The window's flat top lets a burst count wherever in the piece it lies.
    taper = scipy.signal.windows.tukey(pieces.size, 0.4)
    waves = taper * np.exp(-2j * np.pi * frequencies[inside, None] * np.arange(pieces.size) / sfreq)
    basis = np.vstack([waves.real, waves.imag]).T / np.tile(frequencies[inside], 2)
    level = np.empty((*pieces.sound.shape, x.shape[1]))
    for channel in range(x.shape[1]):
        every = pieces.every(x[:, channel : channel + 1])[:, :, 0]
        steps = np.diff(every, prepend=every[..., :1])  # slow waves would leak into the band
        level[..., channel] = np.linalg.norm(steps @ basis, axis=2)
    is_burst = level > _TIMES_USUAL * np.median(level[pieces.sound], axis=0)
    return Bursts(level, is_burst & pieces.sound[..., None])


class SlowWaves(NamedTuple):
    """The highest slow wave of each (epoch, piece, channel)."""

    size: np.ndarray
    score: np.ndarray  # in robust standard deviations of the channel's whole signal

    @classmethod
    def of(cls, x: np.ndarray, pieces: Pieces, sfreq: float) -> "SlowWaves":
        """Smooth the signals first, so that a strong rhythm does not count."""
        size = np.empty((*pieces.sound.shape, x.shape[1]))
        usual = np.empty(x.shape[1])
        width = max(round(_SMOOTHING * sfreq), 1)
        for channel in range(x.shape[1]):
            signal = x[:, channel : channel + 1]
            signal = signal - np.median(signal[..., :: max(width // 4, 1)], axis=2, keepdims=True)
            usual[channel] = (
                np.median(abs(pieces.take(signal)[..., :: max(width // 4, 1)])) / 0.6745
            )
            slow = abs(scipy.ndimage.uniform_filter1d(signal, width))
            size[..., channel] = pieces.every(slow)[:, :, 0].max(axis=2)
            size[:, -1, channel] = slow[:, 0, (size.shape[1] - 1) * pieces.size :].max(axis=1)
        size[~pieces.sound] = 0
        return cls(size, size / np.where(usual > 0, usual, np.inf))

    def lone(self) -> Bursts:
        """Find those that are too large for the brain in any one channel."""
        return Bursts(self.size, self.score > _LONE_WAVE)

    def movement(self, *, has_blinks: bool) -> np.ndarray:
        """Mark the pieces with a movement, and those in which it fades.

        While the blinks are still there, only a wave that most channels show counts.
        """
        height = np.quantile(self.score, 0.4 if has_blinks else 0.7, axis=2) / _WIDE_WAVE
        if not has_blinks:
            height = np.maximum(height, self.score.max(axis=2) / _LONE_WAVE)
        along_time = np.array([[0, 0, 0], [1, 1, 1], [0, 0, 0]])
        return np.asarray(scipy.ndimage.binary_dilation(height > 1, along_time, 2, height > 0.6))


def dominant(bursts: Bursts) -> np.ndarray:
    """Mark the bursts of single electrodes, which the others show only faintly or not at all."""
    n_channels = bursts.size.shape[2]
    n_at_once = min(1 + n_channels // 10, 3)
    if n_channels < 4:
        return np.zeros_like(bursts.is_burst)
    others = np.sort(bursts.size, axis=2)[..., -n_at_once - 1, None]
    return np.asarray(bursts.is_burst & (bursts.size > _DOMINATES * others))


def spoilers(is_own: np.ndarray) -> np.ndarray:
    """Mark the channels whose own faults, as (epochs, pieces, channels), would cost many epochs."""
    starts = np.arange(0, is_own.shape[1], _STRETCH)
    spoilt = np.logical_or.reduceat(is_own, starts, axis=1).sum(axis=(0, 1))
    return np.asarray(
        (spoilt > _MOST_SPOILT * len(is_own) * len(starts)) & (spoilt >= _FEWEST_SPOILT)
    )
