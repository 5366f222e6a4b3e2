"""The data stays on the GPU from the filter to the reduction, and gives what the CPU gives."""

import threading
from functools import partial

import mne
import numpy as np
import pytest
from every_measure import SL
from numpy.testing import assert_allclose

import mne_fastfc as fc
from mne_fastfc._core.input import sources
from mne_fastfc._core.input.call import start_call
from mne_fastfc._core.run import device_reducers, engine, gpu, schedule, windows
from mne_fastfc._core.run.job import band_jobs
from mne_fastfc._core.run.views import as_recorded
from mne_fastfc._cuda.resident import Resident
from mne_fastfc.measures._shared import sl_plan

pytestmark = [
    pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.DataWarning"),
    pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.ChanceWarning"),
    pytest.mark.parametrize(
        "n_jobs", ["emulated-reversed", pytest.param("gpu", marks=pytest.mark.gpu)], indirect=True
    ),
]
BANDS = {"sfreq": 100, "fmin": [10, 20], "fmax": [16, 30], "decim": 2}
EVERY = {
    "sl": partial(fc.synchronization_likelihood, **SL),
    "windows of sl": partial(fc.synchronization_likelihood, window=0.5, hop=0.3, **SL),
    "hs": partial(fc.synchronization_entropy, **SL),
    "hs of pairs": partial(fc.synchronization_entropy, indices=([0, 0, 2], [1, 2, 1]), **SL),
    "apen": fc.cross_approximate_entropy,
    "windows of sampen": partial(fc.cross_sample_entropy, window=1.2, hop=0.7, r=0.4),
    "gs": partial(fc.generalized_synchronization, method=["h", "l"], dim=2, lag=1, step=9),
}


def assert_same(measure, x, n_jobs, **options):
    found, expected = (measure(x, n_jobs=n, **options) for n in (n_jobs, 1))
    for ours, theirs in zip(
        *(r if isinstance(r, list) else [r] for r in (found, expected)), strict=True
    ):
        ours, theirs = (getattr(each, "xarray", each) for each in (ours, theirs))
        assert_allclose(ours, theirs, atol=1e-6)
        assert_allclose(ours.attrs.get("zero_lag_share", 0), theirs.attrs.get("zero_lag_share", 0))


def faulty(rng):
    x = rng.standard_normal((4, 3, 260))
    x[:, 2] += x[:, 0]
    x[1, 1], x[2, 0, 250] = 0.5, np.nan
    return x


def test_the_filter_equals_mnes(n_jobs, rng):
    info = mne.create_info(3, 200.0, "eeg")
    parts = [mne.io.RawArray(rng.standard_normal((3, size)), info) for size in (700, 90, 500)]
    raw = mne.concatenate_raws(parts)
    raw.annotations.append(4.5, 0.5, "BAD_ACQ_SKIP")
    epochs = mne.EpochsArray(rng.standard_normal((2, 3, 150)), info)
    crops = {}, {"tmin": 2.005, "tmax": 3}, {"tmax": 1.5}  # the last needs all of its margin
    for data, crop in *((raw, crop) for crop in crops), (epochs, {"tmin": 0.1}):
        call = start_call(
            data, picks=[2, 0], fmin=[4, 20], fmax=[8, 30], decim=3, n_jobs=n_jobs, **crop
        )
        jobs = band_jobs(call)
        requests = [(job, range(1, job.n_times)) for job in jobs]
        loads = as_recorded(jobs[0]).loads_for_kernels(range(jobs[0].n_epochs), requests)
        for job, load in zip(jobs, loads, strict=True):
            filtered = data.copy().filter(*job.band, verbose="error").get_data()
            assert_allclose(
                load().download(),
                np.reshape(filtered[..., job.channels, :][..., job.samples[1:]], load().shape),
                atol=1e-12,
            )


def test_a_crop_without_a_band(n_jobs, rng):
    assert_same(EVERY["sl"], rng.standard_normal((2, 2, 260)), n_jobs, sfreq=100, tmin=0.3, tmax=2)


def test_one_thread_reads_a_disk(n_jobs, rng, monkeypatch, tmp_path):
    epochs = mne.EpochsArray(rng.standard_normal((4, 2, 150)), mne.create_info(2, 100.0, "eeg"))
    epochs.save(tmp_path / "a-epo.fif")
    readers, read = set(), sources._LazyEpochs.read
    monkeypatch.setattr(
        sources._LazyEpochs, "read", lambda *args: readers.add(threading.get_ident()) or read(*args)
    )
    monkeypatch.setattr(schedule, "_INLINE_SECONDS", 0)
    assert_same(EVERY["sl"], mne.read_epochs(tmp_path / "a-epo.fif", preload=False), n_jobs)
    assert readers == {threading.get_ident()}


