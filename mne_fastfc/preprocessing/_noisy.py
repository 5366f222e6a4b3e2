"""Find the electrodes that are flat or noisy, and interpolate them."""

from typing import Any

import mne
import numpy as np
import scipy.fft

from ._pieces import put_values, values_of

FEWEST_CHANNELS = 8  # among fewer, a sound electrode need not resemble any other
_LEAST_LIKENESS = 0.5  # to the most similar channel, in a typical piece
_NEIGHBOURS = 3  # the most similar channels, from which one is predicted
_OWN_SHARE = 0.4  # of a noisy channel's power, that they leave unexplained
_OWN_SIZE = 3.5  # the amplitude of that rest, in times the usual one
MOST_NOISY = 0.3  # of the electrodes; beyond that they are just far apart
_RHYTHM = 3.0  # Hz, half the width of a rhythm
_FASTEST = 40.0  # Hz, the highest rhythm that cannot be the mains
_MOST_PIECES = 120
_ORIGIN = 0, 0, 0.04


def flat_channels(pieces: np.ndarray) -> np.ndarray:
    """Mark those of (pieces, channels, samples) that are mostly constant or not finite."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.mean(np.ptp(pieces, axis=2) > 0, axis=0) < 0.5)


def noisy_channels(pieces: np.ndarray, sfreq: float) -> np.ndarray:
    """Mark those that are unlike the others, unless a rhythm or a delayed link explains that."""
    pieces = pieces[:: -(-len(pieces) // _MOST_PIECES)]
    pieces = pieces - pieces.mean(axis=2, keepdims=True)
    noisy = _unlike_the_others(pieces)
    if not 0 < noisy.mean() <= MOST_NOISY:
        return noisy
    spectra = scipy.fft.rfft(pieces)
    frequencies = scipy.fft.rfftfreq(pieces.shape[2], 1 / sfreq)
    power = np.median(abs(spectra) ** 2, axis=0)
    for channel in np.flatnonzero(noisy).tolist():
        peak = frequencies[np.argmax(power[channel] - np.median(power, axis=0))]
        rest = scipy.fft.irfft(spectra * (abs(frequencies - peak) > _RHYTHM), pieces.shape[2])
        is_rhythm = _RHYTHM < peak < _FASTEST and not _unlike_the_others(rest)[channel]
        noisy[channel] = not (is_rhythm or _follows_another(spectra, channel))
    return noisy


def _follows_another(spectra: np.ndarray, channel: int) -> bool:
    """Tell whether it resembles a channel clearly, and more with a delay than without."""
    norms = np.linalg.norm(spectra, axis=2, keepdims=True)
    units = spectra / np.maximum(norms, np.finfo(float).tiny)
    cross = np.delete(np.einsum("pf,pcf->cf", units[:, channel].conj(), units), channel, axis=0)
    by_delay = abs(scipy.fft.irfft(cross)) * (spectra.shape[2] - 1) / len(spectra)
    return bool(np.any(by_delay.max(axis=1) > np.maximum(by_delay[:, 0] + 0.15, 0.35)))


def _unlike_the_others(pieces: np.ndarray) -> np.ndarray:
    """Mark those that resemble no other, or that have far more of their own than the others have.

    A sound electrode follows from its neighbours, as every source reaches several.
    """
    products = pieces @ pieces.swapaxes(1, 2)
    powers = np.maximum(np.einsum("pcc->pc", products), np.finfo(float).tiny)
    likeness = abs(products) / np.sqrt(powers[:, :, None]) / np.sqrt(powers[:, None])
    likeness *= 1 - np.eye(pieces.shape[1])
    is_alone = np.median(likeness.max(axis=2), axis=0) < _LEAST_LIKENESS
    near = np.argsort(-np.median(likeness, axis=0), axis=1)[:, :_NEIGHBOURS]
    among = products[:, near[:, :, None], near[:, None]]
    with_own = products[:, np.arange(len(near))[:, None], near]
    explained = np.einsum(
        "pcn,pcnm,pcm->pc", with_own, np.linalg.pinv(among, hermitian=True), with_own
    )
    residual_power = np.median(np.maximum(powers - explained, 0), axis=0)
    is_much = np.median(1 - explained / powers, axis=0) > _OWN_SHARE
    return np.asarray(
        is_alone | (is_much & (residual_power > _OWN_SIZE**2 * np.median(residual_power)))
    )


def interpolate(data: Any, channels: np.ndarray, places: np.ndarray) -> list[str]:
    """Replace the bad ones of some placed electrodes by spherical splines. Return their names."""
    names = [data.ch_names[channel] for channel in channels]
    bads = [name for name in names if name in data.info["bads"]]
    if not bads or len(names) - len(bads) < FEWEST_CHANNELS // 2:
        return []
    points = dict(zip(names, places, strict=True))
    montage = mne.channels.make_dig_montage(points, coord_frame="head")
    info = mne.create_info(names, 1.0, "eeg").set_montage(montage)
    info["bads"] = bads
    weights = mne.io.RawArray(np.eye(len(names)), info).interpolate_bads(origin=_ORIGIN).get_data()
    x = values_of(data, channels)
    replaced = np.isin(names, bads)
    put_values(data, channels[replaced], weights[np.ix_(replaced, ~replaced)] @ x[:, ~replaced])
    data.info["bads"] = [name for name in data.info["bads"] if name not in bads]
    return bads
