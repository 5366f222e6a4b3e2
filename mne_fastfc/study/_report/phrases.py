"""Pieces of sentences."""

from typing import Any, NamedTuple

import numpy as np

from ..._core.methods import METHODS, OFFERED


def count(n: int, noun: str) -> str:
    """Join a number and its noun."""
    return f"{n} {noun}" if n == 1 else f"{n} {noun}s"


def span(values: Any) -> str:
    """Give the range of some numbers, or the one that they all are."""
    low = min(values)
    high = max(values)
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"


def label(method: str, begins: bool = True) -> str:
    """Name a method, at the beginning of a sentence or within it. The user's keep their names."""
    if method not in OFFERED:
        return method
    name = METHODS[method].label.removesuffix(" (nats)")
    return name if begins or not name.split()[0].istitle() else name[0].lower() + name[1:]


class LevelWords(NamedTuple):
    """What a level is called."""

    title: str  # of all its things
    noun: str  # for one of them, as in "no link shows an effect"
    nouns: str
    file: str


LEVEL_WORDS = {
    "head": LevelWords("Whole head", "mean over the whole head", "means", "tests_head.tsv"),
    "regions": LevelWords("Regions", "pair of regions", "pairs of regions", "tests_regions.tsv"),
    "graph": LevelWords("Graph metrics", "graph metric", "graph metrics", "tests_graph.tsv"),
    "links": LevelWords("Links", "link", "links", "tests.tsv"),
}
HEAD_METRICS = {"mean_weight": "mean of all links", "back_to_front": "flow from back to front"}


def band_name(bands: dict[str, tuple[float, float]], band: str) -> str:
    """Name a band with its edges."""
    edges = "{:g}-{:g}".format(*bands[band])
    return f"{edges} Hz" if band == edges else f"{band} ({edges} Hz)"


def number(value: float) -> str:
    """Write a number with three digits, and without an exponent unless it is tiny."""
    if 0 < abs(value) < 1e-5:
        return f"{value:.3g}"
    return np.format_float_positional(value, 3, fractional=False, trim="-")


def pvalue(value: float) -> str:
    """Write one with two digits, or with more if those would put it on the wrong side of 0.05."""
    digits = 4 if 0.05 < value < 0.0505 else 2
    return np.format_float_positional(value, digits, fractional=False, trim="-")
