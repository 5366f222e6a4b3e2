"""Independent components, and those among them that come from the eyes or the heart."""

import warnings
from typing import Any, NamedTuple

import mne
import numpy as np
import scipy.fft
import scipy.ndimage
import scipy.stats

from .._core.messages import Topic, refusal
from ._pieces import Pieces

_RATE = 100  # Hz, to which the signals are thinned for the ICA
_MOST_SAMPLES = 30_000
_MOST_COMPONENTS = 30
_NO_RANK = 1e-5  # of the largest power
_SLOW = 6.0  # Hz; a blink has most of its power below that
_OVER_THE_EYES = 0.045  # metres behind the foremost electrode
_LARGE = 8  # a component's peaks, over the SD of all else in its channel
_RARE = 40  # the kurtosis of a few blinks a minute
_BEAT = 6  # its steepest step, in times the median one; noise and EEG reach about 4.5
_LIKE_THE_CHANNEL = {"eog": 0.6, "ecg": 0.4}


class Components(NamedTuple):
    """An ICA of some channels."""

    ica: Any
    raw: Any  # the samples that it was fitted to
    unmixing: np.ndarray  # (components, channels), for the channels as they were recorded
    mixing: np.ndarray  # (channels, components), likewise
    sources: np.ndarray  # (components, samples)

    def remove(self, x: np.ndarray, chosen: list[int]) -> np.ndarray:
        """Subtract some from (epochs, channels, times)."""
        return np.asarray(x - self.mixing[:, chosen] @ (self.unmixing[chosen] @ x))


