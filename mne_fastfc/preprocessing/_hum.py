"""Find the hum of the mains, and filter it out."""

import numpy as np
import scipy.signal

from .._core.input.sources import Source
from ._pieces import bridged, faulty_samples, sample_of, spectra_of

WIDTH = 2.0  # Hz, of each notch
MAINS = 50, 60  # Hz
_EDGE_SECONDS = 1.0  # in which the filter settles
_SAMPLED_SECONDS = 20
_STANDS_OUT = 10  # times the power of the neighbouring frequencies


def hum_in(source: Source, channels: np.ndarray) -> list[float]:
    """List the frequencies of the mains at which any of the channels has a clear peak."""
    pieces = sample_of(source, channels, _SAMPLED_SECONDS)
    if not len(pieces):
        return []
    z, frequencies = spectra_of(pieces, source.rate)
    power = np.mean(z.real**2 + z.imag**2, axis=0)
    lines: list[float] = []
    for line in MAINS:
        distance = abs(frequencies - line)
        around = (distance >= 3) & (distance <= 7)
        if len(multiples_of(line, source.rate)) and around.any():
            peak = power[:, distance.argmin()]
            if (peak > _STANDS_OUT * power[:, around].mean(axis=1)).any():
                lines.append(_exact(source, channels[peak.argmax()], line))
    return lines


def _exact(source: Source, channel: int, line: float) -> float:
    """Measure the hum's frequency, as a tenth of a hertz beside the notch would let some pass."""
    samples = range(min(round(_SAMPLED_SECONDS * source.rate), source.shape[2]))
    x = source.read(range(min(source.shape[0], 20)), np.array([channel]), samples)[:, 0]
    x = np.nan_to_num(x, posinf=0, neginf=0)
    x = (x - x.mean(axis=1, keepdims=True)) * scipy.signal.windows.hann(len(samples))
    near = np.linspace(line - 0.5, line + 0.5, 201)
    z = scipy.signal.zoom_fft(x, near[[0, -1]], len(near), fs=source.rate, endpoint=True)
    exact = float(near[np.sum(abs(z) ** 2, axis=0).argmax()])
    return exact if len(multiples_of(exact, source.rate)) else line


def multiples_of(line: float, sfreq: float) -> np.ndarray:
    """Return those at which a notch fits."""
    return np.arange(line, sfreq / 2 - WIDTH / 2, line)


def remove_hum(x: np.ndarray, line: float, source: Source) -> None:
    """Filter one channel's (epochs, times) in place, forwards and backwards. Faults stay."""
    notches = [
        scipy.signal.iirnotch(each, each / WIDTH, source.rate)
        for each in multiples_of(line, source.rate)
    ]
    sections = np.array([np.concatenate(notch) for notch in notches])
    for span in [span for span, _ in source.segments] or [range(x.shape[1])]:
        part = x[:, span.start : span.stop]
        part[:] = _filtered(part, sections, line, source.rate)


def _filtered(x: np.ndarray, sections: np.ndarray, line: float, sfreq: float) -> np.ndarray:
    faulty = faulty_samples(x)
    sound = bridged(x, faulty)
    # Each end is continued by repeating whole cycles of the hum, so that the filter does not ring.
    cycles = np.arange(1, min(x.shape[1] / sfreq, _EDGE_SECONDS) * line)[::-1]
    if not len(cycles):
        return x
    lengths = cycles * sfreq / line
    size = round(lengths[abs(lengths - lengths.round()).round(6).argmin()])
    padded = np.hstack([sound[:, :size], sound, sound[:, -size:]])
    filtered = scipy.signal.sosfiltfilt(sections, padded, padlen=0)[:, size:-size]
    return np.where(faulty, x, filtered)
