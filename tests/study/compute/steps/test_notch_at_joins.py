"""The notch filters each part of a joined recording by itself."""

import mne
import numpy as np
from numpy.testing import assert_allclose
from studies import small_raw

from mne_fastfc.study._compute.steps import Notch
from mne_fastfc.study._compute.steps.base import Signals


def notched(raw):
    signals = Signals(raw.copy(), None, lambda line: None)
    Notch(50).apply(signals)
    return signals.data.get_data()


def test_nothing_rings_across_a_join():
    parts = [small_raw(seed, sfreq=250).crop(0, 4) for seed in range(2)]
    parts[1].apply_function(lambda x: x + 1e-3)
    expected = np.hstack([notched(part) for part in parts])
    assert_allclose(notched(mne.concatenate_raws(parts)), expected, rtol=0, atol=1e-12)
