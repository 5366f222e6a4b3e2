"""Signals that are not what they seem."""

import mne
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from every_measure import SL, each_measure, sl, values
from files import write_edf
from hypothesis import given
from hypothesis import strategies as st
from nulls import as_epochs, links
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc._core.input import faults, sources
from mne_fastfc._cpu.screen import screen_rows

plv = fc.phase_synchronization


def as_raw(x, sfreq=250.0, types="eeg"):
    return mne.io.RawArray(x, mne.create_info(len(x), sfreq, types))


@pytest.mark.kernel
@given(size=st.sampled_from([4, 7, 8, 9, 15, 16, 19, 20, 21, 36, 100]), at=st.integers(0, 99))
def test_the_screen_equals_numpy(size, at):
    x = np.random.default_rng(at).standard_normal((4, size))
    x[1, at % size], x[2, at % size], x[3] = np.nan, -np.inf, 2
    low, high, curvature, suspect = screen_rows(x, np.zeros(4), 1e-3)
    assert_array_equal([low[0], high[0], *low[1:]], [x[0].min(), x[0].max(), np.nan, np.nan, 2])
    bends = abs(np.diff(x[0], 2))
    assert_allclose(curvature[0], (bends[:-1] + bends[1:])[::16].mean() / 2)
    assert (suspect[0], suspect[3]) == (0, 1)


@each_measure
def test_a_dropout_is_named(measure, rng):
    x = rng.standard_normal((4, 3, 300))
    x[2, 1:, 100:160] = 0
    with pytest.warns(RuntimeWarning, match="b, c are flat for 5 % .* in epoch 2") as caught:
        measure(x, sfreq=100, names=list("abc"))
    assert len(caught) == 1
    measure(x, sfreq=100, tmax=0.99)


@pytest.mark.parametrize("kind", ["held", "interpolated", "low-passed", "band-passed"])
def test_gaps_of_every_kind(rng, kind, monkeypatch):
    monkeypatch.setattr(faults, "_SCAN_VALUES", 1)  # the gap fills whole slices
    x = rng.standard_normal((2, 12_000))
    x[:, 5000:8000] = np.linspace(5, 5 + (kind == "interpolated"), 3000)
    raw = as_raw(x)
    if kind.endswith("passed"):
        raw.filter(1 if kind == "band-passed" else None, 40)
    with pytest.warns(RuntimeWarning, match=r"flat for 2\d % .* at 20[.\d]*-3[12][.\d]* s"):
        plv(raw)


def test_clipping(rng):
    x = rng.standard_normal((3, 3000)) * 0.1 + np.sin(np.arange(3000) / 4)
    x[:2] = x[:2].clip(-0.8, 0.8)
    with pytest.warns(RuntimeWarning, match="clipping: 0, 1 are flat for 3. %"):
        plv(x)


