"""Drop the epochs with padding, dropouts or clipping."""

import mne
import numpy as np
import pandas as pd

from ...._core.input.faults import Faults
from ...._core.input.sources import open_source
from ...._core.messages import listing, warn
from ....exceptions import DataWarning
from .base import Signals, Step

_MOST_DROPPED = 0.5  # of the epochs; a channel that spoils more is itself the fault


class KeepRecorded(Step):
    """Keeps the signals as they were recorded, since filters and projectors hide their faults."""

    name = "recorded"
    is_on = True
    changes_signals = False

    def apply(self, signals: Signals) -> None:
        signals.recorded = signals.data
        signals.first_samp = getattr(signals.data, "first_samp", 0)


class DropFaulty(Step):
    """Drops them, but not for a channel that is full of faults."""

    name = "faults"
    is_on = True

    def apply(self, signals: Signals) -> None:
        epochs = signals.data
        mixed_in = _mixed_in(signals)
        faulty = _as_recorded(signals, signals.picks + mixed_in)
        n_picks = len(signals.picks)
        faulty[:, :n_picks] |= ~_is_finite(epochs, signals.picks)
        signals.recorded = None
        common = faulty[:, :n_picks].mean(axis=1) > _MOST_DROPPED  # most channels fail in these
        if common.all():
            return
        sound = faulty[~common].mean(axis=0) <= _MOST_DROPPED
        is_dead = faulty.all(axis=0)  # as a recording's own reference is, whose signal is 0
        spoilt = np.array(signals.picks + mixed_in)[~sound & ~is_dead].tolist()
        if spreading := [name for name in spoilt if name in mixed_in + signals.reference]:
            warn(
                DataWarning,
                f"Most epochs have dropouts or clipping in {listing(spreading)}, which the "
                "reference or a projector spreads over all channels.",
                "Pass another --reference, or leave that channel out with --exclude.",
            )
        dropped = np.flatnonzero(common | faulty[:, sound].any(axis=1))
        if 0 < len(dropped) < len(epochs):
            signals.tell(
                f"Dropped {len(dropped)} of {len(epochs)} epochs for padding, dropouts or "
                f"clipping: {listing(epochs.selection[dropped].tolist())}"
            )
            signals.drop(dropped, "flat")


def _mixed_in(signals: Signals) -> list[str]:
    """List the channels that are not measured, but enter by the reference or by a projector."""
    info = signals.recorded.info
    names = list(signals.reference)
    for projector in info["projs"]:
        columns = projector["data"]["col_names"]
        if not projector["active"] and not set(columns).isdisjoint(signals.picks):
            names += [name for name in columns if name in info.ch_names]
    unused = {*info["bads"], *signals.data.info["bads"]} - {*signals.reference}
    left_out = unused | {*signals.picks}
    return [name for name in dict.fromkeys(names) if name not in left_out]


def _as_recorded(signals: Signals, names: list[str]) -> np.ndarray:
    """Mark the faults of (epochs, names). An electrode that was interpolated has none."""
    faults = _faults(_recorded_epochs(signals, names), names)
    replaced = signals.facts.cleaning.interpolated if signals.facts.cleaning else []
    return np.asarray((faults.bad | faults.faint | (faults.still > 0)) & ~np.isin(names, replaced))


def _recorded_epochs(signals: Signals, names: list[str]) -> mne.BaseEpochs:
    """Return the times of the present epochs, with the samples that were recorded."""
    recorded = signals.recorded
    epochs = signals.data
    rate = recorded.info["sfreq"]
    ratio = rate / epochs.info["sfreq"]
    size = max(round(len(epochs.times) * ratio), 2)
    channels = np.array([recorded.ch_names.index(name) for name in names])
    if isinstance(recorded, mne.io.BaseRaw):
        size = min(size, recorded.n_times)
        starts = (epochs.events[:, 0] - signals.first_samp) * ratio + epochs.tmin * rate
        starts = np.clip(np.rint(starts).astype(int), 0, recorded.n_times - size)
        x = np.empty((len(epochs), len(channels), size))
        for epoch, start in zip(x, starts.tolist(), strict=True):
            epoch[:] = recorded[channels, start : start + size][0]
    else:
        rows = pd.Index(recorded.selection).get_indexer(epochs.selection)
        start = max(round((epochs.tmin - recorded.tmin) * rate), 0)
        x = recorded.get_data(copy=False)[..., start : start + size][np.ix_(rows, channels)]
    info = mne.create_info(names, rate, recorded.get_channel_types(channels))
    return mne.EpochsArray(x, info, verbose="error")


def _is_finite(epochs: mne.BaseEpochs, names: list[str]) -> np.ndarray:
    """Look at (epochs, names) as they are now, since a projector spreads what is not finite."""
    channels = [epochs.ch_names.index(name) for name in names]
    with np.errstate(invalid="ignore"):
        return np.asarray(np.isfinite(epochs.get_data(copy=False).sum(axis=2)[:, channels]))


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
