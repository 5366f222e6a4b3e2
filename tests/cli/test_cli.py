import io
import re
import sys
from pathlib import Path

import mne
import numpy as np
import pytest
from files import write_edf, write_eeglab_epochs
from mne_connectivity import read_connectivity

from mne_fastfc._cli import main
from mne_fastfc._cli.arguments import parse
from mne_fastfc._core.methods import OFFERED
from mne_fastfc.datasets import simulated_eeg


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("method", [name for name in OFFERED if name != "mte"])
def test_simulation_shows_a_true_link_and_saves(method, tmp_path, capsys):
    assert main(["--method", method, "--fmin", "8", "--fmax", "13", "--decim", "auto"]) == 0
    links = [line.split() for line in capsys.readouterr().out.splitlines() if line.startswith("  ")]
    con = read_connectivity(f"fastfc_simulated_{method}.nc")
    printed, mean = [float(words[-1]) for words in links], con.get_data().mean(axis=0)
    ends = [(int(words[1]) - 1, int(words[4]) - 1) for words in links]
    assert printed == pytest.approx([mean[pair] for pair in ends], abs=1e-3)
    if method.startswith("cross"):  # they compare dynamics, and the lowest are the most alike
        assert printed == sorted(printed)
        assert printed[0] == pytest.approx(mean[~np.eye(32, dtype=bool)].min(), abs=1e-3)
    elif method != "dpte":  # which tells the direction of a link, and not its strength
        assert set(ends[0]) in ({4, 28}, {11, 20})
    assert (con.method, con.attrs["decim"]) == (method, 1 if method in ("wpli", "imcoh") else 5)
    assert (tmp_path / f"fastfc_simulated_{method}.png").read_bytes().startswith(b"\x89PNG")


def test_bad_spans_are_dropped_and_nothing_is_overwritten(raw, tmp_path, capsys):
    raw.set_annotations(mne.Annotations(4, 0.5, "BAD_blink")).save("a_raw.fif")
    assert main(["a_raw.fif", "--duration", "3", "--out", "new/con.nc"]) == 0
    saved = (tmp_path / "new/con.nc").read_bytes()
    assert "mean of 7 epoch" in capsys.readouterr().out
    assert main(["a_raw.fif", "--out", "new/con.nc"]) == 1
    assert (tmp_path / "new/con.nc").read_bytes() == saved
    assert main(["a_raw.fif", "--out", "new/con.nc", "--overwrite"]) == 0
    assert read_connectivity("new/con.nc").n_epochs == 3
    assert main(["a_raw.fif", "--out", "twice"]) == main(["a_raw.fif", "--out", "twice"]) == 0
    assert len(list((tmp_path / "twice").iterdir())) == 4


def test_a_file_of_epochs(epochs):
    epochs.save("a-epo.fif")
    assert main(["a-epo.fif", "--out", "con.nc"]) == 0
    assert read_connectivity("con.nc").event_id == epochs.event_id


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.fif"], "does not exist"),
        (["decim/aliasing.fif"], f"mne_fastfc: {Path('decim/aliasing.fif')} does not exist. Check"),
        (["junk.fif"], "not a recording"),
        (["junk.edf"], "not a recording"),
        (["junk.txt"], "not a recording"),
        (["a_raw.fif", "--duration", "100"], "--duration must be"),
        (["a_raw.fif", "--duration", "1"], "are needed. Pass a longer --duration"),
        (["a_raw.fif", "--fmin", "20", "--fmax", "10"], "--fmin 20 must be below --fmax 10"),
        (["a_raw.fif", "--picks", "Fz", "Xx"], "--picks names 'Xx'"),
        (["a_raw.fif", "--exclude", "eeg"], "Name them with --picks"),
        (["junk.data"], 'read_raw_nicolet(path, ch_type="eeg")'),
        (["a_raw.fif", "--fmax", "80"], "Nyquist"),
        (["--out", "junk.txt"], "not a writable folder"),
    ],
)
def test_failures_are_one_line(arguments, message, raw, tmp_path, capsys):
    raw.save("a_raw.fif")
    for suffix in "fif", "edf", "txt", "data":
        (tmp_path / f"junk.{suffix}").write_text("no recording")
    assert main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert len(list(tmp_path.iterdir())) == 5


def run(*arguments):
    assert main([*map(str, arguments), "--out", "con.nc", "--overwrite"]) == 0
    return read_connectivity("con.nc")


def test_clinical_channels_are_told_by_their_labels(rng, tmp_path, capsys):
    brain, others = ["EEG Fp1-REF", "CP3", "POL T1"], ["ECG I", "EEG EKG1-REF", "SaO2 X1", "EMG2"]
    path = write_edf(tmp_path / "a.edf", {n: rng.standard_normal((8, 200)) for n in brain + others})
    assert run(path).names == brain
    assert (
        "Left out: ECG I, EEG EKG1-REF (ecg); SaO2 X1 (bio); EMG2 (emg)" in capsys.readouterr().out
    )
    assert run(path, "--exclude", "CP3").names == brain[::2]
    assert run(path, "--picks", "ecg,CP3", "EMG2").names == [*others[:2], "CP3", "EMG2"]


