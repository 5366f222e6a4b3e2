"""A second run computes only what it must."""

import errno
import subprocess
import sys
import threading

import mne
import pytest
from numpy.testing import assert_array_equal
from studies import heard, links, run, small_raw, with_model, write

import mne_fastfc as fc
from mne_fastfc._core.attrs import STAMP
from mne_fastfc.study._compute import folder as out_folder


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


def test_another_decim_is_computed(folder):
    for decim, expected in ("auto", 2), (1, 1):
        run([folder / "p1_raw.fif"], folder.parent / "out", bands="alpha", decim=decim)
        assert fc.study.read(folder.parent / "out").results["plv"][0].attrs["decim"] == expected


def test_a_killed_run_resumes(folder):
    out, flags = folder.parent / "out", ["--method", "plv", "--bands", "alpha,20-30"]
    code = (
        "import os, sys; from mne_fastfc.study._compute import store\n"
        "from mne_fastfc._cli import main\n"
        "write = store.write_json\n"
        "store.write_json = lambda p, c: os._exit(9) if p.name.startswith('p4') else write(p, c)\n"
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
    with out_folder.locked(out):
        (second := threading.Thread(target=lambda: summaries.append(run(folder, out)))).start()
        second.join(1)
        assert second.is_alive()
        assert not list(out.glob("*.nc"))
    second.join()
    assert summaries[0].complete


def test_nothing_of_others_is_overwritten(folder, tmp_path):
    with pytest.raises(ValueError, match="never written to"):
        run(folder, folder / "results")
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(FileExistsError, match="not from a study of ours"):
        run(sorted(folder.glob("*.fif")), tmp_path)
    assert (tmp_path / "report.html").read_text() == "mine"


def test_an_option_outdates_only_what_depends_on_it(folder, monkeypatch):
    files, out = [folder / "p0_raw.fif"], folder.parent / "out"
    run(files, out, methods="plv,mi", bands="alpha")
    written = (plv := out / "p0_raw_desc-plv_connectivity.nc").stat().st_mtime_ns
    monkeypatch.setitem(STAMP, "fastfc_version", "9.9")
    assert run(files, out, methods="plv,mi", bands={"mine": (8, 13)}, picks=None).n_computed == 0
    assert run(files, out, methods="plv,mi", bands="alpha", estimator="gaussian").n_computed == 1
    assert fc.study.read(out).results["mi"][0].attrs["estimator"] == "gaussian"
    assert plv.stat().st_mtime_ns == written


def test_a_drive_without_locks_is_named_and_used(folder, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    summary, said = heard([folder / "p0_raw.fif"], folder.parent / "out")
    assert summary.complete and "does not lock files" in said


def test_a_stray_event_costs_no_recording(source, out):
    epochs = mne.make_fixed_length_epochs(small_raw(0), 4, preload=True)
    write(source / "a-epo.fif", epochs)
    heard(source / "a-epo.fif", out / "a", chance="trials")
    epochs.events[0, 2], epochs.event_id = 2, {"tone": 1, "stray": 2}
    write(source / "b-epo.fif", epochs)
    assert (
        "Only one epoch has the event 'stray'"
        in heard(source / "b-epo.fif", out / "b", chance="trials")[1]
    )
    assert_array_equal(links(out / "a"), links(out / "b"))


def test_conditions_share_one_record_and_resume(source, out):
    names = ["used", *(f"c{n}" for n in range(5))]
    write(
        source / "a_raw.fif",
        small_raw(0).set_annotations(mne.Annotations(range(0, 24, 4), 4, names)),
    )
    first, _ = heard(source, out, conditions=names)
    assert first.recordings[["epochs_used", "epochs_of_condition_used"]].to_numpy().tolist() == [
        [6, 1]
    ]
    assert sum(file.stat().st_size > 500 for file in out.glob("*connectivity.json")) == 1
    again, _ = heard(source, out, conditions=names)
    assert again.n_computed == 0 and again.quality.equals(first.quality)
    next(out.glob("*c3*.nc")).write_bytes(b"cut short")
    assert heard(source, out, conditions=names)[0].n_computed == 1


def test_one_cause_of_failure_is_said_once(source, out):
    write(source / "good.fif")
    for name in "abc":
        (source / f"{name}.edf").write_bytes(b"0" + bytes(600))
    assert heard(source, out)[1].count("has failed") == 1


def test_a_folder_that_cannot_be_written_is_named(folder, tmp_path, monkeypatch):
    (tmp_path / "file").write_text("mine")
    for out in tmp_path / "file", tmp_path / "file" / "out":
        with pytest.raises(
            OSError, match="cannot be written: .*file is a file. Pass another --out"
        ):
            run(folder, out)

    def refuse(**options):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    with pytest.raises(PermissionError, match="cannot be written: Permission denied. Pass another"):
        run(folder, tmp_path / "out")
