"""Recordings in which sources are mixed, as in every real one. The tests use them too."""

import mne
import numpy as np
from nulls import strangers

from mne_fastfc.datasets import _head

SFREQ = _head.SFREQ
SOURCES = ["Gaussian", "Drifting", "Real", "Bursty"]
_ENVELOPES = {"Drifting": (0.05, 0.5), "Bursty": (0.7, 0.7)}  # the pace in Hz, and the depth


def sources(rng, kind, seconds, link=None):
    """Return ten independent sources. The real ones are resting EEG, each of another person."""
    n_times = seconds * SFREQ
    if kind == "Real":
        x = mne.filter.filter_data(strangers(rng, (1, 10, n_times), SFREQ)[0], SFREQ, 1, None)
        return 1.5 * x / x.std(axis=1, keepdims=True)
    x = _head.rhythms(rng, n_times, link)
    return x * _head.envelopes(rng, len(x), n_times, *_ENVELOPES[kind]) if kind in _ENVELOPES else x


def recording(rng, kind="Gaussian", *, link=None, amplitude=1, n_channels=19, seconds=60, evoked=0):
    """Return a Raw. With ``evoked``, three sources respond at every multiple of so many seconds."""
    x = sources(rng, kind, seconds, link)
    x[0] *= amplitude
    if evoked:
        times = np.arange(x.shape[1]) / SFREQ % evoked - 0.4 - rng.uniform(0, 0.05, (3, 1))
        x[:3] += 3 * np.exp(-0.5 * (times / 0.12) ** 2) * np.sin(20 * np.pi * times)
    names = _head.NAMES if n_channels == 19 else _biosemi()
    return mne.io.RawArray(3e-6 * _head.at_electrodes(rng, x, names), _head.head(names).info.copy())


def _biosemi():
    return tuple(mne.channels.make_standard_montage("biosemi64").ch_names)


def cut(raw, seconds=4):
    return mne.make_fixed_length_epochs(raw, seconds, preload=True) if seconds else raw


def source_estimates(epochs, n_nodes=20):
    """Return minimum-norm estimates at some places, which leak into each other."""
    _, gains, outwards = _head.head(tuple(epochs.ch_names))
    field = np.einsum("cdk,dk->cd", gains, outwards)
    field -= field.mean(axis=0)
    gram = field @ field.T
    inverse = np.linalg.solve(gram + np.trace(gram) / len(gram) / 9 * np.eye(len(gram)), field).T
    vertices = [np.arange(n_nodes)]
    return [mne.VolSourceEstimate(inverse[:n_nodes] @ x, vertices, 0, 1 / SFREQ) for x in epochs]
