"""The groups of a comparison, side by side."""

from typing import Any

import numpy as np

from ..._core.input.overlap import warn_of_overlap
from ..._core.results.cells import gather
from ..._core.results.descriptions import warn_of_pooled_people
from ..._core.results.observations import read_group
from .._inference.layout import Layout
from .._trial_counts import check_groups
from .matching import pairing


def tabulate(
    groups: tuple[Any, ...], paired: bool, one_sided: bool
) -> tuple[list[np.ndarray], Layout]:
    """Return each group as (observations, tests)."""
    read = [read_group(group, f"Group {number}") for number, group in enumerate(groups, start=1)]
    tables, template = gather(read)
    warn_of_overlap(max(group.overlap for group in read))
    remedy = "Pass a dict with one result for each person, or use stats.glm with subject."
    warn_of_pooled_people(groups[0], remedy)
    n_trials = [group.n_trials for group in read]
    if paired:
        order = pairing(read[0].subjects, read[1].subjects)
        tables[1] = tables[1][order]
        n_trials[1] = None if n_trials[1] is None else n_trials[1][order]
    if paired and len(tables[0]) != len(tables[1]):
        raise ValueError(
            f"paired=True needs groups of one size, got {len(tables[0])} and {len(tables[1])}."
        )
    check_groups(n_trials, paired)
    counted = [tables[0] - tables[1]] if paired else tables
    usable = np.all([np.count_nonzero(~np.isnan(table), axis=0) >= 2 for table in counted], axis=0)
    layout = Layout(template, np.concatenate(tables), usable, one_sided)
    return [table[:, layout.cells] for table in tables], layout
