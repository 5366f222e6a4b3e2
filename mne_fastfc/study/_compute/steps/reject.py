"""Drop the epochs that are too large."""

from dataclasses import dataclass

import numpy as np

from ...._core import checks
from .base import Signals, Step


@dataclass(frozen=True)
class Reject(Step):
    """Drops those in which an electrode spans more than so many microvolts."""

    name = "reject"
    reject: float | None = None

    def __post_init__(self) -> None:
        if self.is_on:
            checks.number("--reject", self.reject, above=0, below=1e6)

    @property
    def limit(self) -> str:
        return f"{self.reject:g} microvolts"

    def apply(self, signals: Signals) -> None:
        epochs = signals.data
        limit = self.limit
        if not (electrodes := signals.electrodes()):
            raise ValueError("--reject is in microvolts, but no electrode is used. Leave it out.")
        spans = [np.ptp(epochs.get_data(electrodes, item=n)[0], axis=1) for n in range(len(epochs))]
        too_large = np.array(spans) > 1e-6 * (self.reject or np.inf)
        if too_large.any(axis=1).all():
            raise ValueError(
                f"Every epoch exceeds {limit}, most often in "
                f"{electrodes[too_large.sum(axis=0).argmax()]}. Raise --reject, or leave that "
                "channel out with --exclude."
            )
        if len(dropped := np.flatnonzero(too_large.any(axis=1))):
            signals.tell(f"Dropped {len(dropped)} of {len(epochs)} epochs for exceeding {limit}")
            signals.drop(dropped, "amplitude")
