import mne
import mne_connectivity
import numpy as np
import pytest
import scipy.signal
from check_transfer import planted_drive
from hypothesis import given
from hypothesis import strategies as st
from naive import transfer_entropy, zscore
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc._cpu.neighbours import te as kernels
from mne_fastfc._cpu.neighbours import te_rows

te = fc.transfer_entropy


def naive(x, dtype=np.float32, pairs=None, **options):
    """Take (epochs, signals, times). Continuous signals are searched in float32."""
    z = [zscore(s.ravel()).reshape(s.shape).astype(dtype) for s in x.swapaxes(0, 1)]
    pairs = pairs or np.ndindex(len(z), len(z))
    return [transfer_entropy(z[a], z[b], **options) if a != b else 0 for a, b in pairs]


@pytest.mark.kernel
@given(
    seed=st.integers(0, 10**6),
    shape=st.tuples(st.integers(1, 3), st.integers(2, 3), st.integers(45, 100)),
    options=st.fixed_dictionaries(
        {
            **dict.fromkeys(["delay", "dim", "lag", "source_dim", "step"], st.integers(1, 3)),
            "source_lag": st.sampled_from([None, 2]),
            "k": st.sampled_from([1, 4, 9]),
            "theiler": st.sampled_from([None, 0, 7]),
        }
    ),
)
def test_equals_the_naive_form(seed, shape, options):
    x = np.random.default_rng(seed).standard_normal(shape).cumsum(axis=-1)
    expected = naive(x, **options)
    assert_allclose(te(x, pool=True, **options).get_data().ravel(), expected, atol=1e-12)


@pytest.mark.kernel
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    ("n_signals", "n_times"), [(7, 31), (9, 32), (15, 33), (16, 35), (17, 67), (33, 64)]
)
def test_sizes_around_the_vectors(rng, monkeypatch, exact, n_signals, n_times):
    monkeypatch.setattr(kernels, "has_lattice", lambda _: exact)
    x, dtype = rng.standard_t(2, (1, n_signals, n_times)), np.float64 if exact else np.float32
    assert_allclose(te(x).get_data().ravel(), naive(x, dtype), atol=1e-12)
    pairs = [(n_signals - 1, 0), (1, 2), (1, 0)]
    assert_allclose(
        te(x, indices=tuple(zip(*pairs, strict=True))).get_data()[0],
        naive(x, dtype, pairs),
        atol=1e-12,
    )


@pytest.mark.kernel
@pytest.mark.parametrize("n_times", [34, 35, 36, 70])
def test_blocks_change_nothing(rng, monkeypatch, n_times):
    x = rng.standard_normal((4, 18, n_times))
    x[1:3, :7] = np.nan  # whole blocks without a candidate
    options = {"pool": True, "verbose": "error"}
    whole = te(x, **options).get_data()
    monkeypatch.setattr(te_rows, "_TABLE_BYTES", 0)
    monkeypatch.setattr(te_rows, "_SHORTEST_BLOCK", 32)
    assert_array_equal(te(x, **options).get_data(), whole)


def test_signals_longer_than_a_batch(rng, monkeypatch):
    x = rng.standard_normal((3, 100))
    whole = te(x).get_data()
    monkeypatch.setattr(kernels, "_BATCH_SAMPLES", 30)
    assert_array_equal(te(x).get_data(), whole)


def test_equals_jidt(test_data):
    with np.load(test_data / "jidt.npz") as jidt:
        x, options = jidt["data"], {"delay": 3, "lag": 2, "source_dim": 2, "theiler": 5}
        for name, con in {
            "te": te(x, average=True, **options),
            "te_ensemble": te(x.reshape(4, 6, 100).swapaxes(0, 1), pool=True, **options),
            "te_plain": te(x, dim=2, theiler=0, average=True),
        }.items():
            assert_allclose(con.get_data(), np.nan_to_num(jidt[name]), atol=2e-5, rtol=0)


def test_approaches_half_the_granger_log_ratio(rng):
    x, noise = rng.standard_normal((2, 20_000))
    y = scipy.signal.lfilter([1], [1, -0.5], 0.8 * np.roll(x, 1) + noise)
    found = te(np.array([x, y]), dim=1).get_data()[0]
    assert_allclose(found, [[0, 0.5 * np.log(1 + 0.8**2)], [0, 0]], atol=0.015)


@pytest.mark.parametrize("levels", [0.01, 1, 3, 300])
@pytest.mark.parametrize("dim", [1, 3])
def test_independent_quantised_channels_give_nothing(rng, levels, dim):
    x = np.floor(levels * rng.standard_normal((8, 2000)))
    assert abs(te(x, dim=dim, verbose="error").get_data().mean()) < 0.006


