"""Trial surrogates that are looked up equal those that are measured."""

import math

import mne
import numpy as np
import pytest
import xarray as xr
from every_measure import each_measure

import mne_fastfc as fc
from mne_fastfc.stats import surrogate_test
from mne_fastfc.stats._surrogates import table, trials

plv = fc.phase_synchronization
pytestmark = pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.FastFCWarning")


def both_ways(monkeypatch, measure, data, **options):
    found = []
    for factor in 0, math.inf:
        monkeypatch.setattr(trials, "_TABLE_PAYS", factor)
        found.append(
            surrogate_test(
                measure, data, surrogates="trials", n_surrogates=9, random_state=0, **options
            )
        )
    return found


@pytest.fixture
def awkward(rng):
    """Two conditions, a bad channel, a flat epoch and ties."""
    x, events = (
        np.round(9 * rng.standard_normal((7, 6, 160))),
        np.column_stack([range(7), [0] * 7, [1, 2] * 3 + [1]]),
    )
    x[2, 3] = 0
    epochs = mne.EpochsArray(x, mne.create_info(6, 100.0, "eeg"), events)
    epochs.info["bads"] = ["1"]
    return epochs


@each_measure
def test_every_measure(awkward, monkeypatch, measure):
    looked_up, measured = both_ways(monkeypatch, measure, awkward, picks=["5", "0", "3"])
    xr.testing.assert_allclose(looked_up, measured, rtol=1e-4, atol=1e-6)
    xr.testing.assert_equal(looked_up.pvalue, measured.pvalue)


@pytest.mark.kernel
@pytest.mark.parametrize("block", [1 << 22, 1100, 300])
def test_blocks_bands_and_several_methods(awkward, monkeypatch, block):
    monkeypatch.setattr(table, "_BLOCK_VALUES", block)
    options = {"method": ["plv", "imcoh"], "fmin": [8, 15], "fmax": [15, 30], "correction": "max"}
    for looked_up, measured in zip(*both_ways(monkeypatch, plv, awkward, **options), strict=True):
        xr.testing.assert_allclose(looked_up, measured, rtol=1e-9)


@pytest.mark.parametrize(("surrogates", "n_signals"), [("trials", 25), ("zero_lag", 11)])
def test_none_draws_until_fdr_can_decide(rng, surrogates, n_signals):
    x = rng.standard_normal((12, n_signals, 64))
    x[:, 1] = np.roll(x[:, 0], 1, axis=-1)
    options = {"surrogates": surrogates, "random_state": 0}
    assert surrogate_test(plv, x, **options).pvalue_corrected.min() > 0.05
    tested = surrogate_test(plv, x, n_surrogates=None, **options)
    assert np.argwhere(tested.pvalue_corrected.values <= 0.05).tolist() == [[0, 1], [1, 0]]
