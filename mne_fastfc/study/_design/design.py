"""What is known of a study's recordings, and which of them make one observation."""

from collections.abc import Collection
from typing import NamedTuple

import pandas as pd

from ..._core.results.names import occasion_named


class Design(NamedTuple):
    """The recordings' entities, with their rows of the tables."""

    rows: pd.DataFrame  # one for each, with its name as the index
    usable: pd.Index  # the names of those that the table has
    file_column: str | None = None
    #: Columns that may differ from run to run, such as the time of a scan.
    incidental: frozenset[str] = frozenset()

    def observations(
        self, names: pd.Index, modelled: Collection[str]
    ) -> tuple[pd.Series, pd.DataFrame]:
        """Return each of these recordings' observation, and a table with a row for each of those.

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
