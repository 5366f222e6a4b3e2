import mne
import numpy as np
import pandas as pd
import pytest
import scipy.stats
from artefacts import blinks, delayed, hum, muscle, plus
from numpy.testing import assert_allclose
from studies import heard, links, small_raw, write

import mne_fastfc as fc
from mne_fastfc.study._compute.recordings import formats


def simulate(source, change, link=None, n_people=16):
    """The second group gets the change. All are at 125 Hz, which has room for the mains."""
    for seed in range(n_people):
        raw = fc.datasets.simulated_eeg(link if seed % 2 else None, duration=24, random_state=seed)
        rng = np.random.default_rng(seed)
        raw = plus(
            raw.resample(125),
            1e-7 * rng.standard_normal((19, 3000)) + 2e-6 * rng.standard_normal(3000),
        )
        write(source / f"{'ab'[seed % 2]}/s{seed:02}.fif", change(raw, rng) if seed % 2 else raw)


@pytest.mark.parametrize(
    ("change", "words", "remedy"),
    [
        (lambda raw, rng: plus(raw, hum(raw)), "mains hum differs", {"notch": 50}),
        (
            lambda raw, rng: plus(raw, muscle(raw, rng, n_bursts=1)),
            "muscle activity differs",
            {"clean": True},
        ),
        (lambda raw, rng: plus(raw, blinks(raw, rng)), "blinks differs", {"clean": True}),
        (lambda raw, rng: raw.set_eeg_reference(), "reference differs", {"reference": "average"}),
        (
            lambda raw, rng: plus(raw, -raw.get_data(["T7", "T8"]).mean(0) * 3),
            "reference differs",
            {"reference": "average"},
        ),
        (
            lambda raw, rng: raw.crop(0, 16),
            "data differs",
            {"crop": 16},
        ),
        (lambda raw, rng: raw.drop_channels(["Fp1"]), "channels differs", {"exclude": "Fp1"}),
    ],
)
def test_a_confound_is_named_and_its_remedy_works(source, out, change, words, remedy):
    simulate(source, change)
    assert heard(source, out, formula="folder")[1].count(words) == 1
    assert words not in heard(source, out, formula="folder", **remedy)[1]


@pytest.mark.page
def test_a_true_link_gets_no_doubt_and_every_table(source, out, monkeypatch):
    simulate(source, lambda raw, rng: raw, "lagged")
    options = {"formula": "folder", "bands": "alpha", "predict": "folder"}
    summary, said = heard(source, out, **options)
    assert said == "" and summary.complete
    assert summary.prediction.features.tolist() == ["pli", "power", "quality"]
    assert summary.prediction.pvalue[0] < 0.01 < summary.prediction.pvalue[2]
    expected = fc.preprocessing.quality(mne.io.read_raw(source / "a/s00.fif", verbose="error"))
    assert summary.quality.iloc[0][list(expected)].to_dict() == expected
    row = summary.audit.set_index("variable").loc["common"]
    shares = summary.quality.common_cleaned
    assert_allclose(row.statistic, scipy.stats.ttest_ind(shares[8:], shares[:8]).statistic)
    page = summary.report.read_text("utf-8")
    assert "No check has raised a doubt" in page and "could not be drawn" not in page
    monkeypatch.setattr(formats, "read", None)
    again = heard(source, out, **options)[0]
    for name in "quality", "audit", "reliability", "prediction", "tests_head", "tests_graph":
        pd.testing.assert_frame_equal(getattr(again, name), getattr(summary, name))
        assert len(pd.read_csv(out / f"{name}.tsv", sep="\t")) == len(getattr(summary, name))


def test_the_findings_that_are_left_are_those_with_the_covariate(source, out):
    simulate(source, lambda raw, rng: plus(raw, blinks(raw, rng)))
    options = {"formula": "folder", "methods": "plv", "bands": "delta", "predict": "folder"}
    summary, said = heard(source, out, **options)
    row = summary.audit.set_index("variable").loc["blinks"]
    tables = summary.tests, summary.tests_head, summary.tests_regions, summary.tests_graph
    assert row.findings == sum((each.pvalue_corrected <= 0.05).sum() for each in tables) > 50
    assert row.findings_left < 0.2 * row.findings
    assert (
        "cannot be told apart" in said and "PLV predicts folder no better than the quality" in said
    )


def test_copies_are_named_whatever_their_scale_order_and_format(source, out):
    for seed in range(4):
        write(source / f"s{seed}.fif", seed)
    assert heard(source, out)[1] == ""
    write(
        source / "copy.edf", small_raw(2).apply_function(lambda x: -3 * x[::-1], channel_wise=False)
    )
    summary, said = heard(source, out)
    assert "counts once: s2.fif = copy.edf. " in said
    assert summary.skipped.path.tolist() == ["s2.fif"] and len(summary.recordings) == 4
    assert len(fc.study.read(out).table) == 4


def test_skew_is_pooled_warned_of_and_aligned(source, out, monkeypatch):
    truth = np.linspace(-0.003, 0.003, 19)
    simulate(source, lambda raw, rng: delayed(raw, truth), n_people=6)
    summary, said = heard(source, out)
    assert (
        said.count("Pass --align.") == 1
        and "This concerns b/s01.fif, b/s03.fif, b/s05.fif." in said
    )
    assert_allclose(summary.quality["skew"], [0] * 3 + [0.006] * 3, atol=5e-4)
    before = np.nanmean(links(out), axis=(1, 2, 3))
    assert "--align" not in heard(source, out, align=True)[1]
    after = np.nanmean(links(out), axis=(1, 2, 3))
    assert_allclose(after[3:], before[:3].mean(), rtol=0.1)
    assert before[3:].min() > 1.3 * after.max()
    monkeypatch.setattr(formats, "read", None)
    assert heard(source, out, align=True)[0].n_computed == 0
