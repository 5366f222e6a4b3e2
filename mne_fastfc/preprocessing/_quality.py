"""Figures of a recording that do not depend on its coupling."""

from collections import Counter
from typing import Any, NamedTuple

import mne
import numpy as np
import scipy.ndimage
import scipy.signal

from .._core.decorators import public
from .._core.hints import Verbose
from .._core.input.labels import of_the_brain
from .._core.input.selection import default_channels
from .._core.input.sources import Source, wrap_data
from .._core.places import places_in
from ._hum import MAINS
from ._pieces import has_average_reference, require_recording, sample_of, spectra_of

_MOST_VALUES = 2e7  # of the sample, unless that leaves it too short
_FEWEST_SECONDS = 30
_MOST_SECONDS = 300
_AROUND = 3, 6  # Hz from there, where the level without hum is taken
_MUSCLE = 25, 100  # Hz
_BELOW_MUSCLE = 4, 20  # Hz
_NO_RANK = 1e-6  # of the largest power
_BLINK_RATE = 50  # Hz, to which the signals are thinned to count blinks
_BLINK_SIZE = 6  # robust standard deviations
_OVER_THE_EYES = 0.02  # metres behind the foremost channel
_MOST_WATCHED = 4  # channels, of those


class Spectrum(NamedTuple):
    """The mean power density of some channels."""

    frequencies: np.ndarray
    power: np.ndarray  # (channels, frequencies)

    def within(self, low: float, high: float) -> np.ndarray:
        """Return each channel's mean in a band, or at the nearest frequency."""
        inside = (self.frequencies >= low) & (self.frequencies <= high)
        inside[abs(self.frequencies - (low + high) / 2).argmin()] = True
        return np.asarray(self.power[:, inside].mean(axis=1))


class Figures(NamedTuple):
    """What is found in the channels of a recording's commonest type."""

    values: dict[str, Any]
    names: list[str]
    spectrum: Spectrum


@public
def quality(data: Any, *, verbose: Verbose = None) -> dict[str, Any]:
    """Measure how a recording was made, and how noisy it is.

    If groups differ in these figures, a difference in their connectivity may come from the
    recording and not from the brain. A study tests them for you (see :ref:`audit`).

    .. versionadded:: 0.3.0

    Parameters
    ----------
    data : Raw | Epochs
        The recording. Its good channels of the commonest type are used, without the spans that
        are marked as bad.
    %(verbose)s

    Returns
    -------
    figures : dict
        A figure that the recording does not allow is NaN.

        - ``seconds`` is its length.
        - ``amplitude`` is the standard deviation of a typical second, in the channels' unit.
        - ``mains`` is the hum at 50 or 60 Hz, in dB above the neighbouring frequencies.
        - ``muscle`` is the power from 25 to 100 Hz, in dB against the floor from 4 to 20 Hz, in the
          quarter of the channels that have most. Tense muscles raise it. ``muscle_bursts`` is
          the same power against that of a typical second, which brief tensing raises.
        - ``blinks`` counts, per minute, the large and brief waves over the eyes.
        - ``rank`` is the number of independent signals.
        - ``average_reference`` tells whether the channels add up to nothing, and ``common`` is
          the share of their power that lies in their mean. Both follow from the reference.
        - ``highpass``, ``lowpass``, ``sfreq`` and ``date`` are what the file's header says.

    Examples
    --------
    >>> from mne_fastfc import datasets
    >>> figures = quality(datasets.simulated_eeg(random_state=0))
    >>> figures["seconds"], figures["rank"], figures["average_reference"]
    (60.0, 18, True)
    """
    require_recording(data)
    source = wrap_data(data)
    channels = of_the_brain(data.info, default_channels(data.info))
    if not len(channels) or not source.shape[0]:
        raise ValueError(
            "The recording has no epoch, or no good channel that records the brain. Check its bad "
            "channels and their types."
        )
    return figures_of(source, channels).values | header_of(data.info)


def header_of(info: mne.Info) -> dict[str, Any]:
    """Return the filters, the rate and the date."""
    date = info["meas_date"] and info["meas_date"].strftime("%Y-%m-%d %H:%M:%S")
    return {name: float(info[name]) for name in ("highpass", "lowpass", "sfreq")} | {"date": date}


