"""Line noise gets a warning where it reaches the measure, and only there."""

import mne
import numpy as np
import pytest

import mne_fastfc as fc
from mne_fastfc.exceptions import DataWarning


def humming(hertz, size=3.0, seconds=24, seed=0):
    rng, t = np.random.default_rng(seed), np.arange(250 * seconds) / 250
    hum = np.sin(2 * np.pi * hertz * t + rng.uniform(0, 6, (4, 1)))
    return mne.io.RawArray(
        rng.standard_normal(hum.shape) + size * hum, mne.create_info(4, 250, "eeg")
    )


def plv(raw, **options):
    epochs = mne.make_fixed_length_epochs(raw, 2)
    con = fc.phase_synchronization(epochs, average=True, **options)
    return con.get_data("dense")[np.triu_indices(4, 1)].mean()


@pytest.mark.parametrize(
    ("hertz", "options"),
    [
        (50, {"fmin": 30, "fmax": 45}),
        (49.9, {}),
        (60, {"fmin": [8, 30], "fmax": [13, 80]}),
        (60, {"fmin": 65, "fmax": 90}),
        (100, {"fmin": 70, "fmax": 110, "method": "wpli"}),
    ],
)
def test_mains_in_a_band_or_its_transition(hertz, options):
    with pytest.warns(DataWarning, match=f"Line noise at {round(hertz)} Hz") as caught:
        plv(humming(hertz), **options)
    assert len(caught) == 1


def test_both_remedies_work():
    with pytest.warns(DataWarning, match=r"notch_filter\(50\).*fmax=40"):
        assert plv(humming(50), fmin=30, fmax=45) > 0.9
    assert plv(humming(50), fmin=30, fmax=40) < 0.25
    assert plv(humming(50).notch_filter(50), fmin=30, fmax=45) < 0.25


def test_other_mains_are_known_from_the_info():
    raw = humming(16.7)
    assert plv(raw, fmin=13, fmax=30) > 0.9
    raw.info["line_freq"] = 16.7
    with pytest.warns(DataWarning, match="16.7 Hz"):
        plv(raw, fmin=13, fmax=30)


def test_what_does_not_matter_is_silent():
    plv(humming(60), fmin=30, fmax=45)
    plv(humming(50), fmin=20, fmax=45, method="wpli")
    plv(humming(50, 0.1), fmin=30, fmax=80)
    for seed in range(30):
        plv(humming(50, 0, seconds=2, seed=seed), fmin=48, fmax=52)


def test_a_real_recording(recording):
    raw = recording("test_edf_overlapping_annotations.edf").crop(0, 20)
    fc.phase_synchronization(raw, fmin=30, fmax=45)
    with pytest.warns(DataWarning, match="Line noise at 60 Hz"):
        fc.phase_synchronization(raw, fmin=55)
