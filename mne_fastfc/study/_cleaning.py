"""From a file to clean epochs, for one recording and for a study alike."""

from pathlib import Path
from typing import Any, NamedTuple

import mne

from . import _channels, _epoching, _sidecar
from ._settings import Cleaning, Tell


class Cleaned(NamedTuple):
    """The epochs that are left, and the channels to use."""

    epochs: mne.BaseEpochs
    picks: list[str]
    n_dropped: int


def clean(data: Any, path: Path, cleaning: Cleaning, tell: Tell) -> Cleaned:
    """Choose the channels of a loaded recording, which changes, cut it, and drop faulty epochs."""
    if data.info.get("maxshield"):
        tell("Recorded with MaxShield: the signals are distorted unless Maxwell-filtered")
    if table := _sidecar.find(path):
        tell(f"Taking the bad channels and the types from {table.name}")
    _channels.infer_types(data, _sidecar.apply(table, data) if table else ())
    picks = _channels.choose(data.info, cleaning.picks, cleaning.exclude)
    tell(_channels.describe(data.info, picks))
    if pending := sum(not projector["active"] for projector in data.info["projs"]):
        tell(f"Applying {pending} projector(s)")
    if cleaning.resample not in (None, data.info["sfreq"]):
        data.resample(cleaning.resample)
    if isinstance(data, mne.io.BaseRaw):  # its epochs apply the projectors
        size = _epoching.epoch_samples(cleaning, data.info["sfreq"], data.n_times)
        total, data = data.n_times // size, _epoching.cut(data, size, tell)
    elif cleaning.duration is not None:
        raise ValueError(f"{path} holds epochs already. Leave --duration out.")
    else:
        total, data = len(data), data.apply_proj() if pending else data
    # Before the reference, which would hide a dead channel and spread it to the others.
    _epoching.drop_faulty(data, picks, tell)
    if cleaning.reference:
        data, picks = _referenced(data.load_data(), picks, cleaning.reference, tell)
    if cleaning.reject:
        _epoching.drop_large(data, picks, cleaning.reject, tell)
    return Cleaned(data, picks, int(total - len(data)))


def _referenced(epochs: Any, picks: list[str], reference: str, tell: Tell) -> tuple[Any, list[str]]:
    """Subtract the mean of the live electrodes that are used, or of some named ones."""
    dead = _epoching.dead_channels(epochs, picks)
    if dead:
        tell(f"Left out: {', '.join(dead)} (flat, and so no part of the reference)")
    picks = [name for name in picks if name not in dead]
    electrodes = _epoching.electrodes_among(epochs, picks)
    if not electrodes:
        raise ValueError("--reference is for EEG, but no live electrode is used. Leave it out.")
    named = (
        electrodes
        if reference == "average"
        else _channels.resolve(epochs.info, [reference], "--reference")
    )
    mean = epochs.get_data(named).mean(axis=1, keepdims=True)
    epochs.apply_function(lambda x: x - mean, electrodes, channel_wise=False)
    return epochs, [name for name in picks if reference == "average" or name not in named]
