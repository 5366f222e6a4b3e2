"""Kinds of input, selection and filtering, which all measures get from one place."""

import logging
import tracemalloc
from functools import partial

import mne
import numpy as np
import pytest
from every_measure import sl, values
from mne_connectivity import read_connectivity
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc._core import memory, messages


def refilled(x):
    buffer = np.empty_like(x[0])
    for epoch in x:
        buffer[:] = epoch
        yield buffer


def read_only(x):
    x.flags.writeable = False
    return x


@pytest.mark.parametrize(
    "convert",
    [
        *(
            list,
            tuple,
            iter,
            refilled,
            read_only,
            np.asfortranarray,
            np.ma.array,
            np.ndarray.tolist,
        ),
        *(np.int16, np.float16, np.float32, np.longdouble),
        lambda x: x.astype(">f8"),
        lambda x: [x[:2], x[2]],
        lambda x: np.repeat(x, 2, axis=-1)[..., ::2],
        lambda x: (mne.SourceEstimate(e, [[0, 1], [5]], 0, 0.01) for e in x),
    ],
)
def test_kinds_of_arrays(convert, rng):
    x = rng.integers(-500, 500, (3, 3, 120)).astype(float)
    assert_array_equal(values(sl(convert(x.copy()))), values(sl(x)))


def test_mne_objects(raw, epochs, lazy_epochs, tmp_path):
    for data in raw, epochs.average(), epochs:
        assert_array_equal(values(sl(data)), values(sl(data.get_data(["Fz", "Cz", "Pz", "Oz"]))))
    assert_array_equal(values(sl(lazy_epochs)), values(sl(epochs)))
    raw.save(tmp_path / "a_raw.fif", fmt="double")
    lazy_raw = mne.io.read_raw(tmp_path / "a_raw.fif")
    assert_array_equal(values(sl(lazy_raw)), values(sl(raw)))
    assert not lazy_raw.preload
    assert not lazy_epochs.preload


def test_label_time_courses(rng):
    labels = [mne.Label(range(3 * n, 3 * n + 3), hemi="lh", name=f"area{n}") for n in range(3)]
    sources = rng.standard_normal((4, 9, 300))
    sources[:, 6:] += 3 * sources[:, :3]
    estimates = (mne.SourceEstimate(x, [np.arange(9), []], 0, 0.01) for x in sources)
    courses = mne.extract_label_time_course(estimates, labels, None, "mean", return_generator=True)
    matrix = fc.to_xarray(sl(courses, names=labels, sfreq=100, fmin=10, fmax=30, average=True))
    assert matrix.loc["area0", "area2"] > 3 * matrix.loc["area0", "area1"]


def test_lazy_rejection_leaves_the_caller_alone(raw, lazy_epochs):
    raw.set_annotations(mne.Annotations(7, 0.1, "BAD_blink"))
    lazy = mne.Epochs(raw, lazy_epochs.events, None, 0, 2, None, metadata=lazy_epochs.metadata)
    con = sl(lazy)
    assert con.metadata["rt"].tolist() == [0.3, 0.4, 0.6]
    assert len(lazy.events) == 4
    with pytest.warns(RuntimeWarning, match="1 BAD annotation.*make_fixed_length_epochs"):
        sl(raw)
    assert sl(raw, tmax=5).n_epochs == 1


@pytest.mark.parametrize(
    ("picks", "names"),
    [
        ("eeg", ["Fz", "Cz", "Pz", "Oz"]),
        (["eeg", "eog"], ["Fz", "Cz", "EOG", "Pz", "Oz"]),
        (["T7", "Fz"], ["T7", "Fz"]),
        ([5, 2], ["Oz", "EOG"]),
        (slice(2), ["Fz", "Cz"]),
    ],
)
def test_picks(epochs, picks, names):
    con = sl(epochs, picks=picks)
    assert con.names == names
    assert_array_equal(values(con), values(sl(epochs.get_data(names))))


def test_crop_includes_both_ends(epochs, rng):
    con = sl(epochs, tmin=-0.1, tmax=1.5)
    assert_array_equal(values(con), values(sl(epochs.copy().crop(-0.1, 1.5))))
    assert_allclose([con.attrs[key] for key in ("tmin", "tmax", "n_times")], [-0.1, 1.5, 161])
    x = rng.standard_normal((2, 200))
    assert_array_equal(values(sl(x, tmin=10, tmax=150)), values(sl(x[:, 10:151])))


