"""One recording gives the same numbers however it is given, and no epoch spans a join."""

import json

import mne
import mne_bids
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from studies import NAMES, heard, links, small_raw, snapshot, tsv, write

import mne_fastfc as fc
from mne_fastfc._cli import main
from mne_fastfc.study._compute.recordings.finding import one_recording
from mne_fastfc.study._compute.recordings.opening import open_recording

NAME = "sub-1/eeg/sub-1_task-a_"


def opened(path):
    return open_recording(one_recording(path, None), lambda line: None)[0]


def test_bids_a_plain_folder_a_list_one_file_and_text_agree(source, out, tmp_path):
    raw = small_raw(0, True, names=[*NAMES, "ECG"])
    raw.info["bads"] = ["Oz"]
    path = mne_bids.BIDSPath("1", task="a", root=source)
    raw.set_annotations(mne.Annotations(5, 1, "BAD_blink"))
    path = mne_bids.write_raw_bids(
        raw, path, format="BrainVision", allow_preload=True, verbose="error"
    )
    table = pd.read_csv(channels := source / f"{NAME}channels.tsv", sep="\t")
    table[::-1].to_csv(channels, sep="\t", index=False)
    read = mne.io.read_raw(path.fpath)
    read.to_data_frame().to_csv(text := tmp_path / "a.csv", index=False)
    epochs = mne.make_fixed_length_epochs(
        read.pick(NAMES).drop_channels("Oz"), 4, reject_by_annotation=False
    )
    options = {"method": "pli", "fmin": 13, "fmax": 30, "decim": "auto"}
    expected = fc.phase_synchronization(epochs, **options).get_data("dense")
    before = snapshot(source)
    for given_as in source, path.directory, [path.fpath]:
        assert heard(given_as, out, overwrite=True)[1] == ""
        assert_allclose(links(out)[0, ..., 0], expected[[0, 2, 3, 4, 5]].mean(axis=0), atol=1e-7)
    flags = [
        "--method",
        "pli",
        "--fmin",
        "13",
        "--fmax",
        "30",
        "--decim",
        "auto",
        "--duration",
        "4",
    ]
    assert main([str(path.fpath), *flags, "--out", str(out / "one.nc")]) == 0
    assert_array_equal(
        fc.read_connectivity(out / "one.nc").get_data("dense"), expected[[0, 2, 3, 4, 5]]
    )
    assert snapshot(source) == before
    heard([text], out, sfreq=100, exclude="Oz")
    assert_allclose(links(out)[0, ..., 0], expected.mean(axis=0), atol=1e-7)


def test_sidecars_add_and_erase_nothing(source, out):
    raw = small_raw(0).set_annotations(mne.Annotations(1, 1, "BAD_own")).crop(0.5)
    raw.info["bads"] = ["Oz"]
    path = write(source / f"{NAME}eeg.fif", raw)
    tsv(source / "task-a_events.tsv", "Onset duration trial_type,11.5 0.2 BAD_x,15 n/a go,n/a 1 x")
    tsv(source / f"{NAME}channels.tsv", "name type status,Oz n/a good,c3 n/a bad,Fz n/a n/a")
    (source / f"{NAME}eeg.json").write_text('{"PowerLineFrequency": 60}')
    summary, said = heard(source, out)
    row = summary.recordings.iloc[0]
    assert (row.epochs_used, row.channels_dropped, said) == (3, "Oz, C3", "")
    assert opened(path).info["line_freq"] == 60


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("events.tsv", "onset duration,soon 1"),
        ("events.tsv", "when,1"),
        ("channels.tsv", ""),
        ("eeg.json", "{broken"),
        ("eeg.json", "[1]"),
        ("channels.tsv", None),
    ],
)
def test_a_faulty_sidecar_is_named_and_stops_nothing(source, out, name, text):
    write(source / f"{NAME}eeg.edf")
    (source / f"{NAME}{name}").symlink_to("gone") if text is None else tsv(
        source / f"{NAME}{name}", text
    )
    summary, said = heard(source, out)
    assert summary.complete
    assert f"The sidecar sub-1_task-a_{name} is not used" in said


def test_an_events_file_without_rows_is_no_fault(source, out):
    write(source / f"{NAME}eeg.edf")
    tsv(source / f"{NAME}events.tsv", "onset duration")
    assert heard(source, out)[1] == ""


