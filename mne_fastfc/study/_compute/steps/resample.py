"""Give all recordings one sampling rate."""

from dataclasses import dataclass

from ...._core import checks
from .base import Signals, Step


@dataclass(frozen=True)
class Resample(Step):
    """Resamples to a rate in Hz."""

    name = "resample"
    resample: float | None = None

    def __post_init__(self) -> None:
        if self.is_on:
            checks.number("--resample", self.resample, above=0, below=1e6)

    def apply(self, signals: Signals) -> None:
        if self.resample != signals.data.info["sfreq"]:
            signals.data.resample(self.resample)
