"""Remove the hum of the mains."""

from dataclasses import dataclass

import numpy as np

from ...._core import checks
from ...._core.input.sources import wrap_data
from ....preprocessing._hum import WIDTH, multiples_of, remove_hum
from ....preprocessing._pieces import put_values, values_of
from .base import Signals, Step

_NO_SIGNALS = "stim", "syst", "chpi", "ias", "exci"


@dataclass(frozen=True)
class Notch(Step):
    """Filters out a frequency and its multiples. Faults stay, so that they are still found."""

    name = "notch"
    notch: float | None = None

    def __post_init__(self) -> None:
        if self.is_on:
            checks.number("--notch", self.notch, above=5 * WIDTH, below=1e4)

    def apply(self, signals: Signals) -> None:
        assert self.notch is not None
        sfreq = signals.data.info["sfreq"]
        if not len(multiples_of(self.notch, sfreq)):
            raise ValueError(
                f"It holds frequencies only up to {sfreq / 2:g} Hz, so no notch fits at "
                f"{self.notch:g} Hz. Leave --notch out."
            )
        data = signals.changeable()
        source = wrap_data(data)
        for channel in np.flatnonzero(~np.isin(data.get_channel_types(), _NO_SIGNALS)):
            x = values_of(data, np.array([channel]))
            remove_hum(x[:, 0], self.notch, source)
            put_values(data, np.array([channel]), x)
        signals.tell(f"Filtered out {self.notch:g} Hz and its multiples")
