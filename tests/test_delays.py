"""Who leads, and by how much."""

import delayed
import numpy as np
import pytest
import scipy.stats
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc.exceptions import ChanceWarning, DataWarning, DesignWarning, MixingWarning
from mne_fastfc.shifted import estimate_delay, onset_map, peak_delay
from mne_fastfc.shifted._peaks import find_peaks
from mne_fastfc.shifted._profiles import independent_profiles

pytestmark = pytest.mark.filterwarnings("error")
GRID = np.arange(-5.0, 6)
PAIR, BOTH = {"indices": ([0], [1])}, {"indices": ([0, 1], [1, 0])}
BETA = {"max_delay": 0.06, "fmin": 13, "fmax": 30, "decim": "auto", **PAIR}
GAUSSIAN = {"estimator": "gaussian", **BOTH}


def labelled(values, delays=GRID):
    """Label (epochs, targets, delays) of one seed."""
    coords = {"seed": ["s"], "target": [f"t{n}" for n in range(values.shape[1])], "delays": delays}
    return xr.DataArray(values[:, None], coords, ["epoch", "seed", "target", "delays"])


def linked(rng, delay, n_epochs=12, **options):
    return delayed.as_epochs(delayed.linked(rng, delay, n_epochs=n_epochs, **options))


@given(st.floats(-3.4, 3.4), st.booleans())
def test_the_top_of_a_tent_is_exact(top, uneven):
    grid = np.array([-6, -4, -3.5, -1, 0, 2, 2.5, 4, 7]) if uneven else GRID
    peaks = find_peaks(1 - 0.1 * abs(grid - top), grid)
    assert peaks.delay == pytest.approx(top, abs=1e-9)
    assert not peaks.at_edge


def test_edges_gaps_and_flat_profiles():
    gapped = np.where(GRID == 0, np.nan, -abs(GRID - 0.8))
    peaks = find_peaks(np.array([GRID, -GRID, gapped, 0 * GRID, np.nan * GRID]), GRID)
    assert_array_equal(peaks.delay, [5, -5, 1, np.nan, np.nan])
    assert_array_equal(peaks.lowest[:3], [5, -np.inf, 0])
    assert_array_equal(peaks.highest[:3], [np.inf, -5, 1])
    assert peaks.at_edge.tolist() == [True, True, True, False, False]


def test_the_test_is_a_weighted_sum_under_all_mirrorings(rng):
    values = np.exp(-abs(GRID - [[0.5], [0], [-1]])) + 0.2 * rng.standard_normal((9, 3, 11))
    later, earlier = values[..., 6:], values[..., 4::-1]
    weights = (later + earlier).mean(axis=0)
    leads = np.sum((later - earlier) * (weights - weights.min(axis=1, keepdims=True)), axis=2)
    found = estimate_delay(labelled(values)).sel(seed="s")
    assert_allclose(found.statistic, scipy.stats.ttest_1samp(leads, 0).statistic)
    flips = scipy.stats.permutation_test([leads], np.mean, permutation_type="samples")
    assert_allclose(found.pvalue, flips.pvalue)
    assert (found.pvalue_corrected >= found.pvalue).all()
    assert found.pvalue_corrected[1] > found.pvalue[1]


@pytest.mark.parametrize("n_epochs", [4, 30])
def test_intervals_cover_where_people_differ(rng, n_epochs):
    tops = rng.uniform(-1, 1, (300, 1))
    own = tops + rng.normal(0, 0.6 * np.sqrt(n_epochs / 4), (n_epochs, 300, 1))
    found = estimate_delay(labelled(-((GRID - own) ** 2)), verbose="error").sel(seed="s")
    low, high, truth = found.ci_low.values, found.ci_high.values, tops[:, 0]
    assert 0.93 < np.mean((low <= truth) & (truth <= high)) < 1
    assert 0.9 < np.mean((low + 0.2 <= truth) & (truth <= high - 0.2)) < 0.98


def test_an_interval_without_noise_is_that_of_the_grid():
    values = np.tile(-abs(GRID - 1.3), (8, 1, 1))
    found = estimate_delay(labelled(values)).squeeze()
    assert_allclose([found.ci_low, found.delay, found.ci_high], [1.1, 1.3, 1.5])


