"""The table that describes the observations, with a row for each."""

from typing import Any

import numpy as np
import pandas as pd

from ..._core.messages import listing, warn
from ..._core.results.containers import is_result
from ..._core.results.descriptions import describe
from ..._core.results.subjects import is_group
from ...exceptions import DesignWarning
from .formula import Columns, require_values

_SUBJECT_COLUMNS = ("subject", "subject_id", "participant", "participant_id")


def design_table(observations: Any, design: Any) -> pd.DataFrame:
    """Return the design, or else what the observations tell of themselves."""
    if design is None and is_group(observations):
        raise ValueError("A list or dict of results needs a design, with a row for each.")
    if design is None and (is_result(observations) or hasattr(observations, "coords")):
        return describe(observations)
    if not isinstance(design, pd.DataFrame):
        raise TypeError(f"design must be a pandas DataFrame, got {type(design).__name__}.")
    return design


def rows_for(design: pd.DataFrame, size: int, labels: Any, subject: Any) -> pd.DataFrame:
    """Line the design up with the observations, by their labels if it has them."""
    if len(design) != size:
        raise ValueError(
            f"The design has {len(design)} rows, but there are {size} observations. Give it one "
            "row for each: for each result in a list or dict, or for each epoch of one result."
        )
    named = [design[name] for name in (subject, *_SUBJECT_COLUMNS) if name in design]
    named += [] if isinstance(design.index, pd.RangeIndex) else [design.index]
    for own in (each.tolist() for each in named if labels is not None):
        if own == labels:
            break
        if set(own) == set(labels) and len(set(own)) == size:
            return design.iloc[[own.index(label) for label in labels]]
        if _are_names(own, labels) and not set(own).isdisjoint(labels):
            odd = sorted(set(own) ^ set(labels)) or [
                b for a, b in zip(own, labels, strict=True) if a != b
            ]
            raise ValueError(
                f"The design and the observations disagree about the subjects {listing(odd)}. "
                "Give both the same ones, and repeated ones in the same order."
            )
    return design


def _are_names(*labels: list[Any]) -> bool:
    return all(isinstance(label, str) for each in labels for label in each)


def subject_numbers(design: pd.DataFrame, subject: Any, columns: Columns) -> np.ndarray | None:
    """Return each row's subject, numbered from 0, or None if the rows are independent."""
    if subject is None:
        modelled = set().union(*(factor.variables for factor in columns.factors.values()))
        for name in (name for name in design if str(name).lower() in _SUBJECT_COLUMNS):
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
    return np.asarray(pd.factorize(design[subject])[0])
