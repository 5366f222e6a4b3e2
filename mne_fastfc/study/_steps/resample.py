"""Give all recordings one sampling rate."""

from dataclasses import dataclass

from ..._core import checks
from .base import Facts, Signals, Step


@dataclass(frozen=True)
class Resample(Step):
    """Resamples to a rate in Hz."""

    resample: float | None = None

    def __post_init__(self) -> None:
        if self.is_on:
            checks.number("--resample", self.resample, above=0, below=1e6)

    def apply(self, signals: Signals) -> None:
        if self.resample != signals.data.info["sfreq"]:
            signals.data.resample(self.resample)

    def sentence(self, facts: list[Facts]) -> str:
        how = "resampled to" if self.is_on else "sampled at"
        return f"The signals were {how} {facts[0]['sfreq']:g} Hz."
