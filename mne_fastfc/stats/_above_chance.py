"""A measure, less what independent signals would give."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from .._core import checks
from .._core.decorators import public
from .._core.hints import Data, Seed, Verbose
from .._core.messages import Progress
from .._core.results.containers import is_result
from .._core.results.labelled import node_names, pair_positions
from .._core.seeds import generator
from ._surrogates.measurement import Surrogates, listed, warn_if_blind_to_timing


@public
def above_chance(
    measure: Callable[..., Any],
    data: Data,
    *,
    n_surrogates: int = 10,
    surrogates: str = "auto",
    random_state: Seed = 0,
    verbose: Verbose = None,
    **kwargs: Any,
) -> Any:
    """Compute a measure, and subtract its chance level on this data.

    Chance levels depend on the signals' spectra, on the epochs' length and on evoked responses.
    Groups that differ in those differ in most measures, even without any coupling. Here
    independent signals give 0, so **use this before comparing groups or conditions**.

    Parameters
    ----------
    measure : callable
        A measure, such as :func:`~mne_fastfc.synchronization_likelihood`.
    %(data)s
    n_surrogates : int
        How many surrogates make the chance level. It takes that many more times the measure's
        time, but trial surrogates are filtered only once.
    %(surrogates)s
    random_state : int | numpy.random.Generator | None
        Seeds the surrogates.
    %(verbose)s
    **kwargs
        Passed to the measure.

    Returns
    -------
    con : what the measure returns
        Each epoch less the mean of its condition's surrogates, or less its own reversal. The attr
        ``above_chance`` names their kind. Values can be negative, so graphs need
        ``negative="zero"``.

    See Also
    --------
    surrogate_test

    Examples
    --------
    >>> from mne_fastfc import datasets, synchronization_likelihood
    >>> epochs = datasets.coupled_henon(0, n_times=1000, n_epochs=8, random_state=0)
    >>> con = above_chance(synchronization_likelihood, epochs, average=True)
    >>> bool(abs(con.get_data()[0, 1]) < 0.005)
    True
    """
    n_surrogates, rng = checks.integer("n_surrogates", n_surrogates, 1), generator(random_state)
    drawer = Surrogates(measure, data, surrogates, kwargs)
    found = drawer.observed(mean=False)
    if drawer.kind == "reversed":
        return _less_reversed(found, drawer)
    outputs = [_Difference(each, drawer) for each in listed(found)]
    with Progress(n_surrogates * len(drawer.conditions), "surrogates") as progress:
        for rows in drawer.conditions.values():
            for offsets, results in _draws(drawer, rows, outputs[0].attrs, n_surrogates, rng):
                for output, result in zip(outputs, results, strict=True):
                    output.add(result, offsets)
                progress.advance()
            needs_own = len(drawer.conditions) > 1 and not outputs[0].by_epoch
            own = drawer.unchanged(rows) if needs_own else [None] * len(outputs)
            for output, result in zip(outputs, own, strict=True):
                output.subtract(rows, result)
    results = [each.result(above_chance=drawer.kind, n_surrogates=n_surrogates) for each in outputs]
    return results if isinstance(found, list) else results[0]


def _less_reversed(con: Any, drawer: Surrogates) -> Any:
    """Take from each epoch its own value backwards, so that the epochs stay independent."""
    con.xarray.data = con.xarray.data - drawer.reversed(mean=False)[0].xarray.data
    con.attrs.update(above_chance="reversed", n_surrogates=1)
    return con


def _draws(
    drawer: Surrogates, rows: np.ndarray, attrs: Any, n_surrogates: int, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray | None, list[Any]]]:
    """Yield one condition's surrogates, with how far each signal's trials were rotated."""
    if drawer.kind == "shift":
        yield from ((None, drawer.shifted(rows, attrs, rng)) for _ in range(n_surrogates))
        return
    for offsets in _rotations(drawer.n_signals, len(rows), n_surrogates, rng):
        places = (np.arange(len(rows))[:, None] + offsets) % len(rows)
        yield offsets, drawer.in_order(rng.permutation(rows)[places])


def _rotations(
    n_signals: int, n_epochs: int, n_draws: int, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Yield an offset per signal; two signals are then apart in all epochs, or in none.

    Signals that have not been apart yet are dealt different offsets, until all have been.
    """
    together, drawn = np.zeros(n_signals, int), 0
    while drawn < n_draws or together.max() < n_signals - 1:
        offsets, dealt = np.empty(n_signals, int), rng.permutation(n_signals)
        if together.max() < n_signals - 1:
            dealt = dealt[np.argsort(together[dealt], kind="stable")]
        offsets[dealt] = np.arange(n_signals) % n_epochs
        together = np.unique(together * n_epochs + offsets, return_inverse=True)[1]
        drawn += 1
        yield offsets


