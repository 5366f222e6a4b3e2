"""What every level offers, and what it works on."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ..._core.attrs import Attrs
from ..._core.methods import Method, traits
from ..._core.results.containers import Result
from ..._core.results.names import spelled_as_in
from ..._core.results.subjects import as_array, stack
from ..._core.results.tables import to_table
from ...stats._inference.corrections import LEVEL
from .._design.model import Model
from .._steps.base import Facts, implanted_by

PAIRS = ["seed", "target"]


@dataclass(frozen=True)
class Sample:
    """A study's observations."""

    table: pd.DataFrame  # a row for each
    results: dict[str, list[Result]]  # by method, one for each row
    bands: dict[str, tuple[float, float]]
    facts: list[Facts]  # of the recordings that have succeeded
    model: Model | None
    regions: Any  # "lobes", a dict of the user's, or None
    quality: pd.DataFrame  # the figures of each observation
    _stacks: dict[str, xr.DataArray] = field(default_factory=dict)

    def band_name(self, band: str) -> str:
        """Name a band with its edges."""
        edges = "{:g}-{:g}".format(*self.bands[band])
        return f"{edges} Hz" if band == edges else f"{band} ({edges} Hz)"

    def stacked(self, method: str) -> xr.DataArray:
        """Return a method's results as (subject, seed, target, freqs). Never write to it."""
        if method not in self._stacks:
            results = self.results[method]
            if implanted := self.implanted:  # stored results may be older than this attr
                results = [
                    as_array(con).assign_attrs(Attrs(implanted=implanted)) for con in results
                ]
            self._stacks[method] = stack(results)
        return self._stacks[method]

    @property
    def implanted(self) -> list[str]:
        """The channels that are implanted in any recording."""
        return implanted_by(self.facts)

    def places(self, nodes: list[str]) -> np.ndarray:
        """Return where on the head some nodes were recorded to be, or NaN."""
        montages = {tuple(facts["channels"]): facts["on_head"] for facts in self.facts}
        known = {
            name: place
            for names, places in montages.items()
            for name, place in zip(spelled_as_in(nodes, names, self.implanted), places, strict=True)
            if any(place)
        }
        return np.array([known.get(node, [np.nan] * 3) for node in nodes])

    @property
    def against_zero(self) -> bool:
        """Whether the test asks if the values are 0, which magnitudes never are."""
        return self.model is not None and self.model.term == "Intercept"


class Level(ABC):
    """One thing to test. Its tests are corrected on their own, over its bands."""

    name: ClassVar[str]  # in reliability.tsv
    title: ClassVar[str]  # of all its things
    noun: ClassVar[str]  # for one of its things, as in "no link shows an effect"
    file: ClassVar[str]
    labels: ClassVar[tuple[str, ...]] = ()  # the columns that say which thing a row is about
    corrections: ClassVar[dict[str, str]] = {"nbs": "max", "tfce": "max"}  # these need links
    leads: ClassVar[bool] = False  # whether the report begins with it

    @abstractmethod
    def reduce(self, stacked: xr.DataArray, sample: Sample) -> xr.DataArray | None:
        """Return each observation's values, with the attrs, or None to test nothing."""

    @abstractmethod
    def figure(self, test: "Test", sample: Sample) -> tuple[Figure, str]:
        """Draw the findings, and return that with its caption."""

    def observations(self, method: str, sample: Sample) -> Any:
        """Return what ``glm`` gets."""
        return self.reduce(sample.stacked(method), sample)

    def headers(self, method: Method) -> dict[str, str]:
        """Title the columns of the labels, and any further ones that the report should show."""
        return {name: name.capitalize() for name in self.labels}

    def correction_for(self, model: Model) -> str | None:
        """Return the model's correction, or the one that takes its place here."""
        return self.corrections.get(str(model.correction), model.correction)

    def rows(self, test: "Test", sample: Sample, model: Model) -> pd.DataFrame:
        """Make the rows, which the test does not have yet."""
        return to_table(test.tested)

    def each_once(self, rows: pd.DataFrame, method: Method) -> pd.DataFrame:
        """Leave out the rows that only repeat another."""
        return rows

    def remark(self, found: pd.DataFrame) -> str:
        """Add a sentence on some findings to those that count them."""
        return ""

    def methods_sentence(self, sample: Sample, method: str) -> str:
        """Say for a methods section how its values were made."""
        return ""


class Test(NamedTuple):
    """The model, fitted to one method at one level."""

    level: Level
    method: str
    tested: xr.Dataset
    rows: pd.DataFrame  # as in the level's file
    values: Any  # that were tested

    @property
    def traits(self) -> Method:
        """What is known of the method, which may be the user's."""
        return traits(self.tested)

    @property
    def is_t_test(self) -> bool:
        """Whether the term has one column, so that its effects have a sign."""
        return len(Attrs.of(self.tested).tested_columns) == 1

    def distinct(self) -> pd.DataFrame:
        """Return a row for each question that was asked."""
        return self.level.each_once(self.rows, self.traits)

    def significant(self) -> pd.DataFrame:
        """Return the findings, the surest first."""
        rows = self.distinct().query(f"pvalue_corrected <= {LEVEL}")
        largest_first = rows.iloc[(-rows.statistic.abs()).argsort()]
        return largest_first.sort_values("pvalue_corrected", kind="stable")


def links_of(stacked: xr.DataArray) -> xr.DataArray:
    """Blank each node with itself."""
    return stacked.where(stacked.seed != stacked.target)


def filled(links: xr.DataArray) -> xr.DataArray:
    """Give a missing link the others' mean for it, plus its observation's own distance from those.

    Links differ far more than people do. So a plain mean would follow the channels that are there.
    """
    usual = links.mean("subject")
    if not (links.isnull() & usual.notnull()).any():
        return links
    return links.fillna(usual + (links - usual).mean(PAIRS))


def varying(values: xr.DataArray) -> xr.DataArray | None:
    """Blank what is the same for all observations. Return None if that is everything."""
    spread, size = values.max("subject") - values.min("subject"), abs(values).max("subject")
    return values.where(kept) if (kept := spread > 1e-12 * size).any() else None
