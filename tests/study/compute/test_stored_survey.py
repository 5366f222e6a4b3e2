"""What is stored of a recording as it is read counts only while its file is the same."""

import numpy as np
from artefacts import delayed, plus
from numpy.testing import assert_allclose
from studies import heard, links, write

import mne_fastfc as fc


def test_a_replaced_recording_is_aligned_by_its_own_delays(source, out, tmp_path):
    raw = fc.datasets.simulated_eeg(duration=24, random_state=0).resample(125)
    raw = plus(raw, 2e-6 * np.random.default_rng(0).standard_normal(raw.n_times))
    for sign in 1, -1:
        write(source / "a.fif", delayed(raw, sign * np.linspace(-0.003, 0.003, 19)))
        heard(source, out, align=True)
    heard(source, tmp_path / "fresh", align=True)
    assert_allclose(links(out), links(tmp_path / "fresh"))