@pytest.mark.parametrize(("step", "smoothing"), [(0.1, 1), (3, 1), (0.1, 10), (1, 10), (0.1, 100)])
def test_quantised_signals_are_no_fault(rng, step, smoothing):
    x = mne.filter.resample(rng.standard_normal((20, 5, 4000 // smoothing)), up=smoothing)
    x = np.round(x / step + 0.3 * rng.standard_normal(x.shape))
    assert np.isfinite(values(plv(x))).all()


def test_real_padding_and_its_remedy(recording):
    raw = recording("eegmat/Subject00_2.edf").pick(range(19))
    with pytest.warns(RuntimeWarning, match="3.2 % of the samples, at 60.0") as caught:
        padded = fc.synchronization_likelihood(raw, step=4, average=True)
    assert "tmax" in str(caught[-1].message)
    cropped = fc.synchronization_likelihood(raw, step=4, average=True, tmax=60)
    assert links(values(cropped)).mean() < 0.1 < 0.3 < links(values(padded)).mean()


def test_a_stream_warns_of_the_block_with_a_gap(rng):
    x, stream = rng.standard_normal((2, 2000)), fc.SLStream(2, names=["a", "b"], **SL)
    x[1, 300:340] = 0
    stream.push(x[:, :1000])
    with pytest.warns(RuntimeWarning, match="clipping in signal b"):
        stream.result(reset=True)
    stream.push(x[:, 1000:])
    stream.finish()


@pytest.mark.parametrize(("low", "method"), [(1, "fir"), (1, "iir"), (None, "fir")])
def test_a_dead_channel_stays_dead_after_filtering(rng, low, method):
    x = 1e-5 * rng.standard_normal((4, 5000))
    x[2], x[3] = 3.2767e-3, 1e-8 * x[3]  # a magnetometer is small, and alive
    raw = as_raw(x, types=["eeg"] * 3 + ["mag"]).filter(low, 40, method=method)
    with pytest.warns(RuntimeWarning, match=r"rounding errors in 2 \(all epochs\)\.") as caught:
        plv(raw)
    assert len(caught) == 1
    raw.info["bads"] = ["2"]
    plv(raw)


def test_pending_projectors(rng):
    x = rng.standard_normal((10, 1000))
    raw = as_raw(x + 3 * x[0], types=["eeg"] * 8 + ["mag"] * 2).set_eeg_reference(projection=True)
    with pytest.warns(RuntimeWarning, match=r"Average EEG reference.*apply_proj\(\)"):
        pending = sl(raw, picks="eeg", average=True)
    sl(raw, picks="mag")
    applied = sl(raw.copy().apply_proj(), picks="eeg", average=True)
    assert links(values(applied)).mean() < links(values(pending)).mean() / 2
    sl(mne.make_fixed_length_epochs(raw, 1))  # applies them as it reads


def test_spectra_and_vectors_are_refused(rng):
    epochs = as_epochs(rng.standard_normal((3, 3, 500)), 250)
    tfr, psd = epochs.compute_tfr("morlet", [10.0, 20.0], n_cycles=2), epochs.compute_psd()
    labelled = xr.DataArray(psd.get_data(), dims=["epoch", "channel", "freq"])
    for data in psd, psd.average(), tfr, tfr.average(), [tfr.average()], labelled:
        with pytest.raises(TypeError, match="holds spectra.*fmin and fmax"):
            sl(data)
    vector = mne.VectorSourceEstimate(epochs.get_data(), [[0, 1], [2]], 0, 0.004)
    for data in vector, [vector], iter([vector]):
        with pytest.raises(TypeError, match="three orientations.*project"):
            sl(data)


def test_axes_that_are_probably_mixed_up(rng):
    with pytest.warns(RuntimeWarning, match="orientations.*np.concatenate"):
        sl(list(rng.standard_normal((2, 4, 3, 100))))
    walk = rng.standard_normal((2, 30, 100)).cumsum(axis=-1)
    for x in rng.standard_normal((200, 20)), walk[0].T, walk.transpose(2, 0, 1):
        with pytest.warns(RuntimeWarning, match="time must be on the last axis"):
            plv(x)
        plv(x, names=map(str, range(x.shape[-2])))
    plv(rng.standard_normal((200, 60, 30)).cumsum(axis=-1), average=True)


def test_labels_tell_the_axes_and_the_names(epochs):
    x, names = epochs.get_data("eeg"), ["Fz", "Cz", "Pz", "Oz"]
    array = xr.DataArray(x, {"channel": names}, ["trial", "channel", "time"])
    table = pd.DataFrame(x[0], names)
    for data in array, array.T, list(array), table, table.T, table.T.assign(time=epochs.times):
        con = sl(data)
        assert con.names == names
        assert_array_equal(values(con)[0], values(sl(x))[0])
    assert sl(array, names=list("abcd")).names == list("abcd")
    with pytest.raises(TypeError, match="Pass the Epochs"):
        sl(epochs.to_data_frame())


def test_mixed_rates_on_disk_equal_the_preloaded_file(rng, tmp_path, monkeypatch):
    signals = {name: rng.standard_normal((100, rate)) for name, rate in [("a", 200), ("b", 50)]}
    path = write_edf(tmp_path / "mixed.edf", signals)
    lazy, loaded = (mne.io.read_raw(path, preload=preload) for preload in (False, True))
    assert_array_equal(values(plv(lazy, tmin=1.3)), values(plv(loaded, tmin=1.3)))
    assert not lazy.preload
    monkeypatch.setattr(sources, "free_memory", lambda: 0)
    with pytest.warns(RuntimeWarning, match="too large to load"):
        plv(lazy)
    plv(mne.io.read_raw(path, exclude=["b"]), indices=([0], [0]))


def test_reference_sensors_among_the_picks(rng):
    raw = as_raw(rng.standard_normal((4, 300)), types=["ref_meg"] * 2 + ["mag"] * 2)
    matrix = {"col_names": ["0", "1"], "row_names": ["2", "3"], "data": np.eye(2), "nrow": 2}
    with raw.info._unlock():  # as in CTF files, for which MNE counts them as MEG
        raw.info["comps"] = [{"data": matrix, "rowcals": np.ones(2), "colcals": np.ones(2)}]
    with pytest.warns(RuntimeWarning, match=r"2 reference sensors.*picks=\['mag'\]"):
        plv(raw, picks="meg")
    assert plv(raw, picks=["mag"]).names == plv(raw).names == ["2", "3"]
    assert plv(raw, picks=["meg", "ref_meg"]).n_nodes == 4
