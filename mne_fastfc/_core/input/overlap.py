"""Whether epochs share samples. The signals tell: events may be made up, or of another rate."""

from typing import Any

import numpy as np
import scipy.fft

from ...exceptions import DesignWarning
from ..messages import warn
from .sources import Source

_PAIRS, _CHANNELS = 3, 3  # that are looked at
_LEAST = 0.2  # of an epoch; less changes a test little
_SAME, _ALIKE = 1e-6, 0.1  # the misfit of copies, and of copies that were filtered apart
_CLEARLY = 3  # times better than at any other shift, as a steady rhythm fits at many


def shared_part(source: Source, channels: np.ndarray, crop: range) -> float:
    """Return the share of its samples that an epoch has in common with the next, or 0 if small."""
    if source.shape[0] < 2:
        return 0.0
    channels = channels[:: -(-len(channels) // _CHANNELS)]
    x = np.array(
        [[source.read(range(e, e + 1), channels, crop)[0] for e in p] for p in _neighbours(source)],
        np.float64,
    )
    misfits = _misfits(x)
    shifts, least = misfits.argmin(axis=1), misfits.min(axis=1)
    regular = len(shifts) == _PAIRS and np.ptp(shifts) <= 1
    found = (least < (_ALIKE if regular else _SAME)) & (shifts > 0)
    shares = [
        1 - shift / len(crop) if fits and _is_only_dip(row, shift) else 0
        for row, shift, fits in zip(misfits, shifts, found, strict=True)
    ]
    return round(float(np.mean(shares)), 2) if np.mean(shares) > _LEAST - 0.01 else 0.0


def _neighbours(source: Source) -> list[list[int]]:
    """Choose some pairs of epochs that follow each other in the recording."""
    size = source.shape[0]
    order = np.argsort(source.epochs.events[:, 0]) if source.epochs is not None else np.arange(size)
    firsts = np.unique((np.arange(_PAIRS) * 2 + 1) * (size - 1) // (2 * _PAIRS))
    return [order[first : first + 2].tolist() for first in firsts]


def _misfits(x: np.ndarray) -> np.ndarray:
    """Compare (pairs, 2, channels, times) at each shift: 0 is a copy, and 1 unrelated."""
    with np.errstate(all="ignore"):
        x = x[..., 2:] - x[..., :-2]  # removes baselines, and the ringing of a resampling
        x = np.nan_to_num(x / abs(x).max(axis=(1, 3), keepdims=True), posinf=0, neginf=0)
    n = x.shape[-1]
    n_shifts = min(int((1 - _LEAST) * (n + 2)) + 2, n - 1)
    size = scipy.fft.next_fast_len(n + n_shifts, real=True)
    spectra, powers = scipy.fft.rfft(x, size), np.einsum("pect,pect->pet", x, x)
    products = scipy.fft.irfft((spectra[:, 0] * spectra[:, 1].conj()).sum(axis=1), size)
    energies = (powers[:, 0, ::-1].cumsum(axis=1) + powers[:, 1].cumsum(axis=1))[:, ::-1]
    return np.asarray(1 - 2 * products[:, :n_shifts] / (energies[:, :n_shifts] + 1e-9))


def _is_only_dip(misfits: np.ndarray, shift: int) -> bool:
    dips = np.flatnonzero((misfits[1:-1] < misfits[:-2]) & (misfits[1:-1] <= misfits[2:])) + 1
    rival = misfits[dips[dips != shift]].min(initial=misfits[0])
    return bool(rival > (_CLEARLY * _SAME if misfits[shift] < _SAME else _CLEARLY * _ALIKE))


def warn_of_overlap(share: Any) -> None:
    """Warn that epochs which are taken as independent are not."""
    if share:
        warn(
            DesignWarning,
            f"The epochs overlap by about {share:.0%}, but are taken as independent, which gives "
            "findings in pure noise.",
            "Cut the epochs without overlap, or crop them with tmin and tmax until none is left.",
        )
