"""Implanted electrodes: their channel types, and the shafts that their names tell."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import mne

IMPLANTED = "seeg", "ecog", "dbs"
_PREFIX = re.compile(r"^(eeg|seeg|ecog|dbs|pol)[ _-]+(?=[a-z])", re.IGNORECASE)
_REFERENCE = re.compile(r"[ _]*-[ _]*(ref\d?|le|avg?|ar|g2)$", re.IGNORECASE)
_FIRST_OF_A_GRID = re.compile(r"g0*[13] ?- ?g2", re.IGNORECASE)  # G2 is also a reference's name
_CONTACT = re.compile(r"(?P<shaft>.*?[a-z].*?)[ _-]?(?P<number>\d{1,3})", re.IGNORECASE)


class Contact(NamedTuple):
    """A place on a shaft, a strip or a grid."""

    shaft: str  # in lower case, with one kind of prime
    number: int


def without_frame(name: str) -> str:
    """Leave out what an amplifier adds to a contact's name, as in "POL A01" and "EEG A1-Ref"."""
    name = _PREFIX.sub("", name.strip(" .\t\x00"))
    return name if _FIRST_OF_A_GRID.fullmatch(name) else _REFERENCE.sub("", name)


def contact_named(name: str) -> Contact | None:
    """Read a name such as "A1", "A'1" or "LOC_1". A pair, such as "A1-A2", is no contact."""
    found = None if pair_named(name) else _CONTACT.fullmatch(without_frame(name))
    if found is None:
        return None
    return Contact(re.sub("[’′`´]", "'", found["shaft"].casefold()), int(found["number"]))


def pair_named(name: str) -> tuple[Contact, Contact] | None:
    """Read the name of two contacts of one shaft, such as "A1-A2"."""
    name = without_frame(name)
    for dash in re.finditer(r"(?<=\d) ?- ?(?=[a-zA-Z])", name):
        first, second = contact_named(name[: dash.start()]), contact_named(name[dash.end() :])
        if first and second and first.shaft == second.shaft:
            return first, second
    return None


def contacts_of(name: str) -> set[Contact]:
    """Return the contact that a channel records, or the two of a pair."""
    contact = contact_named(name)
    return {contact} if contact else set(pair_named(name) or ())


def shafts_of(names: Iterable[str]) -> dict[str, set[int]]:
    """Return the numbers that occur on each shaft."""
    shafts = defaultdict(set)
    for name in names:
        for contact in contacts_of(name):
            shafts[contact.shaft].add(contact.number)
    return dict(shafts)


def implanted_in(info: mne.Info | None, channels: Any = None) -> list[str]:
    """List the channels whose type is implanted, of all or of those at some positions."""
    if info is None:
        return []
    chosen = set(mne.pick_types(info, exclude=(), **dict.fromkeys(IMPLANTED, True)).tolist())
    if not chosen:
        return []
    channels = range(len(info["chs"])) if channels is None else channels
    return [info["chs"][channel]["ch_name"] for channel in channels if channel in chosen]