def test_bands_add_an_axis(epochs, tmp_path):
    con = fc.synchronization_likelihood(epochs, fmin=[8, 15], fmax=[13, 30], tmin=0)
    con.save(tmp_path / "con.nc")
    read = read_connectivity(tmp_path / "con.nc")
    assert type(read).__name__ == "EpochSpectralConnectivity"
    assert read.freqs == [10.5, 22.5]
    assert [list(read.attrs[key]) for key in ("fmin", "fmax", "lag")] == [[8, 15], [13, 30], [2, 1]]
    for number, band in enumerate([(8, 13), (15, 30)]):
        filtered = epochs.copy().filter(*band).crop(0)
        expected = fc.synchronization_likelihood(filtered, **fc.embedding_parameters(100, *band))
        assert_array_equal(values(read)[..., number], values(expected))
    assert sl(epochs, fmin=[8], fmax=[13], average=True).get_data().shape == (4, 4, 1)


def test_long_filter_warns(epochs):
    with pytest.warns(RuntimeWarning, match="longer than the signal"):
        sl(epochs, fmin=0.5, fmax=20)


def test_nan_outside_the_crop_counts_only_within_reach_of_the_filter(rng):
    x = rng.standard_normal((2, 1000))
    x[0, 290] = np.nan
    assert np.isfinite(values(sl(x, sfreq=100, tmin=3))).all()
    assert np.isfinite(values(sl(x, sfreq=100, tmin=6, fmin=8, fmax=13))).all()
    with pytest.warns(RuntimeWarning, match="non-finite"):
        assert np.isnan(values(sl(x, sfreq=100, tmin=3, fmin=8, fmax=13))[0, 0]).all()


X = np.random.default_rng(0).standard_normal((2, 3, 100))


@pytest.mark.parametrize(
    ("data", "options", "error", "message"),
    [
        ("rec.fif", {}, TypeError, "read_raw"),
        (None, {}, TypeError, "got NoneType"),
        (X[0, 0], {}, ValueError, r"got shape \(100,\)"),
        (X[:0], {}, ValueError, "no epochs left"),
        (iter([]), {}, ValueError, "exhausted generator"),
        ([X[0], X[1, :, :90]], {}, ValueError, "ragged: epoch 1"),
        (X * 1j, {}, TypeError, "complex"),
        (X.astype(str), {}, TypeError, "real numbers"),
        (X[:, :1], {}, ValueError, "needs two"),
        (X, {"names": ["a", "b"]}, ValueError, "2 entries"),
        (X, {"names": list("aba")}, ValueError, "repeats a"),
        (X, {"picks": ["0", "z"]}, ValueError, "picks="),
        (X, {"picks": [0, 1], "indices": ([0], [1])}, ValueError, "cannot be combined"),
        (X, {"indices": (["0"], ["z"])}, ValueError, "unknown channel 'z'"),
        (X, {"indices": ([0], [3])}, ValueError, "from 0 to 2"),
        (X, {"indices": ([0], [1.5])}, TypeError, "integer positions"),
        (X, {"indices": ([0, 1], [2])}, ValueError, "equally many"),
        (X, {"tmin": 0.1}, ValueError, "Pass sfreq"),
        (X, {"tmax": 5, "sfreq": 100}, ValueError, "from 0 to 0.99"),
        (X, {"fmin": 8}, ValueError, "Pass sfreq"),
        (X, {"fmax": 50, "sfreq": 100}, ValueError, "Nyquist"),
        (X, {"fmin": 20, "fmax": 10, "sfreq": 100}, ValueError, "below fmax"),
        (X, {"fmin": [1, 2], "fmax": [10], "sfreq": 100}, ValueError, "same number"),
        (X, {"sfreq": np.nan}, ValueError, "finite"),
        (X, {"average": "yes"}, TypeError, "True or False"),
        (X, {"n_jobs": 0}, ValueError, "non-zero"),
    ],
)
def test_refusals(data, options, error, message):
    with pytest.raises(error, match=message):
        sl(data, **options)