class _Difference:
    """One result, from which each condition's chance level is taken in turn."""

    def __init__(self, found: Any, drawer: Surrogates) -> None:
        if not (is_result(found) or isinstance(found, xr.DataArray)):
            raise TypeError(
                "measure must return a connectivity result or an xarray.DataArray, got "
                f"{type(found).__name__}."
            )
        self._found, self.attrs = found, found.attrs
        self._values, self.by_epoch = _values_of(found)
        if self.by_epoch and len(self._values) != drawer.n_epochs:
            raise ValueError(
                f"The measure gave {len(self._values)} epochs for the data's {drawer.n_epochs}. "
                "Choose the epochs before calling above_chance."
            )
        warn_if_blind_to_timing(found.attrs)
        channels = drawer.channels_of(node_names(found).tolist()) if is_result(found) else None
        self._pairs = None if channels is None else channels[np.array(pair_positions(found))]
        self._differences = np.zeros(self._values.shape, np.result_type(self._values, np.float32))
        self._weights = np.zeros(() if self.by_epoch else self._values.shape)
        self._start()

    def _start(self) -> None:
        self._sums: Any = 0.0
        self._counts: Any = 0
        self._shares_apart: list[float] = []

    def add(self, surrogate: Any, offsets: np.ndarray | None) -> None:
        """Count a surrogate, for the pairs that it has parted."""
        values = _mean_of(surrogate)
        counted = ~np.isnan(values)
        if offsets is not None and self._pairs is not None:
            seeds, targets = self._pairs
            counted[(offsets[seeds] == offsets[targets]) & (seeds != targets)] = False
        elif offsets is not None:
            sizes, n = np.bincount(offsets), len(offsets)
            self._shares_apart.append(1 - (sizes * (sizes - 1)).sum() / max(n * (n - 1), 1))
        self._sums, self._counts = self._sums + np.where(counted, values, 0), self._counts + counted

    def subtract(self, rows: np.ndarray, own: Any) -> None:
        """Finish a condition. Of an averaged result, ``own`` is that condition's part."""
        values = (
            self._values[rows] if self.by_epoch else self._values if own is None else _mean_of(own)
        )
        with np.errstate(invalid="ignore"):
            chance = self._sums / self._counts
        if self._shares_apart:  # the pairs are unknown, so allow for those left together on average
            mean = _nanmean(values) if self.by_epoch else values
            chance = mean - (mean - chance) / np.mean(self._shares_apart)
        if self.by_epoch:
            self._differences[rows] = values - chance
        else:
            self._differences += len(rows) * np.nan_to_num(values - chance)
            self._weights += len(rows) * ~np.isnan(values - chance)
        self._start()

    def result(self, **attrs: Any) -> Any:
        """Return the differences in the form of the measure's result."""
        if not self.by_epoch:
            with np.errstate(invalid="ignore"):
                self._differences /= self._weights
        if not is_result(self._found):
            ordered = self._found.transpose(*["epoch"] * self.by_epoch, ...)
            return ordered.copy(data=self._differences).assign_attrs(attrs)
        self._found.xarray.data = self._differences
        self._found.attrs.update(attrs)
        return self._found


def _values_of(found: Any) -> tuple[np.ndarray, bool]:
    """Return a result's values, and whether their first axis is the epochs."""
    if is_result(found):
        return found.get_data("raveled"), found.is_epoched
    by_epoch = "epoch" in found.dims
    return found.transpose(*["epoch"] * by_epoch, ...).to_numpy(), by_epoch


def _mean_of(found: Any) -> np.ndarray:
    values, by_epoch = _values_of(found)
    return _nanmean(values) if by_epoch else values


def _nanmean(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(values, axis=0) / (~np.isnan(values)).sum(axis=0))
