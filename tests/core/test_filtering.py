"""The front end: MNE's filter in every band, from one reading of the data."""

import gc
import tracemalloc
from dataclasses import replace
from functools import partial

import mne
import numpy as np
import pytest
from every_measure import sl, values
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc._core.input.call import start_call
from mne_fastfc._core.input.sources import wrap_data
from mne_fastfc._core.run import filtering
from mne_fastfc._core.run.job import band_jobs
from mne_fastfc._core.run.views import InMemory, as_recorded

BANDS = {"fmin": [1, 4, 8, 13, 30], "fmax": [4, 8, 13, 30, 45]}


def jobs_of(data, **options):
    with mne.use_log_level("error"):
        return band_jobs(start_call(data, **options))


def by_mne(data, job):
    filtered = data.copy().load_data().filter(*job.band, verbose="error")
    x = filtered.get_data(job.channels)[..., job.samples]
    return x.reshape(job.n_epochs, job.n_channels, -1)


def long_raw(rng, n_times=40_000):
    """An offset and a drift, a join, and a span that MNE's filter skips; 500 Hz."""
    x = 5 + rng.standard_normal((3, n_times)) + np.linspace(0, 3, n_times)
    raw = mne.io.RawArray(x, mne.create_info(3, 500.0, "eeg"))
    raw.annotations.append([17.3, 41.0, 41.9], [0, 0.7, 0], ["EDGE", "BAD_ACQ_SKIP", "EDGE"])
    return raw


@pytest.mark.parametrize("band", [(8, 13), (None, 20), (5, None), (0.3, 20)])
@pytest.mark.parametrize("kind", ["raw", "joined", "epochs", "evoked"])
def test_filter_is_that_of_mne_in_any_piece(raw, epochs, kind, band):
    joined = mne.concatenate_raws([raw.copy().crop(0, 1), raw.copy()])
    joined.annotations.append(8, 1, "BAD_ACQ_SKIP")
    data = {"raw": raw, "joined": joined, "epochs": epochs, "evoked": epochs.average()}[kind]
    expected = data.copy().filter(*band, verbose="error").get_data([0, 1])
    (job,) = jobs_of(data, picks=[0, 1], fmin=band[0], fmax=band[1])
    size = expected.shape[-1]
    for piece in range(size), range(3), range(90, 250), range(size - 20, size):
        filtered = as_recorded(job).signals(job, range(job.n_epochs), piece)
        assert_allclose(filtered.squeeze(), expected[..., piece], atol=1e-17)


@pytest.mark.parametrize("decim", [None, 3, 8, 20, "auto"])
@pytest.mark.parametrize("crop", [{}, {"tmin": 3.003, "tmax": 71.5}])
def test_all_bands_of_a_long_raw_on_disk(rng, tmp_path, decim, crop):
    made = long_raw(rng)
    notes = made.annotations.copy()  # saving would write the skipped span as zeros
    made.set_annotations(None).save(tmp_path / "long_raw.fif", fmt="double")
    raw = mne.io.read_raw(tmp_path / "long_raw.fif").set_annotations(notes)
    for band in InMemory(jobs_of(raw, decim=decim, **BANDS, **crop)).bands:
        assert_allclose(band.x, by_mne(raw, band.job), rtol=0, atol=1e-13)


@pytest.mark.parametrize("picks", [None, [1, 2], [3, 0, 2]])
@pytest.mark.parametrize("n_times", [500, 4000])
def test_all_bands_of_epochs(rng, picks, n_times):
    x = 5 + rng.standard_normal((3, 4, n_times))
    epochs = mne.EpochsArray(x, mne.create_info(4, 1000.0, "eeg"))
    for band in InMemory(jobs_of(epochs, picks=picks, decim="auto", tmin=0.011, **BANDS)).bands:
        assert_allclose(band.x, by_mne(epochs, band.job), rtol=0, atol=1e-13)


