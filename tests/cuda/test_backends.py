"""One suite for Numba, for the CUDA source under the emulator, and for a real GPU."""

import warnings
from functools import partial

import mne
import naive
import numpy as np
import pytest
from awkward import awkward_signals, decaying_signals, padded_signals
from every_measure import MEASURES, PAPER, SL, values
from numpy.testing import assert_allclose

import mne_fastfc as fc
from mne_fastfc._core import analysis


def check_sl(n_jobs, w2=45, step=1, window=None):
    x = awkward_signals(np.random.default_rng(0), 171)
    options = {**SL, "w2": w2, "step": step}
    found = fc.synchronization_likelihood([x[::-1], x], window=window, n_jobs=n_jobs, **options)
    assert_allclose(
        values(found)[1], naive.sl(x, block=window and window // step, **options), atol=1e-12
    )


def check_shifted(n_jobs, step=1, delay_step=1):
    x = awkward_signals(np.random.default_rng(0), 150)[[0, 3, 4, 7]].reshape(2, 2, -1)
    found = fc.time_shifted_sl(
        x, max_delay=6, step=step, delay_step=delay_step, n_jobs=n_jobs, **SL
    )
    expected = naive.time_shifted_sl(*x[1, ::-1], range(-6, 7, delay_step), **SL)[:, ::step]
    assert_allclose(values(found)[1, 1, 0], expected, rtol=1e-6)


def check_entropies(n_jobs, n_times=300, dim=2, r=0.7):
    x = awkward_signals(np.random.default_rng(0), n_times)[[0, 1, 3, 5, 6, 7]].reshape(2, 3, -1)
    for measure, definition, options in [
        (fc.cross_approximate_entropy, naive.cross_apen, {"bias": "zero"}),
        (fc.cross_approximate_entropy, naive.cross_apen, {"bias": "max"}),
        (fc.cross_sample_entropy, naive.cross_sampen, {}),
    ]:
        found = values(measure(x, dim=dim, r=r, n_jobs=n_jobs, verbose="error", **options))
        expected = [naive.all_pairs(definition, epoch, dim=dim, r=r, **options) for epoch in x]
        assert_allclose(found, expected, atol=1e-10)


def check_gs(n_jobs, n_times=170, k=45, step=5):
    warnings.filterwarnings("ignore", "Padding")
    x = np.random.default_rng(0).standard_normal((2, 3, n_times))
    x[1, 1], x[1, 2, 20:90], x[0, 0, 30] = np.round(2 * x[1, 0]), 0.5, 1e4
    options = {"dim": 3, "lag": 2, "k": k, "theiler": 7, "step": step}
    found = fc.generalized_synchronization(x, method=list("shnml"), n_jobs=n_jobs, **options)
    for number, epoch in enumerate(x):
        expected = naive.generalized_synchronization(epoch, **options)
        assert_allclose([values(con)[number] for con in found[:4]], expected[:4], 1e-6, 1e-6)
        assert_allclose(values(found[4])[number], expected[4], atol=2e-4)


@pytest.mark.parametrize(
    ("w2", "step", "window"), [(21, 1, None), (45, 3, 3), (133, 1, 70), (134, 5, 35)]
)
def test_sl(n_jobs, w2, step, window):
    check_sl(n_jobs, w2, step, window)


def test_sl_of_many_signals_and_candidates(n_jobs, rng):
    x, options = rng.standard_normal((35, 420)), {**SL, "w2": 400, "step": 11}
    assert_allclose(
        values(fc.synchronization_likelihood(x, n_jobs=n_jobs, **options))[0],
        naive.sl(x, **options),
    )


@pytest.mark.filterwarnings("ignore:SL's chance level|Padding")
@pytest.mark.parametrize("scale", [1, 1e-310])
def test_sl_of_a_tail_that_decays_to_subnormal_numbers(n_jobs, rng, scale):
    x = scale * decaying_signals(rng, (2, 2500))
    found = fc.synchronization_likelihood(x, step=7, n_jobs=n_jobs, **SL)
    assert_allclose(values(found)[0], naive.sl(x, step=7, **SL), atol=1e-12)


@pytest.mark.filterwarnings("ignore:SL's chance level|Padding")
@pytest.mark.parametrize("seed", [0, 5])
def test_padding_after_a_recursive_filter_equals_the_cpu(n_jobs, seed):
    x = padded_signals(np.random.default_rng(seed))
    found, expected = (fc.synchronization_likelihood(x, step=9, n_jobs=n) for n in (n_jobs, 1))
    assert_allclose(values(found), values(expected), atol=1e-12)


def test_sl_with_more_than_32_words_and_recurrences(n_jobs, rng):
    x, options = rng.standard_normal((2, 1300)), {**SL, "w2": 600, "step": 23}
    found = fc.synchronization_likelihood(x, n_jobs=n_jobs, **options)
    assert_allclose(values(found)[0], naive.sl(x, **options))


def test_trial_surrogates_come_from_one_table(n_jobs, rng, monkeypatch):
    x, runs, run = rng.standard_normal((6, 2, 90)), [], analysis.run_plans
    monkeypatch.setattr(analysis, "run_plans", lambda *args: runs.append(run(*args)))
    test = partial(fc.stats.surrogate_test, fc.synchronization_likelihood, x, random_state=0, **SL)
    found = test(n_jobs=n_jobs, verbose="error")
    assert len(runs) == 2
    assert_allclose(found.effect_size, test(n_jobs=1, verbose="error").effect_size)


def test_sl_equals_the_original_calculator(n_jobs, reference):
    con = fc.synchronization_likelihood(
        reference["x"], indices=([1, 0], [0, 0]), n_jobs=n_jobs, **PAPER
    )
    assert_allclose(con.get_data()[0], reference["sl"][[1, 0], 0], atol=1e-12)


def test_stream(n_jobs, rng):
    x, stream = rng.standard_normal((2, 1400)), fc.SLStream(2, n_jobs=n_jobs, **SL)
    stream.push(x)
    assert_allclose(stream.finish().get_data(), naive.sl(x, **SL))
    assert_allclose(
        values(fc.synchronization_likelihood(x, n_jobs=n_jobs, **SL))[0], naive.sl(x, **SL)
    )


@pytest.mark.parametrize(("step", "delay_step"), [(1, 1), (4, 6), (2, 3)])
def test_time_shifted_sl(n_jobs, step, delay_step):
    check_shifted(n_jobs, step, delay_step)


@pytest.mark.parametrize(
    ("n_times", "dim", "r"), [(33, 1, 0.2), (128, 1, 0.2), (129, 3, 9), (400, 2, 0.7), (200, 8, 1)]
)
def test_cross_entropies(n_jobs, n_times, dim, r):
    check_entropies(n_jobs, n_times, dim, r)


@pytest.mark.parametrize(("n_times", "k", "step"), [(135, 1, 1), (170, 45, 5), (1100, 4, 97)])
def test_generalized_synchronization(n_jobs, n_times, k, step):
    check_gs(n_jobs, n_times, k, step)


@pytest.fixture(scope="module")
def kit(recording):
    return recording("test_bin_raw.fif").get_data([0, 70], stop=600)


def test_real_quantised_meg(kit, n_jobs):
    x = kit
    sl = fc.synchronization_likelihood(x, step=3, n_jobs=n_jobs)
    assert_allclose(values(sl)[0], naive.sl(x, step=3), atol=1e-12)
    entropy = fc.cross_approximate_entropy(x, n_jobs=n_jobs)
    assert_allclose(values(entropy)[0], naive.all_pairs(naive.cross_apen, x), atol=1e-10)
    gs = fc.generalized_synchronization(x, step=3, n_jobs=n_jobs)
    assert_allclose(
        values(gs)[0], naive.generalized_synchronization(x, 10, 1, 20, 9, 3)[4], atol=2e-4
    )


@pytest.mark.filterwarnings("ignore:.*chance level")
@pytest.mark.parametrize("name", ["sl", "shifted_sl", "cross_apen", "gs_h"])
def test_decimated_bands(n_jobs, name, rng):
    x, measure = rng.standard_normal((2, 2, 800)), MEASURES[name]
    kept = mne.filter.filter_data(x, 400, 15, 30)[..., ::4]
    found = measure(x, sfreq=400, fmin=15, fmax=30, decim="auto", n_jobs=n_jobs)
    assert_allclose(values(found), values(measure(kept, sfreq=100)), atol=1e-6)


@pytest.mark.filterwarnings("ignore:.*chance level", "ignore:Samples that are not finite")
@pytest.mark.parametrize("name", ["sl", "cross_apen", "gs_h"])
def test_windows_with_a_hop_and_a_gap(n_jobs, name, rng):
    x = rng.standard_normal((2, 300))
    x[0, 0] = np.nan
    found, expected = (MEASURES[name](x, window=100, hop=50, n_jobs=n) for n in (n_jobs, 1))
    assert_allclose(values(found), values(expected), atol=1e-6)
    assert np.isnan(values(found)[0, 0, 1]).tolist() == [True] + [False] * (len(found.times) - 1)
