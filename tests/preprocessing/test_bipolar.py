import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc.exceptions import DataWarning, MixingWarning
from mne_fastfc.preprocessing import bipolar

SCALP = [f"{lobe}{number}" for lobe in ("Fp", "O", "A") for number in (1, 2)]
SCALP += ["F3", "F4", "F7", "F8", "C3", "C4", "T3", "T4", "T5", "T6", "P3", "P4", "Cz"]


def noise(names, kinds="seeg", n_times=400, first_samp=0):
    x = np.random.default_rng(0).standard_normal((len(names), n_times))
    return mne.io.RawArray(1e-5 * x, mne.create_info(names, 100.0, kinds), first_samp)


def shaft(name, size, first=1):
    return [f"{name}{number}" for number in range(first, first + size)]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["A2", "A'1", "A1", "A′2", "A10", "A9"], ["A1-A2", "A9-A10", "A'1-A′2"]),
        (["LOC_1", "LOC_2", "LOC_4", "LO5"], ["LOC_1-LOC_2"]),
        (["POL A01", "EEG A02-Ref", "POL A 3"], ["A01-A02", "A02-A 3"]),
        (["L1H1", "L1H2", "L2H3", "RA-1", "RA-2"], ["L1H1-L1H2", "RA-1-RA-2"]),
        (["T3", "T4", "T7", "T8", "DC1", "DC2"], ["T3-T4", "T7-T8", "DC1-DC2"]),
    ],
)
def test_pairs_follow_the_names(names, expected):
    paired = bipolar(noise(names))
    assert paired.ch_names == expected
    with pytest.raises(ValueError, match="are bipolar pairs already"):
        bipolar(paired)


def test_equals_mnes_and_changes_nothing_else():
    raw = noise(["A1", "ECG", "A2", "A3", "Cz"], ["seeg", "ecg", "seeg", "seeg", "eeg"], 400, 30)
    raw.set_meas_date(1e9).set_annotations(
        mne.Annotations([1, 2], 1, ["x", "BAD"], None, [[], ["A2"]])
    )
    raw.info["bads"] = ["Cz"]
    for channel, depth in zip([0, 2, 3], [0.01, 0.02, 0.04], strict=True):
        raw.info["chs"][channel]["loc"][:3] = depth, 0.01, 0
    before, paired = raw.copy(), bipolar(raw)
    theirs = mne.set_bipolar_reference(raw, ["A1", "A2"], ["A2", "A3"])
    assert paired.ch_names == ["ECG", "Cz", "A1-A2", "A2-A3"]
    assert_allclose(paired.get_data(), theirs.get_data(paired.ch_names), atol=1e-18)
    assert paired.get_channel_types() == ["ecg", "eeg", "seeg", "seeg"]
    assert_allclose(
        [each["loc"][:3] for each in paired.info["chs"][2:]], [[0.015, 0.01, 0], [0.03, 0.01, 0]]
    )
    assert (paired.first_samp, paired.info["bads"]) == (30, ["Cz"])
    assert_array_equal(paired.annotations.onset, raw.annotations.onset)
    assert paired.annotations.ch_names.tolist() == [(), ("A1-A2", "A2-A3")]
    assert_array_equal(raw.get_data(), before.get_data())
    assert raw.annotations.ch_names[1] == ("A2",)


def test_epochs_and_evoked_and_files(tmp_path):
    raw = noise(shaft("A", 3))
    events, metadata = np.array([[50, 0, 1], [250, 0, 2]]), pd.DataFrame({"rt": [1, 2]})
    epochs = mne.Epochs(raw, events, {"a": 1, "b": 2}, baseline=None, metadata=metadata)
    paired = bipolar(epochs)
    assert_allclose(paired.get_data(), -np.diff(epochs.get_data(), axis=1))
    assert (paired.event_id, paired.metadata.rt.tolist()) == (epochs.event_id, [1, 2])
    assert_allclose(bipolar(epochs.average()).data, paired.average().data, atol=1e-18)
    bipolar(raw).save(tmp_path / "a_raw.fif")
    assert_allclose(
        mne.io.read_raw(tmp_path / "a_raw.fif").get_data(), bipolar(raw).get_data(), 1e-6
    )


