"""The chance level of each value of a result, as the mean of its surrogates."""

from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from ..._core.attrs import Attrs
from ..._core.results.containers import is_result
from ..._core.results.labelled import node_names, pair_positions
from ..._core.results.measured import Measured
from ..._core.results.mixing import link_means
from .base import Draw, Surrogates, result_of, run_draws
from .measurement import Measurement
from .trials import Reordered, in_their_order


def excess_over_chance(
    kind: Surrogates, n_surrogates: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """Return each method's values less their chance level, laid out as by :func:`values_of`."""
    measurement = kind.measurement
    levels = [_Level(each, measurement, kind.per_epoch) for each in measurement.measured]
    total = kind.n_for_chance(n_surrogates) * (1 if kind.per_epoch else len(measurement.conditions))
    run_draws(kind.for_chance(n_surrogates, rng), total, levels)

    @cache
    def of_condition(name: str) -> list[Any]:
        order = in_their_order(measurement.conditions[name], measurement.n_signals)
        return measurement.of(Reordered(measurement, order))

    return [
        level.excess(lambda name, method=method: of_condition(name)[method])
        for method, level in enumerate(levels)
    ]


class _Mean:
    """A running mean of the values that are not NaN."""

    def __init__(self) -> None:
        self._sums: Any = 0.0
        self._counts: Any = 0

    def add(self, values: np.ndarray, weight: int = 1) -> None:
        counted = ~np.isnan(values)
        self._sums = self._sums + weight * np.where(counted, values, 0)
        self._counts = self._counts + weight * counted

    def value(self) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return np.asarray(self._sums / self._counts)


class _Level:
    """One result's chance level: in each condition, or in each epoch."""

    def __init__(self, measured: Any, measurement: Measurement, per_epoch: bool) -> None:
        result = result_of(measured)
        if not (is_result(result) or isinstance(result, xr.DataArray)):
            raise TypeError(
                "measure must return a connectivity result or an xarray.DataArray, got "
                f"{type(result).__name__}."
            )
        self._conditions = measurement.conditions
        self._per_epoch = per_epoch
        self._values, self._has_epochs = values_of(measured)
        if self._has_epochs and len(self._values) != measurement.n_epochs:
            raise ValueError(
                f"The measure gave {len(self._values)} epochs for the data's "
                f"{measurement.n_epochs}. Choose the epochs before calling above_chance."
            )
        channels = _channels_of(result, measurement)
        self._pairs = None if channels is None else channels[np.array(pair_positions(result))]
        self._means: dict[Any, _Mean] = defaultdict(_Mean)
        self._shares_apart: dict[Any, list[float]] = defaultdict(list)

    def add(self, result: Any, draw: Draw) -> None:
        """Count a surrogate, for the pairs that it has parted."""
        values = values_of(result)[0] if self._per_epoch else _mean_of(result)
        if draw.order is not None:
            origins = draw.order[0]  # two signals are apart in all epochs, or in none
            if self._pairs is None:
                self._shares_apart[draw.condition].append(_share_apart(origins))
            else:
                seeds, targets = self._pairs
                values = values.copy()
                values[:, (origins[seeds] == origins[targets]) & (seeds != targets)] = np.nan
        self._means[draw.condition].add(values)

    def excess(self, of_condition: Any) -> np.ndarray:
        """Subtract. For an averaged result, ``of_condition`` measures one condition's part."""
        kind = np.result_type(self._values, np.float32)
        if self._per_epoch:
            return (self._values - self._means[None].value()).astype(kind)
        if self._has_epochs:
            excess = np.empty(self._values.shape, kind)
            for name, rows in self._conditions.items():
                values = self._values[rows]
                excess[rows] = values - self._chance(name, _nanmean(values))
            return excess
        total = _Mean()
        for name, rows in self._conditions.items():
            values = _mean_of(of_condition(name)) if len(self._conditions) > 1 else self._values
            total.add(values - self._chance(name, values), len(rows))
        return total.value().astype(kind)

    def _chance(self, condition: str, observed: np.ndarray) -> np.ndarray:
        chance = self._means[condition].value()
        shares = self._shares_apart[condition]
        if not shares:
            return chance
        # The pairs are unknown, so allow for those that were left together on average.
        return np.asarray(observed - (observed - chance) / np.mean(shares))


def _share_apart(origins: np.ndarray) -> float:
    sizes = np.bincount(origins)
    n = len(origins)
    return float(1 - (sizes * (sizes - 1)).sum() / max(n * (n - 1), 1))


def _channels_of(result: Any, measurement: Measurement) -> np.ndarray | None:
    return measurement.channels_of(node_names(result).tolist()) if is_result(result) else None


def values_of(measured: Any) -> tuple[np.ndarray, bool]:
    """Return the values as (epochs or groups of them, ...), and whether those are epochs."""
    if isinstance(measured, Measured):
        return measured.values, measured.by_epoch
    if is_result(measured):
        values, by_epoch = measured.get_data("raveled"), measured.is_epoched
    else:
        values, by_epoch = _epochs_first(measured).to_numpy(), "epoch" in measured.dims
    return (values if by_epoch else values[None]), by_epoch


def with_values(result: Any, values: np.ndarray, attrs: Attrs) -> Any:
    """Put values that are laid out as by :func:`values_of` into a result, which changes."""
    array = result.xarray if is_result(result) else _epochs_first(result)
    values = values if values.size == array.size else values[0].copy()  # the first group
    if not is_result(result):
        return array.copy(data=values.reshape(array.shape)).assign_attrs(attrs)
    array.data = values.reshape(array.shape)
    result.attrs.update(attrs)
    return result


def restate_share(result: Any, measurement: Measurement) -> None:
    """Estimate anew how much zero-lag correlation explains, after a result's values changed."""
    attrs = Attrs.of(result)
    if attrs.zero_lag_share is None:
        return
    n_bands = np.size(attrs.zero_lag_share)
    del attrs.zero_lag_share
    channels = _channels_of(result, measurement)
    if channels is None or len(evidence := measurement.evidence(channels)) < n_bands:
        return
    values, _ = values_of(result)
    bands = np.moveaxis(values, 2, 0) if n_bands > 1 else [values]
    pairs = pair_positions(result)
    shares = [
        of_band.share(*pairs, link_means(band), whole=False)
        for of_band, band in zip(evidence, bands, strict=False)
    ]
    attrs.zero_lag_share = shares if n_bands > 1 else shares[0]


def _epochs_first(array: xr.DataArray) -> xr.DataArray:
    return array.transpose("epoch", ..., missing_dims="ignore")


def _mean_of(measured: Any) -> np.ndarray:
    values, by_epoch = values_of(measured)
    return _nanmean(values) if by_epoch else values


def _nanmean(values: np.ndarray) -> np.ndarray:
    """Average over the first axis, and keep it."""
    counts = np.sum(~np.isnan(values), axis=0, keepdims=True)
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(values, axis=0, keepdims=True) / counts)
