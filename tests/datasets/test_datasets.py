import hashlib
import threading
import time
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc.datasets import _arithmetic, _download, coupled_henon, data_path, simulated_meg


def test_henon_obeys_its_equations():
    data = coupled_henon(0.4, b=0.1, n_times=50, n_epochs=3, random_state=1).get_data()
    x, y = data.swapaxes(0, 1)
    assert_allclose(x[:, 2:], 1.4 - x[:, 1:-1] ** 2 + 0.3 * x[:, :-2], atol=1e-12)
    mixed = 0.4 * x[:, 1:-1] + 0.6 * y[:, 1:-1]
    assert_allclose(y[:, 2:], 1.4 - mixed * y[:, 1:-1] + 0.1 * y[:, :-2], atol=1e-12)
    assert_array_equal(data[0], coupled_henon(0.4, b=0.1, n_times=50, random_state=1).get_data()[0])
    with pytest.raises(ValueError, match="diverges"):
        coupled_henon(0.1, b=2, n_times=10)


def test_sl_finds_the_simulated_links():
    epochs, links = simulated_meg(random_state=0)
    matrix = fc.to_xarray(fc.synchronization_likelihood(epochs, average=True))
    ranked = matrix.where(matrix.seed < matrix.target).to_series().nlargest(3)
    assert set(ranked.index) == set(links.values())
    assert abs(np.corrcoef(np.hstack(epochs.get_data(list(links["squared"]))))[0, 1]) < 0.05


@pytest.fixture
def served(tmp_path, monkeypatch):
    """Serve one file on loopback, and make it the only known recording."""
    (tmp_path / "a.fif").write_bytes(b"data")
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    entry = f"http://127.0.0.1:{server.server_port}", hashlib.sha256(b"data").hexdigest()
    monkeypatch.setattr(_download, "_FILES", {"a.fif": entry})
    monkeypatch.setattr(_download.pooch, "os_cache", lambda name: tmp_path / "cache")
    monkeypatch.delenv("MNE_FASTFC_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    yield tmp_path / "a.fif"
    server.shutdown()
    server.server_close()


def test_downloads_once(served):
    path = data_path("a.fif")
    served.unlink()
    assert data_path("a.fif") == path
    assert path.read_bytes() == b"data"


def test_a_failed_download_is_tried_again(served, monkeypatch):
    served.unlink()
    monkeypatch.setattr(time, "sleep", lambda seconds: served.write_bytes(b"data"))
    assert data_path("a.fif").read_bytes() == b"data"


def test_a_wrong_download_is_not_kept(served):
    served.write_bytes(b"damaged")
    with pytest.raises(OSError, match="(?s)hash.*MNE_FASTFC_DATA"):
        data_path("a.fif")
    assert not list((served.parent / "cache").iterdir())


def test_the_local_folder_comes_first(served, monkeypatch):
    monkeypatch.setenv("MNE_FASTFC_DATA", str(served.parent))
    assert data_path("a.fif") == served
    with pytest.raises(ValueError, match="one of 'a.fif'"):
        data_path("b.fif")


def test_the_study_is_downloaded_and_described(served, monkeypatch):
    files = {"Subject01_1.edf": b"rest", "Subject01_2.edf": b"task"}
    files["subject-info.csv"] = b"Subject,Age,Gender,Number of subtractions\nSubject01,18,F,29.35"
    for name, content in files.items():
        served.with_name(name).write_bytes(content)
    hashes = "\n".join(f"{hashlib.sha256(v).hexdigest()}  {k}" for k, v in files.items())
    served.write_text(hashes)
    monkeypatch.setattr(_arithmetic, "_HASHES", served)
    monkeypatch.setattr(_arithmetic, "_SOURCE", _download._FILES["a.fif"][0])
    table = fc.datasets.arithmetic_eeg([1])
    assert [path.read_text() for path in table.pop("path")] == ["rest", "task"]
    expected = {"subject": 1, "condition": "task", "age": 18, "sex": "F", "subtractions": 29.35}
    assert table.iloc[1].to_dict() == expected
    with pytest.raises(ValueError, match="from 0 to 35"):
        fc.datasets.arithmetic_eeg([36])


def test_the_study_has_the_listed_hashes(study):
    hashes = _arithmetic._HASHES.read_text()
    assert len(hashes.splitlines()) == 2 * 36 + 1
    for path in study.path:
        assert f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}" in hashes


def test_the_clinical_files_have_the_listed_hashes(clinical):
    for name, (_, digest) in _download._FILES.items():
        if name.startswith(("seizure", "pt01", "ECoG")):
            assert hashlib.sha256(data_path(name).read_bytes()).hexdigest() == digest


def test_the_scalp_seizure(clinical):
    raw = clinical.seizure_eeg()
    assert raw.ch_names == ["C3", "C4", "Cz", "P3", "P4", "T3", "T4", "T5"]
    assert (raw.info["sfreq"], raw.n_times) == (100, 32678)
    assert raw.get_data("C3", stop=6, units="uV")[0].round(2).tolist() == [
        *(-2.55, -6.55, -5.55, -9.55, -14.55),
        -15.55,  # the first of the file's second line
    ]
    assert raw.annotations.description.tolist() == ["preseizure", "seizure"]
    assert raw.annotations.onset.tolist() == pytest.approx([0, 163.39])
    assert raw.annotations.duration.tolist() == pytest.approx([163.39] * 2)
    assert raw.get_data(tmin=190, tmax=240).std() > 2 * raw.get_data(tmax=160).std()


def test_the_implanted_seizure(clinical):
    raw, marked = clinical.seizure_ecog()
    assert (raw.get_data().shape, raw.info["sfreq"]) == ((84, 3001), 1000)
    assert set(raw.get_channel_types()) == {"ecog"}
    assert marked == ["ATT1", "ATT2", *(f"{s}{n}" for s in ("AD", "PD") for n in range(1, 5))]
    assert raw.annotations.onset.tolist() == [0, 1]
    assert raw.annotations.duration.tolist() == [1, 2]
    assert raw.get_data().std() == pytest.approx(291e-6, rel=0.01)


def test_the_textbook_trials(clinical):
    epochs = clinical.ecog_trials()
    assert (epochs.get_data().shape, epochs.info["sfreq"]) == ((100, 2, 500), 500)
    a, b = np.fft.rfft(epochs.get_data()).swapaxes(0, 1)
    coherence = abs(np.sum(a * b.conj(), 0)) / np.sqrt(
        np.sum(abs(a) ** 2, 0) * np.sum(abs(b) ** 2, 0)
    )
    assert coherence[[24, 8]].round(2).tolist() == [0.77, 0.14]