@pytest.mark.parametrize("delay", [0.0034, 0.008, -0.025])
@pytest.mark.filterwarnings("ignore:These channels are correlated with almost no lag")
def test_sl_finds_a_delay_between_the_points_of_its_grid(rng, delay):
    found = estimate_delay(fc.time_shifted_sl(linked(rng, delay), **BETA)).squeeze()
    assert abs(found.delay - delay) < 0.001
    assert found.ci_low < delay < found.ci_high < found.ci_low + 0.006
    assert (found.pvalue < 0.01, np.sign(found.statistic)) == (True, np.sign(delay))
    assert not found.at_edge


@pytest.mark.parametrize(
    ("measure", "options", "error", "allowance"),
    [
        (fc.mutual_information, {"delay": range(-8, 9)}, 0.2, 0.2),
        (fc.mutual_information, {"delay": range(9)}, 0.2, 0.2),
        (fc.transfer_entropy, {"delay": range(1, 9), "source_dim": 1}, 0.2, 1),
        (fc.transfer_entropy, {"delay": range(1, 10)}, 0.3, 1),
        (fc.transfer_entropy, {"delay": range(1, 10), "source_dim": 2, "source_lag": 2}, 0.3, 1),
        (fc.mutual_information, {"delay": range(-2, 9)}, 0.2, 0.2),
    ],
)
def test_scans_of_information(rng, measure, options, error, allowance):
    found = estimate_delay(measure(linked(rng, 4.35 / 500, noise=1), **GAUSSIAN, **options))
    forward, back = found.sel(seed="0", target="1"), found.sel(seed="1", target="0")
    assert abs(500 * forward.delay - 4.35) < error
    assert 500 * (forward.ci_high - forward.ci_low) == pytest.approx(2 * allowance, abs=0.1)
    assert_allclose([back.delay, back.statistic], [-forward.delay, -forward.statistic], rtol=0.05)
    assert forward.pvalue_corrected < 0.01 < forward.statistic
    assert len(fc.to_table(found)) == 2


def test_scans_that_cannot_tell_all(rng):
    epochs, scan = linked(rng, 0.002), {"delay": range(1, 5), "source_dim": 1}
    shortest = estimate_delay(fc.transfer_entropy(epochs, **scan, **GAUSSIAN))
    shortest = shortest.sel(seed="0", target="1")
    assert (shortest.delay, shortest.at_edge, np.isfinite(shortest.ci_low)) == (0.002, True, True)
    with pytest.warns(DesignWarning, match="0 → 1 cannot be tested.*both directions"):
        found = estimate_delay(fc.transfer_entropy(epochs, **scan, **GAUSSIAN | PAIR))
    assert found.pvalue.isnull().all()
    with pytest.raises(ValueError, match="source_dim=1"):
        estimate_delay(fc.transfer_entropy(epochs, delay=range(1, 5), **GAUSSIAN))
    band = {"fmin": 8, "fmax": 13, "delay": range(-9, 10), "verbose": "error", **GAUSSIAN}
    epochs = linked(rng, 0.016)
    with pytest.warns(DataWarning, match="every half cycle.*without decim"):
        estimate_delay(fc.mutual_information(epochs, decim="auto", **band))
    band["delay"] = range(-40, 41)
    assert estimate_delay(fc.mutual_information(epochs, **band)).delay.max() == pytest.approx(
        0.016, abs=4e-4
    )
    coarse = estimate_delay(fc.mutual_information(epochs, delay=range(-12, 13, 2), **GAUSSIAN))
    assert (coarse.ci_high - coarse.ci_low).max() == pytest.approx(0.004, abs=6e-4)


