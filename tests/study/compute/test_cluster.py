"""A study on a Dask cluster."""

import threading
import warnings
from types import SimpleNamespace

import psutil
import pytest
from numpy.testing import assert_array_equal
from studies import heard, run

import mne_fastfc as fc
from mne_fastfc._cli import main
from mne_fastfc.study._compute import store


def test_a_cluster_that_loses_a_worker_gives_the_same(folder, monkeypatch):
    distributed = pytest.importorskip("distributed")
    run(folder, folder.parent / "here")
    put, lost = store.RecordingStore.save, []
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": "127.0.0.1:0",
        "host": "127.0.0.1",
    }
    with warnings.catch_warnings(action="ignore"), distributed.LocalCluster(**options) as cluster:

        def put_and_kill(*args):
            if not lost:
                lost.append(psutil.Process(cluster.workers[0].pid).kill())
            return put(*args)

        monkeypatch.setattr(store.RecordingStore, "save", put_and_kill)
        flags = [
            "--method",
            "plv",
            "--bands",
            "alpha,20-30",
            "--scheduler",
            cluster.scheduler_address,
        ]
        assert main([str(folder), "--out", str(folder.parent / "there"), *flags]) == 0
    here, there = (fc.study.read(folder.parent / name).results["plv"] for name in ("here", "there"))
    assert_array_equal([con.get_data() for con in here], [con.get_data() for con in there])
    assert lost


def test_a_function_that_cannot_be_sent_is_named(folder, out):
    distributed = pytest.importorskip("distributed")
    lock = threading.Lock()

    def guarded(data, recording):
        with lock:
            return data

    with distributed.Client(processes=False, dashboard_address="127.0.0.1:0"):  # noqa: SIM117
        with pytest.raises(ValueError, match="guarded cannot be sent to the cluster.*lock"):
            run(folder, out, prepare=guarded)


def test_a_client_that_failed_to_start_is_not_waited_for(folder, out, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(distributed, "default_client", lambda: SimpleNamespace(status="connecting"))
    summary, said = heard(folder, out)
    assert "not connected to a cluster" in said
    assert summary.n_computed == len(fc.study.read(out).results["pli"]) > 0
