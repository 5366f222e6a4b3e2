"""Observations that are not independent, or not alike."""

from functools import partial

import mne
import numpy as np
import pandas as pd
import pytest

import mne_fastfc as fc
from mne_fastfc.decoding import ConnectivityFeatures
from mne_fastfc.exceptions import ChanceWarning, DesignWarning

plv = partial(fc.phase_synchronization, fmin=8, fmax=30)


def cut(overlap, x=None):
    x = np.random.default_rng(0).standard_normal((3, 4000)) if x is None else x
    raw = mne.io.RawArray(x, mne.create_info(len(x), 100.0, "eeg"))
    return mne.make_fixed_length_epochs(raw, 4, overlap=overlap, preload=True)


@pytest.mark.parametrize("seconds", [0, 1, 2, 3.5])
@pytest.mark.parametrize(
    "change",
    [
        lambda e: e,
        lambda e: e.apply_baseline((0, 1)),
        lambda e: e.resample(80),
        lambda e: e.filter(1, 35),
        lambda e: mne.EpochsArray(e.get_data(), e.info),
        lambda e: e[np.random.default_rng(0).permutation(len(e))],
    ],
)
def test_the_overlap_is_read_from_the_signals(seconds, change):
    found = plv(change(cut(seconds))).attrs.get("overlap", 0)
    assert found == pytest.approx(seconds / 4, abs=0.011)


def test_rhythms_and_evoked_responses_are_no_overlap(rng):
    t = np.arange(4000) / 100
    for noise in 0, 1e-3, 0.1:
        for hertz in 10, 10.3, 12.5:
            x = np.sin(2 * np.pi * hertz * t + [[0], [1]]) + noise * rng.standard_normal((2, 4000))
            assert "overlap" not in plv(cut(0, x)).attrs
    evoked = np.tile(rng.standard_normal((2, 400)), 10)
    assert "overlap" not in plv(cut(0, evoked + 0.01 * rng.standard_normal((2, 4000)))).attrs


def test_tests_of_overlapping_epochs_warn():
    epochs = cut(3)
    con, apart = plv(epochs), plv(cut(0))
    table = pd.DataFrame({"x": np.arange(len(epochs)) % 2})
    for call in (
        lambda: fc.stats.compare(apart, con, test="ttest", equal_var=False),
        lambda: fc.stats.compare(*[fc.stats.concatenate([apart, con])] * 2),
        lambda: fc.stats.glm(fc.graph.strength(con), table, "x", term="x"),
        lambda: fc.stats.surrogate_test(plv, epochs, n_surrogates=3, correction="max"),
    ):
        with pytest.warns(DesignWarning, match="overlap by about 75%"):
            call()
    with pytest.warns(ChanceWarning, match="overlap by about 75%"):
        fc.stats.above_chance(plv, epochs, n_surrogates=1)


def test_subjects_means_and_cropped_epochs_do_not():
    epochs = cut(3)
    subjects = [plv(epochs), plv(cut(2)), plv(cut(0))]
    assert fc.stats.compare(subjects, fc.stats.stack(subjects)).n_observations == [3, 3]
    assert fc.stats.compare(*[plv(epochs, tmin=1, tmax=1.99)] * 2).pvalue.min() == 1
    fc.stats.surrogate_test(plv, epochs, n_surrogates=3, correction="max", tmin=1, tmax=1.99)


def test_other_sampling_rates_are_refused():
    epochs = cut(0)
    faster = epochs.copy().resample(200)
    with pytest.raises(ValueError, match="100 and 200 Hz.*resample"):
        fc.stats.compare(plv(epochs, decim="auto"), plv(faster, decim="auto"))
    features = ConnectivityFeatures(fc.mutual_information).fit(epochs)
    with pytest.raises(ValueError, match="100 and 200 Hz.*resample"):
        features.transform(faster)
    with pytest.warns(DesignWarning, match="400 samples, but those of X have 800"):
        features.fit(epochs.get_data()).transform(faster.get_data())
    assert features.fit(epochs).transform(faster.resample(100)).shape == (10, 3)
