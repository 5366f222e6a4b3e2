"""The bipolar reference of implanted electrodes."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import mne
import numpy as np

from .._core import checks
from .._core.contacts import (
    Contact,
    contact_named,
    contacts_of,
    implanted_in,
    pair_named,
    shafts_of,
    without_frame,
)
from .._core.decorators import public
from .._core.hints import Verbose
from .._core.input.labels import of_the_brain
from .._core.messages import Topic, listing, log_level, refusal, warn
from .._core.places import standard_places
from ..exceptions import DataWarning

Pair = tuple[str, str]
_FEWEST_CONTACTS = 3  # of a shaft whose channels are typed as EEG
_OF_A_CAP = 0.85  # the share of standard names, or of long numbered rows, that shows a cap
_LONGEST_SHAFT = 20  # contacts
_FARTHEST = 2  # usual spacings; contacts further apart end and begin two rows of a grid
_LONGEST_STRIP = 12  # contacts; a longer run on the cortex is a grid


@public
def bipolar(data: Any, *, disjoint: bool = False, verbose: Verbose = None) -> Any:
    """Replace implanted contacts by the differences between neighbours on each shaft.

    All contacts share their reference, which by itself couples them. Subtracting a contact's
    neighbour removes the reference, and most of what comes from far away.

    **Two pairs that share a contact are mixed by construction.** ``A1-A2`` and ``A2-A3`` both hold
    A2, so they look coupled even in pure noise. A test warns if it finds such a link. To avoid
    them, pass ``disjoint=True``, or test against ``surrogates="zero_lag"``. See :ref:`implants`.

    .. versionadded:: 0.4.0

    Parameters
    ----------
    data : Raw | Epochs | Evoked
        The contacts are its channels of the types ``seeg``, ``ecog`` and ``dbs``. If it has none,
        as after reading an EDF file, they are the EEG channels that are named like shafts. A name
        is that of the shaft and then a number, as in ``A1``, ``A'1``, ``LOC_1`` and ``POL A01``.
    disjoint : bool
        Use each contact only once, as in ``A1-A2`` and ``A3-A4``. That gives half as many pairs.
    %(verbose)s

    Returns
    -------
    pairs : same type as data
        A copy. ``A1-A2`` is A1 less A2, and lies midway between them. A contact that is bad, flat
        or missing gives no pair. Neither do two contacts whose positions show that they lie in
        different rows of a grid. All other channels are kept, and come first.

    Examples
    --------
    >>> info = mne.create_info(["A1", "A2", "A3", "B1", "B2", "B4"], 100.0, "seeg")
    >>> raw = mne.io.RawArray(np.random.default_rng(0).normal(size=(6, 100)), info)
    >>> bipolar(raw).ch_names
    ['A1-A2', 'A2-A3', 'B1-B2']
    """
    if not isinstance(data, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked):
        raise TypeError(f"data must be a Raw, Epochs or an Evoked, got {type(data).__name__}.")
    disjoint = checks.flag("disjoint", disjoint)
    contacts = contacts_among(data.info, data.ch_names)
    with log_level("error"):
        data = data.copy() if isinstance(data, mne.Evoked) else data.copy().load_data()
    _require_no_projector(data.info, contacts)
    good = [name for name in contacts if name not in data.info["bads"]]
    pairs = pairs_of(data.info, _live(data, good), disjoint)
    subtract_pairs(data, pairs, contacts)
    lone = [name for name in good if not any(name in pair for pair in pairs)]
    mne.utils.logger.info(
        f"Made {len(pairs)} bipolar pairs of {len(contacts)} contacts."
        + (f" These have no partner, and are left out: {listing(lone)}." if lone else "")
        + ("" if disjoint else " Pairs that share a contact are mixed by construction."),
    )
    return data


def contacts_among(info: mne.Info, names: Sequence[str]) -> list[str]:
    """Return those of some channels that are implanted, by their types or else by their names."""
    implanted = set(implanted_in(info))
    contacts = [name for name in names if name in implanted] or _named_like_shafts(info, names)
    if not contacts:
        raise refusal(
            f"The channels {listing(list(names), 5)} are not typed as implanted, and not named "
            "like the contacts of shafts, such as LA1, LA2 and LA3.",
            "If they are implanted, say so with set_channel_types. For the scalp, use "
            "mne.set_bipolar_reference.",
            Topic("no contacts"),
        )
    return contacts


def _named_like_shafts(info: mne.Info, names: Sequence[str]) -> list[str]:
    if not len(typed := mne.pick_types(info, eeg=True, exclude=())):
        return []
    electrodes = {info.ch_names[channel] for channel in of_the_brain(info, typed, told=False)}
    shafts = defaultdict(list)
    for name in names:
        if name in electrodes and (contacts := contacts_of(name)):
            shafts[min(contacts).shaft].append(name)
    numbers = shafts_of(names)
    long = [shaft for shaft in shafts if len(numbers[shaft]) >= _FEWEST_CONTACTS]
    sure = [shaft for shaft in long if np.isnan(standard_places(shafts[shaft])).any()]
    # The scalp has C3 and C4 too, but seldom all of C1 to C4 beside an implant.
    likely = [shaft for shaft in long if sure and numbers[shaft] >= {1, 2, 3, 4}]
    n_standard = np.isfinite(standard_places(list(electrodes))).all(axis=1).sum()
    n_numbered = sum(len(shafts[shaft]) for shaft in sure if len(numbers[shaft]) > _LONGEST_SHAFT)
    if max(n_standard, n_numbered) > _OF_A_CAP * len(electrodes):
        return []
    return [name for shaft in shafts if shaft in sure or shaft in likely for name in shafts[shaft]]


def _require_no_projector(info: mne.Info, contacts: list[str]) -> None:
    for projector in info["projs"]:
        if not projector["active"] and _acts_on(projector, contacts):
            raise ValueError(
                f"The projector {projector['desc']!r} has not been applied, and would be lost with "
                "the contacts. Call apply_proj or del_proj first."
            )


def _live(data: Any, names: list[str]) -> list[str]:
    """Leave out the flat contacts. Their pairs would be copies of their neighbours."""
    flat = [name for name in names if _is_flat(data.get_data([data.ch_names.index(name)]))]
    if flat:
        warn(
            DataWarning,
            f"These contacts are flat, and give no pair: {listing(flat)}.",
            "Mark them as bad.",
        )
    return [name for name in names if name not in flat]


def _is_flat(values: np.ndarray) -> bool:
    values = values[np.isfinite(values)]
    return bool(not values.size or values.min() == values.max())


def pairs_of(info: mne.Info, names: list[str], disjoint: bool = False) -> list[Pair]:
    """Pair each of some contacts with the next one of its shaft."""
    contacts = _by_contact(names)
    order = {shaft: at for at, shaft in enumerate(dict.fromkeys(c.shaft for c in contacts))}
    rising = sorted(contacts, key=lambda contact: (order[contact.shaft], contact.number))
    pairs: list[Pair] = []
    for shaft, on_shaft in groupby(rising, key=lambda contact: contact.shaft):
        following = ((contact, Contact(shaft, contact.number + 1)) for contact in on_shaft)
        along = [(contacts[one], contacts[other]) for one, other in following if other in contacts]
        for pair in _within_rows(info, along):
            if not (disjoint and pairs and pairs[-1][1] == pair[0]):
                pairs.append(pair)
    if not pairs:
        raise ValueError(
            f"No two good contacts follow each other on one shaft: {listing(names)}. Their names "
            "must be like A1 and A2. Change them with rename_channels."
        )
    return pairs


def _by_contact(names: list[str]) -> dict[Contact, str]:
    if paired := [name for name in names if pair_named(name)]:
        raise ValueError(
            f"The channels {listing(paired, 5)} are bipolar pairs already. Use them as they are."
        )
    contacts: dict[Contact, str] = {}
    for name in names:
        if (contact := contact_named(name)) and contacts.setdefault(contact, name) != name:
            raise ValueError(
                f"{contacts[contact]!r} and {name!r} name the same contact. If they lie on two "
                "shafts, give those different names. Otherwise mark one as bad."
            )
    if contacts and (odd := [name for name in names if name not in contacts.values()]):
        warn(
            DataWarning,
            f"These channels are not named by a shaft and a number, so they give no pair and are "
            f"left out: {listing(odd)}.",
            "Rename them, or mark them as bad.",
        )
    return contacts


def _within_rows(info: mne.Info, pairs: list[Pair]) -> list[Pair]:
    """Leave out the pairs of one shaft that jump from a row of a grid to the next."""
    if not pairs:
        return pairs
    lengths = np.array([np.linalg.norm(np.subtract(*_places(info, pair))) for pair in pairs])
    if not np.isnan(lengths).all():
        too_long = lengths > _FARTHEST * np.nanmedian(lengths)
        return [pair for pair, jumps in zip(pairs, too_long, strict=True) if not jumps]
    is_on_cortex = info.get_channel_types(pairs[0][0]) == ["ecog"]
    if len(pairs) >= (_LONGEST_STRIP if is_on_cortex else _LONGEST_SHAFT):
        warn(
            DataWarning,
            f"The contacts {pairs[0][0]} to {pairs[-1][1]} may be a grid, but have no positions. "
            "So the last contact of each row is paired with the first of the next, which is not "
            "its neighbour.",
            "Set a montage first, or leave those pairs out.",
        )
    return pairs


def _places(info: mne.Info, pair: Pair) -> np.ndarray:
    places = np.array([info["chs"][info.ch_names.index(name)]["loc"][:3] for name in pair])
    return np.where(places.any(axis=1, keepdims=True), places, np.nan)


def subtract_pairs(data: Any, pairs: list[Pair], contacts: list[str]) -> list[str]:
    """Replace the contacts of loaded data by their pairs, and return the pairs' names."""
    names = ["-".join(map(without_frame, pair)) for pair in pairs]
    if taken := sorted(set(names) & set(data.ch_names)):
        raise ValueError(f"The data has channels {listing(taken)} already. Drop those first.")
    others = [name for name in data.ch_names if name not in contacts]
    firsts = [first for first, _ in pairs]  # each becomes its pair
    subtracted = data.get_data([data.ch_names.index(second) for _, second in pairs])
    places = [_places(data.info, pair).mean(axis=0) for pair in pairs]
    _move_annotations(data, pairs)
    # MNE would apply a projector of the contacts again, to the pairs.
    data.info["projs"][:] = [each for each in data.info["projs"] if not _acts_on(each, contacts)]
    with log_level("error"):
        data.reorder_channels(others + firsts)
        rows = np.arange(len(others), len(data.ch_names))
        data.apply_function(lambda x: x - subtracted, rows, channel_wise=False)
        data.rename_channels(dict(zip(firsts, names, strict=True)))
        kinds = zip(names, data.get_channel_types(rows), strict=True)
        data.set_channel_types({name: "seeg" for name, kind in kinds if kind == "eeg"})
    for row, place in zip(rows, places, strict=True):
        data.info["chs"][row]["loc"][:3] = place
    return names


def _acts_on(projector: Any, contacts: list[str]) -> bool:
    return not set(projector["data"]["col_names"]).isdisjoint(contacts)


def _move_annotations(data: Any, pairs: list[Pair]) -> None:
    """Give what was noted of a pair's second contact to its first, too."""
    if (annotations := getattr(data, "annotations", None)) is None:
        return
    for number, noted in enumerate(annotations.ch_names):
        firsts = [first for first, second in pairs if second in noted and first not in noted]
        annotations.ch_names[number] = (*firsts, *noted)
