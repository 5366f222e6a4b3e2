"""A result's values among those of its surrogates, and the test that follows."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.stats
import xarray as xr

from ..._core.attrs import Attrs
from ..._core.memory import require_memory
from ..._core.messages import warn
from ..._core.methods import traits
from ..._core.results.mixing import doubtful_share, warn_of_mixing, warn_of_shared_contacts
from ..._core.run.zero_lag import Evidence
from ..._definitions import ROUNDING_NOISE
from ...exceptions import DesignWarning, MixingWarning
from .._inference.corrections import (
    LEVEL,
    Pvalues,
    adjust,
    resampled_pvalues,
    warn_if_too_few_draws,
)
from .._inference.layout import Layout
from .._inference.resampling import refine
from .base import Draw, Surrogates, flat_mean, mean_over_epochs
from .reversal import Reversal

_CACHED_VALUES = 1 << 18
_ALL_IT_TAKES = " n_surrogates=None draws as many as it takes."


class NullDistribution:
    """One method's observed values (row 0) and those of the surrogates."""

    def __init__(self, position: int, kind: Surrogates, n_surrogates: int) -> None:
        """``position`` is that of the method among the measure's results."""
        self._position = position
        self._kind = kind
        self._template = mean_over_epochs(kind.measurement.results[position])
        observed = self._template.to_numpy().reshape(1, -1)
        self._layout = Layout(self._template, observed, np.isfinite(observed[0]))
        shape = (n_surrogates + 1, len(self._layout.cells))
        n_bytes = 32 * shape[0] * shape[1]
        require_memory(n_bytes, "The surrogates' values", "Use fewer of them, or fewer pairs.")
        self._values = np.tile(observed[:, self._layout.cells].astype(float), (shape[0], 1))
        self._n_drawn = 0
        self._method = traits(self._template.attrs)
        nodes = self._template.seed.to_numpy().tolist() if self._layout.has_links else None
        self._channels: Any = nodes and kind.measurement.channels_of(nodes)
        self._together: Any = 0.0  # the summed shares of the epochs in which a pair was not parted

    def add(self, result: Any, draw: Draw) -> None:
        """Record a surrogate. Where it has no value, it ties with the data."""
        self._n_drawn += 1
        values = self._cells(result)
        np.copyto(self._values[self._n_drawn], values, where=~np.isnan(values))
        if draw.order is not None and self._channels is not None:
            chosen = draw.order[:, self._channels]
            same = chosen[:, :, None] == chosen[:, None]
            self._together += same.sum(axis=0, dtype=np.uint32) / len(chosen)
        elif draw.order is not None:
            self._together += len(self._kind.measurement.conditions) / len(draw.order)

    def test(
        self, correction: str | None, threshold: float, more: np.random.Generator | None
    ) -> xr.Dataset:
        """Test towards stronger coupling. ``more`` draws further surrogates if FDR needs them."""
        layout, values = self._layout, self._values
        found = self._pvalues(correction, threshold, more)
        significant = found.pvalue_corrected <= LEVEL
        if self._method.mixing and significant.any() and not self._kind.keeps_mixing:
            reverses = self._method.reversible and self._kind.measurement.can_reverse
            check = self._warn_of_reversible if reverses else self._warn_of_mixing
            check(significant)
            warn_of_shared_contacts(self._template, layout.spread(found.pvalue_corrected) <= LEVEL)
        columns = {
            "statistic": layout.spread_signed(values[0]),
            "effect_size": layout.spread_signed(_standardize(values[0], values[1:])),
            **found.columns(layout),
            "chance": layout.spread_signed(self._chance()),
        }
        attrs = Attrs(test="surrogate", surrogates=self._kind.name, correction=correction or "none")
        attrs.n_surrogates = self._n_drawn
        return layout.dataset(columns, **attrs)

    def _pvalues(
        self, correction: str | None, threshold: float, more: np.random.Generator | None
    ) -> Pvalues:
        strengths = self._method.strength(self._values)
        scores = _standardize(strengths, strengths)  # all rows alike, so they stay exchangeable
        critical = _critical(scores, threshold) if correction in ("nbs", "cluster") else None
        found = resampled_pvalues(scores[0], [scores[1:]], self._layout, correction, critical)
        if correction == "fdr" and more is not None:
            refine(found.pvalue, partial(self._redraw, more), lambda _: False)
            found = Pvalues(found.pvalue, adjust(found.pvalue, "fdr"))
        if correction == "fdr" and len(scores) >= 1 / LEVEL:  # fewer had a warning of their own
            # Skewed nulls reach a few SD more than a normal one
            approximate = scipy.stats.norm.sf(_standardize(strengths[0], strengths[1:]) / 2)
            scarce = ("the sample", "") if more else ("n_surrogates", _ALL_IT_TAKES)
            warn_if_too_few_draws(found.pvalue_corrected, approximate, *scarce)
        return found

    def _redraw(self, rng: np.random.Generator, tests: np.ndarray, n_draws: int) -> np.ndarray:
        """Return finer p-values of some tests. A surrogate without a value ties with the data."""
        observed = self._method.strength(self._values[0, tests])
        reach = observed - 1e-10 * abs(observed)
        counts = np.ones(len(tests))
        for values in self._kind.values_at(self._position, self._layout.cells[tests], n_draws, rng):
            counts += np.sum(~(self._method.strength(values) < reach), axis=0)
        return counts / (n_draws + 1)

    def _cells(self, found: Any) -> np.ndarray:
        return flat_mean(found)[self._layout.cells]

    def _for_each_cell(self, matrix: np.ndarray) -> np.ndarray:
        pairs = xr.DataArray(matrix, dims=("seed", "target")).broadcast_like(self._template)
        return pairs.transpose(*self._template.dims).to_numpy().ravel()[self._layout.cells]

    def _chance(self) -> np.ndarray:
        """Return the surrogates' mean, less the part of the epochs that stayed together."""
        if results := self._kind.chance_results():
            return self._cells(results[self._position])
        share = self._together / self._n_drawn
        values = self._values
        share = self._for_each_cell(share) if np.ndim(share) else share
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.asarray((values[1:].mean(axis=0) - share * values[0]) / (1 - share))

    def _in_any_band(self, marks: Callable[[Evidence], np.ndarray]) -> np.ndarray:
        evidence = self._kind.measurement.evidence(self._channels)
        return self._for_each_cell(np.any(list(map(marks, evidence)), axis=0))

    def _warn_of_mixing(self, found: np.ndarray) -> None:
        """Warn of findings between channels that are correlated without a lag."""
        attrs = self._template.attrs
        remedy = "Pass surrogates='zero_lag', which keeps that."
        if self._channels is None:
            if share := doubtful_share(attrs):
                consequence = "That alone is significant against these surrogates."
                warn_of_mixing(consequence, share, attrs, remedy)
        elif count := np.sum(found & self._in_any_band(Evidence.looks_mixed)):
            if self._method.zero_lag_only:
                remedy = "Use PLI, or SL with surrogates='zero_lag'."
            warn(
                MixingWarning,
                f"{count} of the {found.sum()} finding(s) at {LEVEL} join channels that are "
                "correlated at zero lag, as they are when one source reaches both (volume "
                "conduction).",
                remedy,
            )

    def _warn_of_reversible(self, found: np.ndarray) -> None:
        """Warn of findings between correlated channels that keep half their size backwards."""
        measurement = self._kind.measurement
        chance = self._values[1:].mean(axis=0)
        backwards = self._cells(Reversal(measurement).chance_results()[self._position])
        doubtful = found & (backwards - chance > (self._values[0] - chance) / 2)
        if self._channels is not None:
            doubtful &= self._in_any_band(lambda evidence: evidence.correlation != 0)
        if doubtful.any():
            warn(
                MixingWarning,
                f"{doubtful.sum()} of the {found.sum()} finding(s) at {LEVEL} show too when time "
                "runs backwards, as those from volume conduction do.",
                "Pass surrogates='reversed'.",
            )


def _critical(scores: np.ndarray, threshold: float) -> np.ndarray:
    """Return the score from which each test's p-value is within the threshold."""
    if threshold * len(scores) < 1 - ROUNDING_NOISE:
        warn(
            DesignWarning,
            f"With n_surrogates={len(scores) - 1} no p-value can reach threshold={threshold:g}, so "
            f"the clusters are made of the smallest that there is, {1 / len(scores):.2g}.",
            f"Pass n_surrogates={math.ceil(1 / threshold) - 1} or more, or a larger threshold.",
        )
        threshold = 1.5 / len(scores)
    return np.nextafter(np.quantile(scores, 1 - threshold, axis=0, method="inverted_cdf"), np.inf)


def _standardize(values: np.ndarray, null: np.ndarray) -> np.ndarray:
    mean = null.mean(axis=0)
    squares = np.zeros(null.shape[1:])
    for rows in np.array_split(null, min(-(-null.size // _CACHED_VALUES), len(null))):
        squares += np.einsum("dt,dt->t", centred := rows - mean, centred)
    spread = np.sqrt(squares / (len(null) - 1))
    scores = values - mean
    scores /= np.where(spread > 0, spread, 1)
    return np.asarray(scores)
