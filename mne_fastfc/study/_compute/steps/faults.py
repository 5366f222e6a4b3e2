"""Drop the epochs with padding, dropouts or clipping."""

import mne
import numpy as np

from ...._core.input.faults import Faults
from ...._core.input.sources import open_source
from ...._core.messages import listing
from .base import Signals, Step

_MOST_DROPPED = 0.5  # of the epochs; a channel that spoils more is itself the fault


class DropFaulty(Step):
    """Drops them, but not for a channel that is full of faults."""

    name = "faults"
    is_on = True

    def apply(self, signals: Signals) -> None:
        epochs = signals.data
        faults = _faults(signals.data, signals.picks)
        faulty = faults.bad | faults.faint | (faults.still > 0)
        common = faulty.mean(axis=1) > _MOST_DROPPED  # epochs in which most channels fail
        if common.all():
            return
        sound = faulty[~common].mean(axis=0) <= _MOST_DROPPED
        dropped = np.flatnonzero(common | faulty[:, sound].any(axis=1))
        if 0 < len(dropped) < len(epochs):
            signals.tell(
                f"Dropped {len(dropped)} of {len(epochs)} epochs for padding, dropouts or "
                f"clipping: {listing(epochs.selection[dropped].tolist())}"
            )
            signals.drop(dropped, "flat")


def _faults(epochs: mne.BaseEpochs, names: list[str]) -> Faults:
    source = open_source(epochs, None, None)
    channels = np.array([source.names.index(name) for name in names])
    faults = Faults(source, channels, range(source.shape[2]))
    for number in range(len(epochs)):
        faults.find_bad(range(number, number + 1))
    return faults


def dead_channels(epochs: mne.BaseEpochs, names: list[str]) -> list[str]:
    """List those that are flat, or not finite, in any of the epochs."""
    faults = _faults(epochs, names)
    return [names[at] for at in np.flatnonzero((faults.bad | faults.faint).any(axis=0))]
