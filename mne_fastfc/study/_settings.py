"""What a study computes, checked before any work is done."""

import inspect
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import mne_fastfc

from .._core import checks
from .._core.input.decimation import check_decim
from .._core.methods import METHODS, OFFERED
from ._steps import Step, key_of, steps_from

#: Gamma ends at 40 Hz, as its filter lets something pass up to a quarter beyond that.
BANDS = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "gamma": (30, 40)}
CHANCES = "trials", "zero_lag", "linear", "reversed", "none"


@dataclass(frozen=True)
class Settings:
    """All that decides a recording's results."""

    methods: tuple[str, ...]
    bands: dict[str, tuple[float, float]]
    chance: str
    steps: tuple[Step, ...]
    decim: int | str | None
    estimator: str | None

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> "Settings":
        """Check the arguments of ``study.run``."""
        bands = parse_bands(options["bands"])
        steps = steps_from({**options, "bands": tuple(bands.values())})
        methods = tuple(dict.fromkeys(checks.methods(words_of(options["methods"]), list(OFFERED))))
        estimator = checks.option("estimator", options["estimator"], [None, "gaussian"])
        chance = checks.option("chance", options["chance"] or "none", CHANCES)
        if chance == "reversed" and not all(METHODS[name].reversible for name in methods):
            raise ValueError(
                "--chance reversed is only for the measures of direction: te, pte and dpte."
            )
        require_use_of(estimator, methods)
        return cls(methods, bands, chance, steps, check_decim(options["decim"]), estimator)

    def key(self, method: str) -> dict[str, Any]:
        """Return what one method's results depend on, and nothing else."""
        measure = {"method": method, **measure_for(method, self.estimator)[1], "decim": self.decim}
        own = {"bands": list(self.bands.values()), "chance": self.chance_of(method)}
        return measure | own | {"steps": key_of(self.steps)}

    def described(self) -> dict[str, Any]:
        """Return every option, for people to read."""
        options = asdict(self)
        cleaning = {name: value for step in options.pop("steps") for name, value in step.items()}
        return options | {"cleaning": cleaning}

    def chance_of(self, method: str) -> str:
        """Return the surrogates that suit a method."""
        known = METHODS[method]
        nothing_left = known.zero_lag_only and self.chance != "trials"
        return "none" if nothing_left or known.pooled or not known.timed else self.chance


def measure_for(method: str, estimator: str | None) -> tuple[Any, dict[str, Any]]:
    """Return a method's function, and the arguments that choose it."""
    function = getattr(mne_fastfc, OFFERED[method])
    takes, given = (
        inspect.signature(function).parameters,
        {"method": method, "estimator": estimator},
    )
    return function, {name: value for name, value in given.items() if value and name in takes}


def require_use_of(estimator: str | None, methods: tuple[str, ...]) -> None:
    """Refuse an estimator that none of the methods takes."""
    if estimator and not any("estimator" in measure_for(name, estimator)[1] for name in methods):
        raise ValueError("--estimator is for --method mi, te and mte. Leave it out.")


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
