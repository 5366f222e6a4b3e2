"""One whole study, whose tables are compared with the values that they should have."""

import math

import mne
import numpy as np
import pytest
import scipy.stats
from numpy.testing import assert_allclose
from studies import NAMES, heard, links, write

import mne_fastfc as fc

REGIONS = {"front": ["Fz", "C3", "C4"], "back": ["Cz", "Pz", "Oz"]}
TEST = {"term": "folder", "subject": "subject", "random_state": 0, "verbose": "error"}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Twelve people come twice. Group b has a lagged link and more hum, and one person lacks C4."""
    root, rng = tmp_path_factory.mktemp("study"), np.random.default_rng(0)
    hum = np.sin(2 * np.pi * 50 * np.arange(2000) / 125)
    for person in range(12):
        in_b, own_hum = person % 2, rng.uniform(0.2, 0.5)
        for session in "12":
            x = rng.standard_normal((6, 2000)) + (own_hum + 0.5 * in_b) * hum
            x[1] += 2 * in_b * np.roll(x[0], 2)
            x[3] += person / 6 * np.roll(x[2], 2)
            raw = mne.io.RawArray(1e-5 * x, mne.create_info(NAMES, 125, "eeg"))
            raw.info["bads"] = ["C4"] * (person == 0)
            write(root / f"source/{'ab'[in_b]}/sub-{person:02}_ses-{session}_raw.fif", raw)
    options = {"formula": "folder", "predict": "folder", "regions": REGIONS, "bands": "alpha,beta"}
    summary, _ = heard(root / "source", root / "out", **options)
    return summary, *fc.study.read(root / "out")


def test_a_prediction_keeps_each_person_in_one_fold(finished):
    summary, table, results = finished
    expected = fc.decoding.predict(results["pli"], table, "folder", groups="subject")
    assert_allclose(*(each.iloc[0, 1:].to_numpy(float) for each in (summary.prediction, expected)))


def test_the_audit_is_corrected_by_the_false_discovery_rate(finished):
    audit = finished[0].audit
    differing = audit.pvalue_corrected[audit.pvalue_corrected <= 0.05]
    least = 2 / math.comb(12, 6)  # which each of them reaches
    assert_allclose(differing, least * len(audit) / len(differing), rtol=0.15)


def test_the_findings_that_are_left_are_some_but_not_all(finished):
    row = finished[0].audit.set_index("variable").loc["mains"]
    assert 0 < row.findings_left < row.findings


def test_regions_fill_in_the_links_of_a_bad_channel(finished):
    summary, table, results = finished
    with mne.use_log_level("error"):
        values = fc.stats.stack(results["pli"]).isel(freqs=1)
    values = values.where(values.seed != values.target)
    usual = values.mean("subject")
    values = values.fillna(usual + (values - usual).mean(["seed", "target"]))
    means = values.sel(seed=REGIONS["front"], target=REGIONS["back"]).mean(["seed", "target"])
    row = summary.tests_regions.set_index(["band", "pair"]).loc["beta", "front-back"]
    expected = fc.stats.glm(means.to_numpy(), table, "folder", **TEST)
    assert_allclose(row.statistic, expected.statistic.item())


def test_adjusted_graph_metrics_are_corrected_over_the_bands(finished):
    rows = finished[0].tests_graph.dropna(subset="statistic_adjusted")
    uncorrected = 2 * scipy.stats.t.sf(abs(rows.statistic_adjusted), 9)
    assert_allclose(
        rows.pvalue_adjusted, scipy.stats.false_discovery_control(uncorrected), atol=0.12
    )


def test_reliability_counts_people_and_not_recordings(finished):
    assert set(finished[0].reliability.n_people) == {12}


def test_the_epochs_of_a_condition_do_not_overlap(source, out, make_raw):
    raw = make_raw(0).set_annotations(mne.Annotations([1, 15], [13, 8], ["long", "short"]))
    write(source / "a_raw.fif", raw)
    heard(source, out, conditions="long,short")
    events = np.array([[100, 0, 1], [500, 0, 1], [900, 0, 1]])
    epochs = mne.Epochs(raw, events, tmin=0, tmax=3.99, baseline=None)
    options = {"method": "pli", "fmin": 13, "fmax": 30, "decim": "auto", "average": True}
    expected = fc.phase_synchronization(epochs, **options).get_data("dense")
    assert_allclose(links(out)[0].squeeze(), expected.squeeze())
