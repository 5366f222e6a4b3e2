import mne
import pytest
from mne_connectivity import read_connectivity

from mne_fastfc._cli import _METHODS, main


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("method", _METHODS)
def test_simulation_shows_a_true_link_and_saves(method, tmp_path, capsys):
    assert main(["--method", method, "--fmin", "8", "--fmax", "13", "--decim", "auto"]) == 0
    first = capsys.readouterr().out.splitlines()[2]
    if not method.startswith("cross"):  # those compare dynamics, whatever the timing
        assert set(first.split()) & {"05", "29", "12", "21"}
    con = read_connectivity(f"fastfc_simulated_{method}.nc")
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
        (["junk.fif"], "not a recording"),
        (["junk.edf"], "not a recording"),
        (["junk.txt"], "not a recording"),
        (["a_raw.fif", "--duration", "100"], "--duration must be"),
        (["a_raw.fif", "--duration", "1"], "too short"),
        (["a_raw.fif", "--fmax", "80"], "Nyquist"),
        (["--out", "junk.txt"], "not a writable folder"),
    ],
)
def test_failures_are_one_line(arguments, message, raw, tmp_path, capsys):
    raw.save("a_raw.fif")
    for suffix in "fif", "edf", "txt":
        (tmp_path / f"junk.{suffix}").write_text("no recording")
    assert main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert len(list(tmp_path.iterdir())) == 4
