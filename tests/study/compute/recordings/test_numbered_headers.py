"""A header that only counts the columns is no sample."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from mne_fastfc.study._compute.recordings.finding import one_recording
from mne_fastfc.study._compute.recordings.opening import open_recording
from mne_fastfc.study._compute.recordings.recording import Matrix


@pytest.mark.parametrize("first", [0, 1])
def test_columns_may_be_counted_from_zero_or_one(first, rng, tmp_path):
    x = rng.normal(0, 30, (400, 3)).round(4)
    pd.DataFrame(x, columns=first + np.arange(3)).to_csv(path := tmp_path / "a.csv", index=False)
    raw = open_recording(one_recording(path, Matrix(128, None)), lambda line: None)[0]
    assert_allclose(raw.get_data(), 1e-6 * x.T)