@pytest.mark.parametrize(
    ("system", "expected"), [("CapTrak", [10, 80, 30]), ("CTF", [-80, 10, 30])]
)
def test_electrodes_get_their_places(source, system, expected):
    path = write(source / f"{NAME}eeg.edf")
    tsv(
        source / f"sub-1/eeg/sub-1_space-{system}_electrodes.tsv",
        "name x y z,Fz 10 80 30,Cz n/a 1 1",
    )
    described = {"EEGCoordinateSystem": system, "EEGCoordinateUnits": "mm"}
    (source / f"sub-1/eeg/sub-1_space-{system}_coordsystem.json").write_text(json.dumps(described))
    assert_allclose(1000 * opened(path).info["chs"][0]["loc"][:3], expected)


def test_epochs_in_bids(source, out):
    write(source / f"{NAME}eeg.set", mne.make_fixed_length_epochs(small_raw(0), 3, preload=True))
    (source / "task-a_eeg.json").write_text('{"RecordingType": "epoched", "EpochLength": 6}')
    assert heard(source, out)[0].recordings.epochs_used.tolist() == [8]
    (source / f"{NAME}eeg.set").unlink()
    write(source / f"{NAME}eeg.edf")  # whose trials meet at 6, 12 and 18 s
    assert heard(source, out)[0].recordings.epochs_used.tolist() == [4]


def paused(source, kind):
    """Write a recording with joins at 6 s, within an epoch, and at 12 s, between two."""
    if kind == "BrainVision":
        with (path := write(source / "a.vhdr")).with_suffix(".vmrk").open("a") as markers:
            markers.writelines(
                f"Mk{n}=New Segment,,{at},1,0\n" for n, at in enumerate([1, 601, 1201], 1)
            )
    elif kind == "EEGLAB":
        notes = mne.Annotations([5.995, 11.995], 0, "boundary")
        path = write(source / "a.set", small_raw(0).set_annotations(notes))
    elif kind == "events":
        path = write(source / f"{NAME}eeg.edf")
        tsv(source / f"{NAME}events.tsv", "onset duration value,6 0 boundary,12 0 boundary")
    else:
        path = write(source / "a.edf", small_raw(0).set_annotations(mne.Annotations(17, 0, "go")))
        content = path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+17\x15", b"+20\x15")
        for second in range(23, 5, -1):
            late = second + (1 if second < 12 else 3)
            content = content.replace(
                b"+%d\x14\x14\0" % second + b"\0" * (second == 9), b"+%d\x14\x14\0" % late
            )
        path.write_bytes(content)
    return path


@pytest.mark.parametrize("kind", ["BrainVision", "EEGLAB", "events", "EDF+D"])
def test_no_epoch_spans_a_join(source, out, kind):
    path = paused(source, kind)
    summary, said = heard(source, out)
    assert (summary.recordings.epochs_used[0], said) == (5, "")
    notes = opened(path).annotations
    assert_allclose(notes.onset[notes.description == "BAD boundary"], [6, 12])
    assert notes.onset[notes.description == "go"].tolist() == [17] * (kind == "EDF+D")


def test_maxshield_is_told(source, out):
    raw = small_raw(0, kind="mag")
    with raw.info._unlock():
        raw.info["maxshield"] = True
    write(source / "a_raw.fif", raw)
    assert "maxwell_filter" in heard(source, out)[1]


@pytest.mark.parametrize("ending", [".eeg", ".vmrk"])
def test_the_files_that_a_header_names_are_watched(source, out, tmp_path, ending):
    write(source / "sub-1/eeg/old.vhdr").rename(source / f"{NAME}eeg.vhdr")
    assert heard(source, out)[1] == ""
    write(source / "sub-1/eeg/sub-1_task-a.b_eeg.fif", 2)
    assert heard(source, out)[0].n_computed == 1
    write(tmp_path / "old.vhdr", small_raw(1).set_annotations(mne.Annotations(1, 1, "BAD_x")))
    (tmp_path / f"old{ending}").replace(source / f"sub-1/eeg/old{ending}")
    summary, _ = heard(source, out)
    assert (summary.n_computed, summary.recordings.epochs_used.min()) == (
        1,
        6 - (ending == ".vmrk"),
    )
