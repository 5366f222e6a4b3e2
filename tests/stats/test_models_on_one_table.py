"""Models that are tested one after the other on the same table do not affect each other."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import mne_fastfc as fc


def test_each_interaction_gets_its_own_columns(rng):
    values = rng.standard_normal((20, 3))
    table = pd.DataFrame(rng.standard_normal((20, 3)), columns=["age", "dose", "score"])
    for other in "dose", "score":
        term = f"age:{other}"
        formula = f"age + dose + score + {term}"
        found = fc.stats.glm(values, table, formula, term=term, n_permutations=99)
        design = np.column_stack([np.ones(20), table, table.age * table[other]])
        assert_allclose(np.ravel(found.coefficient), np.linalg.lstsq(design, values)[0][-1])
