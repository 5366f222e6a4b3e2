"""Which channels and samples of the data a call uses."""

import difflib
import math
from typing import Any, NamedTuple

import mne
import numpy as np

from ...exceptions import DataWarning
from .. import checks
from ..messages import listing, quiet, warn
from .sources import Source

MIN_SAMPLES = 10
_DATA_TYPES = dict.fromkeys(("meg", "eeg", "seeg", "ecog", "dbs", "fnirs", "csd"), True)


class Nodes(NamedTuple):
    """The nodes of the result, and the channels that are read for it."""

    names: list[str]
    channels: np.ndarray  # positions in the data
    indices: tuple[np.ndarray, np.ndarray] | None  # likewise; None is all pairs of the channels


def select_nodes(source: Source, picks: Any, indices: Any) -> Nodes:
    """Apply ``picks`` or ``indices``."""
    if indices is not None:
        if picks is not None:
            raise ValueError(
                "picks and indices cannot be combined: indices count the channels of the data as "
                "given. Leave picks out, or pick the channels of the data first."
            )
        seeds, targets = _pairs(indices, source.names)
        return Nodes(source.names, np.union1d(seeds, targets), (seeds, targets))
    channels = _pick(source, picks)
    if len(channels) < 2:
        raise ValueError(
            f"picks={picks!r} leaves {len(channels)} of the data's {source.shape[1]} signals, but "
            "connectivity needs two. Pass picks with more channels (by default only good MEG, "
            "EEG and similar channels count), or indices=([0], [0]) for a signal with itself."
        )
    return Nodes([source.names[channel] for channel in channels], channels, None)


def default_channels(info: mne.Info) -> np.ndarray:
    """Return the positions of the good channels that record the brain."""
    return mne.pick_types(info, ref_meg=False, exclude="bads", **_DATA_TYPES)


def _pick(source: Source, picks: Any) -> np.ndarray:
    if picks is None and source.info is None:
        return np.arange(source.shape[1])
    if picks is None:
        return default_channels(source.info)
    with quiet():
        info = source.info or mne.create_info(source.names, 1.0, "eeg")
        probe = mne.EvokedArray(np.zeros((source.shape[1], 1)), info)
        try:
            picked = probe.pick(picks, exclude="bads").ch_names
        except (ValueError, IndexError, RuntimeError) as error:
            raise ValueError(
                f"picks={picks!r} does not select channels of the data: {error}. Pass channel "
                f"types, positions, or names among {listing(source.names)}."
            ) from error
    channels = _positions(picked, source.names)
    _warn_of_references(info, picks, channels)
    return channels


def _warn_of_references(info: mne.Info, picks: Any, channels: np.ndarray) -> None:
    asked = {pick for pick in np.ravel(picks).tolist() if isinstance(pick, str)}
    if asked & {"meg", "data"} and "ref_meg" not in asked:
        types = info.get_channel_types(channels)
        if count := types.count("ref_meg"):
            warn(
                DataWarning,
                f"picks={picks!r} includes {count} reference sensors, which record the room and "
                f"not the head.",
                f"Pass picks={sorted(set(types) - {'ref_meg'})}, or leave picks out.",
            )


def _pairs(indices: Any, names: list[str]) -> tuple[np.ndarray, np.ndarray]:
    if not isinstance(indices, tuple | list | np.ndarray) or len(indices) != 2:
        raise TypeError(f"indices must be a pair (seeds, targets), got {indices!r}.")
    seeds, targets = (_positions(side, names) for side in indices)
    if len(seeds) != len(targets) or not len(seeds):
        raise ValueError(
            f"indices must list at least one pair, as equally many seeds and targets; got "
            f"{len(seeds)} and {len(targets)}. mne_connectivity.seed_target_indices pairs every "
            "seed with every target."
        )
    return seeds, targets


def _positions(channels: Any, names: list[str]) -> np.ndarray:
    known = {name: position for position, name in enumerate(names)}
    listed = channels.tolist() if isinstance(channels, np.ndarray) else channels
    listed = [listed] if np.isscalar(listed) else listed
    return np.array([_position(channel, known) for channel in listed], np.int64)


def _position(channel: Any, known: dict[str, int]) -> int:
    if isinstance(channel, str):
        if channel not in known:
            close = difflib.get_close_matches(channel, known) or list(known)
            raise ValueError(
                f"indices names the unknown channel {channel!r}. The data has {listing(close)}."
            )
        return known[channel]
    if not checks.is_integer(channel):
        raise TypeError(f"indices must hold channel names or integer positions, got {channel!r}.")
    if not 0 <= channel < len(known):
        raise ValueError(f"indices holds {channel}, but positions run from 0 to {len(known) - 1}.")
    return int(channel)


def in_samples(source: Source, name: str, seconds: Any) -> float:
    """Convert a time to samples; without a sampling frequency it must be in samples already."""
    value = checks.number(name, seconds)
    if source.sfreq is None and not checks.is_integer(seconds):
        raise ValueError(
            f"{name}={seconds!r} is in seconds, but the data has no sampling frequency. Pass "
            f"sfreq, or give {name} as an integer number of samples."
        )
    return value * source.rate


def _sample_at(source: Source, name: str, time: Any) -> float:
    """Convert a time on the data's own axis to a fractional sample number."""
    return in_samples(source, name, time) - source.first_time * source.rate


def select_samples(source: Source, tmin: Any, tmax: Any) -> range:
    """Crop to the samples nearest ``tmin`` and ``tmax``, as MNE does."""
    n_times, sfreq = source.shape[2], source.rate
    first = 0 if tmin is None else math.ceil(_sample_at(source, "tmin", tmin) - 0.5)
    last = n_times - 1 if tmax is None else math.floor(_sample_at(source, "tmax", tmax) + 0.5)
    # tmax may be the duration, which is one sample past the end.
    if (tmin is not None or tmax is not None) and not 0 <= first <= last <= n_times:
        raise ValueError(
            f"tmin={tmin} and tmax={tmax} must be in order and within the data, which runs from "
            f"{source.first_time:g} to {source.first_time + (n_times - 1) / sfreq:g}."
        )
    samples = range(first, min(last + 1, n_times))
    if len(samples) < MIN_SAMPLES:
        raise ValueError(
            f"The epochs are too short: {len(samples)} samples, but at least {MIN_SAMPLES} are "
            "needed. Use longer epochs or a wider tmin..tmax, and keep time on the last axis."
        )
    return samples
