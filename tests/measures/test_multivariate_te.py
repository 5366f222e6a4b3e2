"""Multivariate transfer entropy, and the tree that it shares with long signals."""

import threading
import time
from functools import partial

import joblib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networks import planted_network
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from scipy.special import digamma

import mne_fastfc as fc
from mne_fastfc._core.run import schedule
from mne_fastfc._cpu.neighbours import cmi, te
from mne_fastfc.decoding import ConnectivityFeatures
from mne_fastfc.exceptions import MixingWarning

mte = fc.multivariate_transfer_entropy
BOTH = {"method": ["mte", "mte_delay"]}
each_estimator = pytest.mark.parametrize("estimator", [1, "gaussian"])


@pytest.fixture
def chain(rng):
    """0 drives 1 after two samples, which drives 2 after three; 3 is alone."""
    x = rng.standard_normal((8, 4, 150))
    x[:, 1, 2:] += x[:, 0, :-2]
    x[:, 2, 3:] += x[:, 1, :-3]
    return x


def naive_sums(conditions, present, terms, theiler, k):
    def distances(rows):
        return abs(rows[:, :, None] - rows[:, None]).max(axis=0, initial=0)

    times = np.arange(len(present))
    past = np.where(abs(times - times[:, None]) > theiler, distances(conditions), np.inf)
    joint = np.maximum(past, distances(present[None]))
    for term in terms.transpose(2, 1, 0):
        radii = np.sort(np.maximum(joint, distances(term)))[:, k - 1, None]
        own, *others = (
            digamma((d < radii).sum(axis=1) + 1)
            for d in (past, np.maximum(past, distances(term)), joint)
        )
        yield np.sum(own - sum(others))


@pytest.mark.kernel
@given(
    st.sampled_from([20, 31, 32, 33, 64, 65, 200, 530]),
    st.integers(0, 4),
    st.sampled_from([(1, 1), (1, 16), (1, 17), (3, 2)]),
    st.sampled_from([(np.float32, 16, 4), (np.float64, 8, 9)]),
)
def test_the_search_equals_the_naive_form(n, n_conditions, shape, kind):
    rng, (dtype, lanes, k) = np.random.default_rng(n), kind
    conditions, present, terms = (
        rng.standard_normal(size).astype(dtype) for size in ((n_conditions, n), n, (n, *shape))
    )
    present[3] = 40  # an outlier
    search = cmi.TreeSearch(conditions, present, np.arange(n), 2, k)
    found = search.sums(terms[search.order], np.arange(n), lanes)
    assert_allclose(found, list(naive_sums(conditions, present, terms, 2, k)))


@pytest.mark.filterwarnings("ignore:Flat or non-finite")
@pytest.mark.parametrize("options", [{}, {"pool": True, "step": 3, "delay": [1, 2], "dim": 1}])
def test_long_signals_give_the_same_by_the_tree(chain, monkeypatch, options):
    chain[2, 1] = 0
    expected = fc.transfer_entropy(chain, **options).get_data()
    monkeypatch.setattr(te, "_TREE_FROM", 1)
    assert_allclose(fc.transfer_entropy(chain, **options).get_data(), expected, atol=1e-13)


def test_it_equals_idtxl(test_data):
    with np.load(test_data / "idtxl.npz") as theirs:
        values, delays = (con.get_data() for con in mte(theirs["data"], n_past=4, **BOTH))
        assert_array_equal(np.nan_to_num(delays), theirs["delay"])
        assert_allclose(values, theirs["te"], atol=0.02)


@each_estimator
def test_a_chain_has_no_short_cut(chain, estimator):
    con, delays = mte(chain, sfreq=100, estimator=estimator, **BOTH)
    assert np.argwhere(con.get_data() > 0.02).tolist() == [[0, 1], [1, 2]]
    assert_allclose(con.get_data()[[0, 1], [1, 2]], np.log([2, 3]) / 2, atol=0.2)
    assert_allclose(delays.get_data()[[0, 1], [1, 2]], [0.02, 0.03])
    assert_array_equal(np.isnan(delays.get_data()), con.get_data() == 0)
    listed = mte(chain, estimator=estimator, indices=([0, 3, 0], [2, 1, 1])).get_data()
    assert (listed > 0.05).tolist() == [True, False, True]  # without the relay, 0 drives 2


def test_a_seed_counts_with_all_its_terms(rng):
    x = rng.standard_normal((2, 6000))
    x[1, 4:] += 2 * x[0, :-4] + x[0, 3:-1]
    con, delays = mte(x, estimator="gaussian", n_past=4, **BOTH)
    expected = fc.transfer_entropy(x, estimator="gaussian", dim=4).get_data()[0, 0, 1]
    assert con.get_data()[0, 1] == pytest.approx(expected, abs=0.02)
    assert delays.get_data()[0, 1] == 4


