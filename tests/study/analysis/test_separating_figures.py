"""A figure cannot be told from a term that explains four fifths of its variance."""

import numpy as np
import pandas as pd
import pytest
from samples import links_around, sample_of

from mne_fastfc.study._analysis.audit import audit, on_their_scales


@pytest.mark.parametrize("groups", ["ab", "abc"])
def test_the_limit_is_the_same_share_for_any_number_of_groups(rng, groups):
    table = pd.DataFrame(
        {"subject": [f"p{n}" for n in range(24)], "group": np.resize([*groups], 24)}
    )
    between = np.resize(np.arange(len(groups)), 24)
    within = np.repeat([1, -1], 12)
    shares = {"mains": 0.74, "muscle": 0.86}
    quality = pd.DataFrame(
        {
            name: share**0.5 * between / between.std() + (1 - share) ** 0.5 * within
            for name, share in shares.items()
        }
    )
    rows = audit(sample_of(links_around(np.zeros(24), rng), table, quality=quality))
    assert dict(zip(rows.variable, rows.separates, strict=True)) == {"mains": False, "muscle": True}


def test_the_rounding_errors_of_an_average_reference_are_no_figure():
    scaled = on_their_scales(pd.DataFrame({"common": [4e-17, 1e-16, 0.3]}))
    assert scaled.common.tolist() == [0, 0, 0.3]
