"""A study from a BIDS folder."""

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mne_fastfc as fc

OPTIONS = {"methods": "plv", "bands": "alpha", "formula": "task", "correction": "max"}


@pytest.fixture
def root(tmp_path, make_raw):
    """Seven people in two tasks of two runs. In the task "sum", Fz drives Cz."""
    root = tmp_path / "bids"
    for seed, (who, task, run) in enumerate(np.ndindex(7, 2, 2)):
        raw = make_raw(seed, task)
        raw.info["bads"] = ["Oz"] if (who, run) == (0, 0) else []
        raw.set_channel_types({"C4": "eog"}).set_annotations(mne.Annotations(1, 1, "BAD_blink"))
        path = mne_bids.BIDSPath(
            f"{who + 1:02}", task=["rest", "sum"][task], run=run + 1, root=root
        )
        mne_bids.write_raw_bids(
            raw, path, format="BrainVision", allow_preload=True, verbose="error"
        )
    for lock in root.rglob("*.lock"):
        lock.unlink()
    pd.DataFrame(
        {"participant_id": [f"sub-0{n}" for n in range(7, 0, -1)], "age": range(7)}
    ).to_csv(root / "participants.tsv", sep="\t", index=False)
    return root


def test_runs_are_averaged_and_people_are_repeated(root, tmp_path):
    before = {path: path.stat().st_mtime_ns for path in root.rglob("*")}
    summary = fc.study.run(root, out := tmp_path / "out", **OPTIONS)
    assert {path: path.stat().st_mtime_ns for path in root.rglob("*")} == before
    first = summary.recordings.iloc[0]
    assert (first.subject, first.epochs_dropped, first.channels_dropped) == ("01", 1, "Oz, C4")
    table, results = fc.study.read(out)
    assert table[["subject", "task", "age"]][:3].to_numpy().tolist() == [
        ["01", "rest", 6],
        ["01", "sum", 6],
        ["02", "rest", 5],
    ]
    runs = [
        fc.read_connectivity(out / f"sub-02/eeg/sub-02_task-rest_run-{n}_desc-plv_connectivity.nc")
        for n in (1, 2)
    ]
    assert_allclose(results["plv"][2].get_data(), np.mean([con.get_data() for con in runs], axis=0))
    link = summary.tests.query("pvalue_corrected <= 0.05")
    assert link[["seed", "target", "pvalue"]].to_numpy().tolist() == [["Fz", "Cz", 2 / 2**7]]
    tested = fc.stats.glm(
        results["plv"], table, "task", term="task", subject="subject", correction="max"
    )
    assert_allclose(fc.to_table(tested).statistic, summary.tests.statistic)
    channels = next(root.glob("sub-03/eeg/*channels.tsv"))
    channels.write_text(channels.read_text("utf-8").replace("good", "bad", 1), "utf-8")
    assert fc.study.run(root, out, **OPTIONS).n_computed == 1


def test_the_cleaned_epochs_of_a_pipeline(tmp_path, make_raw):
    root = tmp_path / "derivatives" / "mne-bids-pipeline"
    for who in range(2):
        (folder := root / f"sub-{who}" / "eeg").mkdir(parents=True)
        epochs = mne.make_fixed_length_epochs(make_raw(who), 3, preload=True)
        epochs.save(folder / f"sub-{who}_task-a_epo.fif")
        epochs[:5].save(folder / f"sub-{who}_task-a_proc-clean_epo.fif")
    (tmp_path / "participants.tsv").write_text("participant_id\tage\nsub-0\t20\nsub-1\t30\n")
    summary = fc.study.run(root, root.parent / "fastfc", methods="plv", bands="alpha")
    assert summary.recordings.epochs_used.tolist() == [5, 5]
    assert fc.study.read(root.parent / "fastfc").table.age.tolist() == [20, 30]


def test_a_formula_that_names_runs_keeps_them_apart(root, tmp_path):
    fc.study.run(
        root, out := tmp_path / "out", **OPTIONS | {"formula": "task + run", "term": "run"}
    )
    table, results = fc.study.read(out)
    assert table.run.tolist() == ["1", "2"] * 14
    assert {con.attrs["n_epochs_used"] for con in results["plv"]} == {5}