def test_a_scan_uses_the_rows_of_the_longest_delay(rng, tmp_path):
    x = rng.standard_normal((2, 2, 200))
    x[:, 1, 3:] += x[:, 0, :-3]
    con = te(x, delay=[5, 1, 3], source_dim=1, sfreq=100)
    assert_allclose(con.freqs, [0.01, 0.03, 0.05])
    assert_allclose(
        con.get_data("raveled")[1, :, 0], naive(x[1:], source_dim=1, first=5), atol=1e-12
    )
    con.save(tmp_path / "te.nc")
    for each in con, mne_connectivity.read_connectivity(tmp_path / "te.nc"):
        assert fc.shifted.peak_delay(each).sel(seed="0", target="1") == 0.03
    assert fc.viz.plot_time_course(con, picks=("0", "1")).axes[0].get_xlabel() == "Delay (s)"
    assert fc.to_xarray(te(x, sfreq=100, fmin=[5, 9], fmax=[20, 40])).dims[-1] == "freqs"
    with pytest.raises(ValueError, match="no onsets"):
        fc.viz.plot_delay_map(con)
    with pytest.raises(ValueError, match="several delays"):
        fc.shifted.peak_delay(te(x))


def test_pooling_leaves_out_bad_epochs_pair_by_pair(rng):
    x = rng.standard_normal((5, 5, 40))
    x[0, 1], x[2, 2, 5], x[:, 4] = 1, np.nan, 0
    good = [range(5), [1, 2, 3, 4], [0, 1, 3, 4], range(5)]
    z = np.zeros((4, 5, 40), np.float32)
    for signal, epochs in enumerate(good):
        z[signal, epochs] = zscore(x[epochs, signal].ravel()).reshape(-1, 40)
    with pytest.warns(RuntimeWarning, match="Flat or non-finite"):
        found = te(x, pool=True).get_data()
    for a, b in (0, 1), (1, 2), (2, 0), (3, 0):
        shared = np.intersect1d(good[a], good[b])
        assert_allclose(found[a, b], transfer_entropy(z[a, shared], z[b, shared]))
    assert np.isnan([found[4], found[:, 4]]).all()


def test_pooled_epochs_obey_the_shared_arguments(lazy_epochs, epochs, rng):
    options = {"fmin": 5, "fmax": 20, "tmin": 0, "decim": 2, "verbose": "error"}
    kept = epochs.copy().filter(5, 20).crop(0).pick("eeg", exclude="bads").get_data()[..., ::2]
    con = te(lazy_epochs, pool=True, **options)
    assert (type(con), con.n_epochs_used, con.attrs["pool"]) == (
        mne_connectivity.Connectivity,
        4,
        1,
    )
    assert_allclose(con.get_data(), te(kept, pool=True).get_data(), atol=1e-9)
    x = rng.standard_normal((40, 6, 60))
    assert_array_equal(*(te(x, pool=True, n_jobs=n).get_data() for n in (1, 3)))


def test_pooling_serves_epochs_that_are_too_short(rng):
    x = rng.standard_normal((80, 3, 12))
    x[:, 1, 1:] += x[:, 0, :-1]
    with pytest.raises(ValueError, match="too short: 12 samples.*pool=True"):
        te(x)
    tested = fc.stats.surrogate_test(
        te, x, pool=True, n_surrogates=39, correction="max", random_state=0
    )
    assert np.argwhere(tested.pvalue_corrected.values <= 0.05).tolist() == [[0, 1]]
    assert fc.stats.above_chance(te, x, pool=True).get_data()[0, 1] > 0.15


@pytest.mark.parametrize(
    ("options", "error", "match"),
    [
        ({"delay": 0}, ValueError, "at least 1"),
        ({"delay": 0.02}, TypeError, "in samples"),
        ({"delay": []}, ValueError, "empty"),
        ({"delay": [1, 2], "fmin": [4, 8], "fmax": [8, 13]}, ValueError, "once per band"),
    ],
)
def test_refusals(epochs, options, error, match):
    with pytest.raises(error, match=match):
        te(epochs, **options)


def test_finds_a_drive_in_real_eeg(recording):
    epochs = planted_drive(recording("test_raw.set"))
    values = te(epochs).get_data()
    assert np.mean(values[:, 0, 1] > values[:, 1, 0]) >= 0.8
    scan = te(epochs, delay=range(1, 9), source_dim=1)
    assert fc.shifted.peak_delay(scan)[0, 1] == 4 / 128


@pytest.mark.parametrize(
    ("seconds", "remedy"), [(4, "decim='auto'"), (0.5, "decim=6 and pool=True")]
)
def test_oversampling_warns_and_the_remedy_finds_the_driver(rng, seconds, remedy):
    x = rng.standard_normal((2, 24_000))
    x[1] += np.roll(x[0], 15)
    raw = mne.io.RawArray(x, mne.create_info(2, 1000.0, "eeg")).filter(None, 40)
    epochs = mne.make_fixed_length_epochs(raw, seconds)
    with pytest.warns(RuntimeWarning, match=f"wrong driver. Pass {remedy}"):
        te(epochs)
    found = te(epochs, average=True, **eval(f"dict({remedy.replace(' and', ',')})")).get_data()
    assert found[0, 1] > found[1, 0] + 0.05