def test_faulty_epochs_are_dropped_and_projectors_applied(rng, capsys):
    x = rng.standard_normal((8, 6000))
    x += 3 * rng.standard_normal(6000)
    x[:, -500:] = x[:, 1200:1300] = 0
    raw = mne.io.RawArray(x, mne.create_info(8, 250.0, "eeg")).set_eeg_reference(projection=True)
    raw.save("a_raw.fif")
    con, printed = run("a_raw.fif"), capsys.readouterr()
    assert con.events[:, 0].tolist() == [0, 2000, 3000, 4000]
    assert con.get_data()[:, 0, 1].max() < 0.1
    assert "Dropped 2 of 6 epochs for padding" in printed.out
    assert not printed.err


def test_a_dead_channel_costs_no_epoch_and_no_value_is_an_error(raw, capsys):
    raw.apply_function(lambda x: 0 * x, "Fz").save("a_raw.fif")
    assert run("a_raw.fif").n_epochs == 4
    assert "Fz (all epochs). Leave those channels out with --exclude." in capsys.readouterr().err
    assert main(["a_raw.fif", "--picks", "Fz", "Cz"]) == 1
    assert "No pair has a value" in capsys.readouterr().err


def test_epochs_and_evoked_files_of_any_name(epochs, rng, tmp_path):
    path = write_eeglab_epochs(tmp_path / "a.set", rng.standard_normal((4, 2, 500)), ["Fz", "Cz"])
    assert run(path).n_epochs == 4
    mne.write_evokeds("a-ave.fif", epochs.average(by_event_type=True))
    epochs.save("trials.fif", verbose="error")
    assert run("a-ave.fif").event_id == run("trials.fif").event_id == epochs.event_id


@pytest.mark.parametrize(
    ("files", "given", "reader"),
    [
        (["c,rfDC", "config"], "run/c,rfDC", "read_raw_bti"),
        (["c,rfhp0.1Hz", "config", "hs_file"], "run", "read_raw_bti"),
        (["a.wl1", "a.hdr"], "run", "read_raw_nirx"),
    ],
)
def test_folders_reach_their_reader(files, given, reader, raw, tmp_path, monkeypatch):
    (tmp_path / "run").mkdir()
    for name in files:
        (tmp_path / "run" / name).touch()
    monkeypatch.setattr(
        mne.io, reader, lambda *paths: all(p is None or p.exists() for p in paths) and raw
    )
    assert run(given).n_nodes == 4


def test_real_maxshield_and_padded_recordings(recording, capsys):
    raw = recording("141027_cropped_90Hz_raw.fif", preload=False)
    assert run(raw.filenames[0], "--method", "plv", "--picks", "mag").n_nodes > 90
    con = run(recording("eegmat/Subject00_2.edf", preload=False).filenames[0], "--duration", 2)
    assert (con.n_epochs, con.n_nodes) == (30, 20)


def test_default_epochs_suit_a_slow_band(rng):
    mne.io.RawArray(rng.standard_normal((2, 5000)), mne.create_info(2, 10.0, "hbo")).save(
        "a_raw.fif"
    )
    assert run("a_raw.fif", "--fmin", 0.05, "--fmax", 0.5).attrs["n_times"] == 2000
    assert run("a_raw.fif", "--fmin", 0.2, "--fmax", 0.5).attrs["n_times"] == 500


@pytest.mark.parametrize(
    "arguments",
    [
        "--method mi --fmin 4 --fmax 8",
        "--method wpli --fmin 4 --fmax 7 --duration 1",
        "--fmin 9 --fmax 11 --duration 1",
        "--decim 3",
        "--method cross_apen --duration 0.05",
    ],
)
def test_warnings_name_only_flags(arguments, capsys):
    run(*arguments.split())
    warned = capsys.readouterr().err.splitlines()
    assert warned
    for line in warned:
        assert re.fullmatch(r"mne_fastfc: warning: [^=_]* --[^=_]*", line)


def test_names_outside_the_code_page_and_permissions(raw, tmp_path, monkeypatch):
    raw.save("記録_raw.fif")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["記録_raw.fif"]) == 0
    assert len(files := list(tmp_path.iterdir())) == 3
    assert len({file.stat().st_mode for file in files}) == 1


@pytest.mark.parametrize("estimator", [[], ["--estimator", "gaussian"]])
def test_a_directed_network(raw, capsys, estimator):
    raw.save("a_raw.fif")
    assert main(["a_raw.fif", "--method", "mte", *estimator]) == 0
    assert re.search(r"direct link.*\n  Fz -> Cz", capsys.readouterr().out)
    assert main(["a_raw.fif", "--estimator", "gaussian"]) == 1


def test_the_share_of_zero_lag_is_printed(capsys):
    simulated_eeg(duration=30, random_state=0).save("a_raw.fif")
    assert main(["a_raw.fif", "--method", "plv", "--fmin", "8", "--fmax", "13"]) == 0
    assert re.search(
        r"zero lag explains about [89]\d%.*\nVolume conduction", capsys.readouterr().out
    )


def test_the_beginning_of_a_flag_keeps_its_meaning():
    args = parse(
        ["--d", "2", "--de", "3", "--e", "Fz", "--p", "Cz", "--s=here", "--co", "max", "--u", "mV"]
    )
    found = args.duration, args.decim, args.exclude, args.picks, args.scheduler, args.correction
    assert (*found, args.unit) == (2, 3, ["Fz"], ["Cz"], "here", "max", "mV")