def test_a_peak_at_the_edge_is_flagged(rng):
    con = fc.time_shifted_sl(linked(rng, 0.09), **BETA)
    with pytest.warns(DataWarning, match="0 → 1 lies at an end.*larger max_delay"):
        found = estimate_delay(con).squeeze()
    assert (found.at_edge, found.delay, found.ci_high) == (True, pytest.approx(0.06), np.inf)
    with pytest.warns(DataWarning, match="lies at an end"):
        assert peak_delay(con) == found.delay
    wider = fc.time_shifted_sl(linked(rng, 0.09), **BETA | {"max_delay": 0.12})
    assert peak_delay(wider) == pytest.approx(0.09)


def test_peak_delay_warns_of_a_coarse_grid_but_not_of_noise(rng):
    with pytest.warns(DataWarning, match="10 ms apart.*estimate_delay"):
        assert peak_delay(fc.time_shifted_sl(linked(rng, 0.004), **BETA)) == 0
    noise = delayed.as_epochs(rng.standard_normal((12, 6, 1000)))
    delays = peak_delay(fc.time_shifted_sl(noise, **BETA | {"indices": None}))
    assert np.isclose(abs(delays), 0.06).any()


def test_mixing_keeps_the_direction_but_not_the_size(rng):
    epochs = delayed.as_epochs(delayed.mixed(delayed.linked(rng, 0.03, 1)))
    with pytest.warns(MixingWarning, match="Take the size as a lower limit"):
        found = estimate_delay(fc.time_shifted_sl(epochs, **BETA)).squeeze()
    assert (found.pvalue < 0.01, 0 < found.delay < 0.01) == (True, True)
    less = fc.stats.above_chance(
        fc.time_shifted_sl, epochs, surrogates="zero_lag", n_surrogates=2, **BETA
    )
    with pytest.warns(MixingWarning, match="pushes each peak away from 0"):
        estimate_delay(less)


def test_mixing_gives_transfer_entropy_no_lead(rng):
    epochs = delayed.as_epochs(delayed.mixed(delayed.unlinked(rng)))
    scan = {"delay": range(1, 6), "source_dim": 1, "verbose": "error", **GAUSSIAN}
    with pytest.warns(MixingWarning, match="no p-values.*surrogates='reversed'"):
        assert estimate_delay(fc.transfer_entropy(epochs, **scan)).pvalue.isnull().all()
    less = fc.stats.above_chance(fc.transfer_entropy, epochs, surrogates="reversed", **scan)
    assert estimate_delay(less).pvalue.min() > 0.05


def test_two_evoked_responses_are_no_link(rng):
    epochs = delayed.as_epochs(delayed.evoked(rng))
    con = fc.time_shifted_sl(epochs, **BETA)
    people = [fc.to_xarray(con)[start::10] for start in range(10)]
    scan = fc.mutual_information(epochs, delay=range(-15, 16), **GAUSSIAN)
    for observations in con, people, scan:
        with pytest.warns(RuntimeWarning) as caught:
            estimate_delay(observations)
        assert any(
            "responds first" in str(w.message) for w in caught if w.category is ChanceWarning
        )
    less = fc.stats.above_chance(fc.time_shifted_sl, epochs, random_state=0, **BETA)
    assert estimate_delay(less, verbose="error").pvalue > 0.05


def test_people_and_stretches_are_the_observations(rng):
    people = {name: fc.time_shifted_sl(linked(rng, 0.024, 2 + name), **BETA) for name in range(7)}
    found = estimate_delay(people)
    assert (found.n_observations, found.observations, found.pvalue) == (7, "people", 2 / 128)
    assert_allclose(estimate_delay(fc.stats.stack(people)).delay, found.delay, rtol=1e-6)
    long = linked(rng, 0.024, 1, n_times=30_000)
    con = fc.time_shifted_sl(long, **BETA)
    assert len(independent_profiles(con)[0]) == 6000 // (3 * con.attrs["w2"] + 1)
    assert estimate_delay(con).delay == pytest.approx(0.024, abs=0.001)
    scan = {"delay": range(-15, 16), "window": 4, **GAUSSIAN}
    assert estimate_delay(fc.mutual_information(long, **scan)).n_observations == 15
    with pytest.warns(DesignWarning, match="With 4 stretches of time, no p-value"):
        estimate_delay(fc.mutual_information(long, hop=1, **scan))
    with pytest.raises(ValueError, match="only one profile.*average=False"):
        estimate_delay(fc.time_shifted_sl(linked(rng, 0.024), average=True, **BETA))


