"""Simulated EEG: sources in a spherical head, each of which reaches every electrode."""

from functools import cache
from typing import Literal, NamedTuple

import mne
import numpy as np
import scipy.signal

from .._core import checks
from .._core.decorators import public
from .._core.hints import Seed
from .._core.memory import require_memory
from .._core.messages import quiet
from .._core.seeds import generator

SFREQ, N_RHYTHMS = 100, 10
NAMES = tuple("Fp1 Fp2 F3 F4 F7 F8 T7 T8 C3 C4 P7 P8 P3 P4 O1 O2 Fz Cz Pz".split())  # noqa: SIM905
_ABOVE = "P3", "F4"  # the electrodes over the first two sources
_CENTRE, _RADIUS = np.array([0, 0, 0.04]), 0.095
_N_PLACES, _N_BACKGROUND, _MARGIN = 1500, 100, 2 * SFREQ


@public
def simulated_eeg(
    link: Literal["lagged", "squared", "envelope"] | None = None,
    *,
    amplitude: float = 1.0,
    duration: float = 60.0,
    random_state: Seed = None,
) -> mne.io.RawArray:
    """Simulate EEG with volume conduction, and with one true link or none.

    Ten alpha rhythms and 100 sources of pink noise lie in a spherical head. Every source reaches
    every electrode, so the channels are correlated even when the sources are independent.

    .. versionadded:: 0.2.0

    Parameters
    ----------
    link : None | "lagged" | "squared" | "envelope"
        How the source under P3 is coupled to the one under F4. With ``"lagged"``, it drives the
        other 20 ms later. With ``"squared"``, it is a 5 Hz rhythm, and the other is its square, at
        10 Hz. With ``"envelope"``, the two grow and fade together, with unrelated phases.
    amplitude : float
        The factor by which the source under P3 is made stronger. It changes no coupling.
    duration : float
        The length of the recording, in seconds.
    random_state : int | numpy.random.Generator | None
        Seeds the sources and their places.

    Returns
    -------
    raw : mne.io.RawArray
        19 electrodes of the 10-20 system at 100 Hz, with an average reference.
    """
    link = checks.option("link", link, [None, "lagged", "squared", "envelope"])
    n_times = round(SFREQ * checks.number("duration", duration, above=0.1))
    require_memory(4000 * n_times, "The simulation", "Lower duration.")
    rng = generator(random_state)
    sources = rhythms(rng, n_times, link)
    sources[0] *= checks.number("amplitude", amplitude, above=0)
    with quiet():
        return mne.io.RawArray(3e-6 * at_electrodes(rng, sources, NAMES), head(NAMES).info.copy())


def coloured(rng: np.random.Generator, gains: np.ndarray, count: int, n_times: int) -> np.ndarray:
    """Return noise of unit variance whose spectrum has these gains at :func:`frequencies`."""
    size = n_times + 2 * _MARGIN  # an FFT's own signals are periodic, which no recording is
    x = np.fft.irfft(gains * np.fft.rfft(rng.standard_normal((count, size))), size)
    return np.asarray(x / x.std(axis=1, keepdims=True))[:, _MARGIN:-_MARGIN]


def frequencies(n_times: int) -> np.ndarray:
    """Return those at which :func:`coloured` takes its gains."""
    return np.fft.rfftfreq(n_times + 2 * _MARGIN, 1 / SFREQ)


def envelopes(
    rng: np.random.Generator, count: int, n_times: int, pace: float, depth: float
) -> np.ndarray:
    """Return log-normal amplitudes of unit power that vary at up to about ``pace`` Hz."""
    f = frequencies(n_times)
    found = np.exp(depth * coloured(rng, np.exp(-((f / pace) ** 2)) * (f > 0), count, n_times))
    return np.asarray(found / np.sqrt(np.mean(found**2, axis=1, keepdims=True)))


def rhythms(rng: np.random.Generator, n_times: int, link: str | None) -> np.ndarray:
    """Return the alpha sources, of which the first two may be coupled."""
    f, peaks = frequencies(n_times), rng.uniform(9.5, 11, (N_RHYTHMS, 1))
    x = coloured(rng, 1 / (1 + ((f - peaks) / 0.75) ** 2), N_RHYTHMS, n_times)
    if link == "lagged":
        x[1] = (x[1] + np.roll(x[0], round(0.02 * SFREQ))) / np.sqrt(2)
    elif link == "squared":
        x[0] = coloured(rng, np.exp(-(((f - 5.2) / 0.8) ** 2)), 1, n_times)
        x[1] = (scipy.signal.hilbert(x[0]) ** 2).real / 2
    elif link == "envelope":
        x[:2] *= envelopes(rng, 1, n_times, 0.7, 0.7)
    return x


class Head(NamedTuple):
    """The places at which sources can lie."""

    info: mne.Info
    gains: np.ndarray  # (electrodes, places, 3)
    outwards: np.ndarray  # (places, 3)


@cache
def head(names: tuple[str, ...]) -> Head:
    """Return the lead field of some electrodes."""
    rng = np.random.default_rng(0)
    outwards = rng.standard_normal((4 * _N_PLACES, 3))
    outwards /= np.linalg.norm(outwards, axis=1, keepdims=True)
    outwards = outwards[outwards[:, 2] > -0.15][:_N_PLACES]
    places = {"rr": _CENTRE + outwards * rng.uniform(0.06, 0.075, (_N_PLACES, 1)), "nn": outwards}
    with quiet():
        info = mne.create_info(list(names), SFREQ, "eeg").set_montage("biosemi64")
        space = mne.setup_volume_source_space(pos=places)
        sphere = mne.make_sphere_model(_CENTRE, _RADIUS)
        gains = mne.make_forward_solution(info, None, space, sphere)["sol"]["data"]
    return Head(info, gains.reshape(len(names), -1, 3) / gains.std(), outwards)


def at_electrodes(
    rng: np.random.Generator, sources: np.ndarray, names: tuple[str, ...]
) -> np.ndarray:
    """Mix some sources with a background of pink ones, and add each electrode's own noise."""
    (info, gains, outwards), (count, n_times) = head(names), sources.shape
    above = np.array([info["chs"][names.index(name)]["loc"][:3] for name in _ABOVE]) - _CENTRE
    others = rng.choice(_N_PLACES, count + _N_BACKGROUND - 2, replace=False)
    places = np.r_[(outwards @ above.T).argmax(axis=0), others]
    directions = outwards[places]
    directions[2:] += 0.6 * rng.standard_normal((len(others), 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    mixing = np.einsum("cdk,dk->cd", gains[:, places], directions)
    mixing[:, :2] *= 1.5
    f = frequencies(n_times)
    pink = coloured(rng, np.maximum(f, 1) ** -0.5 * (f > 0.3), _N_BACKGROUND, n_times)
    background = 0.45 * mixing[:, count:] @ pink
    x = mixing[:, :count] @ sources + background
    x += 0.1 * background.std() * rng.standard_normal(x.shape)
    return np.asarray(x - x.mean(axis=0))
