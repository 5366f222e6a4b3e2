"""Time-shifted SL, its read-outs and its comparator."""

import naive
import numpy as np
import pytest
import scipy.signal
import scipy.stats
from every_measure import SL, sl, values
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc import shifted, time_shifted_sl
from mne_fastfc.measures import time_shifted
from mne_fastfc.measures._shared import shift_axes


@pytest.mark.kernel
@given(
    n_onsets=st.sampled_from([1, 15, 16, 17, 33, 146]),
    first=st.integers(0, 100),
    max_delay=st.sampled_from([0, 1, 7, 145]),
    delay_step=st.integers(1, 4),
    step=st.integers(1, 6),
)
def test_cells_equal_the_naive_form(n_onsets, first, max_delay, delay_step, step):
    x = np.random.default_rng(first).standard_normal((2, 2, 150))
    x[:, 1] = np.round(np.roll(x[:, 0], 2, axis=-1))
    onsets = np.arange(0, 146, step)[first // step :][:n_onsets]
    delays = [d for d in range(-max_delay, max_delay + 1) if d % delay_step == 0]
    limits = (onsets[0] + 2, onsets[-1] + 2)
    con = time_shifted_sl(
        x, max_delay=max_delay, delay_step=delay_step, step=step, onsets=limits, **SL
    )
    assert (con.freqs, con.times) == (delays, list(onsets + 2))
    assert values(con).dtype == np.float32
    assert_allclose(
        values(con)[1, 0, 1], naive.time_shifted_sl(*x[1], delays, **SL)[:, onsets], 1e-6
    )


@pytest.mark.parametrize("average", [False, True])
def test_small_blocks_give_the_same_maps(epochs, monkeypatch, average):
    expected = values(time_shifted_sl(epochs, max_delay=0.05, average=average, **SL))
    for module in shift_axes, time_shifted:
        monkeypatch.setattr(module, "TASK_BYTES", 5000)
    found = values(time_shifted_sl(epochs, max_delay=0.05, average=average, **SL))
    assert_allclose(found, expected, rtol=1e-6)


def test_delay_zero_is_partial_sl_and_swapping_mirrors(epochs):
    con, instant = time_shifted_sl(epochs, max_delay=0.03, **SL), sl(epochs, window=0.01)
    assert con.times == instant.times
    assert_allclose(values(con)[..., 3, :], values(instant), rtol=1e-6)
    assert_array_equal(values(con)[:, 0, 1, 5, :-2], values(con)[:, 1, 0, 1, 2:])
    assert fc.to_xarray(con).dims == ("epoch", "seed", "target", "delays", "times")


def test_independent_signals_have_a_flat_profile_in_short_epochs(rng):
    x, pairs = rng.standard_normal((60, 6, 120)), np.triu_indices(6, 1)
    con = time_shifted_sl(x, max_delay=40, delay_step=20, indices=pairs, average=True, **SL)
    profile = np.nanmean(con.get_data(), axis=(0, 2))
    assert_allclose(profile / profile[2], 1, atol=0.06)


def test_real_eeg_against_its_delayed_copy(recording):
    signal = recording("test_raw.set").get_data([5], stop=5000)[0]
    pair = fc.datasets.delayed_copy(signal, 128, delay=4 / 128, random_state=0)
    for measure in time_shifted_sl, shifted.envelope_xcorr:
        delays = shifted.peak_delay(measure(pair, max_delay=0.1, fmin=13, fmax=30))
        assert_array_equal(delays * 128, [[0, 4], [-4, 0]])


def test_a_strong_burst_is_found_at_its_delay_in_most_runs():
    options = {"fmin": 13, "fmax": 30, "p_ref": 0.1, "onsets": (-0.1, 0.5), "average": True}
    found = []
    for seed in range(9):
        epochs = fc.datasets.delayed_burst(10, random_state=seed)
        con = time_shifted_sl(epochs, max_delay=0.2, indices=([0], [1]), **options)
        error = shifted.peak_delay(con, statistic="max").item() - 0.03
        found.append(abs(error) <= 1 / 150 and 0.1 <= shifted.onset_map(con).peak_time <= 0.3)
    assert sum(found) > len(found) / 2


@pytest.mark.parametrize(("window", "lead", "width"), [(None, 0, 10), (14, -2, 14)])
def test_envelope_cells_are_pearson_correlations(rng, window, lead, width):
    x, axes = rng.standard_normal((2, 260)), {"max_delay": 6, "delay_step": 3, "step": 2}
    con, other = shifted.envelope_xcorr(x, window=window, **axes), time_shifted_sl(x, **axes)
    assert (con.freqs, con.times) == (other.freqs, other.times)
    seed, target = abs(scipy.signal.hilbert(x - x.mean(1, keepdims=True)))
    for row, delay in enumerate(range(-6, 7, 3)):
        for column in 0, 1, 50, 124, 125:
            a, b, expected = 2 * column + lead, 2 * column + lead + delay, np.nan
            if min(a, b) >= 0 and max(a, b) + width <= 260:
                expected = scipy.stats.pearsonr(seed[a : a + width], target[b : b + width])[0]
            assert_allclose(values(con)[0, 0, 1, row, column], expected, atol=1e-6)


@pytest.fixture
def maps(epochs):
    return shifted.envelope_xcorr(epochs, max_delay=0.04, indices=([3, 0, 0], [1, 1, 0]))


def test_strongest_events(maps):
    before = maps.get_data().copy()
    after = shifted.strongest_events(maps).get_data()[2, 1]
    valid = np.sort(before[2, 1][np.isfinite(before[2, 1])])
    assert_array_equal(np.sort(after[after > 0]), valid[-int(np.ceil(0.05 * len(valid))) :])
    assert_array_equal(np.isnan(after), np.isnan(before[2, 1]))
    assert_array_equal(maps.get_data(), before)


def test_profiles_and_onset_maps(maps):
    mean = maps.get_data().mean(0)
    profile = shifted.delay_profile(maps).sel(seed="Pz", target="Cz")
    assert_allclose(profile["median"], np.nanmedian(mean[0], axis=1), atol=1e-6)
    assert_allclose(profile["spread"], np.nanstd(mean[0], axis=1), atol=1e-6)
    delays = shifted.peak_delay(maps, average=False)
    assert delays.dims == ("epoch", "seed", "target")
    assert_array_equal(delays.sel(seed="Fz", target="Cz"), 0.01)
    assert delays.sel(seed="Pz", target="Fz").isnull().all()
    rows, best = shifted.onset_map(maps), np.nanmax(mean[0], axis=0)
    assert sorted(rows.pair.values) == ["Fz → Cz", "Pz → Cz"]
    assert_array_equal(rows.peak_time, np.sort(rows.idxmax("times")))
    assert_allclose(rows.sel(pair="Pz → Cz"), (best - best.min()) / np.ptp(best), atol=1e-5)


def test_plots_show_the_maps(maps):
    ax = fc.viz.plot_delay_map(maps, "Fz", 1, epoch=2).axes[0]
    assert_array_equal(ax.images[0].get_array().filled(np.nan), maps.get_data()[2, 1])
    assert_allclose(ax.get_ylim(), (-45, 45))
    image = fc.viz.plot_onset_map(maps).axes[0].images[0]
    assert_array_equal(image.get_array(), shifted.onset_map(maps))
    with pytest.raises(ValueError, match="no map for seed='Cz'"):
        fc.viz.plot_delay_map(maps, "Cz")


def test_refusals(epochs, rng):
    for options, message in [
        ({"max_delay": 30}, "from 0 to 2.95"),
        ({"onsets": (5, 6)}, "holds no instant"),
        ({"fmin": [8, 15], "fmax": [13, 30]}, "once per band"),
    ]:
        with pytest.raises(ValueError, match=message):
            time_shifted_sl(epochs, **{"max_delay": 0.1, **SL, **options})
    with pytest.raises(ValueError, match="got one of sl"):
        shifted.delay_profile(sl(epochs))
    huge = np.broadcast_to(rng.standard_normal(612), (1000, 306, 612))
    with pytest.raises(MemoryError, match="TiB.*indices.*onsets.*step.*average=True"):
        time_shifted_sl(huge, max_delay=30)
