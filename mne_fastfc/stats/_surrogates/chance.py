"""The chance level of each value of a result, as the mean of its surrogates."""

from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from ..._core.results.containers import is_result
from ..._core.results.labelled import node_names, pair_positions
from ..._core.results.mixing import SHARE, link_means
from ..._core.run import halves
from .base import Draw, Surrogates, run_draws
from .measurement import Measurement
from .trials import Reordered


def excess_over_chance(
    results: list[Any], kind: Surrogates, n_surrogates: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """Return each result's values less their chance level, laid out as by :func:`values_of`."""
    measurement = kind.measurement
    levels = [_Level(each, measurement, kind.per_epoch) for each in results]
    total = kind.n_for_chance(n_surrogates) * (1 if kind.per_epoch else len(measurement.conditions))
    run_draws(kind.for_chance(n_surrogates, rng), total, levels)

    @cache
    def of_condition(name: str) -> list[Any]:
        rows = measurement.conditions[name]
        return measurement.of(Reordered.as_they_are(rows, measurement.n_signals))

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

    def __init__(self, found: Any, measurement: Measurement, per_epoch: bool) -> None:
        if not (is_result(found) or isinstance(found, xr.DataArray)):
            raise TypeError(
                "measure must return a connectivity result or an xarray.DataArray, got "
                f"{type(found).__name__}."
            )
        self._conditions, self._per_epoch = measurement.conditions, per_epoch
        self._values, self._has_epochs = _with_halves(found)
        if self._has_epochs and len(self._values) != measurement.n_epochs:
            raise ValueError(
                f"The measure gave {len(self._values)} epochs for the data's "
                f"{measurement.n_epochs}. Choose the epochs before calling above_chance."
            )
        channels = measurement.channels_of(node_names(found).tolist()) if is_result(found) else None
        self._pairs = None if channels is None else channels[np.array(pair_positions(found))]
        self._means: dict[Any, _Mean] = defaultdict(_Mean)
        self._shares_apart: dict[Any, list[float]] = defaultdict(list)

    def add(self, result: Any, draw: Draw) -> None:
        """Count a surrogate, for the pairs that it has parted."""
        values = _with_halves(result)[0] if self._per_epoch else _mean_of(result)
        if draw.order is not None:
            origins = draw.order[0]  # two signals are apart in all epochs, or in none
            if self._pairs is None:
                self._shares_apart[draw.condition].append(_share_apart(origins))
            else:
                seeds, targets = self._pairs
                values = values.copy()
                values[(origins[seeds] == origins[targets]) & (seeds != targets)] = np.nan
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
        chance, shares = self._means[condition].value(), self._shares_apart[condition]
        if not shares:
            return chance
        # The pairs are unknown, so allow for those that were left together on average.
        return np.asarray(observed - (observed - chance) / np.mean(shares))


def _share_apart(origins: np.ndarray) -> float:
    sizes, n = np.bincount(origins), len(origins)
    return float(1 - (sizes * (sizes - 1)).sum() / max(n * (n - 1), 1))


def with_values(found: Any, values: np.ndarray, **attrs: Any) -> Any:
    """Put values that are laid out as by :func:`values_of` into a result, which changes."""
    if not is_result(found):
        ordered = found.transpose("epoch", ..., missing_dims="ignore")
        return ordered.copy(data=values).assign_attrs(attrs)
    if halves.halves_of(found) is not None:
        halves.attach(found, values[..., 1:])
        values = values[..., 0].copy()
    found.xarray.data = values
    found.attrs.update(attrs)
    return found


def restate_share(found: Any, measurement: Measurement) -> None:
    """Estimate anew how much zero-lag correlation explains, after a result's values changed."""
    if SHARE not in found.attrs:
        return
    n_bands, _ = np.size(found.attrs[SHARE]), found.attrs.pop(SHARE)
    channels = measurement.channels_of(node_names(found).tolist()) if is_result(found) else None
    if channels is None or len(evidence := measurement.evidence(channels)) < n_bands:
        return
    values, by_epoch = values_of(found)
    values = values if by_epoch else values[None]
    bands = np.moveaxis(values, 2, 0) if n_bands > 1 else [values]
    pairs = pair_positions(found)
    shares = [
        e.share(*pairs, link_means(band), whole=False)
        for e, band in zip(evidence, bands, strict=False)
    ]
    found.attrs[SHARE] = shares if n_bands > 1 else shares[0]


def values_of(found: Any) -> tuple[np.ndarray, bool]:
    """Return a result's values, and whether their first axis is the epochs."""
    if is_result(found):
        return found.get_data("raveled"), found.is_epoched
    by_epoch = "epoch" in found.dims
    return found.transpose(*["epoch"] * by_epoch, ...).to_numpy(), by_epoch


def _with_halves(found: Any) -> tuple[np.ndarray, bool]:
    """Do the same, with any halves behind the whole on a last axis: they need their chance too."""
    values, by_epoch = values_of(found)
    if (both := halves.halves_of(found)) is not None:
        values = np.concatenate([values[..., None], both], axis=-1)
    return values, by_epoch


def _mean_of(found: Any) -> np.ndarray:
    values, by_epoch = _with_halves(found)
    return _nanmean(values) if by_epoch else values


def _nanmean(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(values, axis=0) / (~np.isnan(values)).sum(axis=0))
