"""Find the person on whom a finding rests most."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from .model import without_gaps
from .sample import Sample
from .testing import Left

_CANDIDATES = 4  # for each finding
_STANDS_OUT = 2.5  # the factor by which one person raises the p-value more than any other


class Influence(NamedTuple):
    """What leaving out one person does to a finding."""

    person: str
    left: Left
    stands_out: bool  # or else the p-value is just near the limit, where many could tip it


def most_influential(
    values: np.ndarray, sample: Sample, without: Callable[[list[str]], Left]
) -> Influence:
    """Leave out, in turn, the people who weigh most in some values."""
    candidates = effect_shifts(values, sample).nlargest(_CANDIDATES).index
    left = {person: without([person]) for person in candidates}
    pvalues = pd.Series({person: rest.pvalue for person, rest in left.items()}).fillna(1)
    worst = pvalues.nlargest(2)
    stands_out = len(worst) > 1 and worst.iloc[0] > _STANDS_OUT * worst.iloc[1]
    return Influence(worst.index[0], left[worst.index[0]], bool(stands_out))


def effect_shifts(values: np.ndarray, sample: Sample) -> pd.Series:
    """Estimate by how much the effect shrinks without each person, as in an ordinary regression."""
    columns = sample.design.whole
    n_tested = sample.design.tested.shape[1]
    inverse = np.linalg.pinv(columns)
    slopes = inverse @ without_gaps(values)
    leverages = np.einsum("nc,cn->n", columns, inverse)
    deleted_residuals = (without_gaps(values) - columns @ slopes) / np.maximum(1 - leverages, 1e-6)
    shifts = slopes[-n_tested:] @ inverse[-n_tested:] * deleted_residuals
    shifts[leverages > 1 - 1e-6] = np.inf  # as of the only person in a group
    shifts[~sample.design.counts] = -np.inf
    return pd.Series(shifts).groupby(sample.table["subject"].to_numpy()).sum()