def test_refusals_of_mne_objects(epochs):
    with pytest.raises(ValueError, match="contradicts"):
        sl(epochs, sfreq=50)
    with pytest.raises(TypeError, match="concatenate_epochs"):
        sl([epochs, epochs])
    with pytest.raises(ValueError, match="drop_log"):
        sl(epochs.drop(range(4), verbose="error"))


def test_a_result_beyond_memory_is_refused(monkeypatch):
    assert memory.free_memory() > 0
    monkeypatch.setattr(memory, "free_memory", lambda: 1 << 30)
    with pytest.raises(MemoryError, match=r"5000 epochs x 90000 pairs.* 3\.35 GiB.*average=True"):
        sl(np.broadcast_to(X[0, 0], (5000, 300, 100)))


@pytest.mark.parametrize(
    ("member", "root", "files"),
    [
        ("0::/slurm/job_7/step_0", "", ("memory.max", "memory.current", "inactive_file")),
        (
            "5:cpu:/\n4:memory,blkio:/slurm/job_7/step_0",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_the_limit_of_a_slurm_job(tmp_path, monkeypatch, member, root, files):
    job = tmp_path / root / "slurm/job_7"
    (job / "step_0").mkdir(parents=True)
    for folder, limit in (job, 5000), (job / "step_0", "max"):
        (folder / files[0]).write_text(f"{limit}\n")
        (folder / files[1]).write_text("2000\n")
        (folder / "memory.stat").write_text(f"anon 1500\n{files[2]} 500\n")
    (tmp_path / "cgroup").write_text(member)
    monkeypatch.setattr(memory, "_ROOT", tmp_path)
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "cgroup")
    assert memory.free_memory() == 3500


def test_memory_does_not_grow_with_a_lazy_raw(rng, tmp_path):
    peaks = []
    for size in 2_000, 150_000, 600_000:
        path = tmp_path / f"{size}_raw.fif"
        info = mne.create_info(8, 100.0, "eeg")
        mne.io.RawArray(rng.standard_normal((8, size)), info).save(path)
        raw = mne.io.read_raw(path)
        tracemalloc.start()
        sl(raw, n_jobs=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 5e6  # the data grew by 29 MB


@pytest.mark.parametrize("verbose", ["info", "warning"])
def test_progress_bar_follows_the_log_level(rng, monkeypatch, capsys, verbose):
    monkeypatch.setattr(messages, "_PROGRESS_DELAY", -1)
    sl(rng.standard_normal((50, 8, 500)), verbose=verbose)
    assert ("%|" in capsys.readouterr().err) == (verbose == "info")
    assert mne.utils.logger.level == logging.WARNING


def test_results_of_format_1_open(test_data):
    con = read_connectivity(test_data / "format_1.nc")
    with np.load(test_data / "synthetic.npz") as file:
        assert_allclose(con.get_data()[1], file["sl"])
    array = fc.to_xarray(con)
    assert array.condition.values.tolist() == ["rest", "task"]
    assert array.score.values.tolist() == [1.5, 2.5]
    assert array.attrs == {
        **{"dim": 10, "lag": 1, "w1": 100, "w2": 410, "p_ref": 0.049, "step": 1, "method": "sl"},
        **{"sfreq": 100.0, "tmin": 0.0, "tmax": 8.99, "n_times": 900, "fastfc_format": 1},
    }


@pytest.mark.parametrize(
    ("call", "options", "message"),
    [
        (fc.transfer_entropy, {"k": 10**9}, "too short"),
        (fc.transfer_entropy, {"delay": range(1, 10**9)}, "Pass a few"),
        (fc.synchronization_likelihood, {"step": 10**30}, "too large"),
        (fc.synchronization_entropy, {"n_bins": 10**9}, "too large"),
        (fc.phase_synchronization, {"fmin": 1e-4}, "far longer than the signal"),
        (fc.phase_synchronization, {"fmax": 124.9999}, "far longer than the signal"),
        (
            partial(fc.stats.above_chance, fc.mutual_information),
            {"n_surrogates": 10**9},
            "too long",
        ),
    ],
)
def test_absurd_parameters_are_refused(rng, call, options, message):
    with pytest.raises(ValueError, match=message):
        call(rng.standard_normal((2, 2, 600)), sfreq=250, **options)
