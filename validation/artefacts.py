"""Real people's EEG, with artefacts that are added to it. The tests use them too."""

from functools import cache
from typing import NamedTuple

import mne
import numpy as np
import scipy.signal

from mne_fastfc._core.places import standard_places
from mne_fastfc.datasets import arithmetic_eeg


@cache
def _minute(subject, condition, sfreq):
    path = arithmetic_eeg([subject]).set_index("condition").path[condition]
    raw = mne.io.read_raw(path, verbose="error").pick(range(19)).crop(0, 60, include_tmax=False)
    return raw.load_data(verbose="error").resample(sfreq, verbose="error")


def person(subject, condition="rest", sfreq=500):
    """Return a minute of 19 electrodes from Zyma et al. (2019), who have cleaned it."""
    return _minute(subject, condition, sfreq).copy()


class Artefacts(NamedTuple):
    """Sizes are in microvolts, lengths in seconds, and noise is relative to the channel's SD."""

    blink: float = 150
    blink_length: float = 0.3
    n_blinks: int = 20
    muscle: float = 25
    muscle_length: float = 1.0
    noise: float = 4
    drifts: bool = False  # whether the noise is slow, and not white
    glances: float = 0


KINDS = {
    "Usual": Artefacts(),
    "Small": Artefacts(60, 0.2, 12, 12, 0.5, 1.5),
    "Large and slow": Artefacts(400, 0.6, 30, 80, 2, 8, drifts=True),
    "With sideways glances": Artefacts(glances=50),
}


def near(raw, name, reach):
    places, (centre,) = standard_places(raw.ch_names), standard_places([name])
    return np.exp(-np.linalg.norm(places - centre, axis=1) / reach)[:, None]


def blinks(raw, rng, kind=KINDS["Usual"]):
    course, size = np.zeros(raw.n_times), round(kind.blink_length * raw.info["sfreq"])
    for start in rng.integers(0, raw.n_times - 2 * size, kind.n_blinks):
        shape = np.hanning(round(size * rng.uniform(0.8, 1.3))) ** rng.uniform(1, 2)
        course[start : start + len(shape)] += rng.uniform(0.7, 1.3) * shape
    pattern = near(raw, "Fp1", 0.05) + near(raw, "Fp2", 0.05)
    return 1e-6 * kind.blink * pattern / pattern.max() * course


def glances(raw, rng, kind):
    steps = np.repeat(
        rng.choice([-1, 0, 0, 1], 60) * rng.uniform(0.5, 1, 60), raw.n_times // 60 + 1
    )
    course = scipy.signal.lfilter(np.ones(10) / 10, 1, steps[: raw.n_times])
    pattern = (
        near(raw, "F9", 0.06)
        + near(raw, "AF7", 0.06)
        - near(raw, "F10", 0.06)
        - near(raw, "AF8", 0.06)
    )
    return 1e-6 * kind.glances * pattern / pattern.max() * course


def muscle(raw, rng, kind=KINDS["Usual"], n_bursts=3):
    x, size = (
        np.zeros((len(raw.ch_names), raw.n_times)),
        round(kind.muscle_length * raw.info["sfreq"]),
    )
    for start in rng.integers(0, raw.n_times - size, n_bursts):
        noise = rng.standard_normal((len(x), size)) + rng.standard_normal(size)
        noise = mne.filter.filter_data(noise, raw.info["sfreq"], 20, None, verbose="error")
        x[:, start : start + size] += near(raw, rng.choice(["T7", "T8"]), 0.06) * noise
    return 1e-6 * kind.muscle * x


def plus(raw, x):
    return raw.copy().apply_function(lambda own: own + x, channel_wise=False, verbose="error")


def spoilt(raw, rng, kind=KINDS["Usual"]):
    """Return a copy with blinks, bursts of muscle and one noisy channel."""
    x, channel = (
        blinks(raw, rng, kind) + glances(raw, rng, kind) + muscle(raw, rng, kind),
        rng.integers(19),
    )
    noise = scipy.signal.lfilter([1], [1, -0.98 * kind.drifts], rng.standard_normal(raw.n_times))
    x[channel] += kind.noise * raw.get_data()[channel].std() * noise / noise.std()
    return plus(raw, x)


def hum(raw, size=3):
    return 1e-6 * size * np.sin(100 * np.pi * raw.times)


def delayed(raw, seconds):
    """Return a copy in which each channel's signal appears so much later."""
    turns = np.exp(
        -2j * np.pi * np.outer(seconds, np.fft.rfftfreq(raw.n_times, 1 / raw.info["sfreq"]))
    )
    x = raw.get_data()
    return plus(raw, np.fft.irfft(np.fft.rfft(x) * turns, raw.n_times) - x)


def with_link(raw, rng, lag=0.02, band=(8, 30), size=8e-6):
    """Add a source under P3, which drives one under F4."""
    source = mne.filter.filter_data(
        rng.standard_normal(raw.n_times), raw.info["sfreq"], *band, verbose="error"
    )
    later = np.roll(source, round(lag * raw.info["sfreq"]))
    return plus(
        raw, size / source.std() * (near(raw, "P3", 0.05) * source + near(raw, "F4", 0.05) * later)
    )


def with_wave(raw, rng, size=1e-5):
    """Add an alpha wave, with its harmonic, that travels from back to front in 30 ms."""
    noise = mne.filter.filter_data(
        rng.standard_normal(raw.n_times), raw.info["sfreq"], 9, 11, verbose="error"
    )
    y = standard_places(raw.ch_names)[:, 1:2]
    wave = scipy.signal.hilbert(noise / noise.std()) * np.exp(
        -0.6j * np.pi * (y - y.min()) / np.ptp(y)
    )
    return plus(raw, size * (wave + 0.2 * wave**2 / abs(wave)).real)
