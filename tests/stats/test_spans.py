"""Two spans of one recording."""

import mne
import numpy as np
import pytest
import scipy.signal
import scipy.stats
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc.exceptions import DesignWarning
from mne_fastfc.stats import compare_spans

pytestmark = pytest.mark.filterwarnings("error")
A, B = (20, 32), [(0, 15), (40, 55)]
IN_A, IN_B = np.r_[20:32], np.r_[0:15, 40:55]


def course(values):
    dims = ["times", "node"][: values.ndim] if values.ndim < 3 else ["times", "seed", "target"]
    coords = {dim: list(map(str, range(values.shape[1]))) for dim in dims[1:]}
    return xr.DataArray(values, {"times": np.arange(len(values)) + 0.5, **coords}, dims)


def naive_scores(x):
    scores = []
    for shift in range(len(x)):
        a, b = (np.roll(x, shift, axis=0)[span] for span in (IN_A, IN_B))
        n_a, n_b = (np.sum(~np.isnan(each), axis=0) for each in (a, b))
        difference = np.nanmean(a, axis=0) - np.nanmean(b, axis=0)
        scores.append(difference / np.nanstd(x, axis=0) / np.sqrt(1 / n_a + 1 / n_b))
    return np.array(scores)


@given(st.integers(0, 10**6), st.sampled_from([0, 1, -1]), st.sampled_from([0, 0.1]))
def test_equals_naive_rotations(seed, tail, gaps):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((61, 4)) * [1, 10, 100, 1e-6]
    x[IN_A] += x.std(axis=0) * rng.normal(size=4)
    x[:, 1:][rng.random((61, 3)) < gaps] = np.nan
    tested = compare_spans(course(x), A, B, tail=tail, verbose="error")
    scores = naive_scores(x) * tail if tail else abs(naive_scores(x))
    assert_allclose(tested.pvalue, np.mean(scores >= scores[0], axis=0))
    corrected, least = np.empty(4), 0
    for node in np.argsort(-scores[0]):
        weaker = scores[:, scores[0] <= scores[0, node]]
        corrected[node] = least = max(least, np.mean(weaker.max(axis=1) >= scores[0, node]))
    assert_allclose(tested.pvalue_corrected, corrected)
    t = scipy.stats.ttest_ind(x[IN_A], x[IN_B], nan_policy="omit").statistic
    assert_allclose(tested.statistic, t)
    assert_allclose(tested.difference, np.nanmean(x[IN_A], axis=0) - np.nanmean(x[IN_B], axis=0))
    assert tested.attrs["n_observations"] == [12, 30]


@pytest.mark.parametrize("n_times", [60, 73])
def test_the_interval_holds_the_effects_that_are_not_rejected(rng, n_times):
    x = rng.standard_normal(n_times)
    tested = compare_spans(course(x), A, B)
    for end, outwards in (tested.ci_low, -1e-6), (tested.ci_high, 1e-6):
        for margin, is_rejected in (outwards, True), (-outwards, False):
            less = x.copy()
            less[IN_A] -= end.item() + margin
            assert (compare_spans(course(less), A, B).pvalue <= 0.05) == is_rejected


def test_keeps_its_level_on_a_smooth_series(rng):
    x = scipy.signal.lfilter([1], [1, -0.8], rng.standard_normal((300, 2000)), axis=0)[100:]
    tested = compare_spans(course(x), (60, 120), None, correction=None)
    assert 0.035 < (tested.pvalue <= 0.05).mean() < 0.065
    assert_array_equal(tested.pvalue <= 0.05, (tested.ci_low > 0) | (tested.ci_high < 0))
    assert np.mean(scipy.stats.t.sf(abs(tested.statistic), 198) < 0.025) > 0.4


@pytest.mark.parametrize("correction", ["max", "fdr", "nbs", "tfce"])
def test_finds_a_network_of_signed_links(rng, correction):
    x = rng.standard_normal((100, 6, 6))
    x[IN_A, :2, 2:4] += 6
    tested = compare_spans(course(x - x.swapaxes(1, 2)), A, None, correction=correction)
    assert (tested.pvalue_corrected[:2, 2:4] <= 0.05).all()
    assert tested.attrs["n_tests"] == 15
    assert_allclose(tested.ci_low, -tested.ci_high.values.T)
    assert (tested.ci_low[:2, 2:4] > 3).all()


