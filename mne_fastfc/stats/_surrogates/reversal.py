"""Surrogates in which time runs backwards."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..._core.methods import Method
from ..._core.results.observations import labelled
from ..._core.run.rearranged import Stored
from .base import Draw, Surrogates
from .measurement import Measurement
from .trials import FEWEST_TRIALS


class Reversed(NamedTuple):
    """Time runs backwards in the epochs that are marked."""

    backwards: np.ndarray

    @property
    def rows(self) -> np.ndarray:
        return np.arange(len(self.backwards))

    def bad(self, stored: Stored, epochs: slice) -> np.ndarray:
        return stored.bad[epochs]

    def signals(self, stored: Stored, epochs: slice, times: slice) -> np.ndarray:
        x = stored.x[epochs]
        return np.where(self.backwards[epochs, None, None], x[..., ::-1][..., times], x[..., times])

    def whole(self, measurement: Measurement) -> np.ndarray:
        """Mirror the data so that the first and the last sample that are measured change places."""
        x, step = measurement.signals, int(np.min(measurement.attrs.get("decim", 1)))
        kept = range(x.shape[2])[measurement.window][::step]
        mirrored = np.clip(kept[0] + kept[-1] - np.arange(x.shape[2]), 0, x.shape[2] - 1)
        return np.where(self.backwards[:, None, None], x[..., mirrored], x)


class Reversal(Surrogates):
    """A true drive turns round when time does, and volume conduction does not."""

    name, per_epoch, keeps_mixing, tests_lags = "reversed", True, True, True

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
            return Draw(self.measurement.of(Reversed(backwards)))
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
        return self.measurement.of(Reversed(marks), mean=mean)

    @cached_property
    def _both_ways(self) -> list[tuple[xr.DataArray, xr.DataArray]] | None:
        """Measure each epoch once backwards and once forwards, unless the epochs are merged."""
        backwards = list(map(labelled, self._all(backwards=True, mean=False)))
        if any(each.sizes.get("epoch") != self.measurement.n_epochs for each in backwards):
            return None
        forwards = map(labelled, self._all(backwards=False, mean=False))
        return list(zip(backwards, forwards, strict=True))
