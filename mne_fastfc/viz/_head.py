"""Where sensors lie on the outline of a head."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
from matplotlib.axes import Axes

from .._core.contacts import implanted_in
from .._core.messages import listing, quiet, warn
from .._core.results.names import spelled_as_in
from ..exceptions import DataWarning

HEAD_RADIUS = 0.095


def has_positions(info: Any, names: Sequence[str]) -> bool:
    """Tell whether there is a layout to try; a faulty one is refused when it is used."""
    info = getattr(info, "info", info)
    if not isinstance(info, mne.Info):
        return info is not None
    names = spelled_as_in(info.ch_names, names, implanted_in(info))
    kinds = dict(zip(info.ch_names, info.get_channel_types(), strict=True))
    if any(kinds.get(name) in ("seeg", "dbs") for name in names):  # which lie within the head
        return False
    places = [ch["loc"][:3] for ch in info["chs"] if ch["ch_name"] in names]
    return not set(names) <= set(info.ch_names) or bool(np.nan_to_num(places).any())


def as_electrodes(info: Any, names: Sequence[str]) -> tuple[mne.Info, np.ndarray]:
    """Mark the named sensors that have a position; return them as one type, to keep their order."""
    info = getattr(info, "info", info)
    if not isinstance(info, mne.Info):
        raise ValueError("This plot needs the sensor positions. Pass info, such as epochs.info.")
    channels = {channel["ch_name"]: channel for channel in info["chs"]}
    names = spelled_as_in(info.ch_names, names, implanted_in(info))
    if unknown := [name for name in names if name not in channels]:
        raise ValueError(f"info has no channel {listing(unknown)}. Pass the info of the same data.")
    places = np.array([channels[name]["loc"][:3] for name in names])
    placed = np.isfinite(places).all(axis=1) & places.any(axis=1)
    lost, places = listing(np.array(names)[~placed].tolist()), places[placed]
    if not placed.any():
        raise ValueError(
            f"info has no sensor positions for {lost}. Set a montage first, with set_montage."
        )
    if lost:
        warn(
            DataWarning,
            f"info has no sensor positions for {lost}, so the plot leaves them out.",
            "Give EEG electrodes their positions with set_montage. plot_matrix shows every node.",
        )
    names = np.array(names)[placed].tolist()
    kinds = dict(zip(info.ch_names, info.get_channel_types(), strict=True))
    helmet = [channels[name]["loc"][:3] for name, kind in kinds.items() if kind in ("mag", "grad")]
    if (is_meg := np.isin([kinds[name] for name in names], ["mag", "grad"])).any():
        # Seen from the middle of the helmet's rim, all of it fits the outline of the head.
        low, high = np.nanmin(helmet, axis=0), np.nanmax(helmet, axis=0)
        rays = places[is_meg] - [0, (low[1] + high[1]) / 2, min(low[2], high[2] - HEAD_RADIUS)]
        places[is_meg] = HEAD_RADIUS * rays / np.linalg.norm(rays, axis=1, keepdims=True)
    electrodes = mne.create_info(list(names), 1.0, "eeg")
    for channel, place in zip(electrodes["chs"], places, strict=True):
        channel["loc"][:3] = place
    return electrodes, placed


def draw_crosses(ax: Axes, points: np.ndarray, **style: Any) -> None:
    """Mark the nodes that have no value."""
    ax.scatter(points[:, 0], points[:, 1], s=30, marker="x", zorder=3, **style)


def draw_head(sensors: mne.Info, ax: Axes) -> np.ndarray:
    """Draw MNE's head outline, and return where it would put the sensors."""
    with quiet():
        mne.viz.plot_sensors(sensors, axes=ax, show=False, sphere=HEAD_RADIUS)
    dots = ax.collections[-1]
    dots.remove()
    return np.array(dots.get_offsets())