@pytest.mark.parametrize("average", [False, True])
@pytest.mark.parametrize("name", EVERY)
def test_bands_with_bad_signals(n_jobs, rng, name, average):
    assert_same(EVERY[name], faulty(rng), n_jobs, average=average, **BANDS)


@pytest.mark.parametrize("window", [None, 0.4])
def test_the_mean_of_maps(n_jobs, rng, window):
    options = {"max_delay": 0.03, "sfreq": 100, "window": window, "average": True, **SL}
    assert_same(fc.time_shifted_sl, faulty(rng), n_jobs, **options)


@pytest.mark.parametrize("held", [0.25, 0])
def test_means_over_several_tasks_and_runs_of_windows(n_jobs, rng, monkeypatch, held):
    monkeypatch.setattr(engine, "TASK_BYTES", 400)
    monkeypatch.setattr(windows, "_RUN_VALUES", 20)
    monkeypatch.setattr(device_reducers, "_HELD_SHARE", held)
    for name in "sl", "windows of sl", "windows of sampen":
        assert_same(EVERY[name], faulty(rng), n_jobs, average=True, **BANDS)


def test_means_over_several_blocks_of_windows(n_jobs, rng, monkeypatch):
    monkeypatch.setattr(sl_plan, "TASK_BYTES", 1)  # a block for each window
    assert_same(EVERY["windows of sl"], faulty(rng), n_jobs, sfreq=100, average=True)


@pytest.mark.parametrize("name", ["sl", "hs", "apen", "gs", "maps"])
def test_epochs_that_do_not_fit_are_halved(n_jobs, rng, monkeypatch, name):
    refused, on_gpu = [], gpu._Runner._on_gpu

    def two_at_most(runner, step, staged, options):
        if len(staged.x) > 2:
            refused.append(step)
            raise MemoryError
        return on_gpu(runner, step, staged, options)

    monkeypatch.setattr(gpu._Runner, "_on_gpu", two_at_most)
    measures = EVERY | {"maps": partial(fc.time_shifted_sl, max_delay=0.03, **SL)}
    assert_same(measures[name], faulty(rng), n_jobs, sfreq=100)
    assert refused


@pytest.mark.parametrize("kind", ["trials", "zero_lag", "shift"])
def test_surrogates(n_jobs, rng, kind):
    above = partial(fc.stats.above_chance, EVERY["sl"], surrogates=kind, n_surrogates=2)
    assert_same(above, rng.standard_normal((6, 2, 120)), n_jobs, random_state=0)


def test_indexing_equals_numpys(n_jobs, rng):
    x = rng.standard_normal((4, 3, 20))
    resident = Resident.of(band_jobs(start_call(x, n_jobs=n_jobs))[0].device, x)
    rows, signals = rng.integers(4, size=(5, 3)), np.arange(3)
    for key in np.s_[1:3], np.s_[:, [2, 0]], np.s_[:, ::2, 17:2:-3], np.s_[rows, signals, 4:]:
        assert_allclose(resident[key].download(), x[key])
    assert_allclose(resident[:, :, ::-1][:, :, 3:9].download(), x[..., ::-1][..., 3:9])
    backwards = np.array([True, False, True])
    origins = [(lambda: resident, [3, 0], [2, 5]), (lambda: -x, [1], [0])]
    cut = partial(windows._cut_out, shape=(3, 3, 8), backwards=backwards, positions=range(1, 7))
    assert_allclose(cut(origins).download(), cut([(lambda: x, *origins[0][1:]), origins[1]]))


@pytest.mark.parametrize("n_epochs", [6, 34])  # of 34, every other one is sampled
def test_the_chance_level_is_the_cpus(n_jobs, rng, n_epochs):
    phases = rng.random((n_epochs, 2, 1)) * 9
    x = np.sin(np.arange(400) * 0.7 + phases) + 0.2 * rng.random((n_epochs, 2, 400))
    said = []
    for each in n_jobs, 1:
        with pytest.warns(fc.exceptions.ChanceWarning, match="chance level") as caught:
            fc.synchronization_likelihood(x, n_jobs=each, step=3, **SL)
        said.append(str(caught[0].message))
    assert said[0] == said[1]