def figures_of(source: Source, channels: np.ndarray) -> Figures:
    """Measure some channels. Long recordings are sampled."""
    types = np.array(source.info.get_channel_types(channels))  # type: ignore[union-attr]
    counts = Counter(types)
    kind = max(counts, key=lambda each: (counts[each], each == "eeg"))
    channels = channels[types == kind]
    sfreq = source.rate
    most = np.clip(_MOST_VALUES // (len(channels) * sfreq), _FEWEST_SECONDS, _MOST_SECONDS)
    pieces = sample_of(source, channels, int(most))
    pieces = pieces[pieces.any(axis=(1, 2))]
    live = pieces.any(axis=(0, 2))
    channels = channels[live]
    pieces = pieces[:, live]
    values: dict[str, Any] = {"seconds": source.shape[0] * source.shape[2] / sfreq}
    names = [
        "amplitude",
        "mains",
        "muscle",
        "muscle_bursts",
        "blinks",
        "rank",
        "average_reference",
        "common",
    ]
    if not pieces.size:
        no_spectrum = Spectrum(np.zeros(1), np.empty((0, 1)))
        return Figures(values | dict.fromkeys(names, np.nan), [], no_spectrum)
    z, frequencies = spectra_of(pieces, sfreq)
    power = np.maximum(np.mean(z.real**2 + z.imag**2, axis=0), np.finfo(float).tiny)
    spectrum = Spectrum(frequencies, power)
    is_eeg = kind == "eeg"
    measured = [
        float(np.median(pieces.std(axis=2))),
        _mains(spectrum),
        _muscle(spectrum),
        _muscle_bursts(z[..., _fast(frequencies)]),
        _blinks(source, channels) if kind in ("eeg", "mag", "grad") else np.nan,
        _rank(pieces),
        is_eeg and has_average_reference(pieces),
        _common(z[..., (frequencies >= 4) & (frequencies <= 30)]) if is_eeg else np.nan,
    ]
    values |= dict(zip(names, measured, strict=True))
    return Figures(values, [source.names[channel] for channel in channels], spectrum)


def _mains(spectrum: Spectrum) -> float:
    heights = []
    highest = spectrum.frequencies[-1]
    for line in (line for line in MAINS if line < highest):
        above = below = spectrum.within(line - _AROUND[1], line - _AROUND[0])
        if line + _AROUND[0] <= highest:
            above = spectrum.within(line + _AROUND[0], line + _AROUND[1])
        peak = spectrum.within(line - 0.5, line + 0.5)
        heights.append(np.mean(10 * np.log10(peak) - 5 * np.log10(below) - 5 * np.log10(above)))
    return float(max(heights, default=np.nan))


def _fast(frequencies: np.ndarray) -> np.ndarray:
    """Mark those at which muscles show, and the mains does not."""
    fast = (frequencies >= _MUSCLE[0]) & (frequencies <= min(_MUSCLE[1], 0.9 * frequencies[-1]))
    for line in (*MAINS, 2 * MAINS[0]):
        fast &= abs(frequencies - line) > _AROUND[0]
    return np.asarray(fast)


def _muscle(spectrum: Spectrum) -> float:
    if not (fast := _fast(frequencies := spectrum.frequencies)).any():
        return np.nan
    below = (frequencies >= _BELOW_MUSCLE[0]) & (frequencies <= _BELOW_MUSCLE[1])
    level = spectrum.power[:, below] * frequencies[below] / _BELOW_MUSCLE[1]  # about flat
    usual = np.quantile(level, 0.2, axis=1) if below.any() else np.nan  # between the rhythms
    return _highest(spectrum.power[:, fast].mean(axis=1) / usual)


def _muscle_bursts(fast: np.ndarray) -> float:
    power = np.sum(fast.real**2 + fast.imag**2, axis=2)
    usual = np.median(power, axis=0)
    return _highest(power.mean(axis=0)[usual > 0] / usual[usual > 0]) if usual.any() else np.nan


def _highest(ratios: np.ndarray) -> float:
    """Return the mean of the highest quarter, in dB."""
    return float(10 * np.log10(np.sort(ratios)[-max(len(ratios) // 4, 1) :]).mean())


def _rank(pieces: np.ndarray) -> int:
    products = np.sum(pieces @ pieces.swapaxes(1, 2), axis=0)
    sizes = np.sqrt(np.diag(products))
    powers = np.linalg.eigvalsh(products / np.outer(sizes, sizes))
    return int(np.sum(powers > _NO_RANK * powers[-1]))


def _common(spectra: np.ndarray) -> float:
    """Weigh all frequencies alike, so that the size of a rhythm hardly matters."""
    if not spectra.size:
        return np.nan
    whole = np.mean(abs(spectra) ** 2, axis=(0, 1))
    return float(np.mean(np.mean(abs(spectra.mean(axis=1)) ** 2, axis=0) / whole))


def _watched(source: Source, channels: np.ndarray) -> np.ndarray:
    """Return the channels in which blinks should be largest."""
    forward = np.nan_to_num(places_in(source.info, channels)[:, 1], nan=-np.inf)
    if np.isfinite(forward).any():
        first = np.argsort(-forward)[:_MOST_WATCHED]
        return np.asarray(channels[first[forward[first] > forward.max() - _OVER_THE_EYES]])
    eog = mne.pick_types(source.info, eog=True)
    return np.asarray(eog if len(eog) else channels[:: -(-len(channels) // 32)])


def _blinks(source: Source, channels: np.ndarray) -> float:
    (n_epochs, _, n_times) = source.shape
    step = max(round(source.rate / _BLINK_RATE), 1)
    rate = source.rate / step
    size = n_times // step
    sound = np.ones((n_epochs, size), bool)
    for span in source.bad_spans:
        sound[:, span.start // step : -(-span.stop // step)] = False
    if size < rate / 2 or rate < 10 or not sound.any():
        return np.nan
    x = source.read(range(n_epochs), _watched(source, channels), range(size * step))
    x = np.nan_to_num(x, posinf=0, neginf=0).reshape(n_epochs, -1, size, step).mean(axis=3)
    x = scipy.ndimage.uniform_filter1d(x, round(0.1 * rate))  # one cycle of alpha
    counts = []
    for of_channel in x.swapaxes(0, 1):
        waves = np.hstack([w - scipy.ndimage.median_filter(w, round(rate)) for w in of_channel])
        waves = waves[sound.ravel()] * np.sign(np.sum(waves**3))
        least = _BLINK_SIZE * np.median(abs(waves)) / 0.6745
        peaks = scipy.signal.find_peaks(waves, least, distance=0.3 * rate, width=0.06 * rate)[0]
        counts.append(len(peaks) if least > 0 else 0)
    return float(60 * max(counts) * rate / sound.sum())
