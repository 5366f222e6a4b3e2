"""The reference, and the epochs that are dropped."""

import mne
import pytest
from numpy.testing import assert_allclose
from studies import run

import mne_fastfc as fc


@pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.MixingWarning")  # of the reference
def test_large_epochs_and_dead_channels_stay_out_of_the_reference(folder, make_raw):
    raw = make_raw(0)
    raw[2, 450], raw[3, :] = 1e-3, 0
    raw.save(folder / "p0_raw.fif", overwrite=True)
    row = run(folder, folder.parent / "out", reference="average", reject=300).recordings.iloc[0]
    assert (row.epochs_used, row.epochs_dropped, row.channels_used, row.channels_dropped) == (
        5,
        1,
        5,
        "Oz",
    )


@pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.MixingWarning")  # of the reference
@pytest.mark.parametrize("named", [["Oz"], ["C3", "C4"]])
def test_a_named_reference_is_that_one(folder, named):
    file, out = folder / "p1_raw.fif", folder.parent / "out"
    run([file], out, reference=",".join(named), chance="none")
    raw = mne.io.read_raw(file, preload=True).set_eeg_reference(named).drop_channels(named)
    options = {"fmin": [8, 20], "fmax": [13, 30], "decim": "auto", "average": True}
    expected = fc.phase_synchronization(mne.make_fixed_length_epochs(raw, 4), **options)
    assert_allclose(fc.study.read(out).results["plv"][0].get_data(), expected.get_data(), 1e-6)
