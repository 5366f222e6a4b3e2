"""What a study computes, checked before any work is done."""

import inspect
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import mne_fastfc

from ..._core import checks
from ..._core.input.decimation import check_decim
from ..._core.methods import METHODS, OFFERED
from .._record import as_stored
from .recordings.recording import Recording
from .steps import (
    Cleaning,
    Step,
    Survey,
    conditions_in,
    key_of,
    option_names,
    steps_from,
    up_to,
    with_revision,
)
from .user import UserFunction

#: Gamma ends at 40 Hz, as its filter lets something pass up to a quarter beyond that.
BANDS = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "gamma": (30, 40)}
CHANCES = "trials", "zero_lag", "linear", "reversed", "none"
_N_SURROGATES = 10


#: Raise a method's revision when it is mended, and its stored results are computed again.
#: 2: the GS indices were wrong after padding, and the halves of all these had each other's epochs
#: in their surrogates.
REVISIONS = dict.fromkeys([*"shnml", "te", "pte", "dpte"], 2)


@dataclass(frozen=True)
class Settings:
    """All that decides a recording's results."""

    methods: tuple[str, ...]
    bands: dict[str, tuple[float, float]]
    chance: str
    steps: tuple[Step, ...]
    decim: int | str | None
    estimator: str | None
    user_methods: Mapping[str, UserFunction] = field(default_factory=dict)
    n_surrogates: int = _N_SURROGATES

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> "Settings":
        """Check the arguments of ``study.run``."""
        bands = parse_bands(options["bands"])
        of_steps = {name: value for name, value in options.items() if name in option_names()}
        steps = steps_from(of_steps | {"bands": tuple(bands.values())})
        methods, user_methods = _parse_methods(options["methods"])
        ours = tuple(name for name in methods if name not in user_methods)
        estimator = checks.option("estimator", options["estimator"], [None, "gaussian"])
        chance = checks.option("chance", options["chance"] or "none", CHANCES)
        if chance == "reversed" and not all(METHODS[name].reversible for name in ours):
            raise ValueError(
                "--chance reversed is only for the measures of direction: te, pte and dpte."
            )
        require_use_of(estimator, ours)
        n_surrogates = checks.repetitions("n_surrogates", options["n_surrogates"], 1)
        if chance in ("none", "reversed"):
            checks.unused(
                f"--chance is {chance}", **{"--n-surrogates": (n_surrogates, _N_SURROGATES)}
            )
        decim = check_decim(options["decim"])
        return cls(methods, bands, chance, steps, decim, estimator, user_methods, n_surrogates)

    @property
    def conditions(self) -> list[str]:
        return conditions_in(self.steps)

    def key(self, method: str, recording: Recording) -> dict[str, Any]:
        """Return what one method's results of a recording depend on, and nothing else."""
        key: dict[str, Any] = {"method": method}
        if method in self.user_methods:
            key["function"] = self.user_methods[method].code
        else:
            key |= measure_for(method, self.estimator)[1] | {"decim": self.decim}
        key |= {"bands": list(self.bands.values()), "chance": self.chance_of(method)}
        if self.n_surrogates != _N_SURROGATES and self.chance_of(method) != "none":
            key["n_surrogates"] = self.n_surrogates
        key = with_revision(key, REVISIONS.get(method, 1))
        return as_stored(key | _matrix_key(recording) | {"steps": key_of(self.steps, recording)})

    def survey_key(self, recording: Recording) -> dict[str, Any]:
        """Return what the facts of a recording as it is read depend on."""
        return as_stored(_matrix_key(recording) | key_of(up_to(Survey, self.steps), recording))

    def cleaning_key(self, recording: Recording) -> dict[str, Any]:
        """Return what the cleaned recording depends on."""
        return as_stored(_matrix_key(recording) | key_of(up_to(Cleaning, self.steps), recording))

    def user_functions(self) -> list[UserFunction]:
        """List the user's own measures and steps."""
        options = [value for step in self.steps for value in step.options().values()]
        return [*self.user_methods.values(), *(v for v in options if isinstance(v, UserFunction))]

    def user_modules(self) -> set[str]:
        """Name the modules of the user's that hold the functions, which a cluster may lack."""
        return {name for function in self.user_functions() for name in function.modules}

    def pools(self, method: str) -> bool:
        """Tell whether a method may take all epochs together, so that their number matters."""
        return method in self.user_methods or METHODS[method].pooled

    def described(self) -> dict[str, Any]:
        """Return every option, for people to read."""
        cleaning = {name: value for step in self.steps for name, value in step.options().items()}
        others = {k: v for k, v in vars(self).items() if k not in ("steps", "user_methods")}
        return others | {"own": self.user_methods, "cleaning": cleaning}

    def chance_of(self, method: str) -> str:
        """Return the surrogates that suit a method."""
        if method in self.user_methods:
            return self.chance
        known = METHODS[method]
        nothing_left = known.zero_lag_only and self.chance != "trials"
        return "none" if nothing_left or known.pooled or not known.timed else self.chance


def _matrix_key(recording: Recording) -> dict[str, Any]:
    matrix = recording.matrix
    if matrix is None:
        return {}
    return {"matrix": [matrix.sfreq, matrix.unit or "uV", *(matrix.channels or ())]}


def measure_for(method: str, estimator: str | None) -> tuple[Any, dict[str, Any]]:
    """Return a method's function, and the arguments that choose it."""
    function = getattr(mne_fastfc, OFFERED[method])
    takes = inspect.signature(function).parameters
    given = {"method": method, "estimator": estimator}
    return function, {name: value for name, value in given.items() if value and name in takes}


def _parse_methods(given: Any) -> tuple[tuple[str, ...], dict[str, UserFunction]]:
    """Return all names, and the user's functions. A text names one as in "coh=module:function"."""
    names = []
    user_methods: dict[str, UserFunction] = {}
    for item in [given] if isinstance(given, Mapping) or callable(given) else words_of(given):
        if isinstance(item, str) and ":" in item:
            name, _, item = item.rpartition("=")
            item = {name or item.rpartition(":")[2]: item}
        elif callable(item):
            item = {UserFunction(item, "A method").name: item}
        if not isinstance(item, Mapping):
            names += checks.methods(item, list(OFFERED))
            continue
        for name, function in item.items():
            if str(name).lower() in OFFERED or str(name) in user_methods or not str(name):
                raise ValueError(f"The name {name!r} is taken. Give your method another.")
            user_methods[str(name)] = UserFunction(function, f"The method {name}")
            names.append(str(name))
    return tuple(dict.fromkeys(names or checks.methods([], list(OFFERED)))), user_methods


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
    checked = {
        str(name): (
            checks.number(f"The start of {name}", low, above=0),
            checks.number(f"The end of {name}", high, above=low),
        )
        for name, (low, high) in named.items()
    }
    if not checked or len({sum(edges) for edges in checked.values()}) < len(checked):
        raise ValueError("bands must list at least one band, and no two may have the same middle.")
    return dict(sorted(checked.items(), key=lambda item: sum(item[1])))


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
