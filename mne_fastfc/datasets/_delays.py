"""The two delay simulations of Zhao et al. (2017)."""

from typing import Any

import mne
import numpy as np

from .._core import checks
from .._core.decorators import takes_rng
from .._core.hints import Seed
from .._core.input.sources import real_array
from .._core.seeds import generator
from ._noise import pink_noise

_BURST_FREQ, _BURST_ONSET, _BURST_LENGTH = 20.0, 0.1, 0.2
_TMIN, _TMAX = -1.5, 2.0


@takes_rng
def delayed_burst(
    amplitude: float = 10.0,
    *,
    delay: float = 0.03,
    n_epochs: int = 10,
    sfreq: float = 150.0,
    random_state: Seed = None,
) -> mne.EpochsArray:
    """Simulate a 20 Hz burst in pink noise, which a second channel repeats later.

    The seed's burst lasts from 0.1 to 0.3 s, under a Gaussian window. The noise of the two
    channels is independent.

    Parameters
    ----------
    amplitude : float
        The burst's peak, in standard deviations of the noise.
    delay : float
        How many seconds later the target's burst comes.
    n_epochs : int
        The number of trials, each from -1.5 to 2 s.
    sfreq : float
        The sampling frequency, in Hz.
    random_state : int | numpy.random.Generator | None
        Seeds the noise.

    Returns
    -------
    epochs : mne.EpochsArray
        The EEG channels ``seed`` and ``target``, with noise of 1 µV.
    """
    sfreq = checks.number("sfreq", sfreq, above=2 * _BURST_FREQ)
    times = np.arange(round(_TMIN * sfreq), round(_TMAX * sfreq) + 1) / sfreq
    centres = _BURST_ONSET + _BURST_LENGTH / 2 + np.array([[0], [checks.number("delay", delay)]])
    phase = (times - centres) / (_BURST_LENGTH / 2)
    window = np.exp(-0.5 * (2.5 * phase) ** 2) * (abs(phase) <= 1)
    rhythm = np.sin(2 * np.pi * _BURST_FREQ * (times - centres))
    burst = checks.number("amplitude", amplitude) * window * rhythm
    shape = (checks.integer("n_epochs", n_epochs, 1), 2, len(times))
    return _as_epochs(1e-6 * (burst + pink_noise(generator(random_state), shape)), sfreq, times[0])


@takes_rng
def delayed_copy(
    signal: Any, sfreq: float, *, delay: float = 0.03, noise: float = 0.5, random_state: Seed = None
) -> mne.EpochsArray:
    """Pair a recorded signal with a delayed copy of itself in pink noise.

    Parameters
    ----------
    signal : array, shape (n_times,) or (n_epochs, n_times)
        One channel of a recording.
    sfreq : float
        Its sampling frequency, in Hz.
    delay : float
        How many seconds the copy follows, rounded to whole samples. The epochs are that much
        shorter than the signal.
    noise : float
        The standard deviation of the noise, relative to that of the signal.
    random_state : int | numpy.random.Generator | None
        Seeds the noise.

    Returns
    -------
    epochs : mne.EpochsArray
        The EEG channels ``seed`` and ``target``.
    """
    trials, sfreq = np.atleast_2d(real_array(signal, "signal")), checks.number("sfreq", sfreq, 0)
    shift = round(checks.number("delay", delay) * sfreq)
    if trials.ndim != 2 or trials.shape[1] < abs(shift) + 2:
        raise ValueError(
            f"signal must be (n_times,) or (n_epochs, n_times), and longer than the delay of "
            f"{abs(shift)} samples; got shape {np.shape(signal)}."
        )
    late, early = trials[:, abs(shift) :], trials[:, : trials.shape[1] - abs(shift)]
    seed, copy = (late, early) if shift >= 0 else (early, late)
    scale = checks.number("noise", noise) * trials.std(axis=1, keepdims=True)
    target = copy + scale * pink_noise(generator(random_state), copy.shape)
    return _as_epochs(np.stack([seed, target], axis=1), sfreq, 0.0)


def _as_epochs(data: np.ndarray, sfreq: float, tmin: float) -> mne.EpochsArray:
    info = mne.create_info(["seed", "target"], sfreq, "eeg")
    return mne.EpochsArray(data, info, tmin=tmin, verbose=False)
