"""Clusters, the user's own threads and processes, and Ctrl-C."""

import _thread
import logging
import os
import pickle
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import joblib
import mne
import numpy as np
import psutil
import pytest
import xarray as xr
from every_measure import MEASURES, SL, sl, values
from numpy.testing import assert_array_equal

import mne_fastfc as fc
from mne_fastfc._core import messages
from mne_fastfc._core.run import engine, schedule


@pytest.fixture(scope="module")
def x():
    return np.random.default_rng(0).standard_normal((24, 6, 300))


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": logging.CRITICAL,
    }
    with distributed.Client(n_workers=2, threads_per_worker=1, **options) as connected:
        yield connected


def tasks_done(client):
    return np.array(list(client.run(lambda dask_worker: dask_worker.state.executed_count).values()))


cluster = pytest.mark.xdist_group("cluster")


@cluster
def test_a_cluster_gives_the_same_bits(client, x):
    def everything():
        options = {"sfreq": 100, "fmin": 10, "fmax": 30}
        return [
            *(values(measure(x, **options)) for measure in MEASURES.values()),
            values(sl(np.hstack(x), average=True)),
            values(sl(np.hstack(x), sfreq=400, fmin=10, fmax=30, decim="auto")),
            fc.synchronization_entropy(x, **SL),
            fc.graph.betweenness(sl(x)),
        ]

    expected, before = everything(), tasks_done(client)
    with joblib.parallel_config(backend="dask"):
        for found, local in zip(everything(), expected, strict=True):
            assert_array_equal(found, local)
    assert (tasks_done(client) > before).all()


@cluster
def test_surrogates_spread_over_a_cluster(client, x):
    options = {"n_surrogates": 9, "random_state": 0, "correction": "max"}
    expected, before = fc.stats.surrogate_test(sl, x, **options), tasks_done(client)
    with joblib.parallel_config(backend="dask"):
        xr.testing.assert_identical(fc.stats.surrogate_test(sl, x, **options), expected)
    assert (tasks_done(client) > before).all()


@cluster
def test_losing_a_worker_changes_nothing(client, x, monkeypatch):
    long = np.tile(x, (200, 1, 1))
    expected, victim, calls = values(sl(long)), next(iter(client.scheduler_info()["workers"])), []

    def end_a_worker(*_):
        calls.append(1)
        if len(calls) == 3:
            psutil.Process(client.run(os.getpid, workers=[victim])[victim]).kill()

    monkeypatch.setattr(messages.Progress, "advance", end_a_worker)
    with joblib.parallel_config(backend="dask"):
        assert_array_equal(values(sl(long)), expected)
    assert len(calls) > 10
    assert victim not in client.scheduler_info()["workers"]
    client.wait_for_workers(2)


@pytest.mark.parametrize("shape", [(1000, 8, 1000), (1, 8, 200_000)])
def test_a_task_carries_only_its_block(shape, rng, monkeypatch):
    sizes, data = [], rng.standard_normal(shape)

    def measure_and_run(tasks, *_):
        for task in tasks:
            sizes.append(len(pickled := pickle.dumps(task)))
            yield pickle.loads(pickled)()

    expected = values(sl(data))
    monkeypatch.setattr(engine, "run_in_order", measure_and_run)
    assert_array_equal(values(sl(data)), expected)
    assert max(sizes) < data.nbytes / 10
    assert sum(sizes) < 1.2 * data.nbytes


def test_calls_from_several_threads(lazy_epochs):
    measures, level = list(MEASURES.values()) * 2, mne.utils.logger.level

    def call(numbered):
        number, measure = numbered
        return values(
            measure(lazy_epochs, fmin=10, fmax=30, verbose=["error", "critical"][number % 2])
        )

    with ThreadPoolExecutor(3) as pool:
        for found, measure in zip(list(pool.map(call, enumerate(measures))), measures, strict=True):
            assert_array_equal(found, values(measure(lazy_epochs, fmin=10, fmax=30)))
    assert mne.utils.logger.level == level


def test_calls_from_and_on_joblib_processes(x):
    with joblib.parallel_config(backend="loky"):
        results = joblib.Parallel(2)(joblib.delayed(sl)(half) for half in np.split(x, 2))
        spread = sl(x, n_jobs=2)
    assert_array_equal(np.concatenate([values(con) for con in results]), values(sl(x)))
    assert_array_equal(values(spread), values(sl(x)))


@pytest.fixture
def interruptible():
    """Undo what a shell does for a job in the background, which ignores Ctrl-C."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_does_not_wait_for_an_endless_task():
    release = threading.Event()

    def endless():
        time.sleep(0.1)
        _thread.interrupt_main()
        return release.wait(60)

    with pytest.raises(KeyboardInterrupt):
        list(schedule.run_on_threads([endless], 1.0, 2))
    (worker,) = (each for each in threading.enumerate() if each.name.startswith("mne_fastfc"))
    release.set()
    worker.join()


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_stops_the_work_and_leaves_no_thread(x, monkeypatch):
    calls = []
    monkeypatch.setattr(
        messages.Progress, "advance", lambda *_: calls.append(_thread.interrupt_main())
    )
    with pytest.raises(KeyboardInterrupt):
        sl(np.tile(x, (40, 1, 1)), n_jobs=2)
    assert len(calls) < 3
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("mne_fastfc")]


def test_n_jobs_none_follows_joblib():
    def threads():
        tasks = [lambda: time.sleep(0.02) or threading.current_thread()] * 8
        return len(set(schedule.run_in_order(tasks, None, 1.0)))

    assert threads() == 1
    for backend in {}, {"backend": "threading"}:
        with joblib.parallel_config(n_jobs=3, **backend):
            assert threads() == 3
