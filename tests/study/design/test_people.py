"""Who is who, and what is averaged."""

import numpy as np
import pandas as pd
import pytest
from studies import heard, tsv, write

import mne_fastfc as fc

GROUPS = pd.DataFrame({"participant_id": [f"sub-{n}" for n in range(6)], "group": list("aaabbb")})
MODEL = {"formula": "group", "correction": "max"}


def write_each(source, *patterns):
    for seed, (who, pattern) in enumerate((n, p) for n in range(6) for p in patterns):
        write(source / pattern.format(who), seed)


@pytest.mark.parametrize(
    ("column", "names"),
    [
        ("task", ["sub-{}_task-a_eeg.fif", "sub-{}_task-b_eeg.fif"]),
        ("session", ["sub-{}_ses-1_run-1_eeg.fif", "sub-{}_ses-2_run-1_eeg.fif"]),
        ("acquisition", ["sub-{}_acq-a_eeg.fif", "sub-{}_acq-b_eeg.fif"]),
        ("folder", ["pre/sub-{}_run-1_eeg.fif", "post/sub-{}_run-2_eeg.fif"]),
        ("variant", ["sub-{}_open_run-1_eeg.fif", "sub-{}_closed_run-1_eeg.fif"]),
    ],
)
def test_only_runs_are_averaged_in_silence(source, out, column, names):
    write_each(source, *names)
    said = heard(source, out, table=GROUPS, **MODEL)[1]
    assert f"recordings differ in {column}" in said
    assert len(fc.study.read(out).table) == 12
    formula, select = said.split("'")[-2], said.rpartition("--select ")[2][:-1]
    assert (
        heard(source, out, table=GROUPS, **MODEL | {"formula": formula, "term": "group"})[1] == ""
    )
    assert heard(source, out, table=GROUPS, select=select, **MODEL)[1] == ""


def test_people_who_did_another_task_are_named(source, out):
    for n in range(6):
        write(source / f"sub-{n}_task-{'ab'[n > 3]}_eeg.fif", n)
    assert "recordings' task" in (said := heard(source, out, table=GROUPS, **MODEL)[1])
    assert "This concerns 4, 5" in said


def test_the_other_tables_of_bids(source, out):
    for who, visit, run in np.ndindex(6, 2, 2):
        name = f"eeg/sub-{who}_ses-{visit}_run-{{}}_eeg.fif"
        write(source / f"sub-{who}/ses-{visit}" / name.format(run), int(4 * who + 2 * visit + run))
        scans = "filename acq_time room," + ",".join(
            f"{name.format(n)} 1{n}:00 r{visit}" for n in (0, 1)
        )
        tsv(source / f"sub-{who}/ses-{visit}/sub-{who}_ses-{visit}_scans.tsv", scans)
        sessions = f"session_id drug age,ses-0 {'xy'[who % 2]} 7,ses-1 {'yx'[who % 2]} 8"
        tsv(source / f"sub-{who}/sub-{who}_sessions.tsv", sessions)
    GROUPS.assign(age=5).to_csv(source / "participants.tsv", sep="\t", index=False)
    tsv(
        source / "phenotype/iq.tsv",
        "participant_id iq," + ",".join(f"sub-{n} {90 + n}" for n in range(6)),
    )
    assert heard(source, out, formula="drug", correction="max")[1] == ""
    table = fc.study.read(out).table
    assert table[["drug", "iq", "room", "age", "sessions_age"]][1:3].values.tolist() == [
        ["y", 90, "r1", 5, 8],
        ["y", 91, "r0", 5, 7],
    ]
    assert (len(table), "acq_time" in table) == (12, False)


def test_a_faulty_table_of_bids_stops_only_a_study_that_needs_it(source, out):
    write_each(source, "sub-{0}/eeg/sub-{0}_eeg.fif")
    tsv(source / "participants.tsv", "participant_id group,sub-1 a,sub-1 b")
    summary, said = heard(source, out)
    assert summary.complete and "participants.tsv is not used" in said
    with pytest.raises(ValueError, match="participants.tsv cannot be used.*2 rows for 1"):
        heard(source, out, **MODEL)


@pytest.mark.parametrize("name", ["s{}_raw.fif", "eeg/S{}-raw.fif", "s{}_rest.edf", "s{}/rest.edf"])
def test_a_label_finds_its_file(source, out, name):
    write_each(source, name)
    table = GROUPS.assign(participant_id=[f"s{n}" for n in range(6)])[::-1]
    assert heard(source, out, table=table, **MODEL)[1] == ""
    assert fc.study.read(out).table.group.tolist() == list("aaabbb")


@pytest.mark.parametrize(("column", "people"), [("Patient ID", 6), ("person", 6), ("initials", 12)])
def test_two_files_of_one_person(source, out, column, people):
    write_each(source, "p{}x.fif", "p{}y.fif")
    rows = [(f"p{n}{k}.fif", f"P{n}", "ab"[n > 2], k) for n in range(6) for k in "xy"]
    table = pd.DataFrame(rows, columns=["file", column, "group", "run"])
    summary, said = heard(source, out, table=table, **MODEL)
    assert f"from {people} participants" in summary.findings[0]
    assert "'initials'" in said if people == 12 else said == ""


@pytest.mark.parametrize(
    ("folders", "people"), [(("controls", "patients"), 12), (("pre", "post"), 6)]
)
def test_one_label_in_two_folders(source, out, folders, people):
    write_each(source, *(f"{folder}/sub-{{}}_eeg.fif" for folder in folders))
    summary, said = heard(source, out, formula="folder", correction="max")
    assert f"from {people} participants" in summary.findings[0]
    assert "have the same label" in said
    table = pd.DataFrame({"file": summary.recordings.path, "subject": range(12)})
    summary, said = heard(source, out, table=table, formula="folder", correction="max")
    assert "from 12 participants" in summary.findings[0] and said == ""
