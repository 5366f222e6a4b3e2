"""The observations of a study in the colours of what is tested."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...stats._input.notation import variables
from ...viz._common import as_text
from .base import Sample

COLOURS = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"
_DOTS: dict[str, Any] = {"s": 18, "alpha": 0.8, "linewidths": 0, "zorder": 3}
_FEW_VALUES = 4  # of a column of numbers that is drawn as groups


class Groups(NamedTuple):
    """Each observation's group. A quantity, such as age, is split at its median."""

    codes: np.ndarray
    names: list[str]
    people: np.ndarray
    quantity: pd.Series | None = None

    @classmethod
    def of(cls, sample: Sample) -> "Groups":
        """Go by the columns in the tested term."""
        table, model = sample.table, sample.model
        factors = model.term.split(":") if model and not sample.against_zero else []
        columns = [table[name] for factor in factors for name in sorted(variables(factor, table))]
        numbers = [c for c in columns if c.dtype.kind in "iuf" and c.nunique() > _FEW_VALUES]
        keys = [_halved(c) if any(c is each for each in numbers) else c for c in columns]
        grouped = table.groupby(keys or np.full(len(table), "All"), observed=True)
        names = [", ".join(map(str, np.atleast_1d(key))) for key, _ in grouped]
        quantity = numbers[0] if numbers and len(columns) == 1 else None
        return cls(grouped.ngroup().to_numpy(), names, table["subject"].to_numpy(), quantity)

    def colour(self, code: int) -> str:
        """Return that of a group."""
        return COLOURS[code % len(COLOURS)]

    def scatter(self, ax: Axes, x: np.ndarray, y: np.ndarray) -> None:
        """Draw a dot for each observation."""
        ax.scatter(x, y, c=list(map(self.colour, self.codes)), **_DOTS)
        ax.spines[["top", "right"]].set_visible(False)

    def draw(self, ax: Axes, values: np.ndarray) -> None:
        """Draw the groups side by side with their means, or the values against the quantity."""
        if self.quantity is not None:
            self.scatter(ax, self.quantity.to_numpy(float), values)
            ax.set_xlabel(as_text(self.quantity.name))
            return
        people = pd.factorize(self.people)[0]
        x = self.codes + 0.4 * ((people * 0.618) % 1 - 0.5)
        for _, rows in pd.Series(self.codes).groupby(people):
            if rows.nunique() > 1:
                ax.plot(*(each[rows.sort_values().index] for each in (x, values)), "0.8", lw=0.6)
        self.scatter(ax, x, values)
        places, means = np.arange(len(self.names)), pd.Series(values).groupby(self.codes).mean()
        ax.hlines(means, places - 0.3, places + 0.3, color="k", zorder=4)
        slanted: Any = {"rotation": 30, "ha": "right"} if len("".join(self.names)) > 18 else {}
        ax.set_xticks(places, self.names, parse_math=False, **slanted)
        ax.set_xlim(-0.6, len(places) - 0.4)


def _halved(column: pd.Series) -> pd.Series:
    middle = column.median()
    sides = {False: f"{column.name} up to {middle:.3g}", True: f"{column.name} above {middle:.3g}"}
    return (column > middle).astype("category").cat.rename_categories(sides)
