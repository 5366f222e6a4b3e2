"""Matrices of numbers as recordings."""

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose
from studies import NAMES, heard, small_raw, write

from mne_fastfc.study._compute.recordings.finding import find_recordings, one_recording
from mne_fastfc.study._compute.recordings.opening import open_recording
from mne_fastfc.study._compute.recordings.recording import Matrix

X = np.random.default_rng(0).normal(0, 30, (400, 3)).round(4)
TABLE = pd.DataFrame(X, columns=NAMES[:3])
TIMED = TABLE.assign(Time=np.arange(400) / 128)[["Time", *TABLE]]


def read(path, sfreq=128, unit=None):
    return open_recording(one_recording(path, Matrix(sfreq, unit)), lambda line: None)[0]


def as_hdf5(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["eeg"] = X.T


SAVED = {
    "plain.csv": lambda p: TABLE.to_csv(p, index=False),
    "index.csv": TABLE.to_csv,
    "r.txt": lambda p: TABLE.to_csv(p, sep=" ", index_label=False),
    "german.csv": lambda p: TIMED.to_csv(p, sep=";", decimal=",", index=False),
    "wide.tsv": lambda p: TIMED.to_csv(p, sep="\t", encoding="utf-16", index=False),
    "ms.csv": lambda p: TIMED.assign(Time=(1000 * TIMED.Time).round()).to_csv(p, index=False),
    "stamps.csv": lambda p: TABLE.set_axis(
        pd.date_range("2020", periods=400, freq="7812500ns")
    ).to_csv(p),
    "title.csv": lambda p: p.write_text(
        "Child 7, at rest\n\n" + TABLE.to_csv(index=False) + ",,\n"
    ),
    "rows.csv": TABLE.T.to_csv,
    "bare_rows.csv": lambda p: TABLE.T.to_csv(p, header=False),
    "numpy.txt": lambda p: np.savetxt(p, X, "%10.4f", header="Fz Cz Pz"),
    "0_numbered.csv": lambda p: pd.DataFrame(X).to_csv(p, index=False),
    "0_bare.txt": lambda p: np.savetxt(p, np.column_stack([np.arange(1, 401), X]).T),
    "0.npy": lambda p: np.save(p, X.T),
    "0.mat": lambda p: scipy.io.savemat(p, {"v1p": X, "fs": 128, "note": "text"}),
    "0_new.mat": as_hdf5,
}


@pytest.mark.parametrize("name", SAVED)
def test_each_way_of_saving_gives_the_signals(source, name):
    SAVED[name](source / name)
    assert [each.name for each in find_recordings(source, Matrix(128, None)).used] == [name]
    raw = read(source / name)
    assert raw.ch_names == (list("012") if name.startswith("0") else NAMES[:3])
    assert_allclose(raw.get_data(), 1e-6 * X.T, rtol=1e-14)
    assert not len(raw.annotations)


@pytest.mark.parametrize(
    ("name", "save", "message"),
    [
        ("a.csv", lambda p: TIMED.assign(Time=TIMED.Time / 2).to_csv(p), "means 256 Hz"),
        ("a.csv", lambda p: TABLE.assign(who="Ann").to_csv(p), "Line 2 .* 'Ann' in column 5"),
        ("a.csv", lambda p: p.write_text(TABLE.to_csv(index=False) + "1,2"), "Line 402 .* 2 cell"),
        (
            "a.csv",
            lambda p: TABLE.set_axis(["A", "B", "A"], axis=1).to_csv(p),
            "same as another: 'A'",
        ),
        ("a.csv", lambda p: p.write_text("17;950;1.200\n" * 200), "may mark thousands"),
        ("a.csv", lambda p: p.write_text(TABLE.to_csv(index=False) + "#DIV/0!,1,2"), "Line 402"),
        ("a.txt", lambda p: p.write_text(""), "no lines of numbers"),
        ("a.npy", lambda p: np.save(p, np.zeros((3, 4, 200))), "two axes"),
        ("a.npy", lambda p: np.save(p, np.array([[{}]])), "no whole array of numbers"),
        (
            "a.npy",
            lambda p: np.lib.format.open_memmap(p, "w+", "i1", (6000, 6000)),
            "6000 channels",
        ),
        ("a.mat", lambda p: scipy.io.savemat(p, {"a": X, "b": X}), r"2 matrices .*\(a, b\)"),
        ("a.mat", lambda p: scipy.io.savemat(p, {"a": X, "srate": 250}), "srate = 250"),
    ],
)
def test_what_is_ambiguous_is_refused(source, name, save, message):
    save(source / name)
    with pytest.raises(ValueError, match=message):
        read(source / name)


def test_a_jump_in_the_times_is_a_join(source):
    TIMED.drop(range(100, 150)).to_csv(source / "a.csv", index=False)
    notes = read(source / "a.csv").annotations
    assert_allclose(notes.onset[notes.description == "BAD boundary"], [100 / 128])


def test_two_folders_of_matrices_need_no_table(source, out):
    for seed, group in enumerate(["controls", "patients"] * 5):
        (source / group).mkdir(exist_ok=True)
        np.save(source / group / f"v{seed // 2}.npy", 1e3 * small_raw(seed, seed % 2).get_data())
    (source / "notes.txt").write_text("Recorded in 2020.")
    with pytest.raises(ValueError, match="10 file.*--sfreq"):
        heard(source, out)
    options = {"sfreq": 100, "formula": "folder", "correction": "max", "reject": 200}
    summary, said = heard(source, out, unit="mV", **options)
    assert (said, len(summary.skipped)) == ("", 0)
    assert "from 10 participants" in summary.findings[0]
    assert summary.tests.query("pvalue_corrected < 0.05")[["seed", "target"]].values.tolist() == [
        ["0", "1"]
    ]
    assert (heard(source, out, unit="V", **options)[0].recordings.status == "failed").all()


def test_a_rate_without_a_matrix_is_refused(source, out):
    write(source / "a.edf")
    with pytest.raises(ValueError, match="pass --resample"):
        heard(source, out, sfreq=100)
