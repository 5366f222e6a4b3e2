"""The folders that earlier releases have written."""

import json
import shutil

import pandas as pd
import pytest
import saved_studies
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import mne_fastfc as fc

pytestmark = pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.FastFCWarning")


@pytest.fixture
def saved(test_data, tmp_path):
    return shutil.copytree(test_data / "study_1c146c9", tmp_path / "saved")


def test_a_saved_study_opens_whole(saved):
    table, results = fc.study.read(saved / "plain")
    assert table.subject.tolist() == list("012345")
    assert table.group.tolist() == ["control", "patient"] * 3
    for method in "sl", "mi":
        files = sorted(saved.glob(f"plain/*desc-{method}_*.nc"))
        first, second, *others = (fc.read_connectivity(file).get_data() for file in files)
        assert_allclose(results[method][0].get_data(), (first + second) / 2)
        assert_array_equal([con.get_data() for con in results[method][1:]], others)
    assert fc.study.read(saved / "bids").table.age.tolist() == [21, 22, 23, 24]


@pytest.mark.parametrize(("overwrite", "n_computed"), [(False, 0), (True, 7)])
def test_a_saved_study_resumes_with_its_tables(saved, overwrite, n_computed):
    files = [saved / f"plain/{name}.tsv" for name in ("recordings", "metrics", "tests")]
    before = [pd.read_csv(file, sep="\t") for file in files]
    summary = saved_studies.run(
        "plain", saved_studies.SOURCES, saved / "plain", overwrite=overwrite
    )
    assert summary.n_computed == n_computed
    for file, old in zip(files, before, strict=True):
        assert_frame_equal(pd.read_csv(file, sep="\t")[old.columns], old)


@pytest.mark.parametrize("change", [{"decim": 1}, {"reject": 400}, {"exclude": ()}])
def test_a_saved_study_with_another_option_is_computed(saved, change):
    summary = saved_studies.run("plain", saved_studies.SOURCES, saved / "plain", **change)
    assert summary.n_computed == 7


def test_a_later_format_is_refused_and_left_alone(saved):
    index = saved / "plain/study.json"
    index.write_text(later := json.dumps({"format": 99}))
    with pytest.raises(ValueError, match="a later version.*Upgrade"):
        fc.study.read(saved / "plain")
    with pytest.raises(ValueError, match="a later version.*Upgrade"):
        saved_studies.run("plain", saved_studies.SOURCES, saved / "plain")
    assert index.read_text() == later


def test_only_the_results_that_were_wrong_are_computed_again(saved):
    before = {file: file.read_bytes() for file in sorted(saved.glob("bids/**/*.nc"))}
    summary = saved_studies.run("bids", saved_studies.SOURCES, saved / "bids")
    assert (summary.n_computed, summary.recordings.epochs_used.tolist()) == (2, [6, 5, 4, 6])
    assert [file.read_bytes() == old for file, old in before.items()] == [True, False, False, True]
    assert saved_studies.run("bids", saved_studies.SOURCES, saved / "bids").n_computed == 0


@pytest.mark.parametrize(
    ("version", "overwrite", "n_computed"),
    [("0.3.0", False, 5), ("0.4.0", False, 0), ("0.4.0", True, 5)],  # 0.4.0 mended its steps
)
def test_a_study_with_conditions_opens_and_resumes_with_all_its_tables(
    test_data, tmp_path, version, overwrite, n_computed
):
    out = shutil.copytree(test_data / f"study_{version}/task", tmp_path / "saved")
    table, results = fc.study.read(out)
    assert table.condition.tolist() == ["rest", "task"] * 5
    stored = [fc.read_connectivity(file).get_data() for file in sorted(out.glob("*.nc"))]
    assert_array_equal([con.get_data() for con in results["aec"]], stored)
    before = {file: pd.read_csv(file, sep="\t") for file in out.glob("*.tsv")}
    summary = saved_studies.run("task", saved_studies.SOURCES, out, overwrite=overwrite)
    assert summary.n_computed == n_computed
    assert summary.reliability.reliability.notna().any()
    for file, old in before.items():
        assert_frame_equal(pd.read_csv(file, sep="\t")[old.columns], old)
