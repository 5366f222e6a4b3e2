"""Look at a recording before our steps change it."""

from typing import Any

import mne
import numpy as np

from ...._core.input.selection import default_channels
from ...._core.input.sources import Source, wrap_data
from ....preprocessing._pieces import sample_of, spectra_of
from ....preprocessing._quality import figures_of, header_of
from ....preprocessing._skew import electrodes_of, find_skew
from ..._record import AsRead
from .base import Signals, Step

_SECONDS = 40  # of a fingerprint
_EDGES = 4, 8, 13, 20, 30  # Hz, of its bands


class Survey(Step):
    """Notes its quality, its delays, and a fingerprint by which a copy is known."""

    name = "survey"
    is_on = True
    changes_signals = False

    def apply(self, signals: Signals) -> None:
        source = wrap_data(signals.data)
        info = signals.data.info
        channels = default_channels(info)
        channels = channels if len(channels) else np.arange(source.shape[1])
        signals.facts.as_read = AsRead(
            figures=figures_of(source, channels).values | header_of(info),
            skew=find_skew(source, electrodes_of(source)),
            fingerprint=_fingerprint(source, channels),
        )


def _fingerprint(source: Source, usual: np.ndarray) -> list[Any]:
    """Return how the power of four bands changes from second to second, in the mean channel.

    That does not depend on the channels' names, order or scales, nor on what is marked as bad.
    """
    eeg = mne.pick_types(source.info, eeg=True, exclude=())
    pieces = sample_of(source, eeg if len(eeg) else usual, _SECONDS, spread=False)
    z, frequencies = spectra_of(pieces, source.rate)
    bands = np.digitize(frequencies, _EDGES)[:, None] == np.arange(1, len(_EDGES))
    power = (z.real**2 + z.imag**2) @ bands
    changes = np.ma.diff(np.ma.log(power), axis=0).mean(axis=1)
    return list(np.ma.filled(changes, 0).round(3).ravel().tolist())
