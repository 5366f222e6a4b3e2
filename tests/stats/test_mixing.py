"""Surrogates that keep volume conduction, the parts of a link, and the warning."""

from functools import partial

import joblib
import mne
import numpy as np
import pandas as pd
import pytest
from check_mixing import ALPHA, REMEDIES, SETTINGS, epochs, outcome, planted_run, study_run
from every_measure import each_measure, values
from nulls import links, pink, plant_link, rhythm
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc.exceptions import ChanceWarning, MixingWarning
from mne_fastfc.stats import above_chance, compare, decompose, glm, surrogate_test

sl, plv = fc.synchronization_likelihood, fc.phase_synchronization
each_kind = pytest.mark.parametrize("kind", ["zero_lag", "linear"])


@pytest.fixture(scope="module")
def mixed():
    return epochs(np.random.default_rng(0))


def seen_by_a_wrapper(x, kind, **options):
    seen = []

    def measure(data):
        seen.append(np.array(data))
        return fc.phase_synchronization(data, **options)

    above_chance(measure, x, surrogates=kind, n_surrogates=20)
    return np.array(seen[1:])


def cross_spectra(x):
    z = np.fft.rfft(x)
    return z[..., :, None, :] * z[..., None, :, :].conj()


@pytest.mark.parametrize("n_times", [200, 201])
def test_what_the_surrogates_keep(rng, n_times):
    x = rng.standard_normal((2, 3, n_times))
    linear, zero_lag = (
        cross_spectra(seen_by_a_wrapper(x, kind)) for kind in ("linear", "zero_lag")
    )
    assert_allclose(linear - cross_spectra(x), 0, atol=1e-9)
    assert_allclose(zero_lag.real - cross_spectra(x).real, 0, atol=1e-9)
    assert_allclose(abs(zero_lag.imag) - abs(cross_spectra(x).imag), 0, atol=1e-9)
    assert np.mean(
        zero_lag.imag[..., 0, 1, 1:-1] * cross_spectra(x).imag[:, 0, 1, 1:-1] > 0
    ) == pytest.approx(0.5, abs=0.03)
    assert abs(np.mean(seen_by_a_wrapper(x, "linear") * x)) < 0.05


@each_kind
def test_an_evoked_response_stays(rng, kind):
    response = 10 * np.exp(-(((np.arange(200) - 80) / 10) ** 2)) * np.sin(np.arange(200))
    surrogates = seen_by_a_wrapper(rng.standard_normal((20, 2, 200)) + response, kind)
    assert_allclose(surrogates.mean(axis=(0, 1, 2)), response, atol=0.6)


@each_kind
def test_a_long_signal_keeps_its_slow_changes_of_power(rng, kind):
    x = rng.standard_normal((1, 2, 2000)) * np.repeat([1, 10], 1000)
    assert_allclose(seen_by_a_wrapper(x, kind)[..., :1000].std(), x[..., :1000].std())


@each_kind
def test_short_rhythms_are_blended_within_their_bad_channels(rng, kind):
    x = rhythm(rng, (12, 3, 100), 100)
    x[[2, 7], 1] = np.nan
    with pytest.warns(RuntimeWarning, match="Flat or non-finite"):
        surrogates = seen_by_a_wrapper(x, kind, sfreq=100)
    assert (np.isnan(surrogates) == np.isnan(x)).all()
    products = [
        np.nansum(each[..., 0, :] * each[..., 1, :], axis=(-2, -1)) for each in (surrogates, x)
    ]
    assert_allclose(*products)
    with pytest.warns(ChanceWarning, match="only a few frequencies.*4 epochs"):
        above_chance(plv, x[:2], surrogates=kind)


@pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.ChanceWarning")
@each_measure
def test_the_parts_add_up_for_every_measure(rng, measure):
    x = rng.standard_normal((6, 3, 200))
    parts = decompose(measure, x, sfreq=100, n_surrogates=2)
    assert list(parts) == ["chance", "zero_lag", "lagged", "beyond_linear"]
    assert_allclose(sum(map(values, parts.values())), values(measure(x, sfreq=100)), atol=1e-6)


