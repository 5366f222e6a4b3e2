"""The table that describes the observations, with a row for each."""

from typing import Any

import numpy as np
import pandas as pd

from ..._core.messages import listing, warn
from ..._core.results.containers import is_result
from ..._core.results.descriptions import describe
from ..._core.results.names import names_subjects, plain_label
from ..._core.results.subjects import is_group
from ...exceptions import DesignWarning
from .columns import require_values, spelled_twice
from .formula import Columns
from .matching import rows_of


def design_table(observations: Any, design: Any) -> pd.DataFrame:
    """Return the design, or else what the observations tell of themselves."""
    if design is None and is_group(observations):
        raise ValueError("A list or dict of results needs a design, with a row for each.")
    if design is None and (is_result(observations) or hasattr(observations, "coords")):
        return describe(observations)
    if not isinstance(design, pd.DataFrame):
        raise TypeError(f"design must be a pandas DataFrame, got {type(design).__name__}.")
    return without_repeated_columns(design, "The design", names_subjects)


def without_repeated_columns(table: pd.DataFrame, title: str, chosen: Any = None) -> pd.DataFrame:
    """Keep one of the columns that share a name, as those of joined tables do, if they agree.

    ``chosen`` tells by a name whether to look at it.
    """
    repeated = table.columns.duplicated() & table.columns.isin(list(filter(chosen, table)))
    for name in table.columns[repeated]:
        if (table[name].nunique(axis=1, dropna=False) > 1).any():
            raise ValueError(
                f"{title} has several columns named {name!r}, and they differ. Rename all but one. "
                "If two tables were put side by side, check that their rows are in the same order."
            )
    return table.loc[:, ~repeated] if repeated.any() else table


def rows_for(design: pd.DataFrame, size: int, labels: Any, subject: Any) -> pd.DataFrame:
    """Line the design up with the observations, by their labels if it has them."""
    if labels is not None:
        design = design.dropna(how="all") if len(design) > size else design  # empty lines
        if (rows := rows_of(labels, design, subject)) is not None:
            return design.iloc[rows]
    if len(design) != size:
        raise ValueError(
            f"The design has {len(design)} rows, but there are {size} observations. Give it one "
            "row for each: for each result in a list or dict, or for each epoch of one result."
        )
    return design


def people_in(design: pd.DataFrame, subject: Any, columns: Columns) -> dict[Any, np.ndarray] | None:
    """Return the rows of each person, or None if the rows are independent."""
    if subject is None:
        modelled = set().union(*(factor.variables for factor in columns.factors.values()))
        for name in (name for name in design if names_subjects(name)):
            if 1 < design[name].nunique() < design[name].count() and name not in modelled:
                warn(
                    DesignWarning,
                    f"The design's column {name!r} repeats, but the rows are taken as independent, "
                    f"which can make differences between people significant.",
                    f"Pass subject={name!r}.",
                )
        return None
    if subject not in design:
        raise ValueError(f"subject={subject!r} is none of the columns [{listing(list(design))}].")
    require_values(subject, design[subject])
    codes, people = pd.factorize(design[subject])
    if alike := spelled_twice(list(people), plain_label):
        warn(
            DesignWarning,
            f"The column {subject!r} has {alike}, which are taken as different people.",
            "Spell each subject's label in one way.",
        )
    return {label: np.flatnonzero(codes == number) for number, label in enumerate(people)}
