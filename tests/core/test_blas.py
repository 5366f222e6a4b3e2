"""BLAS has one thread in our code, and the user's own number everywhere else."""

import threading

import pytest
import threadpoolctl

import mne_fastfc as fc
from mne_fastfc._core.blas import blas_threads
from mne_fastfc.preprocessing import _components
from mne_fastfc.study._compute.user import UserFunction


def n_threads():
    libraries = threadpoolctl.threadpool_info()
    return {each["num_threads"] for each in libraries if each["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def _three_threads():
    with threadpoolctl.threadpool_limits(3, "blas"):
        if n_threads() != {3}:
            pytest.skip("the threads of this BLAS cannot be set")
        yield
        assert n_threads() == {3}


def test_the_ica_has_one_thread(monkeypatch):
    def fit(*_):
        raise RuntimeError(n_threads())

    monkeypatch.setattr(_components, "fit", fit)
    with pytest.raises(RuntimeError, match=r"^\{1\}$"):
        fc.preprocessing.clean(fc.datasets.simulated_eeg(duration=20, random_state=0))


def test_the_users_functions_keep_theirs(rng):
    seen = []

    def mine(data):
        seen.append(n_threads())
        con = fc.correlation(data)
        seen.append(n_threads())
        return con

    x = rng.standard_normal((6, 2, 100))
    fc.stats.above_chance(mine, x, n_surrogates=1, verbose="error")
    with blas_threads(many=False):
        UserFunction(mine, "method")(x)
        assert n_threads() == {1}
    assert seen == [{3}] * 6


def test_threads_that_leave_in_any_order_restore_the_number():
    entered, may_leave = threading.Event(), threading.Event()

    def other():
        with blas_threads(many=False):
            entered.set()
            may_leave.wait(10)

    thread = threading.Thread(target=other)
    with blas_threads(many=False):
        thread.start()
        entered.wait(10)
        assert n_threads() == {1}
    may_leave.set()
    thread.join()
    assert n_threads() == {3}
