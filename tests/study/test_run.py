"""A study from plain files: its numbers, its failures, and its second run."""

import hashlib
import subprocess
import sys
import threading
import warnings
from functools import partial

import mne
import pandas as pd
import psutil
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc._cli import main
from mne_fastfc.exceptions import DataWarning, DesignWarning
from mne_fastfc.study import _store

run = partial(fc.study.run, methods="plv", bands="alpha,20-30")


def with_model(folder, **options):
    return run(
        folder,
        folder.parent / "out",
        **{"table": folder / "table.csv", "formula": "group", "correction": "max"} | options,
    )


def snapshot(folder):
    paths = [folder, *folder.rglob("*")]
    return {
        p: (p.stat().st_mtime_ns, p.is_file() and hashlib.sha256(p.read_bytes()).digest())
        for p in paths
    }


@pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.MixingWarning")
def test_the_numbers_are_those_of_a_script(folder):
    before = snapshot(folder)
    summary = with_model(
        folder, methods="sl,pli", reference="average", chance="zero_lag", correction="max"
    )
    assert snapshot(folder) == before
    cons, table = [], pd.read_csv(folder / "table.csv")
    for name in table.file:
        epochs = mne.make_fixed_length_epochs(
            mne.io.read_raw(folder / name, preload=True).set_eeg_reference(), 4
        )
        options = {"fmin": [8, 20], "fmax": [13, 30], "decim": "auto", "average": True}
        cons.append(
            fc.stats.above_chance(
                fc.synchronization_likelihood, epochs, surrogates="zero_lag", **options
            )
        )
    expected = fc.to_table(
        fc.stats.glm(cons, table, "group", term="group", correction="max", random_state=0)
    )
    found = pd.read_csv(folder.parent / "out/tests.tsv", sep="\t").query("method == 'sl'")
    assert_allclose(
        found[["statistic", "pvalue_corrected"]], expected[["statistic", "pvalue_corrected"]]
    )
    assert found.band[:2].tolist() == ["alpha", "20-30"]
    means = summary.metrics.query("method == 'sl'").mean_weight
    assert_allclose(means, fc.graph.mean_weight(cons, negative="keep").values.ravel())
    rows, results = fc.study.read(folder.parent / "out")
    assert (rows.group.tolist(), rows.age.tolist()) == (table.group.tolist(), table.age.tolist())
    assert_allclose(
        [con.get_data() for con in results["sl"]], [con.get_data() for con in cons], atol=1e-12
    )
    assert "Compared with 'control', the value for 'patient' is higher" in summary.findings[2]


def test_a_second_run_computes_only_what_has_changed(folder, make_raw):
    out = folder.parent / "out"
    assert [run(folder, out).n_computed for _ in range(2)] == [10, 0]
    (folder / "p1_raw.fif").touch()
    assert with_model(folder).n_computed == 0
    make_raw(99).save(folder / "p2_raw.fif", overwrite=True)
    (out / "p3_raw_desc-plv_connectivity.nc").write_bytes(b"cut short")
    (out / "p4_raw_desc-plv_connectivity.json").unlink()
    with pytest.raises(OSError, match="p3_raw.*has changed"):
        fc.study.read(out)
    assert run(folder, out).n_computed == 3
    written = (out / "p0_raw_desc-plv_connectivity.nc").stat().st_mtime_ns
    run(folder, out, methods=["plv", "pli"])
    assert (out / "p0_raw_desc-plv_connectivity.nc").stat().st_mtime_ns == written
    for changed in {"bands": "alpha"}, {"bands": "alpha", "reject": 500}, {"overwrite": True}:
        assert run(folder, out, **changed).n_computed == 10


def test_a_killed_run_resumes(folder):
    out, flags = folder.parent / "out", ["--method", "plv", "--bands", "alpha,20-30"]
    code = (
        "import os, sys; from mne_fastfc.study import _store; from mne_fastfc._cli import main\n"
        "write = _store.write_json\n"
        "_store.write_json = lambda p, c: os._exit(9) if p.name.startswith('p4') else write(p, c)\n"
        "main(sys.argv[1:])"
    )
    assert (
        subprocess.run([sys.executable, "-c", code, folder, "--out", out, *flags]).returncode == 9
    )
    with pytest.raises(FileNotFoundError, match="no finished study"):
        fc.study.read(out)
    (out / ".fastfc_half").write_bytes(b"half")
    assert run(folder, out).n_computed == 6
    assert not list(out.glob(".fastfc_*"))


def test_a_second_run_at_the_same_time_waits(folder):
    out, summaries = folder.parent / "out", []
    with _store.locked(out):
        (second := threading.Thread(target=lambda: summaries.append(run(folder, out)))).start()
        second.join(1)
        assert second.is_alive()
        assert not list(out.glob("*.nc"))
    second.join()
    assert summaries[0].complete


