"""Where on the head the sensors are: as the recording says, or by their standard names."""

from collections.abc import Collection, Sequence
from functools import cache

import mne
import numpy as np

from .contacts import implanted_in
from .results.names import plain_node

_RADIUS = 0.095  # metres, of a head
HEAD_CENTRE = 0, 0, 0.04  # of its sphere, which lies above the ears
_REFERENCES = "ref", "le", "avg", "av", "ar", "a1", "a2", "m1", "m2", "aa"


def standard_montage() -> mne.channels.DigMontage:
    """Return the 10-05 system, under the name that this version of MNE has for it."""
    is_renamed = "colin27_1005" in mne.channels.get_builtin_montages()
    return mne.channels.make_standard_montage("colin27_1005" if is_renamed else "standard_1005")


@cache
def standard() -> dict[str, np.ndarray]:
    """Return the electrodes of the 10-05 system, by their plain names."""
    montage = standard_montage()
    info = mne.create_info(montage.ch_names, 1.0, "eeg").set_montage(montage)
    return {plain_node(each["ch_name"]): each["loc"][:3] for each in info["chs"]}


def standard_name(name: str) -> str:
    """Spell an electrode plainly, without a common reference as in "Fp1-REF"."""
    electrode, _, reference = plain_node(name).partition("-")
    is_common = reference in _REFERENCES and electrode not in _REFERENCES
    return electrode if is_common else plain_node(name)


def standard_places(names: Sequence[str], implanted: Collection[str] = ()) -> np.ndarray:
    """Return (names, 3) in metres, with y towards the nose. NaN is no name of the 10-05 system."""
    places = np.full((len(names), 3), np.nan)
    for place, name in zip(places, names, strict=True):
        if name not in implanted:
            place[:] = standard().get(standard_name(name), np.nan)
    return places


def places_of(names: Sequence[str], recorded: np.ndarray, implanted: Collection[str]) -> np.ndarray:
    """Return the recorded places, or the standard ones if those are known for more channels.

    A few names that fit, such as C1 in a cap that counts A1 to D32, mean nothing.
    """
    recorded = np.where(np.nan_to_num(recorded).any(axis=1, keepdims=True), recorded, np.nan)
    usual = standard_places(names, implanted)
    n_recorded, n_usual = (np.isfinite(each).all(axis=1).sum() for each in (recorded, usual))
    return usual if n_usual > max(2 * n_recorded, len(names) / 2) else recorded


def places_in(info: mne.Info, channels: Sequence[int] | np.ndarray) -> np.ndarray:
    """Do the same for some channels of a recording."""
    names = [info.ch_names[channel] for channel in channels]
    return places_of(names, recorded_places(info)[np.array(channels, int)], implanted_in(info))


def recorded_places(info: mne.Info) -> np.ndarray:
    """Return those of all channels. Electrodes on a sphere of another size are put on a head."""
    places = np.array([each["loc"][:3] for each in info["chs"]], float).reshape(-1, 3)
    on_scalp = np.isin(info.get_channel_types(), ["eeg", "csd"]) & np.nan_to_num(places).any(axis=1)
    radius = np.nanmedian(np.linalg.norm(places[on_scalp], axis=1)) if on_scalp.any() else _RADIUS
    if not _RADIUS / 4 < radius < 4 * _RADIUS:
        places[on_scalp] = places[on_scalp] * _RADIUS / radius + HEAD_CENTRE
    return places


def places_on_head(info: mne.Info) -> np.ndarray:
    """Return where all EEG and MEG sensors are recorded to be. Any other channel has NaN."""
    places = recorded_places(info)
    types, placed = np.array(info.get_channel_types()), np.nan_to_num(places).any(axis=1)
    is_meg = np.isin(types, ["mag", "grad"])
    if info["dev_head_t"] is not None:
        places[is_meg] = mne.transforms.apply_trans(info["dev_head_t"], places[is_meg])
    return np.where((placed & (is_meg | np.isin(types, ["eeg", "csd"])))[:, None], places, np.nan)
