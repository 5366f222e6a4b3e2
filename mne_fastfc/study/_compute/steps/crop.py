"""Give all recordings one length."""

from dataclasses import dataclass

import mne

from ...._core import checks
from ...._core.messages import warn
from ....exceptions import DataWarning
from .base import Signals, Step

_NEARLY = 0.95  # of the length; a recording that lacks less has about as many epochs


@dataclass(frozen=True)
class Crop(Step):
    """Keeps so many seconds from the start, or the epochs that fill them."""

    name = "crop"
    crop: float | None = None

    def __post_init__(self) -> None:
        if self.is_on:
            checks.number("--crop", self.crop, above=0, below=1e7)

    def apply(self, signals: Signals) -> None:
        assert self.crop is not None
        data = signals.data
        sfreq = data.info["sfreq"]
        wanted = round(self.crop * sfreq)
        is_raw = isinstance(data, mne.io.BaseRaw)
        n_samples = len(data.times) * (1 if is_raw else len(data))
        if wanted < (2 if is_raw else len(data.times)):
            raise ValueError(f"--crop {self.crop:g} leaves no epoch. Give it in seconds.")
        if n_samples < _NEARLY * wanted:
            warn(
                DataWarning,
                f"A recording lasts {n_samples / sfreq:.4g} s, which is less than --crop asks for.",
                "For equal lengths, pass the shortest one to --crop, or leave that recording out.",
            )
        if n_samples > wanted:
            signals.data = (
                data.crop(0, (wanted - 1) / sfreq) if is_raw else data[: wanted // len(data.times)]
            )
            signals.tell(f"Using the first {self.crop:g} s")
