"""An event keeps its own samples, beside an amplifier's bits, dropped epochs and faults."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from studies import prepared, small_raw, with_channels


def test_the_state_of_a_biosemi_amplifier_is_no_part_of_a_code():
    line = np.full(2400, 1 << 20)  # the common mode is in range
    line[1000:] += 1 << 16  # a new epoch
    for start, code in (300, 1), (700, 40000), (1500, 1):
        line[start : start + 5] += code
    raw = with_channels(small_raw(0), {"Status": line}, "stim")
    signals = prepared(raw, conditions="1,40000", tmax=1)
    assert signals.facts.events == ["1", "40000"]
    assert signals.data.events[:, ::2].tolist() == [[300, 1], [700, 2], [1500, 1]]


def test_epochs_keep_their_conditions_when_earlier_ones_were_dropped():
    events = np.column_stack([400 * np.arange(6), [0] * 6, [1, 2] * 3])
    epochs = mne.Epochs(small_raw(0), events, {"a": 1, "b": 2}, 0, 2, None, preload=True).drop([0])
    found = prepared(epochs, conditions="a,b").data
    for name in "a", "b":
        assert_array_equal(found[name].get_data(), epochs[name].get_data())


@pytest.mark.parametrize("resample", [None, 50])
@pytest.mark.parametrize(("second", "kept"), [(8.2, [3, 15]), (10.2, [3, 9, 15])])
def test_a_dropout_counts_only_within_the_window_around_an_event(second, kept, resample):
    raw = small_raw(0).set_annotations(mne.Annotations([3, 9, 15], 0, "a"))
    start = round(100 * second)
    raw[:, start : start + 50] = 0
    epochs = prepared(raw, conditions="a", tmin=-1, tmax=1, resample=resample).data
    assert (epochs.events[:, 0] / epochs.info["sfreq"]).tolist() == kept
