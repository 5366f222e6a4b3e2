"""Every file that looks like a recording is used, or named."""

import tempfile
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import heard, small_raw, snapshot, tsv, write

from mne_fastfc.study._compute.recordings.finding import find_recordings

RECORDINGS = ".fif", ".edf", ".EDF", ".bdf", ".set", ".vhdr", ".xdf", ".nwb", ".edf.gz", ".cnt"
OTHERS = ".json", ".png", ".txt", ".tsv", ".docx", "-cov.fif"
FOLDERS = "", "a/", "a/b/", "derivatives/x/", "sourcedata/", "sub-1/eeg/", "sub-2/ses-1/eeg/"
STEMS = "rest", "x.y", "sub-1_task-a_eeg", "sub-1_task-a_proc-clean_eeg", "sub-2_ses-1_task-b_eeg"
FILES = st.tuples(st.sampled_from(FOLDERS), st.sampled_from([*STEMS, "sub-emptyroom_meg"]))


@settings(max_examples=30)
@given(
    st.dictionaries(
        FILES, st.tuples(st.sampled_from(RECORDINGS + OTHERS), st.booleans()), max_size=9
    )
)
def test_each_file_has_one_row(files):
    with tempfile.TemporaryDirectory() as folder:
        source, expected = Path(folder, "source"), ["sub-9_eeg.fif"]
        in_bids = any(place.startswith("sub-") for place, _ in files)
        expected = ["sub-9/eeg/" * in_bids + "sub-9_eeg.fif"]
        write(source / expected[0])
        for (place, stem), (ending, dangles) in files.items():
            (path := source / f"{place}{stem}{ending}").parent.mkdir(parents=True, exist_ok=True)
            path.symlink_to("nowhere") if dangles else path.write_text("no signals")
            expected += [f"{place}{stem}{ending}"] * (ending in RECORDINGS)
        before = snapshot(source)
        heard(source, out := Path(folder, "out"))
        rows = [
            pd.read_csv(out / f"{name}.tsv", sep="\t").path for name in ("recordings", "skipped")
        ]
        assert sorted([*rows[0], *rows[1]]) == sorted(expected)
        assert snapshot(source) == before


def test_what_should_have_been_used_warns_and_the_rest_does_not(source, out):
    for seed, name in enumerate(["1_task-noise_eeg.edf", "1_task-noisevocoded_eeg.edf"]):
        write(source / f"sub-1/eeg/sub-{name}", seed)
    quiet = ["derivatives/a/sub-1_eeg.fif", "sub-emptyroom/meg/sub-emptyroom_task-noise_meg.fif"]
    for name in quiet:
        write(source / name)
    tsv(source / "participants.tsv", "participant_id age,sub-1 30,sub-emptyroom n/a")
    summary, said = heard(source, out)
    assert (summary.skipped.path.tolist(), said, summary.complete) == (quiet, "", True)
    assert summary.recordings.task.tolist() == ["noise", "noisevocoded"]
    assert len(summary) == 7
    write(source / "sub-1/eeg/odd.edf")
    (source / "sub-1/eeg/sub-1_task-a_eeg.nwb").touch()
    (source / "sub-1/eeg/sub-1_task-b_eeg.eeg").touch()
    (source / "sub-1/eeg/sub-1_task-c_eeg.edf").symlink_to("../../.git/annex/objects/a.edf")
    summary, said = heard(source, out)
    assert all(
        f"This concerns sub-1/eeg/{name}" in said
        for name in ("odd.edf", "sub-1_task-a", "sub-1_task-b", "sub-1_task-c")
    )
    assert "datalad get" in said
    assert not summary.complete


def test_odd_endings_folders_and_names_are_found(source):
    for name in (
        "a.EDF",
        "b.lay",
        "c.ds/c.meg4",
        "run/c,rfDC",
        "run/config",
        "d.EEG",
        "d.21E",
        "e.nedf",
    ):
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).write_text("[FileInfo]")
    (source / "layout.lay").write_text("1 0.5 0.5 0.1 0.1 Fz")
    (source / "run/up").symlink_to(source)
    (source / "loop").symlink_to(source)
    for name in "f.fif", "f-2.fif", "f-1.fif", "g_post-ica.fif":
        write(source / name)
    mne.write_events(source / "f-eve.fif", np.ones((1, 3), int))
    found = find_recordings(source)
    assert not found.skipped
    assert [each.name for each in found.used] == [
        "a.EDF",
        "b.lay",
        "c.ds",
        "d.EEG",
        "e.nedf",
        "f-1.fif",
        "f-2.fif",
        "f.fif",
        "g_post-ica.fif",
        "run",
    ]


@pytest.mark.parametrize("naming", ["neuromag", "bids"])
@pytest.mark.parametrize("suffix", ["eeg", "epo"])
def test_a_split_file_is_one_recording_with_all_its_parts(source, out, tmp_path, naming, suffix):
    def save(folder, seed):
        raw = small_raw(seed, sfreq=4000)
        data = raw if suffix == "eeg" else mne.make_fixed_length_epochs(raw, 2, preload=True)
        folder.mkdir(parents=True)
        data.save(folder / f"sub-1_task-a_{suffix}.fif", split_size="2.2MB", split_naming=naming)
        return sorted(folder.iterdir())

    parts, others = save(source / "sub-1/eeg", 0), save(tmp_path / "other", 1)
    for given_as in parts, source:
        summary, said = heard(given_as, out)
        assert summary.recordings.epochs_used.tolist() == [6 if suffix == "eeg" else 12]
        assert (len(summary.skipped), said) == (len(parts) - 1, "")
    later = source / summary.skipped.path[0]
    others[parts.index(later)].replace(later)
    assert heard(source, out)[0].n_computed == 1


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sub-01_task-eyes-open_eeg.edf", {"subject": "01", "task": "eyes-open"}),
        ("sub-01_task-rest-epo.fif", {"subject": "01", "task": "rest"}),
        ("sub-CON-07-raw.fif", {"subject": "CON-07"}),
        ("sub-01-pre_run-2.edf", {"subject": "01", "run": "2", "variant": "pre"}),
        ("sub-3/ses-a/rest.edf", {"subject": "3", "session": "a", "variant": "rest"}),
    ],
)
def test_entities(source, name, expected):
    (source / name).parent.mkdir(parents=True, exist_ok=True)
    (source / name).touch()
    assert find_recordings(source).used[0].entities.items() >= expected.items()
