"""Two signals with a known delay, or none. The tests use them too."""

import mne
import numpy as np
from nulls import pink, rhythm

SFREQ = 500
_MARGIN = 200  # samples, which are cut off so that the delayed copy does not wrap round


def as_epochs(x, kind="seeg"):
    return mne.EpochsArray(1e-5 * x, mne.create_info(x.shape[1], SFREQ, kind), verbose="error")


def linked(rng, delay, noise=0.3, n_epochs=30, n_times=2000):
    """Return white noise, and a noisy copy that follows it by any fraction of a sample."""
    size = n_times + 2 * _MARGIN
    source = rng.standard_normal((n_epochs, size))
    turn = np.exp(-2j * np.pi * np.fft.rfftfreq(size, 1 / SFREQ) * delay)
    copy = np.fft.irfft(np.fft.rfft(source) * turn, size)
    copy += noise * rng.standard_normal(copy.shape)
    return np.stack([source, copy], axis=1)[..., _MARGIN:-_MARGIN]


def evoked(rng, n_epochs=30):
    """Return independent noise, in which the second signal responds to an event 20 ms later."""
    times = np.arange(1000) / SFREQ - [[0.9], [0.92]]
    response = 2 * np.exp(-0.5 * (times / 0.1) ** 2) * np.sin(2 * np.pi * 20 * times)
    return rng.standard_normal((n_epochs, *response.shape)) + response


def mixed(x):
    """Let each of two sensors see both signals, one more than the other."""
    return np.array([[1, 0.6], [0.3, 1]]) @ x


def unlinked(rng, n_epochs=30, n_times=2000):
    """Return two independent signals, of which only the first has a rhythm."""
    x = pink(rng, (n_epochs, 2, n_times))
    x[:, 0] += rhythm(rng, (n_epochs, n_times), SFREQ)
    return x