def thinned(x: np.ndarray, pieces: Pieces, sfreq: float) -> tuple[np.ndarray, float]:
    """Join the sound pieces, with no more samples than an ICA needs, and give their rate."""
    step = max(int(sfreq // _RATE), 1)
    epochs, numbers = np.nonzero(pieces.sound)
    every = pieces.every(x)[..., ::step]
    skip = -(-len(epochs) * every.shape[3] // _MOST_SAMPLES)
    return np.hstack(list(every[epochs[::skip], numbers[::skip]])), sfreq / step


def fit(x: np.ndarray, sfreq: float, info: mne.Info, seed: int) -> Components:
    """Fit as many components as the rank and the samples allow. EEG gets an average reference."""
    types = info.get_channel_types()
    centring = np.eye(len(x)) - ("eeg" in types) / len(x)
    raw = mne.io.RawArray(centring @ x, mne.create_info(info.ch_names, sfreq, types))
    for ours, theirs in zip(raw.info["chs"], info["chs"], strict=True):
        ours["loc"] = theirs["loc"].copy()
    scales = np.array([x[np.equal(types, kind)].std() for kind in types])[:, None]
    powers = np.linalg.eigvalsh(np.cov(raw.get_data() / scales))
    rank = np.sum(powers > _NO_RANK * powers[-1])
    size = int(max(min(rank, _MOST_COMPONENTS, np.sqrt(x.shape[1] / 5)), 2))
    options = {"ortho": False, "extended": True, "tol": 1e-3}
    ica = mne.preprocessing.ICA(
        size, method="picard", fit_params=options, random_state=seed, max_iter=100
    )
    with warnings.catch_warnings(action="ignore"):  # components of noise never settle
        ica.fit(raw)
    unmixing = ica.unmixing_matrix_ @ ica.pca_components_[:size] / ica.pre_whitener_.T @ centring
    sources = unmixing @ (x - x.mean(axis=1, keepdims=True))
    mixing = np.linalg.solve(sources @ sources.T, sources @ x.T).T
    return Components(ica, raw, unmixing, mixing, sources)


def _slow_share(components: Components) -> np.ndarray:
    return _share_of_slow_waves(components.sources, components.raw.info["sfreq"])


def _share_of_slow_waves(rows: np.ndarray, sfreq: float) -> np.ndarray:
    power = abs(scipy.fft.rfft(rows)) ** 2
    frequencies = scipy.fft.rfftfreq(rows.shape[1], 1 / sfreq)
    return np.asarray(power[:, frequencies < _SLOW].sum(axis=1) / power.sum(axis=1))


def has_beats(rows: np.ndarray, sfreq: float) -> np.ndarray:
    """Mark the ECG channels that have a sharp spike in nearly every two seconds."""
    size = round(2 * sfreq)
    steps = abs(np.diff(rows))
    stretches = steps[:, : steps.shape[1] // size * size].reshape(len(rows), -1, size)
    has_spike = stretches.max(axis=2) > _BEAT * np.median(stretches, axis=2)
    return np.asarray(has_spike.mean(axis=1) > 0.7)


def is_more_than_noise(rows: np.ndarray, sfreq: float) -> np.ndarray:
    """Mark the EOG channels that have slow waves or spikes. A loose one has neither."""
    rows = rows - rows.mean(axis=1, keepdims=True)
    with np.errstate(invalid="ignore"):
        rows /= rows.std(axis=1, keepdims=True)
        has_slow_waves = _share_of_slow_waves(rows, sfreq) > 2 * _SLOW / (sfreq / 2)
    return np.asarray(has_slow_waves | (np.mean(rows**4, axis=1) > 4))


def by_their_shape(components: Components, places: np.ndarray) -> np.ndarray:
    """Mark the slow ones that are blinks or glances, by their course and their pattern on the head.

    They must also stand out, since small and slow components at the front are often the brain's.
    """
    slow_share = _slow_share(components)
    kurtosis = scipy.stats.kurtosis(components.sources, axis=1)
    patterns = components.mixing - components.mixing.mean(axis=0)
    peaks = abs(patterns).argmax(axis=0)
    at_peak = patterns[peaks, np.arange(len(peaks)), None] * components.sources
    usual, rare = np.quantile(abs(at_peak), [0.995, 0.9995], axis=1)
    background = (components.raw.get_data()[peaks] - at_peak).std(axis=1)
    size = np.where(kurtosis > _RARE, rare, usual) / background
    if not (placed := np.isfinite(places).all(axis=1)).any():
        return np.asarray((slow_share > 0.7) & (kurtosis > 5) & (size > _LARGE))
    fields = _fields(places[placed])
    vertical, sideways = (abs(np.corrcoef(field, patterns[placed].T)[0, 1:]) for field in fields)
    front = places[peaks, 1] > np.nanmax(places[:, 1]) - _OVER_THE_EYES
    plain = (vertical > 0.8) & (size > 3)
    blinks = (slow_share > 0.55) & (kurtosis > 2) & (plain | (front & (size > _LARGE)))
    frequent = (slow_share > 0.8) & (vertical > 0.9) & (size > 5)  # so that they are no spikes
    glances = (slow_share > 0.65) & (sideways > 0.85) & (size > 2)
    rests = front & (slow_share > 0.5) & _rise_with(components, blinks | frequent)
    return np.asarray(blinks | frequent | glances | rests)


def _rise_with(components: Components, blinks: np.ndarray) -> np.ndarray:
    """Mark those that are much larger around the blinks. The eyes fill more than one component."""
    if not blinks.any():
        return blinks
    power = components.sources**2
    main = power[np.argmax(blinks * np.linalg.norm(components.mixing, axis=0))]
    reach = round(0.5 * components.raw.info["sfreq"])
    near = scipy.ndimage.maximum_filter1d(main > np.quantile(main, 0.97), reach)
    return np.asarray(power @ near / near.sum() > 2 * (power @ ~near) / max((~near).sum(), 1))


def _fields(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the rough patterns of a blink and of a glance to the side."""
    x = places[:, 0]
    y = places[:, 1] - places[:, 1].max()
    blink = np.exp(-np.hypot(abs(x) - 0.03, y) / 0.05)
    return blink, np.sign(x.round(2)) * np.exp(-np.hypot(abs(x) - 0.06, y + 0.045) / 0.04)


def like_a_channel(components: Components, references: np.ndarray, kind: str) -> np.ndarray:
    """Mark those that follow an EOG or an ECG channel."""
    size = len(components.sources)
    likeness = abs(np.corrcoef(components.sources, references)[:size, size:]).max(axis=1, initial=0)
    plausible = _slow_share(components) > 0.5 if kind == "eog" else True
    return np.asarray((likeness > _LIKE_THE_CHANNEL[kind]) & plausible)


def by_iclabel(components: Components, places: np.ndarray) -> np.ndarray:
    """Mark those for which ICLabel's network finds the eyes likelier than all else together."""
    from mne_icalabel.iclabel import iclabel_label_components

    if np.isnan(places).any():
        name = components.raw.ch_names[np.isnan(places).any(axis=1).argmax()]
        raise refusal(
            f"ICLabel needs the position of every electrode, but {name} has none.",
            "Set a montage, or mark that channel as bad.",
            Topic("unplaced"),
        )
    if (sfreq := components.raw.info["sfreq"]) < _RATE:
        raise refusal(
            f"ICLabel needs a sampling rate of at least {_RATE} Hz, but this one is {sfreq:g} Hz.",
            'Pass eyes="auto".',
            Topic("no iclabel"),
        )
    points = dict(zip(components.raw.ch_names, places, strict=True))
    montage = mne.channels.make_dig_montage(points, coord_frame="head")
    raw = components.raw.copy().set_montage(montage)
    with warnings.catch_warnings(action="ignore"):  # of a band and a reference that it cannot see
        chances = iclabel_label_components(raw, components.ica, inplace=False, backend="onnx")
    return np.asarray(chances[:, 2] > 0.5)
