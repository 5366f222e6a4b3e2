"""Selecting recordings, and one version of each."""

import mne
import numpy as np
import pytest
from studies import heard, small_raw, tsv, write

import mne_fastfc as fc
from mne_fastfc._cli import main


def test_select_by_entities_and_columns(source, out):
    for seed, (who, task) in enumerate(np.ndindex(3, 2)):
        write(source / f"sub-0{who}/eeg/sub-0{who}_task-{'ab'[task]}_eeg.fif", seed)
    write(source / "sub-00/meg/sub-00_task-a_meg.fif", small_raw(0, kind="mag"))
    tsv(source / "participants.tsv", "participant_id group,sub-00 x,sub-01 y,sub-02 z")
    with pytest.raises(ValueError, match="eeg and meg.*--select datatype=eeg"):
        heard(source, out)
    assert not out.exists()
    summary, said = heard(source, out, select={"datatype": "eeg", "task": "a", "group": ["x", "z"]})
    assert (summary.recordings.subject.tolist(), len(summary.skipped), said) == (
        ["00", "02"],
        5,
        "",
    )
    flags = ["--method", "pli", "--bands", "beta", "--chance", "none", "--out", str(out)]
    assert main([str(source), *flags, "--select", "sub=1,2,task=b"]) == 0
    assert fc.study.read(out).table.group.tolist() == ["y", "z"]
    for select, message in (
        ("task=c", "Select among a, b"),
        ("tsk=a", "only.*task"),
        ("a", "as in task="),
    ):
        with pytest.raises(ValueError, match=message):
            heard(source, out, select=select)


@pytest.mark.parametrize("place", ["", "sub-1/eeg/"])
@pytest.mark.parametrize(
    "versions",
    [("", "_proc-tsss"), ("_proc-filt", "_proc-clean"), ("_proc-sss", "_proc-sss_desc-mine")],
)
def test_the_most_processed_version_is_used(source, out, place, versions):
    for version in versions:
        write(source / f"{place}sub-1_task-a{version}_eeg.fif")
    summary, said = heard(source, out)
    assert summary.recordings.path[0].endswith(f"a{versions[1]}_eeg.fif")
    assert (len(summary.recordings), len(summary.skipped), said) == (1, 1, "")


@pytest.mark.parametrize("names", [("desc-x_eeg.fif", "desc-y_eeg.fif"), ("eeg.edf", "eeg.set")])
def test_versions_without_an_order_are_refused_and_the_remedy_works(source, out, names):
    for name in names:
        write(source / f"sub-1/eeg/sub-1_{name}")
    with pytest.raises(ValueError, match="versions of one recording") as refusal:
        heard(source, out)
    select = str(refusal.value).rpartition("--select ")[2][:-1]
    assert len(heard(source, out, select=select)[0].recordings) == 1


def test_what_a_pipeline_has_not_cleaned_is_named(source, out):
    epochs = mne.make_fixed_length_epochs(small_raw(0), 4, preload=True)
    for name in "1_task-a_epo", "1_task-a_proc-clean_epo", "2_task-a_epo":
        write(source / f"sub-{name[0]}/eeg/sub-{name}.fif", epochs)
    for name in "a_run-1_proc-filt", "rest_proc-filt", "rest_proc-clean":
        write(source / f"sub-1/eeg/sub-1_task-{name}_raw.fif")
    summary, said = heard(source, out)
    assert (len(summary.recordings), len(summary.skipped)) == (1, 5)
    assert "sub-2" in said and "task-rest" in said and "run-1" not in said
    summary, said = heard(source, out, select={"task": "rest"})
    assert (summary.recordings.path.tolist(), said) == (
        ["sub-1/eeg/sub-1_task-rest_proc-clean_raw.fif"],
        "",
    )
