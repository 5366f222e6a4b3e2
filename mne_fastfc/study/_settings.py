"""What a study computes, checked before any work is done."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import mne_fastfc

from .._core import checks
from .._core.methods import METHODS, OFFERED

#: Takes a line about what was done to a recording.
Tell = Callable[[str], None]
Edges = tuple[float | None, float | None]

#: Gamma ends at 40 Hz, as its filter lets something pass up to a quarter beyond that.
BANDS = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "gamma": (30, 40)}
CHANCES = "trials", "zero_lag", "linear", "reversed", "none"


@dataclass(frozen=True)
class Cleaning:
    """How a recording becomes epochs."""

    bands: tuple[Edges, ...]  # which the epochs must be long enough for
    fewest_samples: int = 0  # of an epoch whose duration is not given
    duration: float | None = None
    picks: Sequence[str] | None = None
    exclude: Sequence[str] = ()
    reference: str | None = None
    reject: float | None = None
    resample: float | None = None

    def __post_init__(self) -> None:
        for name in "reject", "resample":
            if getattr(self, name) is not None:
                checks.number(f"--{name}", getattr(self, name), above=0, below=1e6)


@dataclass(frozen=True)
class Settings:
    """All that decides a recording's results."""

    methods: tuple[str, ...]
    bands: dict[str, tuple[float, float]]
    chance: str
    cleaning: Cleaning
    decim: int | str | None = "auto"
    estimator: str | None = None

    def __post_init__(self) -> None:
        checks.option("chance", self.chance, CHANCES)
        if self.chance == "reversed" and not all(METHODS[name].reversible for name in self.methods):
            raise ValueError(
                "--chance reversed is only for the measures of direction: te, pte and dpte."
            )
        options = [measure_for(name, self.estimator, strict=False)[1] for name in self.methods]
        if self.estimator and not any("estimator" in each for each in options):
            measure_for(self.methods[0], self.estimator)

    def chance_of(self, method: str) -> str:
        """Return the surrogates that suit a method."""
        known = METHODS[method]
        nothing_left = known.zero_lag_only and self.chance != "trials"
        return "none" if nothing_left or known.pooled or not known.timed else self.chance


def measure_for(
    method: str, estimator: str | None, strict: bool = True
) -> tuple[Any, dict[str, Any]]:
    """Return a method's function, and the arguments that choose it."""
    function = getattr(mne_fastfc, OFFERED[method])
    takes = inspect.signature(function).parameters
    if estimator and strict and "estimator" not in takes:
        raise ValueError("--estimator is for --method mi, te and mte. Leave it out.")
    given = {"method": method, "estimator": estimator}
    return function, {name: value for name, value in given.items() if value and name in takes}


def words_of(value: Any) -> list[Any]:
    """Return the items of a list, or of a text with commas."""
    return [word.strip() for word in value.split(",")] if isinstance(value, str) else list(value)


def parse_bands(bands: Any) -> dict[str, tuple[float, float]]:
    """Return the bands by their names, from the lowest."""
    named = bands if isinstance(bands, Mapping) else dict(map(_band, words_of(bands)))
    found = {
        str(name): (
            checks.number(f"The start of {name}", low, above=0),
            checks.number(f"The end of {name}", high, above=low),
        )
        for name, (low, high) in named.items()
    }
    if not found or len({sum(edges) for edges in found.values()}) < len(found):
        raise ValueError("bands must list at least one band, and no two may have the same middle.")
    return dict(sorted(found.items(), key=lambda item: sum(item[1])))


def _band(word: Any) -> tuple[str, Any]:
    if isinstance(word, str) and word.lower() in BANDS:
        return word.lower(), BANDS[word.lower()]
    if isinstance(word, str) and (edges := re.fullmatch(r"(\d*\.?\d+) ?[-–] ?(\d*\.?\d+)", word)):
        word = float(edges[1]), float(edges[2])
    if isinstance(word, tuple | list) and len(word) == 2:
        return "{:g}-{:g}".format(*word), word
    raise ValueError(
        f"A band must be one of {', '.join(BANDS)}, or a range in Hz such as 20-30; got {word!r}."
    )