@each_estimator
def test_jobs_units_and_other_processes_change_nothing(chain, estimator):
    call = partial(mte, estimator=estimator, n_past=4)
    expected = call(chain, n_jobs=1).get_data()
    assert_array_equal(call(chain, n_jobs=2).get_data(), expected)
    assert_allclose(call(1e-13 * chain).get_data(), expected, atol=1e-3)
    with joblib.parallel_config("loky"):
        assert_allclose(call(chain, n_jobs=2).get_data(), expected, atol=1e-12)


@each_estimator
def test_bad_signals_cost_their_epochs_or_themselves(chain, estimator):
    call = partial(mte, estimator=estimator, n_past=4)
    spoiled = chain.copy()
    spoiled[2, 1], spoiled[3:, 3] = np.nan, 0
    with pytest.warns(RuntimeWarning) as caught:
        found = call(spoiled).get_data()
    assert "left out 1 epoch(s) and 1 signal(s) (3)" in str(caught[-1].message)
    assert_allclose(found[:3, :3], call(np.delete(chain, 2, axis=0)[:, :3]).get_data())
    assert np.isnan(found[3]).all() and np.isnan(found[:, 3]).all()


@each_estimator
@pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.MixingWarning")
def test_an_average_reference_and_a_copy_do_no_harm(chain, estimator):
    x = np.concatenate([chain, chain[:, :1]], axis=1)
    found = mte(x - x.mean(axis=1, keepdims=True), estimator=estimator, n_past=4).get_data()
    assert np.isfinite(found).all()
    assert found[1, 2] > 0.05


def test_mixing_warns_and_reversal_is_the_remedy():
    raw = fc.datasets.simulated_eeg(duration=24, random_state=0).pick(range(6))
    x, options = raw.get_data().reshape(6, 12, -1).swapaxes(0, 1), {"estimator": "gaussian"}
    with pytest.warns(MixingWarning, match="surrogates='reversed'"):
        assert mte(x, **options).get_data().any()
    tested = fc.stats.surrogate_test(
        mte, x, surrogates="reversed", n_surrogates=19, correction="max", random_state=0, **options
    )
    assert tested.pvalue_corrected.min() > 0.05


def test_a_network_in_real_eeg(study):
    x, delays = planted_network(
        np.random.default_rng(0), [(0, 1), (0, 2), (3, 4), (4, 5)], shape=(8, 6, 400)
    )
    for estimator in 1, "gaussian":
        assert_array_equal(mte(x, estimator=estimator).get_data() > 0.025, delays > 0)
    x, _ = planted_network(np.random.default_rng(0), [(0, 1)], squared=True, shape=(8, 2, 400))
    assert mte(x).get_data()[0, 1] > 0.05 > 0.01 > mte(x, estimator="gaussian").get_data()[0, 1]


def test_it_goes_into_plots_graphs_and_decoding(chain):
    con, delays = mte(chain, sfreq=100, estimator="gaussian", **BOTH)
    assert {"20 ms", "30 ms"} <= {
        text.get_text() for text in fc.viz.plot_network(con, delays=delays).axes[0].texts
    }
    assert fc.graph.strength(con, mode="out").idxmax("node") == "1"
    assert fc.to_table(delays).query("seed == '1' and target == '2'").mte_delay.item() == 0.03
    with pytest.raises(ValueError, match="no weights"):
        fc.graph.strength(delays)
    features = ConnectivityFeatures(mte, measure_params={"estimator": "gaussian"})
    found = features.fit_transform(np.concatenate([chain[:4], chain[4:]], axis=2))
    assert (found[:, list(features.feature_names_).index("mte 0→1")] > 0.1).sum() == 4


def test_short_data_is_refused(chain):
    with pytest.raises(ValueError, match="too short.*208"):
        mte(chain[0])


def test_ctrl_c_ends_the_search(rng, monkeypatch):
    def interrupt(pending):
        raise KeyboardInterrupt

    monkeypatch.setattr(schedule, "_first_result", interrupt)
    monkeypatch.setattr(schedule, "_PATIENCE", 0)
    with pytest.raises(KeyboardInterrupt):
        mte(rng.standard_normal((60, 60000)), n_jobs=2)  # a target would take minutes
    deadline = time.monotonic() + 60
    while any(thread.name.startswith("mne_fastfc") for thread in threading.enumerate()):
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("kept", [slice(None), slice(1, None), slice(None, None, 2)])
def test_an_average_reference_warns_and_reversal_is_the_remedy(rng, kept):
    x = [lfilter([1], [1, -a], rng.standard_normal((10, 600))) for a in np.linspace(0.2, 0.9, 8)]
    x, options = np.swapaxes(x, 0, 1), {"estimator": "gaussian"}
    assert np.count_nonzero(mte(x, **options).get_data()) <= 2
    x = (x - x.mean(axis=1, keepdims=True))[:, kept]
    with pytest.warns(MixingWarning, match="surrogates='reversed'"):
        mte(x, **options)
    tested = fc.stats.surrogate_test(
        mte, x, surrogates="reversed", n_surrogates=19, correction="max", random_state=0, **options
    )
    assert tested.pvalue_corrected.min() > 0.05