def test_clusters_of_sensors_have_one_sign(rng):
    x = rng.standard_normal((100, 5))
    x[IN_A] += [5, 5, -5, 0, 5]
    tested = compare_spans(course(x), A, None, correction="cluster", adjacency=np.eye(5, k=1))
    assert tested.cluster.values[[0, 1, 3]].tolist() == [1, 1, 0]
    assert {*tested.cluster.values[[2, 4]]} == {2, 3}


def test_annotations_count_from_the_raws_start(rng):
    raw = mne.io.RawArray(rng.standard_normal((3, 7000)), mne.create_info(3, 100.0, "ecog"), 500)
    raw.set_annotations(mne.Annotations([10, 30, 50], [15, 12, 15], ["rest", "fit", "rest"]))
    con = fc.correlation(raw.crop(10), window=1)
    expected = compare_spans(con, A, B)
    assert compare_spans(con, "fit", "rest", annotations=raw).equals(expected)
    assert compare_spans(con, np.array(A), ["rest", (41, 42)], annotations=raw).equals(expected)
    metrics = xr.Dataset({"mean": fc.graph.mean_weight(con, negative="abs")})
    assert compare_spans(metrics, A, B).pvalue.dims == ("metric",)
    assert len(fc.to_table(expected)) == 3


def test_a_window_on_the_border_is_the_later_spans(rng):
    values = course(rng.standard_normal(60))
    assert compare_spans(values, (10.5, 20.5), (None, 10.5)).n_observations == [11, 10]
    assert compare_spans(values, (10.5, 20.5), (20.5, np.inf)).n_observations == [10, 40]


def test_bad_windows_are_closed_over_and_constants_are_no_finding(rng):
    x = rng.standard_normal((64, 2))
    x[:, 1] = 0.3
    gapped = course(x).where(lambda each: (each.times < 57) | (each.times > 61))
    tested = compare_spans(gapped, A, B)
    assert_allclose(
        tested.pvalue, compare_spans(course(np.delete(x, np.s_[57:61], 0)), A, B).pvalue
    )
    assert tested.pvalue[1] == 1


def test_a_node_without_values_elsewhere_is_no_finding(rng):
    x = rng.standard_normal((200, 2))
    x[20:, 1], x[10:20, 1] = np.nan, x[10:20, 1] + 9
    assert compare_spans(course(x), (10, 20), (0, 10)).pvalue[1] > 0.8


def test_warns_where_a_drift_would_be_found(rng):
    drift = course(np.arange(100) + rng.standard_normal(100))
    with pytest.warns(DesignWarning, match="cannot tell one change from a drift"):
        assert compare_spans(drift, (50, 100), (0, 50)).pvalue == 0.02
    assert compare_spans(drift, (50, 70), (0, 40)).pvalue > 0.05
    assert compare_spans(course(rng.random(100)), (50, 100), (0, 50)).pvalue > 0.05


@pytest.mark.parametrize(
    ("n_times", "a", "least"),
    [(15, (3, 8), 0.067), (30, (5, 20), 0.067), (60, [(0, 10), (20, 30), (40, 50)], 0.1)],
)
def test_says_if_the_windows_are_too_few(rng, n_times, a, least):
    with pytest.warns(
        DesignWarning, match=f"in {n_times} windows, no p-value can be below {least},"
    ):
        tested = compare_spans(course(rng.random(n_times)), a, None)
    assert (tested.ci_low, tested.ci_high) == (-np.inf, np.inf)


@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        ((10, 30), (29.9, 50), "overlap: a has from 10 to 30 s, and b has from 29.9 to 50 s"),
        ("fit", "wide", "overlap: a has 'fit' from 20 to 32 s, and b has 'wide'"),
        ((70, 80), B, "a from 70 to 80 s reaches outside the result.*0.5 to 59.5 s"),
        (A, [(0, 9), (40, 99)], "b from 40 to 99 s reaches outside"),
        ((30, 20), B, "ends before it begins"),
        ((20, 21), B, "a holds 1 of the result's times"),
        ("Fit", B, r"names 'Fit', but the annotations are \['beep', 'wide', 'fit'\]"),
        ("beep", B, "have no duration"),
        (20, B, r"must be \(tmin, tmax\)"),
    ],
)
def test_refuses_spans(rng, a, b, message):
    annotations = mne.Annotations([5, 10, 20], [0, 40, 12], ["beep", "wide", "fit"])
    with pytest.raises((ValueError, TypeError), match=message):
        compare_spans(course(rng.random(60)), a, b, annotations=annotations)


