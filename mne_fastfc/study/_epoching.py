"""Cut a recording into epochs that suit the band, and drop the faulty ones."""

import math

import mne
import numpy as np

from .._core.input.bands import NO_BAND, check_band, filter_taps, require_sane_filter
from .._core.input.faults import Faults
from .._core.input.sources import open_source
from .._core.messages import listing
from ..measures.embedding import resolve_embedding
from ._settings import Cleaning, Tell

_ELECTRODES = "eeg", "seeg", "ecog", "dbs"
_DURATION = 4.0
_CYCLES = 10  # of the band's lower edge, in an epoch that has to be longer than usual
_MOST_DROPPED = 0.5  # of the epochs; a channel that spoils more is itself the fault


def epoch_samples(cleaning: Cleaning, sfreq: float, n_times: float = np.inf) -> int:
    """Return the length of an epoch: the one asked for, or 4 s, or what a slow band needs."""
    if cleaning.duration is not None:
        if not 10 <= cleaning.duration * sfreq < n_times + 0.5:
            raise ValueError(
                f"--duration must be from {10 / sfreq:g} to {n_times / sfreq:g} s here."
            )
        return round(cleaning.duration * sfreq)
    size = max(round(_DURATION * sfreq), cleaning.fewest_samples)
    for band in sorted(
        {check_band(*edges, sfreq) for edges in cleaning.bands} - {NO_BAND},
        key=lambda b: b.fmin or 0,
    ):
        require_sane_filter(band, sfreq, n_times if n_times < np.inf else size)
        embedding = resolve_embedding(sfreq, band, None, None, None, None, 0.05)
        needed = max(embedding.min_samples, len(filter_taps(sfreq, band)))
        if needed > size:
            size = max(needed, math.ceil(_CYCLES * sfreq / band.fmin) if band.fmin else 2 * needed)
    return int(min(size, n_times))


def cut(raw: mne.io.BaseRaw, size: int, tell: Tell) -> mne.BaseEpochs:
    """Return the consecutive epochs that overlap no BAD annotation."""
    starts = raw.first_samp + np.arange(0, raw.n_times - size + 1, size)
    events = np.column_stack([starts, np.zeros_like(starts), np.ones_like(starts)])
    tmax = (size - 1) / raw.info["sfreq"]
    epochs = mne.Epochs(raw, events, None, 0, tmax, None, preload=True, verbose="error")
    if not len(epochs):
        raise ValueError("Every epoch overlaps a BAD annotation. Pass a shorter --duration.")
    if len(epochs) < len(events):
        tell(f"Dropped {len(events) - len(epochs)} of {len(events)} epochs for BAD annotations")
    return epochs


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


def drop_faulty(epochs: mne.BaseEpochs, names: list[str], tell: Tell) -> None:
    """Drop the epochs with padding, dropouts or clipping, but not for a channel full of them."""
    faults = _faults(epochs, names)
    faulty = faults.bad | faults.faint | (faults.still > 0)
    common = faulty.mean(axis=1) > _MOST_DROPPED  # epochs in which most channels fail
    if common.all():
        return
    sound = faulty[~common].mean(axis=0) <= _MOST_DROPPED
    dropped = np.flatnonzero(common | faulty[:, sound].any(axis=1))
    if 0 < len(dropped) < len(epochs):
        numbers = listing(epochs.selection[dropped].tolist())
        tell(
            f"Dropped {len(dropped)} of {len(epochs)} epochs for padding, dropouts or "
            f"clipping: {numbers}"
        )
        epochs.drop(dropped, "flat", verbose="error")


def electrodes_among(epochs: mne.BaseEpochs, names: list[str]) -> list[str]:
    """List those that measure a voltage from the brain."""
    kinds = dict(zip(epochs.ch_names, epochs.get_channel_types(), strict=True))
    return [name for name in names if kinds[name] in _ELECTRODES]


def drop_large(epochs: mne.BaseEpochs, names: list[str], microvolts: float, tell: Tell) -> None:
    """Drop the epochs in which an electrode spans more than so many microvolts."""
    if not (electrodes := electrodes_among(epochs, names)):
        raise ValueError("--reject is in microvolts, but no electrode is used. Leave it out.")
    spans = np.array(
        [np.ptp(epochs.get_data(electrodes, item=n)[0], axis=1) for n in range(len(epochs))]
    )
    too_large = spans > 1e-6 * microvolts
    if too_large.any(axis=1).all():
        raise ValueError(
            f"Every epoch exceeds {microvolts:g} microvolts, most often in "
            f"{electrodes[too_large.sum(axis=0).argmax()]}. Raise --reject, or leave that channel "
            "out with --exclude."
        )
    if len(dropped := np.flatnonzero(too_large.any(axis=1))):
        tell(
            f"Dropped {len(dropped)} of {len(epochs)} epochs for exceeding {microvolts:g} "
            "microvolts"
        )
        epochs.drop(dropped, "amplitude", verbose="error")
