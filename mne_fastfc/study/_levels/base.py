"""What every level offers, and what it works on."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ..._core.methods import Method, traits
from ..._core.results.containers import Result
from ..._core.results.tables import to_table
from ...stats._inference.corrections import LEVEL
from .._steps.base import Facts


class Sample(NamedTuple):
    """A study's observations."""

    table: pd.DataFrame  # a row for each
    results: dict[str, list[Result]]  # by method, one for each row
    bands: dict[str, tuple[float, float]]
    facts: list[Facts]  # of the recordings that have succeeded

    def band_name(self, band: str) -> str:
        """Name a band with its edges."""
        edges = "{:g}-{:g}".format(*self.bands[band])
        return f"{edges} Hz" if band == edges else f"{band} ({edges} Hz)"


class Level(ABC):
    """One thing to test. Its tests are corrected on their own, over its bands."""

    noun: ClassVar[str]  # for one of its things, as in "no link shows an effect"
    file: ClassVar[str]
    labels: ClassVar[tuple[str, ...]] = ()  # the columns that say which thing a row is about
    corrections: ClassVar[dict[str, str]] = {"nbs": "max", "tfce": "max"}  # these need links

    @abstractmethod
    def reduce(self, results: list[Result], sample: Sample) -> Any:
        """Return the observations for ``glm``, with their attrs, or None to test nothing."""

    @abstractmethod
    def figure(self, test: "Test", sample: Sample) -> tuple[Figure, str]:
        """Draw the findings, and return that with its caption."""

    def headers(self, method: Method) -> dict[str, str]:
        """Title the columns of the labels."""
        return {name: name.capitalize() for name in self.labels}

    def rows(self, tested: xr.Dataset) -> pd.DataFrame:
        """Return a row for each test."""
        return to_table(tested)

    def each_once(self, rows: pd.DataFrame, method: Method) -> pd.DataFrame:
        """Leave out the rows that only repeat another."""
        return rows


class Test(NamedTuple):
    """The model, fitted to one method at one level."""

    level: Level
    method: str
    tested: xr.Dataset
    rows: pd.DataFrame  # as in the level's file

    @property
    def traits(self) -> Method:
        """What is known of the method, which may be the user's."""
        return traits(self.tested.attrs)

    def distinct(self) -> pd.DataFrame:
        """Return a row for each question that was asked."""
        return self.level.each_once(self.rows, self.traits)

    def significant(self) -> pd.DataFrame:
        """Return the findings, the surest first."""
        rows = self.distinct().query(f"pvalue_corrected <= {LEVEL}")
        largest_first = rows.iloc[(-rows.statistic.abs()).argsort()]
        return largest_first.sort_values("pvalue_corrected", kind="stable")
