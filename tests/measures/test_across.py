"""With across="epochs", the trials take the place of the samples."""

from functools import partial

import joblib
import mne
import naive
import naive_across as across
import numpy as np
import pytest
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc._core.run import room
from mne_fastfc.exceptions import ChanceWarning, DataWarning, DesignWarning, FastFCWarning

ACROSS = {"across": "epochs", "sfreq": 100}
BAND = {"fmin": 10, "fmax": 30}
sl = partial(fc.synchronization_likelihood, dim=3, lag=2, **ACROSS)
MEASURES = {
    "sl": sl,
    "map": partial(fc.time_shifted_sl, dim=3, lag=2, max_delay=0.02, **ACROSS),
    "l": partial(fc.generalized_synchronization, dim=3, lag=2, **ACROSS),
    "mi": partial(fc.mutual_information, delay=[0, 2], **ACROSS),
    "te": partial(fc.transfer_entropy, **ACROSS),
    "te_gaussian": partial(fc.transfer_entropy, estimator="gaussian", **ACROSS),
    "wsmi": partial(fc.symbolic_mutual_information, **ACROSS),
    "correlation": partial(fc.correlation, **ACROSS),
    "aec": partial(fc.envelope_correlation, **ACROSS),
    "plv": partial(fc.phase_synchronization, **ACROSS),
    "imcoh": partial(fc.phase_synchronization, method="imcoh", **ACROSS),
}
each_measure = pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)


@pytest.fixture
def x(rng):
    """Trials with an evoked response and a link."""
    x = rng.standard_normal((43, 3, 40)) + np.sin(np.arange(40) / 2)
    x[:, 1, 2:] += x[:, 0, :-2]
    return x


def dense(con):
    return con.get_data("dense")


def by_time(function, firsts):
    return np.stack([function(first) for first in firsts], axis=-1)


def pairs_of(function, seeds, targets):
    return np.array([[function(a, b) for b in targets] for a in seeds])


@pytest.mark.kernel
@settings(max_examples=25)
@given(
    n_trials=st.sampled_from([8, 9, 31, 32, 33, 34, 64, 65, 66, 130]),
    n_signals=st.sampled_from([2, 3, 63, 64, 65, 129]),
    dim=st.integers(1, 4),
    p_ref=st.sampled_from([0.01, 0.05, 0.3]),
    n_levels=st.sampled_from([None, 2, 5]),
)
@pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.FastFCWarning")
def test_sl_equals_its_definition(n_trials, n_signals, dim, p_ref, n_levels):
    rng = np.random.default_rng(n_trials)
    x = rng.standard_normal((n_trials, n_signals, 12))
    if n_levels:  # ties, but no time at which all trials agree
        x = rng.integers(n_levels, size=x.shape).astype(float)
        x[0], x[1] = np.arange(12) % 2, 1 - np.arange(12) % 2
        x[..., 11] = 9  # no pattern has it, and no trial is flat
    con = sl(x, dim=dim, p_ref=p_ref, hop=0.04)
    firsts = range(0, 12 - 2 * (dim - 1), 4)
    own = [across.patterns(x, first, dim, 2) for first in firsts]
    assert_allclose(dense(con), by_time(lambda p: across.sl(p, p, p_ref), own), atol=1e-14)
    assert_allclose(con.times, (np.array(firsts) + dim - 1) / 100)


@pytest.mark.kernel
@pytest.mark.parametrize("p_ref", [0.02, 0.05, 0.1, 0.99])
@pytest.mark.parametrize("kind", ["near ties", "outlier", "offset"])
def test_sl_decides_in_float64_what_float32_cannot(rng, kind, p_ref):
    x = rng.standard_normal((200 if p_ref < 0.9 else 20, 3, 10))
    if kind == "near ties":
        x = np.round(x) + 1e-6 * rng.standard_normal(x.shape)
    if kind == "outlier":
        x[[0, 7], [0, 1]] *= 1e9
    if kind == "offset":
        x += 1e8 * np.arange(10)
    own = across.patterns(x, 0, 3, 2)
    found = dense(sl(x, p_ref=p_ref, hop=1, verbose="error"))[..., 0]
    assert_allclose(found, across.sl(own, own, p_ref), atol=1e-14)


@pytest.mark.kernel
def test_more_recurrences_than_a_byte_counts(rng):
    x = rng.standard_normal((300, 2, 10))
    own = across.patterns(x, 0, 3, 2)
    assert_allclose(dense(sl(x, p_ref=0.95, hop=1))[..., 0], across.sl(own, own, 0.95))


