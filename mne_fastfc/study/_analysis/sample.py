"""A study's observations, and the groups into which the tested term divides them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.attrs import Attrs
from ..._core.places import places_of
from ..._core.results.names import spelled_as_in
from ..._core.results.subjects import as_array, stack
from ...stats._input.notation import variables
from .model import DesignMatrix, Model

_FEW_VALUES = 4  # of a column of numbers that counts as groups


class Sensors(NamedTuple):
    """What is known of the channels."""

    montages: dict[tuple[str, ...], list[list[float]]] = {}  # noqa: RUF012 (their places, or 0)
    implanted: list[str] = []  # noqa: RUF012
    regions: str | dict[str, list[str]] | None = "lobes"

    def recorded_places(self, nodes: list[str]) -> np.ndarray:
        """Return where on the head some nodes were recorded to be, or NaN."""
        known = {
            name: place
            for names, places in self.montages.items()
            for name, place in zip(spelled_as_in(nodes, names, self.implanted), places, strict=True)
            if any(place)
        }
        return np.array([known.get(node, [np.nan] * 3) for node in nodes])

    def places(self, nodes: list[str]) -> np.ndarray:
        """Do the same, but go by standard names if those tell more."""
        return places_of(nodes, self.recorded_places(nodes), self.implanted)


class Groups(NamedTuple):
    """Each observation's group. A quantity, such as age, is split at its median."""

    codes: np.ndarray
    names: list[str]
    people: np.ndarray
    quantity: pd.Series | None = None

    @classmethod
    def of(cls, table: pd.DataFrame, model: Model | None) -> "Groups":
        """Go by the columns in the tested term."""
        factors = model.term.split(":") if model and not model.against_zero else []
        columns = [table[name] for factor in factors for name in sorted(variables(factor, table))]
        keys = [_halved(column) if _is_quantity(column) else _named(column) for column in columns]
        grouped = table.groupby(keys or np.full(len(table), "All"), observed=True)
        names = [", ".join(map(str, np.atleast_1d(key))) for key, _ in grouped]
        quantity = columns[0] if len(columns) == 1 and _is_quantity(columns[0]) else None
        return cls(grouped.ngroup().to_numpy(), names, table["subject"].to_numpy(), quantity)

    def describe(self, values: np.ndarray) -> pd.DataFrame:
        """Return each ``group`` with the ``n``, ``mean`` and ``sd`` of its people."""
        by_person = pd.Series(values).groupby([self.codes, self.people]).mean()
        rows = by_person.groupby(level=0).agg(n="count", mean="mean", sd="std")
        return rows.assign(group=self.names)[["group", "n", "mean", "sd"]]


def _is_quantity(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf" and column.nunique() > _FEW_VALUES


def _named(column: pd.Series) -> pd.Series:
    """Name a number or a truth value by its column, as in "dose 2"."""
    if column.dtype.kind not in "iufb":
        return column
    spec = "" if column.dtype.kind == "b" else "g"
    return column.astype("category").cat.rename_categories(lambda v: f"{column.name} {v:{spec}}")


def _halved(column: pd.Series) -> pd.Series:
    middle = column.median()
    sides = {False: f"{column.name} up to {middle:.3g}", True: f"{column.name} above {middle:.3g}"}
    return (column > middle).astype("category").cat.rename_categories(sides)


@dataclass(frozen=True)
class Sample:
    """The observations."""

    table: pd.DataFrame  # a row for each, with the column "subject"
    results: dict[str, list[Any]]  # by method, one for each row, with the bands along "freqs"
    bands: dict[str, tuple[float, float]]
    model: Model | None
    quality: pd.DataFrame = field(default_factory=pd.DataFrame)  # the figures of each row
    sensors: Sensors = field(default_factory=Sensors)
    _stacks: dict[str, xr.DataArray] = field(default_factory=dict)

    def stacked(self, method: str) -> xr.DataArray:
        """Return a method's results as (subject, seed, target, freqs). Never write to it."""
        if method not in self._stacks:
            results = self.results[method]
            if implanted := self.sensors.implanted:  # stored results may be older than this attr
                results = [as_array(r).assign_attrs(Attrs(implanted=implanted)) for r in results]
            self._stacks[method] = stack(results)
        return self._stacks[method]

    @property
    def against_zero(self) -> bool:
        return self.model is not None and self.model.against_zero

    @cached_property
    def groups(self) -> Groups:
        return Groups.of(self.table, self.model)

    def describe(self, values: np.ndarray) -> pd.DataFrame:
        """Describe the groups by the observations that enter the test."""
        return self.groups.describe(np.where(self.design.counts, values, np.nan))

    @cached_property
    def design(self) -> DesignMatrix:
        assert self.model is not None
        return self.model.matrix(self.table)

    @cached_property
    def order(self) -> "Order":
        return order_of(self.table["subject"], self.quality.get("date"))


class Order(NamedTuple):
    """The order in which the people were probably recorded."""

    places: np.ndarray  # of each observation's person, from 0
    by_date: bool  # or else by the numbers in their names


def order_of(people: pd.Series, dates: pd.Series | None) -> Order:
    """Go by each person's first date if all have one, and among equal dates by the names."""
    names = people.astype(str).str.replace(r"\d+", lambda number: number[0].zfill(20), regex=True)
    keys = [names, people.astype(str)]
    by_date = dates is not None and dates.notna().all() and dates.nunique() > 1
    if dates is not None and by_date:
        keys.insert(0, dates.groupby(people).transform("min"))
    return Order(names.groupby(keys).ngroup().to_numpy(), bool(by_date))
