from functools import partial

import numpy as np
import pytest
from mixtures import cut, recording

import mne_fastfc as fc
from mne_fastfc.exceptions import ChanceWarning

above = partial(fc.stats.above_chance, surrogates="zero_lag", n_surrogates=1, fmin=8, fmax=13)


@pytest.mark.parametrize("seconds", [2, 4, 0])
def test_strong_bursts_warn_and_steady_or_drifting_rhythms_do_not(seconds):
    def data(kind):
        return cut(recording(np.random.default_rng(1), kind), seconds)

    for method in "plv", "wpli":
        with pytest.warns(ChanceWarning, match="strong bursts.*Use PLI"):
            above(fc.phase_synchronization, data("Bursty"), method=method)
    above(fc.phase_synchronization, data("Bursty"), method="pli")
    for kind in "Gaussian", "Drifting":
        above(fc.phase_synchronization, data(kind))