@pytest.mark.kernel
@pytest.mark.filterwarnings("ignore:The delays lie 20 ms apart")
@pytest.mark.parametrize(("hop", "delay_step"), [(None, 1), (0.03, 2), (0.07, 1)])
def test_the_map_equals_its_definition(x, hop, delay_step):
    con = MEASURES["map"](x, max_delay=0.04, delay_step=delay_step, hop=hop, p_ref=0.1)
    firsts, delays = range(0, 36, round(100 * (hop or 0.01))), range(-4, 5, delay_step)
    expected = np.full((3, 3, len(delays), len(firsts)), np.nan)
    for row, column in np.ndindex(expected.shape[2:]):
        if 0 <= (later := firsts[column] + delays[row]) < 36:
            both = (across.patterns(x, first, 3, 2) for first in (firsts[column], later))
            expected[..., row, column] = across.sl(*both, 0.1)
    assert_allclose(dense(con), expected, atol=1e-7)
    assert_allclose(con.times, (np.array(firsts) + 2) / 100)
    assert fc.shifted.peak_delay(con).sel(seed="0", target="1").item() == pytest.approx(0.02)


def test_onsets_limit_the_map(x):
    whole, part = (MEASURES["map"](x, onsets=onsets) for onsets in (None, (0.1, 0.2)))
    assert_allclose(part.times, whole.times[8:19])
    assert_array_equal(dense(part), dense(whole)[..., 8:19])


def test_the_windows_of_a_map_begin_at_its_first_onset(x):
    con = MEASURES["map"](x, onsets=(0.1, 0.2), window=0.05, hop=0.03)
    whole = dense(MEASURES["map"](x))
    expected = by_time(lambda first: whole[..., first : first + 5].mean(axis=-1), [8, 11, 14])
    assert_allclose(con.times, [0.12, 0.15, 0.18])
    assert_allclose(dense(con), expected, atol=1e-6)


@pytest.mark.parametrize(("k", "used"), [(None, 3), (7, 7)])
def test_gs_equals_its_definition(x, k, used):
    found = MEASURES["l"](x, method=list("shnml"), k=k, hop=0.1)
    expected = by_time(lambda t: across.gs(across.patterns(x, t, 3, 2), used), range(0, 36, 10))
    assert_allclose([dense(con) for con in found], expected, atol=1e-5)


@pytest.mark.parametrize("estimator", [1, "gaussian"])
@pytest.mark.parametrize(("dim", "delay"), [(1, 0), (2, 0), (1, 2), (2, [-1, 0, 3])])
def test_mi_equals_its_definition(x, estimator, dim, delay):
    con = fc.mutual_information(
        x, dim=dim, lag=3, delay=delay, estimator=estimator, hop=0.1, **ACROSS
    )
    information = across.gaussian if estimator == "gaussian" else across.kraskov
    firsts = np.rint(100 * np.array(con.times) - 1.5 * (dim - 1)).astype(int)
    assert firsts[0] == np.max(delay)
    found = dense(con).reshape(3, 3, np.size(delay), -1)
    for row, time in np.ndindex(found.shape[2:]):
        seeds = across.patterns(x, firsts[time] - np.ravel(delay)[row], dim, 3)
        targets = across.patterns(x, firsts[time], dim, 3)
        for a, b in (0, 1), (1, 0), (2, 1):
            assert found[a, b, row, time] == pytest.approx(
                information(seeds[a], targets[b]), abs=1e-6
            )


@pytest.mark.kernel
@pytest.mark.parametrize("estimator", [1, "gaussian"])
@pytest.mark.parametrize("delay", [1, [2, 5]])
def test_te_equals_its_definition(x, estimator, delay):
    options = {"dim": 2, "lag": 2, "source_dim": 3, "source_lag": 1, "estimator": estimator}
    con = fc.transfer_entropy(x, delay=delay, hop=0.1, **options, **ACROSS)
    information = across.gaussian if estimator == "gaussian" else across.kraskov
    samples = np.rint(100 * np.array(con.times)).astype(int)
    assert samples[0] == np.max(delay) + 2
    found = dense(con).reshape(3, 3, np.size(delay), -1)
    for row, time in np.ndindex(found.shape[2:]):
        t = samples[time]
        for a, b in (0, 1), (1, 0), (2, 1):
            past = x[:, a, t - np.ravel(delay)[row] - np.arange(3)]
            expected = information(past, x[:, b, [t]], x[:, b, [t - 1, t - 3]])
            assert found[a, b, row, time] == pytest.approx(expected, abs=1e-6)


