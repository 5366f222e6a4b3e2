"""The lobe over which a sensor lies, by its name or its position."""

import re
from collections.abc import Collection, Sequence
from functools import cache

import numpy as np

from .._core.places import standard, standard_name, standard_places

LOBES = "frontal", "central", "temporal", "parietal", "occipital"
_LENGTH, _HEIGHT = 0.16, 0.04  # in metres: of a small head, and of its centre above the ears
#: The first that fits counts. P7 and P8 were once called T5 and T6.
_BY_NAME = {
    "temporal": r"(f?ft|ftt|t|ttp|tpp?)\d+h?|p(7|8|9|10)",
    "occipital": r"(poo?|oi?|i)(\d+h?|z)",
    "parietal": r"(cpp?|p|ppo)(\d+h?|z)",
    "central": r"(fcc?|c|ccp)(\d+h?|z)",
    "frontal": r"(fp|af[pf]?|f|ffc)(\d+h?|z)",
}


def lobes_of(
    names: Sequence[str], places: np.ndarray, implanted: Collection[str]
) -> dict[str, list[str]]:
    """Sort sensors into the five lobes. Those that have neither a name nor a place are in none.

    A few names that fit, such as C1 in a cap that counts A1 to D32, mean nothing. Implanted
    contacts are in no lobe of the scalp.
    """
    on_scalp = np.array([name not in implanted for name in names])
    if not on_scalp.any():
        return {lobe: [] for lobe in LOBES}
    names, places = [name for name in names if name not in implanted], places[on_scalp]
    named = np.isfinite(standard_places(names)).all(axis=1)
    named &= named.mean() > (0.5 if np.isfinite(places).any() else 0.25)
    places = places - _centre(places)
    found = [
        _by_name(standard_name(name)) if is_standard else _by_place(place)
        for name, place, is_standard in zip(names, places, named, strict=True)
    ]
    return {lobe: [n for n, own in zip(names, found, strict=True) if own == lobe] for lobe in LOBES}


def _centre(places: np.ndarray) -> np.ndarray:
    """Take the middle between front and back if sensors reach both, as montages differ there."""
    y = places[np.isfinite(places).all(axis=1), 1]
    is_whole = len(y) and np.ptp(y) > _LENGTH
    return np.array([0, (y.max() + y.min()) / 2 if is_whole else 0.01, _HEIGHT])


def _by_name(name: str) -> str | None:
    return next((lobe for lobe, pattern in _BY_NAME.items() if re.fullmatch(pattern, name)), None)


def _by_place(place: np.ndarray) -> str | None:
    """Take that of the standard electrode which lies in the most similar direction."""
    directions, lobes = _directions()
    return lobes[np.argmax(directions @ place)] if np.isfinite(place).all() else None


@cache
def _directions() -> tuple[np.ndarray, list[str]]:
    known = {name: lobe for name in standard() if (lobe := _by_name(name))}
    outwards = np.array([standard()[name] for name in known])
    outwards -= _centre(outwards)
    return outwards / np.linalg.norm(outwards, axis=1, keepdims=True), list(known.values())