@pytest.mark.parametrize("average", [False, True])
def test_the_parts_are_the_steps_between_the_surrogates(mixed, average, n_filtered):
    options = {
        "fmin": [4, 8],
        "fmax": [8, 13],
        "decim": "auto",
        "average": average,
        "n_surrogates": 3,
    }
    parts = {name: values(part) for name, part in decompose(plv, mixed, **options).items()}
    steps = plv(mixed, fmin=[4, 8], fmax=[8, 13], decim="auto").attrs["decim"]
    once = sum(mixed.get_data()[..., ::step].size for step in np.broadcast_to(steps, 2))
    assert sum(n_filtered) == 2 * once  # by decompose, and by the line above
    beyond = {
        kind: values(above_chance(plv, mixed, surrogates=kind, **options))
        for kind in ("zero_lag", "linear")
    }
    assert_allclose(parts["beyond_linear"], beyond["linear"], atol=1e-12)
    assert_allclose(parts["lagged"], beyond["zero_lag"] - beyond["linear"], atol=1e-12)
    assert parts["zero_lag"].mean() > 20 * abs(beyond["zero_lag"].mean())


@each_kind
def test_bad_channels_and_jobs_change_nothing_else(mixed, kind):
    x = mixed.get_data()[:, :5]
    call = partial(above_chance, sl, surrogates=kind, n_surrogates=2, sfreq=100, **ALPHA)
    whole = values(call(x))
    assert_array_equal(values(call(x, n_jobs=2)), whole)
    with joblib.parallel_config("loky"):
        assert_array_equal(values(call(x, n_jobs=2)), whole)
    x[3, 1] = 0
    with pytest.warns(RuntimeWarning, match="Flat or non-finite"):
        found = values(call(x))
    assert np.isnan(found).sum() == 9
    assert abs(np.nanmean(found - whole)) < 1e-3


@each_kind
@pytest.mark.parametrize(
    "make",
    [
        partial(epochs, kind="Drifting"),
        *(make for name, make in SETTINGS.items() if "64" not in name),
    ],
)
def test_mixed_sources_are_not_found(rng, make, kind):
    runs = [outcome(measure, make(rng), kind, rng) for measure in (sl, plv, plv)]
    assert np.mean([run.rejected for run in runs]) < 0.11
    assert not any(run.warned for run in runs)


@pytest.mark.filterwarnings("ignore:The signals come in strong bursts")  # as a square does
def test_a_lagged_link_is_linear_and_a_squared_one_is_not(rng):
    lagged, squared = (
        np.mean([planted_run(link, ["SL"], rng) for _ in range(5)], axis=0)
        for link in ("lagged", "squared")
    )
    assert lagged[0] >= 0.8 > 0.4 >= lagged[1]
    assert squared.min() >= 0.8


def test_a_stronger_source_is_no_difference_in_coupling(rng):
    with mne.use_log_level("error"):
        shares = np.reshape(
            study_run("Gaussian", {"amplitude": 3}, REMEDIES.values(), rng, 10), (3, 2, 2)
        )[..., 0]
    assert shares[0].min() > 0.1
    assert shares[1:].max() <= 0.02


def test_the_share_follows_into_metrics_and_groups(mixed, tmp_path):
    con = sl(mixed, fmin=[4, 8], fmax=[8, 13], decim="auto")
    assert min(con.attrs["zero_lag_share"]) > 0.7
    assert fc.graph.strength(con).zero_lag_share == con.attrs["zero_lag_share"]
    con.save(tmp_path / "con.h5")
    read = fc.read_connectivity(tmp_path / "con.h5")
    read.attrs["zero_lag_share"] = [0, 0]
    assert_allclose(
        fc.stats.stack([con, read]).zero_lag_share,
        np.divide(con.attrs["zero_lag_share"], 2),
        atol=1e-3,
    )
    assert plv(mixed, indices=([0] * 18, range(1, 19)), **ALPHA).attrs["zero_lag_share"] > 0.7
    assert "zero_lag_share" not in plv(mixed, method="pli", **ALPHA).attrs
    assert above_chance(sl, mixed, surrogates="zero_lag", **ALPHA).attrs["zero_lag_share"] < 0.3


