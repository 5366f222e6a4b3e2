"""The rules for the scalp keep away from implanted contacts."""

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mne_fastfc as fc
from mne_fastfc._core.input.labels import infer_types
from mne_fastfc.exceptions import DataWarning

STUDY = {"methods": "plv", "bands": "alpha", "chance": "none", "n_jobs": 1, "verbose": "error"}


def noise(names, kinds="seeg", seconds=8, seed=0):
    x = np.random.default_rng(seed).standard_normal((len(names), 100 * seconds))
    return mne.io.RawArray(1e-5 * x, mne.create_info(names, 100.0, kinds))


def shafts(stems, size):
    return [f"{stem}{number}" for stem in stems for number in range(1, size + 1)]


@pytest.mark.parametrize(
    ("names", "kind"), [(["T3", "T7", "B1", "B2"], "ecog"), (shafts("T", 8), "eeg")]
)
def test_t7_is_not_t3_on_a_shaft(names, kind, tmp_path):
    raw = noise(names, kind)
    cons = [fc.correlation(raw.copy().drop_channels(bad), average=True) for bad in ("T7", "T3")]
    cons[1].save(tmp_path / "a.nc")
    stacked = fc.stats.stack([cons[0], fc.read_connectivity(tmp_path / "a.nc")])
    assert stacked.sel(seed=["T3", "T7"], target=names[-1]).isnull().values.tolist() == [
        [False, True],
        [True, False],
    ]
    with pytest.raises(ValueError, match="marked names T7"):
        fc.stats.separation(fc.graph.strength(cons[0], negative="abs"), ["T7"])
    with pytest.warns(DataWarning, match="The regions name T7"):
        fc.average_regions(cons[0], {"a": ["T7", names[0], names[-1]]})


def test_t7_is_still_t3_on_the_scalp_beside_an_implant():
    kinds = ["eeg", "seeg", "seeg"]
    cons = [fc.correlation(noise([name, "B1", "B2"], kinds)) for name in ("T3", "T7")]
    assert fc.stats.stack(cons).seed.values.tolist() == ["T3", "B1", "B2"]


def test_implants_are_in_no_lobe():
    names = shafts("CFI", 4)
    with pytest.raises(ValueError, match="Implanted contacts lie in no lobe.*dict"):
        fc.average_regions(fc.correlation(noise(names)))
    con = fc.correlation(noise([*names, "Fz", "Oz"], ["seeg"] * 12 + ["eeg"] * 2), average=True)
    with pytest.warns(DataWarning, match="in no lobe, and left out: C1"):
        means = fc.average_regions(con)
    assert_allclose(means.dropna("pair"), con.get_data("dense")[-1, -2])


def test_labels_of_other_signals():
    contacts = [*shafts(["LOC_", "LAT_", "TEMP", "PR'"], 3), "RAT1-RAT2", "RAT2-RAT3", "RAT3-RAT4"]
    others = [*shafts(["DC0", "EMG", "ECG ", "AUX"], 4), "ROC_1", "LOC-A2", "HR", "LAT1-LAT2"]
    raw = noise(contacts + others[:-1], "eeg")
    infer_types(raw, told=False)
    assert raw.copy().pick("eeg").ch_names == contacts
    legs = noise(["Cz", "LAT1-LAT2", "Temp1", "Temp2"], "eeg")
    infer_types(legs, told=False)
    assert legs.get_channel_types() == ["eeg", "emg", "bio", "bio"]
    typed = noise(["LOC", "TEMP", "ECG1"])
    assert fc.preprocessing.quality(typed)["rank"] == 3


def test_cleaning_says_that_it_leaves_them():
    with pytest.raises(ValueError, match="LA1.* are implanted, and cleaning is only for"):
        fc.preprocessing.clean(noise(shafts(["LA"], 4)))
    raw = fc.datasets.simulated_eeg(duration=30, random_state=0)
    raw.set_channel_types({"O1": "seeg"})
    with pytest.warns(DataWarning) as caught:
        cleaned, _ = fc.preprocessing.clean(raw, eyes=None)
    assert any("implanted contacts were not cleaned" in str(each.message) for each in caught)
    assert_allclose(cleaned.get_data("O1"), raw.get_data("O1"))


def test_metrics_of_contacts_are_bars():
    raw = noise(shafts("CF", 3))
    strength = fc.graph.strength(fc.correlation(raw), negative="abs")
    for channel in raw.info["chs"]:
        channel["loc"][:3] = 0.01
    for info in None, raw.info:
        ax = fc.viz.plot_node_metric(strength, info, mark="F2").axes[0]
        assert_allclose([bar.get_width() for bar in ax.patches], strength[0])
        assert [t.get_text() for t in ax.get_yticklabels() if t.get_weight() == "bold"] == ["F2"]


def test_a_study_of_implants(tmp_path):
    (tmp_path / "in").mkdir()
    raws = [noise([*shafts("CFT", 4), "ECG"], ["seeg"] * 12 + ["ecg"], seed=n) for n in range(8)]
    raws[0].info["bads"] = ["T4"]
    for number, raw in enumerate(raws):
        raw.save(tmp_path / "in" / f"p{number}_raw.fif")
    table = pd.DataFrame({"file": [f"p{n}_raw.fif" for n in range(8)], "group": list("ab") * 4})
    options = {**STUDY, "table": table, "formula": "group"}
    done = fc.study.run(tmp_path / "in", tmp_path / "plain", **options | {"methods": "dpte"})
    assert done.tests_regions.empty
    assert done.tests_head.empty  # there is no flow from back to front
    assert "usual places" not in (tmp_path / "plain" / "report.html").read_text()

    fc.study.run(tmp_path / "in", tmp_path / "out", reference="bipolar", exclude="C1", **options)
    first = fc.study.read(tmp_path / "out")[1]["plv"][0]
    assert first.names == ["C2-C3", "C3-C4", "F1-F2", "F2-F3", "F3-F4", "T1-T2", "T2-T3"]
    epochs = mne.make_fixed_length_epochs(fc.preprocessing.bipolar(raws[0]), 4)
    band = {"fmin": 8, "fmax": 13, "decim": "auto", "picks": first.names, "average": True}
    assert_allclose(
        first.get_data()[..., 0], fc.phase_synchronization(epochs, **band).get_data(), 1e-4
    )
    assert "mixed by construction" in (tmp_path / "out" / "report.html").read_text()


def test_a_bipolar_study_names_the_electrodes_that_keep_their_reference(tmp_path):
    (tmp_path / "in").mkdir()
    noise([*shafts(["LA"], 4), "Fz", "Cz"], "eeg").save(tmp_path / "in" / "a_raw.fif")
    with pytest.warns(DataWarning, match="Fz, Cz are on no shaft"):
        fc.study.run(
            tmp_path / "in", tmp_path / "out", reference="bipolar", **STUDY | {"verbose": "warning"}
        )


def test_depth_contacts_lie_on_a_circle_and_communities_have_no_length():
    raw = noise(shafts("AB", 3))
    for number, channel in enumerate(raw.info["chs"]):
        channel["loc"][:3] = 0.01 * number, 0.02, 0.03
    con = fc.correlation(raw, absolute=True)
    drawn = [fc.viz.plot_network(con, info).axes[0] for info in (raw.info, None)]
    assert drawn[0].get_xlim() == drawn[1].get_xlim()
    labels = fc.graph.communities(con)
    ax = fc.viz.plot_node_metric(labels).axes[0]
    assert_allclose(ax.collections[0].get_offsets()[:, 0], labels[0])
