"""Frequency bands, and the taps of MNE's band-pass filter for each."""

from functools import lru_cache
from typing import Any, NamedTuple

import mne
import numpy as np

from .. import checks
from ..messages import Topic, quiet, refusal

_TAPS_PER_TRANSITION = 3.3  # of MNE's window, times the rate over the transition's width
_MOST_TAPS = 1e6  # a filter is absurd if it is longer than this,
_MOST_SIGNALS = 10  # and than so many times the signal


class Band(NamedTuple):
    """Band edges in Hz; None is an open side."""

    fmin: float | None = None
    fmax: float | None = None

    def edges(self, sfreq: float) -> tuple[float, float]:
        """Return the edges, an open side being 0 or the Nyquist frequency."""
        return self.fmin or 0.0, self.fmax or sfreq / 2


NO_BAND = Band()


def parse_bands(fmin: Any, fmax: Any, sfreq: float | None) -> list[Band]:
    """Return the band, or bands, of a call."""
    if fmin is None and fmax is None:
        return [NO_BAND]
    if sfreq is None:
        raise ValueError("fmin and fmax are in Hz, so an array needs its sfreq too. Pass sfreq.")
    sizes = {len(edge) for edge in (fmin, fmax) if np.ndim(edge)} or {1}
    size = sizes.pop()
    if sizes or not size:
        raise ValueError(
            f"fmin and fmax must list the same number of bands, got {fmin} and {fmax}."
        )
    lows, highs = (edge if np.ndim(edge) else [edge] * size for edge in (fmin, fmax))
    return [check_band(low, high, sfreq) for low, high in zip(lows, highs, strict=True)]


def check_band(fmin: Any, fmax: Any, sfreq: float) -> Band:
    """Return one valid band."""
    low = None if fmin is None or fmin == 0 else checks.number("fmin", fmin, above=0)
    high = None if fmax is None or fmax == np.inf else checks.number("fmax", fmax, above=0)
    for name, edge in ("fmin", low), ("fmax", high):
        if edge is not None and edge >= sfreq / 2:
            raise refusal(
                f"{name}={edge:g} Hz must be below the Nyquist frequency, {sfreq / 2:g} Hz.",
                "Lower it, or pass fmax=None for no upper edge.",
                Topic("nyquist", {"name": name, "edge": edge, "nyquist": sfreq / 2}),
            )
    if low is not None and high is not None and low >= high:
        raise refusal(
            f"fmin={low:g} must be below fmax={high:g}.",
            "Swap them.",
            Topic("band order", {"low": low, "high": high}),
        )
    return Band(low, high)


def require_sane_filter(band: Band, sfreq: float, n_times: float) -> None:
    """Refuse an edge so near 0 Hz, or the Nyquist frequency, that its filter is absurdly long."""
    rooms = band.fmin, band.fmax and sfreq / 2 - band.fmax
    for name, edge, room in zip(band._fields, band, rooms, strict=True):
        if room and _TAPS_PER_TRANSITION * sfreq / room > max(_MOST_TAPS, _MOST_SIGNALS * n_times):
            raise refusal(
                f"A band edge at {edge:.9g} Hz needs a filter of {_TAPS_PER_TRANSITION / room:.3g} "
                "s, which is far longer than the signal.",
                f"Choose another {name}, or leave it out.",
                Topic("absurd filter", {"name": name}),
            )


def transition_width(edge: float) -> float:
    """Return how far beyond a band's edge MNE's default filter still lets something pass, in Hz."""
    return max(0.25 * edge, 2.0)


@lru_cache(maxsize=32)
def filter_taps(sfreq: float, band: Band) -> np.ndarray:
    """Return the taps of MNE's default filter for a band."""
    with quiet():
        return np.asarray(mne.filter.create_filter(None, sfreq, *band))
