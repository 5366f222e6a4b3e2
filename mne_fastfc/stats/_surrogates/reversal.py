"""Surrogates in which time runs backwards."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ..._core.methods import Method
from ..._core.results.observations import labelled
from ..._core.run.job import Job, as_slice
from .base import Draw, Surrogates, result_of
from .measurement import Measurement, Surrogate
from .trials import FEWEST_TRIALS


class Reversed(Surrogate):
    """Time runs backwards in the epochs that are marked."""

    def __init__(self, measurement: Measurement, backwards: np.ndarray) -> None:
        super().__init__(measurement)
        self._backwards = backwards[:, None, None]

    def signals(self, job: Job, epochs: range, positions: range) -> np.ndarray:
        x = self.stored(job).x[as_slice(epochs)]
        times = as_slice(positions)
        return np.where(self._backwards[as_slice(epochs)], x[..., ::-1][..., times], x[..., times])

    def unfiltered(self) -> np.ndarray:
        """Mirror the data so that the first and the last sample that are measured change places."""
        x = self.measurement.signals
        step = int(np.min(self.measurement.attrs.decim))
        kept = range(x.shape[2])[self.measurement.window][::step]
        mirrored = np.clip(kept[0] + kept[-1] - np.arange(x.shape[2]), 0, x.shape[2] - 1)
        return np.where(self._backwards, x[..., mirrored], x)


class Reversal(Surrogates):
    """A true drive turns round when time does, and volume conduction does not."""

    name = "reversed"
    per_epoch = keeps_mixing = tests_lags = True

    def check(self, method: Method) -> None:
        if not method.reversible:
            raise ValueError(
                "surrogates='reversed' is for the transfer entropies, which tell the past from the "
                "future. For other measures, pass 'auto'."
            )

    def require_test(self) -> None:
        if self.measurement.n_epochs < FEWEST_TRIALS:
            raise ValueError(
                f"surrogates='reversed' needs {FEWEST_TRIALS} epochs for a test, got "
                f"{self.measurement.n_epochs}. Cut the data into more "
                "(mne.make_fixed_length_epochs)."
            )

    def for_test(self, rng: np.random.Generator) -> Draw:
        backwards = rng.random(self.measurement.n_epochs) < 0.5
        if self._both_ways is None:
            return Draw(self.measurement.of(Reversed(self.measurement, backwards)))
        marks = xr.DataArray(backwards, dims="epoch")
        return Draw([xr.where(marks, *pair, keep_attrs=True) for pair in self._both_ways])

    def for_chance(self, n_surrogates: int, rng: np.random.Generator) -> Iterator[Draw]:
        yield Draw(self._all(backwards=True, mean=False))

    def n_for_chance(self, asked: int) -> int:
        return 1

    def chance_results(self) -> list[Any]:
        return self._all(backwards=True, mean=True)

    def _all(self, *, backwards: bool, mean: bool) -> list[Any]:
        marks = np.full(self.measurement.n_epochs, backwards)
        return self.measurement.of(Reversed(self.measurement, marks), mean=mean)

    @cached_property
    def _both_ways(self) -> list[tuple[xr.DataArray, xr.DataArray]] | None:
        """Measure each epoch once backwards and once forwards, unless the epochs are merged."""
        backwards = [labelled(result_of(each)) for each in self._all(backwards=True, mean=False)]
        if any(each.sizes.get("epoch") != self.measurement.n_epochs for each in backwards):
            return None
        forwards = [labelled(result_of(each)) for each in self._all(backwards=False, mean=False)]
        return list(zip(backwards, forwards, strict=True))
