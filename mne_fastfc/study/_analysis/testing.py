"""Fit the model to a method at one level, and fit it again in other ways."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.attrs import Attrs
from ..._core.methods import Method, traits
from ..._core.results.tables import to_table
from ...stats._inference.corrections import LEVEL, adjust
from .levels import HEAD, LINKS, PAIRS, Level, links_of, some_lack_links
from .model import Model
from .sample import Sample

_SHARE_LEFT = 0.25  # of a finding's tests; with fewer, the finding has gone
_DRAWS_FOR_ONE_BAND = 4000


@dataclass(eq=False)
class Test:
    """The model, fitted to one method at one level."""

    level: Level
    method: str
    model: Model
    values: xr.DataArray  # that were tested
    tested: xr.Dataset
    rows: pd.DataFrame  # as in the level's file
    bands: list[str]

    @property
    def traits(self) -> Method:
        """What is known of the method, which may be the user's."""
        return traits(self.tested)

    @property
    def is_t_test(self) -> bool:
        """Whether the term has one column, so that its effects have a sign."""
        return len(Attrs.of(self.tested).tested_columns) == 1

    @cached_property
    def distinct(self) -> pd.DataFrame:
        """A row for each question: of two directions that mirror each other, the rising one."""
        if self.level is not LINKS or self.traits.undirected or not self.traits.one_value_per_pair:
            return self.rows
        rows = self.rows.sort_values("statistic", ascending=False, kind="stable")
        ends = pd.DataFrame(np.sort(rows[PAIRS].to_numpy(str)), rows.index)
        return rows[~ends.assign(band=rows.band).duplicated()].sort_index()

    @cached_property
    def significant(self) -> pd.DataFrame:
        """The significant ones of those, the surest first."""
        rows = self.distinct[self.distinct.pvalue_corrected <= LEVEL]
        largest_first = rows.iloc[(-rows.statistic.abs()).argsort()]
        return largest_first.sort_values("pvalue_corrected", kind="stable")

    def at(self, array: xr.DataArray, rows: pd.DataFrame) -> np.ndarray:
        """Return the values of some rows, on a last axis."""
        places = [array.get_index(name).get_indexer(rows[name]) for name in self.level.labels]
        places.append(pd.Index(self.bands).get_indexer(rows.band))
        return np.asarray(
            array.transpose(..., *self.level.labels, "freqs").to_numpy()[..., *places]
        )


def run_test(sample: Sample, method: str, level: Level) -> Test | None:
    """Return None if the method has nothing to test at this level."""
    model = sample.model
    assert model is not None
    values = level.reduce(sample.stacked(method), sample)
    if values is None:
        return None
    # The results themselves still tell which nodes each lacks, so that glm can warn of that.
    observations = sample.results[method] if level is LINKS and some_lack_links(values) else values
    tested = model.fit(observations, sample.table, level.correction(model.correction))
    bands = list(sample.bands)
    rows = to_table(tested.assign_coords(freqs=bands)).rename(columns={"freqs": "band"})
    return Test(level, method, model, values, tested, rows.assign(method=method), bands)


class Finding(NamedTuple):
    """A significant test of the head, or all those of one band at another level."""

    test: Test
    band: str
    rows: pd.DataFrame

    def values(self) -> np.ndarray:
        """Return one for each observation. Several tests are scaled, turned alike and averaged."""
        values = pd.DataFrame(self.test.at(self.test.values, self.rows))
        if len(self.rows) == 1:
            return values[0].to_numpy(float)
        scores = (values - values.mean()) / values.std() * np.sign(self.rows.statistic.to_numpy())
        return scores.mean(axis=1).to_numpy(float)

    def left_in(self, again: pd.Series) -> "Left":
        """Tell what remains of it, from the p-values of :func:`retest`."""
        pvalues = again[self.rows.index]
        return Left(int(np.sum(pvalues <= LEVEL)), len(pvalues), float(pvalues.min()))


class Left(NamedTuple):
    """What remains of a finding when it is tested again."""

    n_left: int
    n_tests: int
    pvalue: float  # the smallest corrected one, or NaN if the test cannot be made at all

    @property
    def is_gone(self) -> bool:
        return self.n_left < _SHARE_LEFT * self.n_tests


def findings_of(test: Test) -> list[Finding]:
    """List them, the surest first."""
    keys = ["band", "metric"] if test.level is HEAD else ["band"]
    groups = test.significant.groupby(keys, sort=False)
    return [Finding(test, rows.band.iloc[0], rows) for _, rows in groups]


def retest(test: Test, model: Model, values: xr.DataArray, table: pd.DataFrame) -> pd.Series:
    """Return a new corrected p-value for each significant row. An effect that turns round has 1."""
    again = model.fit(values, table, test.level.correction(model.correction))
    rows = test.significant
    has_turned = test.at(again.statistic, rows) * rows.statistic.to_numpy() < 0
    return pd.Series(np.where(has_turned, 1, test.at(again.pvalue_corrected, rows)), rows.index)


def retest_without(test: Test, sample: Sample, people: list[str]) -> pd.Series:
    """Leave some people out. If a whole group goes with them, the p-values are NaN."""
    rest = ~sample.table["subject"].isin(people).to_numpy()
    if sample.design.can_test and not sample.design.of_rows(rest).can_test:
        return pd.Series(np.nan, test.significant.index)
    return retest(test, test.model, test.values[rest], sample.table[rest].reset_index(drop=True))


def retest_with(test: Test, sample: Sample, covariate: np.ndarray) -> pd.Series:
    """Add a covariate. If it tells the term exactly, the p-values are NaN."""
    if sample.design.has_already(covariate):
        return test.significant.pvalue_corrected
    if sample.design.can_test and not sample.design.with_covariate(covariate).can_test:
        return pd.Series(np.nan, test.significant.index)
    model, table = test.model.with_covariate(sample.table, covariate)
    return retest(test, model, test.values, table)


def given_mean_weight(test: Test, sample: Sample) -> pd.DataFrame:
    """Test the graph metrics of each band with its mean link, and correct over the bands."""
    links = links_of(sample.stacked(test.method))
    weights = (abs(links) if test.traits.signed else links).mean(PAIRS)
    statistic = xr.full_like(test.tested.statistic, np.nan)
    pvalue = statistic.copy()
    correction = None if test.model.correction in (None, "fdr") else "max"
    for band in range(len(test.bands)):
        weight = weights.isel(freqs=band).to_numpy()
        values = test.values.isel(freqs=band, drop=True)
        is_new = not sample.design.has_already(weight)  # dPTE's is the same for everyone
        if is_new and sample.design.with_covariate(weight).can_test and values.notnull().any():
            model, table = test.model.with_covariate(sample.table, weight)
            tested = model.fit(values, table, correction, n_permutations=_DRAWS_FOR_ONE_BAND)
            statistic[{"freqs": band}] = tested.statistic.to_numpy()
            pvalue[{"freqs": band}] = tested.pvalue_corrected.to_numpy()
    pvalues = test.at(pvalue, test.rows)
    if (known := ~np.isnan(pvalues)).any():
        n_families = len(test.bands) if correction else 1  # of the maximum statistic
        pvalues[known] = np.minimum(n_families * adjust(pvalues[known], test.model.correction), 1)
    return test.rows.assign(
        statistic_adjusted=test.at(statistic, test.rows), pvalue_adjusted=pvalues
    )