def test_gaussian_information_equals_that_of_frites(test_data):
    theirs = np.load(test_data / "frites.npz")
    options = {"estimator": "gaussian", "across": "epochs", "dim": 1}
    for measure, key in (fc.mutual_information, "mi_bits"), (fc.transfer_entropy, "te_bits"):
        found = dense(measure(theirs["data"], **options))
        assert_allclose(found, np.log(2) * theirs[key], atol=1e-11)


def test_te_of_many_trials(rng):
    x = rng.standard_normal((700, 2, 10))
    x[:, 1, 1:] += x[:, 0, :-1]
    found = dense(fc.transfer_entropy(x, hop=1, **ACROSS))[0, 1, 0]
    assert found == pytest.approx(across.kraskov(x[:, 0, :3], x[:, 1, [3]], x[:, 1, :3]), abs=1e-4)


def test_wsmi_and_correlation_equal_their_definitions(x):
    def wsmi(first):
        signals = across.end_to_end(across.patterns(x, first, 3, 2))
        return naive.symbolic_mutual_information(signals, 3, len(x), True)

    assert_allclose(dense(MEASURES["wsmi"](x, lag=2)), by_time(wsmi, range(36)), atol=1e-12)
    expected = by_time(lambda t: np.corrcoef(x[:, :, t].T), range(40))
    assert_allclose(dense(fc.correlation(x, absolute=False, **ACROSS)), expected)


@pytest.mark.kernel
@pytest.mark.parametrize("n_trials", [8, 9, 15, 16, 17, 43])
@pytest.mark.filterwarnings("ignore:There are only")
def test_phases_and_envelopes_are_those_of_scipy(rng, n_trials):
    x = rng.standard_normal((n_trials, 3, 151)) * rng.uniform(0.5, 3, (n_trials, 3, 1))
    z = scipy.signal.hilbert(mne.filter.filter_data(x, 100, 10, 30)).T[3:-3:5]
    options = {**BAND, **ACROSS}
    methods = ["wpli", "plv", "imcoh", "pli"]
    for con in fc.phase_synchronization(x, method=methods, **options):
        expected = by_time(lambda own, con=con: across.phase_indices(own)[con.method], z)
        assert_allclose(dense(con)[..., 3:-3:5], expected, atol=1e-9)
    for orthogonalize, log in np.ndindex(2, 2):
        flags = {"orthogonalize": bool(orthogonalize), "log": bool(log)}
        expected = by_time(partial(naive.envelope_correlation_of_analytic, **flags), z)
        found = dense(fc.envelope_correlation(x, **flags, **options))
        assert_allclose(found[..., 3:-3:5], expected, atol=1e-8)