@pytest.mark.parametrize("decim", [None, "auto"])
def test_bits_depend_neither_on_the_other_channels_nor_on_the_tasks(rng, monkeypatch, decim):
    raw = long_raw(rng)
    whole = InMemory(jobs_of(raw, decim=decim, **BANDS)).bands
    monkeypatch.setattr(filtering, "_STRETCH_VALUES", 1)
    jobs = [replace(band.job, channels=np.array([1])) for band in whole]
    shares = [(0, 0.2), (0.15, 0.21), (0.3, 0.9), (0.95, 1)]
    requests = [(j, range(int(a * j.n_times), int(b * j.n_times))) for a, b in shares for j in jobs]
    loads = as_recorded(jobs[0]).loads(range(1), requests)
    for (job, positions), load in zip(requests, loads, strict=True):
        assert_array_equal(load()[0, 0], whole[job.band_number].x[0, 1, positions])


@pytest.mark.parametrize("n_times", [3000, 200_000])
def test_an_epoch_is_filtered_once_however_it_is_split(rng, n_filtered, n_times):
    x = rng.standard_normal((8, n_times))
    expected = values(sl(mne.filter.filter_data(x, 100, 10, 30), step=4))
    assert_array_equal(values(sl(x, sfreq=100, fmin=10, fmax=30, step=4)), expected)
    assert sum(n_filtered) == x.size


@pytest.mark.parametrize("shape", [(20, 8, 4000), (1, 40, 150_000)])
def test_five_bands_read_no_more_than_one(rng, shape):
    source, sizes = wrap_data(rng.standard_normal(shape)), []

    def read(*where):
        sizes.append((x := source.read(*where)).size)
        return x

    sl(replace(source, read=read, on_disk=True), sfreq=1000, decim="auto", verbose="error", **BANDS)
    assert sum(sizes) < 2.25 * np.prod(shape)  # to screen it, and to filter it with margins


@pytest.mark.parametrize("measure", [fc.correlation, partial(sl, step=20)])
def test_bands_that_keep_every_sample_are_not_all_held_at_once(rng, measure):
    x, peaks = rng.standard_normal((2, 40, 30_000)), []
    for bands in {"fmin": 1, "fmax": 4}, {"fmin": 1, "fmax": 4}, BANDS:  # the first compiles
        tracemalloc.start()
        measure(x, sfreq=250, n_jobs=1, verbose="error", **bands)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.4 * peaks[1]


def test_the_tables_of_a_long_filter_are_not_kept(rng):
    x = rng.standard_normal((2, 50_000))
    fc.correlation(x, sfreq=1000, fmin=0.2, fmax=40)
    tracemalloc.start()
    fc.correlation(x, sfreq=1000, fmin=0.21, fmax=40, verbose="error")
    gc.collect()
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < x.nbytes


def test_a_gap_spoils_only_the_bands_whose_filter_reaches_it(rng):
    x = rng.standard_normal((2, 8000))
    options = {"sfreq": 1000, "fmin": [1, 8], "fmax": [4, 13], "decim": 20, "tmin": 2}
    expected = values(fc.correlation(x, **options))[0, 0, 1]
    x[0, 800] = np.nan
    with pytest.warns(fc.exceptions.DataWarning, match="non-finite"):
        found = values(fc.correlation(x, **options))[0, 0, 1]
    assert np.isnan(found[0])
    assert found[1] == pytest.approx(expected[1], abs=1e-13)


def test_a_nan_spreads_over_its_signal_in_zero_phase_filter(rng):
    x = rng.standard_normal((3, 9000))
    x[1, 10] = np.nan
    assert np.isnan(fc.zero_phase_filter(x, np.hanning(9))).mean(axis=1).tolist() == [0, 1, 0]


def test_padding_keeps_its_ties_in_a_decimated_band(recording):
    raw = recording("eegmat/Subject00_2.edf").crop(50).pick(range(6))  # it ends in 2 s of padding
    con = fc.synchronization_likelihood(
        raw, fmin=[13, 30], fmax=[30, 45], decim="auto", verbose="error"
    )
    assert_allclose(values(con)[0, 0, 1], [0.29368345, 0.48226598], atol=1e-8)  # as in 0.3.0
