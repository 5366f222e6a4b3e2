"""The command line on files that are annotated, damaged or cannot be written."""

import errno
from pathlib import Path

import mne
import numpy as np
import pytest
from files import write_edf

import mne_fastfc as fc
from mne_fastfc._cli import main, output

PLV = ["--method", "plv", "--out", "con.nc"]


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def edf(name, labels):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(0)
    return str(write_edf(Path(name), {label: rng.standard_normal((20, 128)) for label in labels}))


def used(file):
    assert main([file, *PLV]) == 0
    return fc.read_connectivity("con.nc").names


@pytest.mark.parametrize("table", ["sub-1/eeg/sub-1_task-a_channels.tsv", "task-a_channels.tsv"])
def test_the_channels_table_of_bids_is_honoured(table):
    file = edf("sub-1/eeg/sub-1_task-a_eeg.edf", ["Fz", "DC", "T7", "EXG1", "X"])
    rows = "name type status,Fz EEG good,DC EEG n/a,T7 EEG bad,EXG1 VEOG good,X PUPIL good"
    Path(table).write_text(rows.replace(" ", "\t").replace(",", "\n"), "utf-8-sig")
    Path("sub-1/eeg/sub-1_task-b_channels.tsv").write_text("name\tstatus\nFz\tbad")
    assert used(file) == ["Fz", "DC"]


def test_sleep_labels_are_known_and_electrodes_stay():
    others = ["E1-M2", "E2-M1", "LAT", "RAT", "LAT1-LAT2", "PTAF", "Therm", "Chin1-Chin2"]
    brain = ["C4-M1", "E1", "E2", "E12-M2", "LAT3", "RAT 1"]
    assert used(edf("night.edf", brain + others)) == brain


def test_a_file_that_was_cut_short(capsys):
    file = Path(edf("a.edf", ["Fz", "Cz"]))
    used(str(file))
    assert not capsys.readouterr().err
    file.write_bytes(file.read_bytes()[:-4000])
    assert main([str(file), *PLV, "--overwrite"]) == 0
    assert "does not match the file size" in capsys.readouterr().err


def test_a_missing_package_is_named(monkeypatch, capsys):
    monkeypatch.setattr(mne.io, "read_raw", lambda path: __import__("some_reader"))
    assert main([edf("a.edf", ["Fz", "Cz"])]) == 1
    assert capsys.readouterr().err.endswith("Run: pip install some_reader\n")


def test_a_full_disk_ends_with_one_line_and_keeps_the_earlier_result(monkeypatch, capsys):
    used(file := edf("a.edf", ["Fz", "Cz"]))
    before = {path: path.read_bytes() for path in Path().iterdir()}

    def write_a_little(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_a_little)
    assert main([file, *PLV, "--overwrite"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "con.nc could not be written: No space left" in line
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def test_a_failed_figure_does_not_cost_the_result(monkeypatch, capsys):
    monkeypatch.setattr(output, "plot_matrix", lambda *_, **__: 1 / 0)
    assert used(edf("a.edf", ["Fz", "Cz"])) == ["Fz", "Cz"]
    assert "The figure could not be saved" in capsys.readouterr().err
