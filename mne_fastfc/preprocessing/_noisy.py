"""Find the electrodes that are flat or noisy."""

from typing import Any

import numpy as np
import scipy.fft

from ._pieces import Pieces, bridged, faulty_samples, put_values, values_of

FEWEST_CHANNELS = 8  # among fewer, a sound electrode need not resemble any other
_LEAST_LIKENESS = 0.5  # to the most similar channel, in a typical piece
_LEAST_IF_AVERAGED = 0.4  # as that reference takes away what all have in common
_NEIGHBOURS = 3  # the most similar channels, from which one is predicted
_OWN_SHARE = 0.4  # of a noisy channel's power, that they leave unexplained
_OWN_SIZE = 3.5  # the amplitude of that rest, in times the usual one
MOST_NOISY = 0.3  # of the electrodes; beyond that they are just far apart
_RHYTHM = 3.0  # Hz, half the width of a rhythm
_FASTEST = 40.0  # Hz, the highest rhythm that cannot be the mains
_LOUD = 2.0  # times the usual amplitude, from which a channel may have spoilt an average
MOST_PIECES = 120


def faults_of(data: Any, channels: np.ndarray, pieces: Pieces) -> tuple[np.ndarray, np.ndarray]:
    """Mark the channels that are mostly flat, and the faults of (epochs, pieces, channels).

    Values that are not finite are filled in.
    """
    is_flat = np.ones(len(channels), bool)
    faulty = np.zeros((*pieces.sound.shape, len(channels)), bool)
    for number, channel in enumerate(channels if pieces.sound.any() else ()):
        x = values_of(data, np.array([channel]))
        with np.errstate(invalid="ignore"):
            is_flat[number] = np.mean(np.ptp(pieces.take(x), axis=2) > 0) < 0.5
        marks = faulty_samples(x[:, 0])
        faulty[..., number] = pieces.every(marks[:, None])[:, :, 0].any(axis=2) & pieces.sound
        fill_gaps(data, channel, x)
    return is_flat, faulty


def fill_gaps(data: Any, channel: int, x: np.ndarray) -> None:
    """Bridge what is not finite among a channel's values, which a filter would spread."""
    if (is_gap := ~np.isfinite(x[:, 0])).any():
        put_values(data, np.array([channel]), bridged(x[:, 0], is_gap)[:, None])


def noisy_channels(pieces: np.ndarray, sfreq: float, is_averaged: bool) -> np.ndarray:
    """Mark those that are unlike the others, unless a rhythm or a delayed link explains that.

    This changes the (pieces, channels, samples).
    """
    pieces -= pieces.mean(axis=2, keepdims=True)
    if is_averaged:
        _average_without_the_loud(pieces)
    least = _LEAST_IF_AVERAGED if is_averaged else _LEAST_LIKENESS
    noisy = _unlike_the_others(pieces, least)
    if not 0 < noisy.mean() <= MOST_NOISY:
        return noisy
    spectra = np.empty((*pieces.shape[:2], pieces.shape[2] // 2 + 1), np.complex64)
    scale = pieces[0].std() or 1
    for piece, spectrum in zip(pieces, spectra, strict=True):
        spectrum[:] = scipy.fft.rfft(piece / scale)
    frequencies = scipy.fft.rfftfreq(pieces.shape[2], 1 / sfreq)
    power = np.median(abs(spectra) ** 2, axis=0)
    for channel in np.flatnonzero(noisy).tolist():
        peak = frequencies[np.argmax(power[channel] - np.median(power, axis=0))]
        is_rhythm = _RHYTHM < peak < _FASTEST
        if is_rhythm:
            for piece, spectrum in zip(pieces, spectra, strict=True):
                rest = spectrum * (abs(frequencies - peak) > _RHYTHM)
                piece[:] = scipy.fft.irfft(rest, pieces.shape[2])
            is_rhythm = not _unlike_the_others(pieces, least)[channel]
        noisy[channel] = not (is_rhythm or _follows_another(spectra, channel))
    return noisy


def _average_without_the_loud(pieces: np.ndarray) -> None:
    """Change the reference, through which a noisy electrode is in all others and resembles them."""
    sizes = np.median([piece.std(axis=1) for piece in pieces], axis=0)
    is_loud = sizes > _LOUD * np.median(sizes)
    for piece in pieces if is_loud.any() else ():
        piece -= piece[~is_loud].mean(axis=0)


def _follows_another(spectra: np.ndarray, channel: int) -> bool:
    """Tell whether it resembles a channel clearly, and more with a delay than without."""
    cross = np.zeros(spectra.shape[1:], complex)
    for spectrum in spectra:
        units = spectrum / np.maximum(np.linalg.norm(spectrum, axis=1, keepdims=True), 1e-30)
        cross += units[channel].conj() * units
    cross = np.delete(cross, channel, axis=0)
    by_delay = abs(scipy.fft.irfft(cross)) * (spectra.shape[2] - 1) / len(spectra)
    return bool(np.any(by_delay.max(axis=1) > np.maximum(by_delay[:, 0] + 0.15, 0.35)))


def _unlike_the_others(pieces: np.ndarray, least_likeness: float) -> np.ndarray:
    """Mark those that resemble no other, or that have far more of their own than the others have.

    A sound electrode follows from its neighbours, as every source reaches several.
    """
    products = pieces @ pieces.swapaxes(1, 2)
    powers = np.maximum(np.einsum("pcc->pc", products), np.finfo(float).tiny)
    likeness = abs(products) / np.sqrt(powers[:, :, None]) / np.sqrt(powers[:, None])
    likeness *= 1 - np.eye(pieces.shape[1])
    is_alone = np.median(likeness.max(axis=2), axis=0) < least_likeness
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
