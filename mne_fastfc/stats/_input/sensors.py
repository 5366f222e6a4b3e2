"""Which sensors of a recording are neighbours."""

from collections import defaultdict
from itertools import chain, pairwise

import mne
import numpy as np
import scipy.sparse
from scipy.spatial.distance import cdist

from ..._core.contacts import IMPLANTED, contacts_of, implanted_in
from ..._core.messages import listing, log_level
from ..._core.results.names import spelled_as_in

_NEAR = 1.3  # spacings of a grid, which is less than its diagonal
_FEWEST_SENSORS = 3  # that can be triangulated
_Adjacency = tuple[scipy.sparse.csr_array, list[str]]


def adjacency_of(info: mne.Info, nodes: list[str]) -> _Adjacency:
    """Return a matrix and its names, for the types that the nodes have. Types are never joined."""
    kinds = dict(zip(info.ch_names, info.get_channel_types(), strict=True))
    nodes = spelled_as_in(info.ch_names, nodes, implanted_in(info))
    if unknown := [node for node in nodes if node not in kinds]:
        raise ValueError(
            f"The info of adjacency has no channel {listing(unknown)}. Its channels are "
            f"{listing(info.ch_names)}. Pass an info that has all nodes, under the same names."
        )
    places = {each["ch_name"]: np.nan_to_num(each["loc"][:3]) for each in info["chs"]}
    parts = []
    for kind in dict.fromkeys(kinds[node] for node in nodes):
        own = [name for name in kinds if kinds[name] == kind]
        placed = [name for name in own if places[name].any()]
        unplaced = [node for node in nodes if kinds[node] == kind and node not in placed]
        if kind in IMPLANTED and kind != "ecog":
            parts.append(_along_shafts(own))
        elif unplaced:
            raise ValueError(
                f"The info of adjacency has no positions for {listing(unplaced)}. Set a montage "
                "first, with set_montage, or pass a matrix."
            )
        elif kind == "ecog":
            parts.append(_on_grids(placed, np.array([places[name] for name in placed])))
        else:
            parts.append(_as_in_mne(info, placed, kind))
    matrices, names = zip(*parts, strict=True)
    return scipy.sparse.csr_array(scipy.sparse.block_diag(matrices)), list(chain(*names))


def _as_in_mne(info: mne.Info, names: list[str], kind: str) -> _Adjacency:
    if kind not in ("eeg", "csd", "mag", "grad"):
        raise ValueError(f"The neighbours of {kind} channels are not known. Pass a matrix.")
    if len(names) < _FEWEST_SENSORS:
        return scipy.sparse.csr_array(np.ones((len(names),) * 2, int)), names
    with log_level("error"):
        own = mne.pick_info(info, [info.ch_names.index(name) for name in names])
        if kind == "csd":
            for channel in own["chs"]:
                channel["coil_type"] = mne.io.constants.FIFF.FIFFV_COIL_EEG
        matrix, listed = mne.channels.find_ch_adjacency(own, "eeg" if kind == "csd" else kind)
    return scipy.sparse.csr_array(matrix).astype(int), spelled_as_in(names, list(map(str, listed)))


def _on_grids(names: list[str], places: np.ndarray) -> _Adjacency:
    """Join the contacts that lie about as close as the nearest ones do on their grids."""
    distances = cdist(places, places)
    np.fill_diagonal(distances, np.inf)
    grids = np.array([min(contacts_of(name), default=("",))[0] for name in names])
    nearest = distances.min(axis=1)
    spacings = np.array([np.median(nearest[grids == grid]) for grid in grids])
    near = distances <= _NEAR * np.minimum.outer(spacings, spacings)
    return scipy.sparse.csr_array(near).astype(int), names


def _along_shafts(names: list[str]) -> _Adjacency:
    """Join the contacts, or the bipolar pairs, that follow each other by their names."""
    near = np.zeros((len(names),) * 2, int)
    shafts = defaultdict(list)
    for row, name in enumerate(names):
        if contacts := contacts_of(name):
            shafts[min(contacts).shaft].append((min(contacts).number, max(contacts).number, row))
    for channels in shafts.values():
        for (_, end, row), (start, _, following) in pairwise(sorted(channels)):
            near[row, following] = start <= end + 1
    return scipy.sparse.csr_array(near), names