def test_a_faulty_contact_costs_only_its_own_pairs():
    raw = noise(shaft("A", 9))
    raw.info["bads"] = ["A3"]
    raw[6, :], raw[0, 10] = 1e-5, np.nan
    with pytest.warns(DataWarning, match="flat, and give no pair: A7"):
        paired = bipolar(raw)
    assert paired.ch_names == ["A1-A2", "A4-A5", "A5-A6", "A8-A9"]
    assert np.isnan(paired.get_data()).sum(axis=1).tolist() == [1, 0, 0, 0]
    raw.info["bads"] += ["A7"]
    assert bipolar(raw, disjoint=True).ch_names == ["A1-A2", "A4-A5", "A8-A9"]


def test_the_rows_of_a_grid_are_not_joined():
    raw = noise(shaft("G", 16), "ecog")
    with pytest.warns(DataWarning, match="G1 to G16 may be a grid"):
        assert len(bipolar(raw).ch_names) == 15
    places = {name: [0.01 * (n // 4), 0.01 * (n % 4), 0.05] for n, name in enumerate(raw.ch_names)}
    raw.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    assert bipolar(raw).ch_names == [f"G{n}-G{n + 1}" for n in range(1, 16) if n % 4]
    raw.info["chs"][0]["loc"][:3] = np.nan
    assert len(bipolar(raw).ch_names) == 12


def test_shafts_without_types_are_known_by_their_names():
    others = ["Fz", "F3", "F4", "ECG1", "ECG2", "ECG3", "DC01", "DC02", "DC03"]
    paired = bipolar(noise([*shaft("LOC_", 3), *shaft("C", 4), *others], "eeg"))
    assert paired.ch_names == [*others, "LOC_1-LOC_2", "LOC_2-LOC_3", "C1-C2", "C2-C3", "C3-C4"]
    assert paired.get_channel_types()[-5:] == ["seeg"] * 5
    cap = mne.channels.make_standard_montage("biosemi64").ch_names
    for names in (
        SCALP,
        cap,
        [*cap, *shaft("EXG", 8)],
        shaft("E", 32),
        shaft("A", 32) + shaft("B", 32),
    ):
        with pytest.raises(ValueError, match="not typed as implanted.*set_bipolar_reference"):
            bipolar(noise(names, "eeg"))


def test_refusals():
    with pytest.raises(ValueError, match="'A1' and 'A01' name the same contact"):
        bipolar(noise(["A1", "A01", "A2"]))
    with pytest.raises(ValueError, match="No two good contacts follow each other"):
        bipolar(noise(["A1", "A3", "B2"]))
    with pytest.warns(DataWarning, match="left out: deep"):
        assert bipolar(noise(["A1", "A2", "deep"])).ch_names == ["A1-A2"]
    raw = noise(shaft("LA", 4), "eeg").set_eeg_reference(projection=True)
    with pytest.raises(ValueError, match="has not been applied.*apply_proj or del_proj"):
        bipolar(raw)
    expected = bipolar(raw.copy().del_proj()).get_data()
    assert_allclose(bipolar(raw.apply_proj()).apply_proj().get_data(), expected, atol=1e-18)


@pytest.mark.filterwarnings("ignore:.*volume conduction")
def test_a_shared_contact_is_named_and_its_remedies_work():
    raw = noise(shaft("A", 4), n_times=8000)
    raw.apply_function(lambda x: x * np.repeat([1, 3], 4000), "A2")
    epochs = mne.make_fixed_length_epochs(raw, 4)
    options = {"dim": 2, "w1": 5, "w2": 100}
    quick = {"n_surrogates": 39, "correction": "max", "random_state": 0, **options}
    sl = fc.synchronization_likelihood
    with pytest.warns(MixingWarning, match="share a contact: A1-A2 with A2-A3"):
        fc.stats.surrogate_test(sl, bipolar(epochs), **quick)
    con = fc.to_xarray(sl(bipolar(epochs), **options))
    with pytest.warns(MixingWarning, match="share a contact: A1-A2 with A2-A3"):
        fc.stats.compare(con[:10], con[10:], random_state=0)
    apart = fc.stats.surrogate_test(sl, bipolar(epochs, disjoint=True), **quick)
    kept = fc.stats.surrogate_test(sl, bipolar(epochs[:10]), surrogates="zero_lag", **quick)
    assert min(apart.pvalue_corrected.min(), kept.pvalue_corrected.min()) > 0.05
