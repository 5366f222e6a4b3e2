"""The groups of a comparison, side by side."""

from typing import Any

import numpy as np

from ..._core.messages import listing, warn
from ..._core.results.cells import gather
from ..._core.results.observations import read_group
from ...exceptions import DesignWarning
from .._inference.layout import Layout


def tabulate(groups: tuple[Any, ...], paired: bool) -> tuple[list[np.ndarray], Layout]:
    """Return each group as (observations, tests)."""
    read = [read_group(group, f"Group {number}") for number, group in enumerate(groups, start=1)]
    tables, template = gather(read)
    if paired:
        tables[1] = tables[1][pairing(read[0].subjects, read[1].subjects)]
    if paired and len(tables[0]) != len(tables[1]):
        raise ValueError(
            f"paired=True needs groups of one size, got {len(tables[0])} and {len(tables[1])}."
        )
    counted = [tables[0] - tables[1]] if paired else tables
    usable = np.all([np.count_nonzero(~np.isnan(table), axis=0) >= 2 for table in counted], axis=0)
    layout = Layout(template, np.concatenate(tables), usable)
    return [table[:, layout.cells] for table in tables], layout


def pairing(first: list[Any] | None, second: list[Any] | None) -> Any:
    """Return the order that lines the second group up with the first."""
    if first is None or second is None or first == second:
        return slice(None)
    if set(first).isdisjoint(second):
        warn(
            DesignWarning,
            "The paired groups share no subject label, so they are paired by position.",
            "Give the same subject the same label, or pass paired=False.",
        )
        return slice(None)
    odd = [
        label for label in {*first, *second} if (first.count(label), second.count(label)) != (1, 1)
    ]
    if odd:
        raise ValueError(
            f"paired=True needs each subject once in each group, unlike "
            f"{listing(sorted(odd, key=str))}. Leave those out of both groups."
        )
    return [second.index(label) for label in first]