@pytest.mark.parametrize("measure", [fc.phase_synchronization, fc.envelope_correlation])
@pytest.mark.parametrize("decim", [1, 2])
def test_a_crop_only_chooses_the_times_of_the_phases(rng, measure, decim):
    measure = partial(measure, rng.standard_normal((20, 2, 200)), fmin=8, fmax=13, **ACROSS)
    whole, part = measure(decim=decim), measure(decim=decim, tmin=0.51, tmax=0.9)
    chosen = slice(-(-51 // decim), 90 // decim + 1)
    assert_allclose(part.times, whole.times[chosen])
    assert_allclose(dense(part), dense(whole)[..., chosen], atol=1e-12)


def test_plv_of_a_few_pairs_among_many_signals_and_its_pvalue(rng):
    x = rng.standard_normal((60, 40, 200))
    seeds, targets = np.arange(20), np.arange(20, 40)
    plv = partial(fc.phase_synchronization, x, trim=20, **BAND, **ACROSS)
    few, pvalues = plv(indices=(seeds, targets), method=["plv", "plv_pvalue"])
    assert_allclose(few.get_data(), dense(plv())[seeds, targets])
    assert_allclose([few.times[0], few.times[-1]], [0.2, 1.79])
    assert 0.03 < np.mean(pvalues.get_data() < 0.05) < 0.07


def test_plv_follows_that_of_morlet_wavelets(recording):
    import mne_connectivity

    raw = recording("test_raw.set").pick([3, 10, 20, 30])
    events, names = mne.events_from_annotations(raw)
    epochs = mne.Epochs(raw, events, names["square"], -1, 1.5, baseline=None, preload=True)
    ours = fc.phase_synchronization(epochs, fmin=8, fmax=12, across="epochs")
    theirs = mne_connectivity.spectral_connectivity_epochs(
        epochs, method="plv", mode="cwt_morlet", cwt_freqs=np.array([10.0]), cwt_n_cycles=5
    )
    lower = np.tril_indices(4, -1)
    found, expected = dense(ours)[lower][:, 64:-64], dense(theirs)[lower][:, 0, 64:-64]
    assert abs(found - expected).mean() < 0.03
    assert np.corrcoef(found.ravel(), expected.ravel())[0, 1] > 0.98


@each_measure
def test_hop_picks_and_window_averages_the_values(measure, x):
    fine, picked = measure(x), measure(x, hop=0.03)
    assert not fine.is_epoched
    assert (fine.n_epochs_used, fine.attrs["across"], picked.attrs["hop"]) == (43, "epochs", 0.03)
    assert_allclose(picked.times, fine.times[::3])
    assert_allclose(dense(picked), dense(fine)[..., ::3], atol=1e-12)
    for hop, step in (None, 5), (0.02, 2), (0.08, 8):
        smooth = measure(x, window=0.05, hop=hop)
        for found, values in (dense(smooth), dense(fine)), (smooth.times, fine.times):
            windows = np.lib.stride_tricks.sliding_window_view(values, 5, axis=-1)
            assert_allclose(found, windows[..., ::step, :].mean(axis=-1), atol=1e-6)


@each_measure
def test_units_threads_and_pairs_change_nothing(measure, x):
    expected = dense(measure(x, hop=0.05, n_jobs=1))
    assert_array_equal(dense(measure(x, hop=0.05, n_jobs=3)), expected)
    assert_allclose(dense(measure(x * [[1e-170], [1], [1e170]], hop=0.05)), expected, atol=1e-6)
    listed = measure(x, hop=0.05, indices=([2, 0], [0, 1])).get_data()
    assert_allclose(listed, expected[[2, 0], [0, 1]], atol=1e-12)


def test_tasks_travel_to_other_processes(x):
    with joblib.parallel_config("loky"):
        found = [MEASURES[name](x, n_jobs=2) for name in ("sl", "map", "mi")]
    for con, name in zip(found, ("sl", "map", "mi"), strict=True):
        assert_array_equal(dense(con), dense(MEASURES[name](x)))


def test_bands_share_one_time_axis(rng):
    x = rng.standard_normal((25, 2, 400))
    options = {"decim": "auto", "across": "epochs", "sfreq": 200}
    both = fc.synchronization_likelihood(x, fmin=[8, 20], fmax=[13, 30], **options)
    assert (both.attrs["decim"], both.attrs["dim"], both.attrs["lag"]) == (2, [8, 6], [2, 1])
    slow = fc.synchronization_likelihood(x, fmin=8, fmax=13, **{**options, "decim": 2})
    fast = fc.synchronization_likelihood(x, fmin=20, fmax=30, **options)
    assert_allclose(both.times, slow.times)
    assert_array_equal(dense(both)[:, :, 0], dense(slow))
    assert_array_equal(dense(both)[:, :, 1], dense(fast)[..., 4:-5])


@each_measure
def test_a_bad_trial_is_left_out_and_a_bad_signal_is_nan(measure, x):
    spoilt = np.concatenate([x, x[:, :1]], axis=1)
    spoilt[5, 1, 7] = np.nan
    spoilt[10:20, 3] = 0
    with pytest.warns(DataWarning) as caught:
        con = measure(spoilt, hop=0.1)
    assert "many trials give NaN in their rows and columns: 3 (" in str(caught[0].message)
    assert "1 trial(s) are left out for all pairs" in str(caught[1].message)
    assert "1 (epoch 5)" in str(caught[1].message)
    assert con.n_epochs_used == 42
    assert_allclose(dense(con)[:3, :3], dense(measure(np.delete(x, 5, 0), hop=0.1)), atol=1e-12)
    assert np.isnan(dense(con)[3]).all()
    assert np.isnan(dense(con)[:, 3]).all()


def test_trials_that_are_bad_in_all_signals_cost_no_signal(x):
    spoilt = x.copy()
    spoilt[:15] = np.nan
    with pytest.warns(DataWarning, match="15 trial"):
        assert_array_equal(dense(sl(spoilt)), dense(sl(x[15:])))


def test_a_time_at_which_all_trials_agree_is_nan(x):
    x[:, 2, 10] = 0
    with pytest.warns(DataWarning, match="all trials have the same value in 2"):
        found = dense(sl(x))
    assert np.flatnonzero(np.isnan(found[0, 2])).tolist() == [6, 8, 10]
    assert not np.isnan(found[0, 1]).any()


def test_epochs_keep_their_times_and_annotated_trials_go(rng):
    raw = mne.io.RawArray(rng.standard_normal((2, 3100)), mne.create_info(2, 100.0, "eeg"), 70)
    raw.set_annotations(mne.Annotations([3.05, 9.7], [0.1, 0.05], ["BAD_blink", "bad_between"]))
    events = mne.make_fixed_length_events(raw, start=1)
    epochs = mne.Epochs(raw, events, None, -0.2, 0.3, None, reject_by_annotation=False)
    con = fc.correlation(epochs, across="epochs", reject_by_annotation=True)
    assert_allclose(con.times, epochs.times, atol=1e-12)
    expected = fc.correlation(np.delete(epochs.get_data(), 2, 0), **ACROSS)
    assert_array_equal(dense(con), dense(expected))


def test_few_trials_and_several_conditions_get_a_warning(x):
    with pytest.warns(ChanceWarning, match="only 19 trials.*above_chance"):
        sl(x[:19])
    sl(x[:20])
    events = np.column_stack([np.arange(43), np.zeros(43, int), np.arange(43) % 2 + 1])
    epochs = mne.EpochsArray(x, mne.create_info(3, 100.0, "eeg"), events, 0, {"a": 1, "b": 2})
    with pytest.warns(DesignWarning, match=r"2 conditions \('a', 'b'\)"):
        sl(epochs)
    sl(epochs["a"])
    with pytest.warns(FastFCWarning, match="cuda.*Using the CPU"):
        assert_array_equal(dense(sl(x, n_jobs="cuda")), dense(sl(x)))


@pytest.mark.parametrize(
    ("measure", "options", "message"),
    [
        (fc.cross_sample_entropy, {}, "any two times.*cannot be computed"),
        (fc.cross_approximate_entropy, {}, "any two times.*cannot be computed"),
        (fc.phase_transfer_entropy, {"delay": 1}, "histogram"),
        (fc.multivariate_transfer_entropy, {}, "no use for across"),
        (fc.synchronization_entropy, {}, "no use for across"),
        (fc.shifted.envelope_xcorr, {"max_delay": 0.1}, "no use for across"),
        (sl, {"w1": 3}, "no use for w1"),
        (sl, {"step": 2}, "hop in seconds"),
        (sl, {"dim": 30}, "too short: 40 samples, but 59"),
        (sl, {"hop": 0.001}, "at least 0.01"),
        (sl, {"window": 0.001}, "at least 0.01"),
        (sl, {"window": 0.4}, "longer than the 0.36"),
        (sl, {"across": "trials"}, "'time', 'epochs'"),
        (fc.generalized_synchronization, {"k": 42}, "too few trials: 43, but 44"),
        (fc.mutual_information, {"k": 42}, "too few trials: 43, but 44"),
        (fc.mutual_information, {"theiler": 2}, "no use for theiler"),
        (fc.transfer_entropy, {"pool": True}, "no use for pool"),
        (fc.transfer_entropy, {"estimator": "gaussian", "dim": 7}, "too few trials: 43, but 45"),
        (fc.phase_synchronization, {"trim": 15, "tmax": 0.14}, "No sample is left"),
        (fc.phase_synchronization, {"segment": 0.1}, "no use for segment"),
    ],
)
def test_what_cannot_be_done_is_refused(x, measure, options, message):
    with pytest.raises(ValueError, match=message):
        measure(x, **{**ACROSS, **options})


def test_too_few_trials_and_too_large_a_result_are_refused_at_once(x, n_filtered, monkeypatch):
    with pytest.raises(ValueError, match=r"at least 8\. The data has only 7.*pass window"):
        sl(x[:7])

    def refuse(n_bytes, what, remedy):
        raise MemoryError(f"{n_bytes} {what} {remedy}")

    monkeypatch.setattr(room, "require_memory", refuse)
    with pytest.raises(MemoryError, match=r"11232 The result \(156 times x 9 pairs\).*hop"):
        sl(np.tile(x, 4), **BAND)
    assert not n_filtered
