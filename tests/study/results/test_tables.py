"""The tables, and the recordings that they leave out."""

import pytest
from numpy.testing import assert_allclose
from studies import run, with_model

import mne_fastfc as fc
from mne_fastfc._cli import main
from mne_fastfc.exceptions import DataWarning, DesignWarning


def test_what_fails_is_named_and_stops_nothing_else(folder, make_raw, capsys):
    (folder / "p0_raw.fif").write_bytes(b"no recording")
    make_raw(1, True, sfreq=200).save(folder / "p1_raw.fif", overwrite=True)
    make_raw(2, names=list("abcdef")).save(folder / "p2_raw.fif", overwrite=True)
    make_raw(3, True).drop_channels("Oz").save(folder / "p3_raw.fif", overwrite=True)
    (folder / "p9_raw.fif").rename(folder / "stranger_raw.fif")
    with pytest.warns((DataWarning, DesignWarning)) as caught:
        summary = with_model(folder)
    rows = summary.recordings.set_index("path")
    assert rows.status.tolist() == ["failed"] * 3 + ["done"] * 7
    for name, words in zip(
        rows.index, ["not a recording", "200 Hz.*--resample 100", "other channels"], strict=False
    ):
        assert rows.cause.str.contains(words)[name]
    assert "lacks Oz" in rows.warnings["p3_raw.fif"]
    said = " ".join(str(each.message) for each in caught)
    assert (
        "no row in the table, so the tests leave them out. This concerns stranger_raw.fif" in said
    )
    assert "no recording. This concerns p9_raw.fif" in said
    assert len(fc.study.read(folder.parent / "out").table) == 6
    assert (len(summary.tests), summary.complete) == (30, False)
    flags = [
        "--method",
        "plv",
        "--bands",
        "alpha",
        "--resample",
        "100",
        "--out",
        str(folder.parent / "out"),
    ]
    assert main([str(folder), *flags]) == 1
    assert "8 of the 10 recordings" in capsys.readouterr().out


def test_imaginary_coherency_counts_by_its_size(folder):
    out = folder.parent / "out"
    found = run([folder / "p1_raw.fif"], out, methods="imcoh", chance="none").metrics
    links = fc.study.read(out).results["imcoh"][0].get_data("dense")
    assert_allclose(found.mean_weight, abs(links).sum(axis=(0, 1)) / 30)


@pytest.mark.parametrize("method", ["dpte", "imcoh"])
@pytest.mark.page
def test_two_directions_that_follow_from_each_other_are_one_finding(folder, method):
    summary = with_model(folder, methods=method, bands="beta", chance="none", verbose="error")
    assert len(summary.tests) == 30
    assert "1 of 15 tests shows" in summary.findings[1]
    assert summary.metrics.mean_weight.isna().all() == (method == "dpte")
    assert "could not be drawn" not in summary.report.read_text("utf-8")
