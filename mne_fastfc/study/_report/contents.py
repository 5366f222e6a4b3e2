"""What a report is made of."""

from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from ..._core.methods import METHODS
from ..._core.results.containers import Result
from ...stats._inference.corrections import LEVEL
from .._design import Model
from .._notes import Doubt
from .._running import Entry
from .._settings import Settings


class Contents(NamedTuple):
    """A finished study."""

    settings: Settings
    model: Model | None
    entries: list[Entry]
    design: pd.DataFrame  # a row for each observation
    observed: dict[str, list[Result]]
    tested: dict[str, xr.Dataset]
    doubts: list[Doubt]
    recordings: pd.DataFrame
    metrics: pd.DataFrame
    tests: pd.DataFrame

    @property
    def facts(self) -> list[dict[str, Any]]:
        """Of the recordings that have succeeded."""
        return [entry.facts for entry in self.entries if not entry.cause]

    def significant(self, method: str) -> pd.DataFrame:
        """Return a method's findings, the surest first."""
        rows = self.tests[(self.tests.method == method) & (self.tests.pvalue_corrected <= LEVEL)]
        return rows.iloc[(-rows.statistic.abs()).argsort()].sort_values(
            "pvalue_corrected", kind="stable"
        )

    def band_name(self, band: str) -> str:
        """Name a band with its edges."""
        edges = "{:g}-{:g}".format(*self.settings.bands[band])
        return f"{edges} Hz" if band == edges else f"{band} ({edges} Hz)"


def label(method: str) -> str:
    """Name a method."""
    return METHODS[method].label.removesuffix(" (nats)")