def test_onset_map_does_not_prefer_the_ends(rng):
    x = rng.standard_normal((20, 14, 750))
    con = fc.time_shifted_sl(x, sfreq=250, max_delay=0.02, fmin=13, fmax=45, decim="auto")
    assert 0.2 < np.mean(abs(onset_map(con).peak_time - 1.5) > 1) < 0.45
    rows = onset_map(con, normalize=False).sel(pair="0 → 1", times=slice(1, 2))
    assert_array_equal(
        rows, fc.to_xarray(con)[:, 0, 1].mean("epoch").max("delays").sel(times=rows.times)
    )


def test_onset_map_keeps_a_lasting_link_flat_and_an_early_event(rng):
    x = delayed.linked(rng, 0.02, noise=0.5)
    rows = onset_map(fc.time_shifted_sl(delayed.as_epochs(x), **BETA), normalize=False)[0]
    assert rows[20:50].mean() == pytest.approx(rows[180:220].mean().item(), rel=0.1)
    x[:, 1, 300:] = rng.standard_normal((30, 1700))
    assert onset_map(fc.time_shifted_sl(delayed.as_epochs(x), **BETA)).peak_time < 0.6


def test_the_plot_shows_each_pair_once_with_its_interval(rng):
    x = delayed.linked(rng, 0.024, n_epochs=12)
    x = np.concatenate([x[:, ::-1], rng.standard_normal((12, 1, 2000))], axis=1)
    found = estimate_delay(fc.time_shifted_sl(delayed.as_epochs(x), **BETA | {"indices": None}))
    ax = fc.viz.plot_delay_estimate(found, show=False).axes[0]
    names = [label.get_text() for label in ax.get_yticklabels()]
    own = found.sel(seed="1", target="0")
    assert len(names) == 3
    row = names.index("1 → 0")
    assert_allclose(
        ax.collections[0].get_segments(), [[[1e3 * own.ci_low, row], [1e3 * own.ci_high, row]]]
    )
    assert (
        len(fc.viz.plot_delay_estimate(found, picks=("0", "1"), show=False).axes[0].get_yticks())
        == 1
    )
    with pytest.raises(ValueError, match="picks names"):
        fc.viz.plot_delay_estimate(found, picks=[("0", "9")])


def test_warnings_that_must_not_come(rng):
    scan = {"delay": range(-8, 9), **GAUSSIAN}
    x = delayed.linked(rng, 0.008, n_times=1000)
    assert (
        estimate_delay(fc.mutual_information(delayed.as_epochs(x).shift_time(-1), **scan)).evoked
        == 0
    )
    epochs = delayed.as_epochs(x + delayed.evoked(rng))
    less = fc.stats.above_chance(fc.mutual_information, epochs, surrogates="trials", **scan)
    assert (less.attrs["evoked"], estimate_delay(less).pvalue.max() < 0.01) == (1, True)
    half_a_cycle = fc.time_shifted_sl(linked(rng, 0.021), **BETA)
    assert half_a_cycle.attrs["zero_lag_share"] > 0.3
    estimate_delay(half_a_cycle)


def test_a_lopsided_scan_of_one_direction_has_no_test(rng):
    con = fc.mutual_information(linked(rng, 0.01), delay=range(-2, 11), **GAUSSIAN | PAIR)
    with pytest.warns(DesignWarning, match="opposite to its peak were not computed"):
        assert estimate_delay(con).pvalue.isnull().all()


def test_onset_map_removes_the_chance_level_of_rounding(rng):
    con = fc.time_shifted_sl(rng.random((2, 300)), max_delay=1, dim=1, w1=5, w2=35, **PAIR)
    before = np.arange(300)
    candidates = np.clip(before, 5, 35) + np.clip(before[::-1], 5, 35) - 10
    con.get_data("raveled")[:] = np.ceil(0.05 * candidates - 1e-9) / candidates
    assert_allclose(onset_map(con, normalize=False), 0.05, rtol=1e-6)
