"""mne-connectivity's own results are read as it means them."""

from functools import partial

import mne
import mne_connectivity
import numpy as np
import pytest
from numpy.testing import assert_allclose

import mne_fastfc as fc
from mne_fastfc.decoding import ConnectivityFeatures

pytestmark = pytest.mark.filterwarnings("ignore:There were no Annotations")
BOTH_WAYS = np.array([0, 1]), np.array([1, 0])


@pytest.fixture
def lagged(rng):
    x = rng.standard_normal((12, 3, 500))
    x[:, 1] = np.roll(x[:, 0], 1, -1) + 0.3 * x[:, 1]
    return mne.EpochsArray(x, mne.create_info(list("abc"), 100.0, "eeg"))


@pytest.mark.parametrize("method", ["coh", "imcoh", "dpli", "cohy", "psi"])
def test_the_empty_triangle_follows_from_the_other(lagged, method):
    spectral = partial(mne_connectivity.spectral_connectivity_epochs, method=method, faverage=True)
    measure = mne_connectivity.phase_slope_index if method == "psi" else spectral
    whole = measure(lagged, fmin=8, fmax=13)
    expected = measure(lagged, fmin=8, fmax=13, indices=BOTH_WAYS).get_data().ravel()
    assert_allclose(fc.stats.stack([whole]).values[0, *BOTH_WAYS, 0], expected)
    for each in whole, fc.to_xarray(whole):
        assert_allclose(
            fc.to_table(each).query("seed == 'a' and target == 'b'").iloc[:, -1], expected[0]
        )


def test_autoregressive_coefficients_point_from_the_driver(lagged):
    con = mne_connectivity.vector_auto_regression(
        lagged.get_data(), names=list("abc"), model="avg-epochs"
    )
    table = fc.to_table(con)
    assert table.loc[table.iloc[:, -1].idxmax(), ["seed", "target"]].tolist() == ["a", "b"]
    assert fc.graph.strength(con, mode="out", negative="abs").idxmax("node") == "a"


def test_features_are_not_taken_from_the_empty_triangle(lagged):
    options = {"freqs": [10.0], "method": "plv"}
    features = ConnectivityFeatures(
        mne_connectivity.spectral_connectivity_time, measure_params=options
    )
    found = features.fit_transform(lagged)
    assert found.shape == (12, 3)
    assert found[:, 0].min() > 0.7
