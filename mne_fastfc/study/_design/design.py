"""What is known of a study's recordings, and which of them make one observation."""

from collections.abc import Collection
from typing import NamedTuple

import pandas as pd

from ..._core.results.names import occasion_named


class Design(NamedTuple):
    """The recordings' entities, with their rows of the tables."""

    rows: pd.DataFrame  # one for each, with its name as the index; see with_conditions
    usable: pd.Index  # the index of those that the table has
    file_column: str | None = None
    #: Columns that may differ from run to run, such as the time of a scan.
    incidental: frozenset[str] = frozenset()

    def with_conditions(self, conditions: list[str]) -> "Design":
        """Give each recording a row for each condition, under the index (name, condition)."""
        if conditions and "condition" in self.rows:
            raise ValueError(
                "The table has a column 'condition', and --conditions makes one too. Rename the "
                "table's."
            )
        names = conditions or [""]
        index = pd.MultiIndex.from_product([self.rows.index, names])
        usable = pd.MultiIndex.from_product([self.usable, names])
        rows = self.rows.loc[index.get_level_values(0)].set_axis(index)
        if conditions:
            rows["condition"] = pd.Categorical(index.get_level_values(1), conditions)
        return self._replace(rows=rows, usable=usable)

    def by_recording(self) -> pd.DataFrame:
        """Return the first row of each again."""
        rows = self.rows.droplevel(1)
        return rows[~rows.index.duplicated()]

    def observations(
        self, names: pd.Index, modelled: Collection[str]
    ) -> tuple[pd.Series, pd.DataFrame]:
        """Return the observation of each of these rows, and a table with a row for each of those.

        Runs share their observation, unless the model names them.
        """
        rows = self.rows.loc[names]
        runs = [name for name in rows if occasion_named(name) == "run" and name not in modelled]
        free = [name for name in rows if name in self.incidental and name not in modelled]
        if not runs:
            return pd.Series(range(len(rows)), names), rows.reset_index(drop=True)
        keys = [name for name in rows if name not in (*runs, *free, self.file_column)]
        numbers = rows.groupby(keys, sort=False, dropna=False, observed=True).ngroup()
        varying = [name for name in free if (rows[name].groupby(numbers).nunique() > 1).any()]
        table = rows[~numbers.duplicated()].drop(columns=runs + varying)
        return numbers, table.reset_index(drop=True)
