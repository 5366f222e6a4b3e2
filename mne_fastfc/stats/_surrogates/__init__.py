"""Data that lacks one kind of coupling, and a measure's values on it."""

from typing import Any

from ..._core import checks
from .base import Surrogates
from .fourier import Linear, ZeroLag
from .measurement import Measurement
from .reversal import Reversal
from .shifts import Shifts, ShiftsForWantOfTrials
from .trials import FEWEST_TRIALS, Trials, rare_conditions

KINDS: dict[str, type[Surrogates]] = {
    kind.name: kind for kind in (Trials, Shifts, Reversal, ZeroLag, Linear)
}


def choose_surrogates(name: Any, measurement: Measurement) -> Surrogates:
    """Return the kind of this name. ``"auto"`` takes trials wherever there are enough."""
    if checks.option("surrogates", name, ["auto", *KINDS]) != "auto":
        return KINDS[name](measurement)
    if rare_conditions(measurement, FEWEST_TRIALS):
        return ShiftsForWantOfTrials(measurement)
    return Trials(measurement)