@pytest.mark.parametrize("measure", [sl, plv, lambda data, **options: plv(data, **options)])
def test_findings_in_mixed_sources_get_one_warning(mixed, measure):
    for call in partial(surrogate_test, n_surrogates=19, correction="max"), above_chance:
        with pytest.warns(MixingWarning, match="volume conduction.*zero_lag") as caught:
            call(measure, mixed, **ALPHA)
        assert len(caught) == 1
        call(measure, mixed, surrogates="zero_lag", **ALPHA)
        call(measure, fc.orthogonalize(mixed, fmin=8, fmax=13), filtered=True, **ALPHA)


def test_a_difference_in_mixed_sources_warns_only_if_it_is_found(mixed):
    other = epochs(np.random.default_rng(0), amplitude=4)
    weak, strong = (plv(each, **ALPHA) for each in (mixed, other))
    table = pd.DataFrame({"strong": [0] * 15 + [1] * 15})
    for call in (
        lambda: compare(weak, strong),
        lambda: compare(*map(fc.graph.strength, (weak, strong))),
        lambda: glm(fc.stats.concatenate([weak, strong]), table, "strong", term="strong"),
    ):
        with pytest.warns(MixingWarning, match="power of one source"):
            call()
    compare(weak, weak)


@pytest.mark.parametrize("band", [{}, ALPHA])
def test_lagged_links_and_lagged_measures_get_no_warning(rng, mixed, band):
    test = partial(surrogate_test, n_surrogates=19, correction="max", random_state=0)
    x = pink(rng, (15, 3, 1000))
    assert test(plv, plant_link(x, 250), sfreq=250, **band).pvalue_corrected[0, 1] == 0.05
    cons = [above_chance(plv, each, sfreq=250, **band) for each in (plant_link(x, 250), x)]
    assert compare(*cons).pvalue_corrected[0, 1] < 0.05
    lagged = test(plv, epochs(rng, link="lagged"), method=["pli", "wpli", "imcoh"], **ALPHA)
    assert lagged[0].pvalue_corrected.min() == 0.05


def test_correlation_has_nothing_beyond_zero_lag(mixed):
    with pytest.raises(ValueError, match="nothing left to find"):
        surrogate_test(fc.correlation, mixed, surrogates="zero_lag")


def test_the_plot_of_the_parts(mixed):
    parts = decompose(sl, mixed, n_surrogates=2, **ALPHA)
    means = [links(values(part).mean(axis=0)).mean() for part in parts.values()]
    for given in parts, [parts, parts], {"a": parts, "b": parts}:
        ax = fc.viz.plot_decomposition(given).axes[0]
        assert_allclose([bar.get_width() for bar in ax.patches], means)
    assert len(ax.collections[0].get_offsets()) == 8
    one = fc.viz.plot_decomposition(parts, picks=("Fp1", "Fp2")).axes[0]
    assert_allclose(one.patches[1].get_width(), values(parts["zero_lag"])[:, 0, 1].mean())
    with pytest.raises(TypeError, match="dict of stats.decompose"):
        fc.viz.plot_decomposition(parts["lagged"])


def test_power_that_follows_the_event_is_warned_of(rng):
    sources, mixing = rhythm(rng, (40, 3, 400), 100), 1 + np.eye(3)
    test = partial(surrogate_test, plv, sfreq=100, fmin=8, fmax=13, window=0.5, random_state=0)
    test(mixing @ sources, surrogates="zero_lag", correction="max", n_surrogates=19)  # silent
    sources[:, 0] *= 1 + 2 * np.exp(-0.5 * ((np.arange(400) - 200) / 30) ** 2)
    with pytest.warns(ChanceWarning, match="fold at the same time.*PLI"):
        misled = test(mixing @ sources, surrogates="zero_lag", correction="max", n_surrogates=19)
    remedied = test(mixing @ sources, method="pli", surrogates="trials", correction="max")
    at_event = [each.effect_size.sel(times=slice(1.5, 2.5)).mean() for each in (misled, remedied)]
    assert at_event[0] > 1 > abs(at_event[1])