def test_what_fails_is_named_and_stops_nothing_else(folder, make_raw, capsys):
    (folder / "p0_raw.fif").write_bytes(b"no recording")
    make_raw(1, True, sfreq=200).save(folder / "p1_raw.fif", overwrite=True)
    make_raw(2, names=list("abcdef")).save(folder / "p2_raw.fif", overwrite=True)
    make_raw(3, True).drop_channels("Oz").save(folder / "p3_raw.fif", overwrite=True)
    (folder / "p9_raw.fif").rename(folder / "stranger_raw.fif")
    with pytest.warns((DataWarning, DesignWarning)) as caught:
        summary = with_model(folder)
    rows = summary.recordings.set_index("path")
    assert rows.status.tolist() == ["failed"] * 3 + ["done"] * 7
    for name, words in zip(
        rows.index, ["not a recording", "200 Hz.*--resample 100", "other channels"], strict=False
    ):
        assert rows.cause.str.contains(words)[name]
    assert "lacks Oz" in rows.warnings["p3_raw.fif"]
    said = " ".join(str(each.message) for each in caught)
    assert (
        "no row in the table, so the tests leave them out. This concerns stranger_raw.fif" in said
    )
    assert "no recording. This concerns p9_raw.fif" in said
    assert len(fc.study.read(folder.parent / "out").table) == 6
    assert (len(summary.tests), summary.complete) == (30, False)
    flags = [
        "--method",
        "plv",
        "--bands",
        "alpha",
        "--resample",
        "100",
        "--out",
        str(folder.parent / "out"),
    ]
    assert main([str(folder), *flags]) == 1
    assert "8 of the 10 recordings" in capsys.readouterr().out


def test_nothing_of_others_is_overwritten(folder, tmp_path):
    with pytest.raises(ValueError, match="never written to"):
        run(folder, folder / "results")
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(FileExistsError, match="not from a study of ours"):
        run(sorted(folder.glob("*.fif")), tmp_path)
    assert (tmp_path / "report.html").read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formula": "group + age"}, "several terms"),
        ({"formula": "grop"}, "grop.*'group'"),
        ({"bands": "alfa"}, "one of delta"),
        ({"methods": "plv,xyz"}, "method must be one of"),
        ({"chance": "reversed"}, "measures of direction"),
        ({"estimator": "gaussian"}, "is for --method mi"),
    ],
)
def test_mistakes_are_refused_before_any_work(folder, options, message):
    with pytest.raises(ValueError, match=message):
        with_model(folder, **options)
    assert not (folder.parent / "out").exists()


@pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.FastFCWarning")
def test_every_kind_of_method_gets_through(folder):
    summary = with_model(
        folder,
        methods="mte,dpte,imcoh,cross_sampen,correlation,l",
        bands="beta",
        chance="zero_lag",
        estimator="gaussian",
    )
    assert summary.complete
    assert "could not be drawn" not in summary.report.read_text("utf-8")


@pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.MixingWarning")  # of the reference
def test_large_epochs_and_dead_channels_stay_out_of_the_reference(folder, make_raw):
    raw = make_raw(0)
    raw[2, 450], raw[3, :] = 1e-3, 0
    raw.save(folder / "p0_raw.fif", overwrite=True)
    row = run(folder, folder.parent / "out", reference="average", reject=300).recordings.iloc[0]
    assert (row.epochs_used, row.epochs_dropped, row.channels_used, row.channels_dropped) == (
        5,
        1,
        5,
        "Oz",
    )


def test_a_cluster_that_loses_a_worker_gives_the_same(folder, monkeypatch):
    distributed = pytest.importorskip("distributed")
    run(folder, folder.parent / "here")
    put, lost = _store.Shelf.put, []
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": None,
        "host": "127.0.0.1",
    }
    with warnings.catch_warnings(action="ignore"), distributed.LocalCluster(**options) as cluster:

        def put_and_kill(*args):
            if not lost:
                lost.append(psutil.Process(cluster.workers[0].pid).kill())
            return put(*args)

        monkeypatch.setattr(_store.Shelf, "put", put_and_kill)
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


def test_the_demo_finds_its_effect(tmp_path, capsys):
    assert main(["--demo-study", "--out", str(tmp_path)]) == 0
    tests = pd.read_csv(tmp_path / "results/tests.tsv", sep="\t").query("pvalue_corrected <= 0.05")
    assert set(tests.band) == {"alpha"}
    assert set(tests.query("seed == 'F4' and target == 'P3'").method) == {"sl", "pli"}


def test_help_and_version_import_nothing_heavy():
    code = (
        "import sys; from mne_fastfc._cli import main\n"
        "try: main([sys.argv[1]])\n"
        "except SystemExit: assert not {'numpy', 'mne'} & set(sys.modules)"
    )
    for flag, words in ("--help", "--demo-study"), ("--version", fc.__version__):
        assert words in subprocess.check_output([sys.executable, "-c", code, flag], text=True)


@pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.MixingWarning")  # of the reference
@pytest.mark.parametrize("named", [["Oz"], ["C3", "C4"]])
def test_a_named_reference_is_that_one(folder, named):
    file, out = folder / "p1_raw.fif", folder.parent / "out"
    run([file], out, reference=",".join(named), chance="none")
    raw = mne.io.read_raw(file, preload=True).set_eeg_reference(named).drop_channels(named)
    options = {"fmin": [8, 20], "fmax": [13, 30], "decim": "auto", "average": True}
    expected = fc.phase_synchronization(mne.make_fixed_length_epochs(raw, 4), **options)
    assert_allclose(fc.study.read(out).results["plv"][0].get_data(), expected.get_data(), 1e-6)


def test_another_decim_is_computed(folder):
    for decim, expected in ("auto", 2), (1, 1):
        run([folder / "p1_raw.fif"], folder.parent / "out", bands="alpha", decim=decim)
        assert fc.study.read(folder.parent / "out").results["plv"][0].attrs["decim"] == expected


def test_imaginary_coherency_counts_by_its_size(folder):
    out = folder.parent / "out"
    found = run([folder / "p1_raw.fif"], out, methods="imcoh", chance="none").metrics
    links = fc.study.read(out).results["imcoh"][0].get_data("dense")
    assert_allclose(found.mean_weight, abs(links).sum(axis=(0, 1)) / 30)