def test_refuses_what_is_no_series(rng, epochs):
    for con, message in [
        (fc.correlation(epochs), "has no times. Compute the measure with window"),
        (fc.correlation(epochs, window=0.5), "has 4 epochs"),
        ([course(rng.random(60))] * 2, "tests one recording"),
        (course(rng.random(60)), "there are no annotations"),
    ]:
        with pytest.raises(ValueError, match=message):
            compare_spans(con, "fit", None)


@pytest.mark.parametrize("hop", [4, 1])
def test_finds_the_real_seizure(clinical, hop):
    theta = {"fmin": 3, "fmax": 8, "decim": "auto", "verbose": "error"}
    con = fc.synchronization_likelihood(clinical.seizure_eeg(), window=4, hop=hop, **theta)
    for values in con, fc.graph.mean_weight(con):
        tested = compare_spans(values, (180, 260), (0, 160), verbose="error")
        assert tested.pvalue_corrected.min() <= 0.05
        assert tested.difference.where(tested.pvalue_corrected <= 0.05).min() > 0


def test_a_span_that_swings_more_is_no_change_of_the_mean(rng):
    x = rng.standard_normal((200, 1000))
    x[80:110] *= 4
    with pytest.warns(DesignWarning, match="vary more within a span.*equal_var=False"):
        plain = compare_spans(course(x), (80, 110), None, correction=None)
    robust = compare_spans(course(x), (80, 110), None, correction=None, equal_var=False)
    assert (plain.pvalue <= 0.05).mean() > 0.2
    assert (robust.pvalue <= 0.05).mean() < 0.06
    assert 0.92 < ((robust.ci_low < 0) & (robust.ci_high > 0)).mean() < 0.99
    a = np.arange(80, 110)
    rotated = (np.roll(x[:, 0], shift) for shift in range(200))
    t = abs(
        np.array(
            [scipy.stats.ttest_ind(y[a], np.delete(y, a), equal_var=False)[0] for y in rotated]
        )
    )
    assert robust.pvalue[0] == np.mean(t >= t[0])


def test_the_interval_of_a_node_with_a_gap(rng):
    x = rng.standard_normal((73, 2))
    x[22:28, 1] = np.nan
    end = compare_spans(course(x), A, B).ci_high[1].item()
    for margin, is_rejected in (1e-6, True), (-1e-6, False):
        less = x - np.isin(range(73), IN_A)[:, None] * [0, end + margin]
        assert (compare_spans(course(less), A, B, verbose="error").pvalue[1] <= 0.05) == is_rejected


def test_one_tail_has_a_lower_threshold():
    x = np.tile([[1.0], [-1.0]], (50, 3))
    x[IN_A] += 0.78  # a score of 2.46, between those of p = 0.01 on one side and on two
    options = {"correction": "cluster", "adjacency": np.eye(3, k=1)}
    assert compare_spans(course(x), A, None, tail=1, **options).cluster.all()
    assert not compare_spans(course(x), A, None, **options).cluster.any()
    with pytest.raises(ValueError, match="nothing to join here"):
        compare_spans(course(x), A, None, correction="cluster")


def test_the_annotations_of_a_longer_raw_are_placed_on_its_crop(rng):
    raw = mne.io.RawArray(rng.standard_normal((3, 7000)), mne.create_info(3, 100.0, "ecog"), 500)
    raw.set_annotations(mne.Annotations([30], [12], ["fit"]))
    con = fc.correlation(raw.copy().crop(10), window=1)
    assert compare_spans(con, "fit", B, annotations=raw).equals(compare_spans(con, A, B))
    con = fc.correlation(mne.io.RawArray(raw.get_data(), raw.info), window=1)
    assert compare_spans(con, "fit", None, annotations=raw).equals(
        compare_spans(con, (30, 42), None)
    )
