"""Replace bad electrodes from the others."""

from typing import Any

import mne
import numpy as np

from .._core.places import HEAD_CENTRE
from ._pieces import put_values, values_of

_FEWEST_GOOD = 4


def interpolate(data: Any, channels: np.ndarray, places: np.ndarray) -> list[str]:
    """Replace the bad ones of some placed electrodes by spherical splines. Return their names."""
    names = [data.ch_names[channel] for channel in channels]
    bads = [name for name in names if name in data.info["bads"]]
    if not bads or len(names) - len(bads) < _FEWEST_GOOD:
        return []
    points = dict(zip(names, places, strict=True))
    montage = mne.channels.make_dig_montage(points, coord_frame="head")
    info = mne.create_info(names, 1.0, "eeg").set_montage(montage)
    info["bads"] = bads
    identity = mne.io.RawArray(np.eye(len(names)), info)
    replaced = np.isin(names, bads)
    weights = identity.interpolate_bads(origin=HEAD_CENTRE).get_data()[np.ix_(replaced, ~replaced)]
    put_values(data, channels[replaced], weights @ values_of(data, channels[~replaced]))
    data.info["bads"] = [name for name in data.info["bads"] if name not in bads]
    for projector in data.info["projs"]:
        _extend(projector["data"], [name for name in names if name not in bads], bads, weights)
    return bads


def _extend(vectors: dict[str, Any], good: list[str], bads: list[str], weights: np.ndarray) -> None:
    """Interpolate a projector too, which is a pattern on the head, so that it treats all alike."""
    by_name = dict(zip(vectors["col_names"], vectors["data"].T, strict=True))
    if not by_name.keys() >= set(good):
        return
    by_name |= dict(zip(bads, weights @ np.array([by_name[name] for name in good]), strict=True))
    patterns = np.array(list(by_name.values())).T
    vectors["data"] = patterns / np.linalg.norm(patterns, axis=1, keepdims=True)
    vectors["col_names"] = list(by_name)
    vectors["ncol"] = len(by_name)
