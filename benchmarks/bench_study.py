"""A whole study."""

import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

import mne
import mne_bids
import numpy as np
import pandas as pd
from harness import duration, fresh, once, peak_megabytes, seconds

import mne_fastfc as fc
from mne_fastfc.study import _run
from mne_fastfc.study._compute.recordings.finding import find_recordings
from mne_fastfc.study._design.planning import make_plan

OPTIONS = {"methods": "sl,pli", "reference": "average", "formula": "task"}
BANDS = {"fmin": [1, 4, 8, 13, 30], "fmax": [4, 8, 13, 30, 40], "decim": "auto", "average": True}


def write_arithmetic_study(root):
    """Write the first minute of each recording as BIDS, and return the paths."""
    paths = []
    for row in fc.datasets.arithmetic_eeg().itertuples():
        raw = mne.io.read_raw(row.path).pick(range(19)).crop(0, 60).load_data()
        raw.rename_channels(lambda name: name.removeprefix("EEG "))
        path = mne_bids.BIDSPath(f"{row.subject:02}", task=row.condition, root=root)
        options = {"format": "BrainVision", "allow_preload": True, "overwrite": True}
        paths.append(mne_bids.write_raw_bids(raw, path, **options))
    return paths


def plain_loop(paths):
    found = {"sl": [], "pli": []}
    for path in paths:
        epochs = mne.make_fixed_length_epochs(
            mne_bids.read_raw_bids(path).load_data().set_eeg_reference(), 4, preload=True
        )
        found["sl"].append(fc.stats.above_chance(fc.synchronization_likelihood, epochs, **BANDS))
        found["pli"].append(
            fc.stats.above_chance(fc.phase_synchronization, epochs, method="pli", **BANDS)
        )
    table = fc.datasets.arithmetic_eeg()[: len(paths)]
    model = {"formula": "condition", "term": "condition", "subject": "subject", "random_state": 0}
    return {name: fc.stats.glm(cons, table, **model) for name, cons in found.items()}


def memory(folder, n_recordings):
    files, options = (
        sorted(Path(folder).glob("*.fif")),
        {"methods": "pli", "bands": "alpha", "chance": "none"},
    )
    fc.study.run(files[:2], Path(folder, "warm"), **options)
    return peak_megabytes(
        partial(fc.study.run, files[:n_recordings], Path(folder, f"out{n_recordings}"), **options)
    )


def finding(folder, size, pattern):
    """Return a call that finds so many empty recordings, and joins a table to them."""
    root = Path(folder, str(size))
    for n in range(size):
        (path := root / pattern.format(n)).parent.mkdir(parents=True, exist_ok=True)
        for ending in "eeg.vhdr", "eeg.eeg", "eeg.vmrk", "channels.tsv", "events.tsv":
            Path(f"{path}_{ending}").touch()
    table = pd.DataFrame({"participant_id": range(size), "group": ["a", "b"] * (size // 2)})
    model = {"formula": "group", "term": None, "correction": "fdr"}
    return lambda: make_plan(find_recordings(root), table, None, "", [], **model)


def finding_rows():
    for kind, pattern in ("BIDS", "sub-{0}/eeg/sub-{0}_task-a"), ("one folder", "sub-{}_task-a"):
        with tempfile.TemporaryDirectory() as folder:
            few, many = seconds(*(finding(folder, n, pattern) for n in (500, 5000)), repeats=3)
        yield (
            f"Finding 5,000 recordings in {kind}",
            duration(many),
            f"{many / few:.1f} × the time for 500",
        )


def small_study_rows():
    """Time what follows the measures, for 16 people of whom half have a link and hum."""
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(16):
            raw = fc.datasets.simulated_eeg(
                "lagged" if seed % 2 else None, duration=24, random_state=seed
            )
            raw = raw.resample(125)
            hum = 2e-6 * (seed % 2) * np.sin(2 * np.pi * 50 * raw.times)
            (path := Path(folder, "source", "ab"[seed % 2])).mkdir(parents=True, exist_ok=True)
            mne.io.RawArray(raw.get_data() + hum, raw.info).save(path / f"p{seed}_raw.fif")
        options = {"methods": "pli", "bands": "theta,alpha", "formula": "folder"}
        with mock.patch.object(_run, "conclude", wraps=_run.conclude) as conclude:
            fc.study.run(path.parent, Path(folder, "out"), **options)
    analyse = partial(_run.conclude, *conclude.call_args.args)
    report = _run.report_on(analyse())
    times = seconds(lambda: _run.report_on(analyse()), partial(_run.as_page, report))
    yield "Tests, checks and tables of 16 recordings, PLI in two bands", duration(times[0]), ""
    yield "Their report", duration(times[1]), ""


def stored_bytes(n_conditions):
    names = [f"c{number}" for number in range(n_conditions)]
    raw = fc.datasets.simulated_eeg(duration=4 * n_conditions, random_state=0)
    raw.set_annotations(mne.Annotations(4 * np.arange(n_conditions), 4, names))
    with tempfile.TemporaryDirectory() as folder:
        raw.save(file := Path(folder, "a_raw.fif"))
        options = {"methods": "pli", "bands": "beta", "conditions": names, "duration": 2}
        fc.study.run(file, Path(folder, "out"), **options)
        return sum(path.stat().st_size for path in Path(folder, "out").glob("a_raw_*"))


def rows():
    yield from finding_rows()
    yield from small_study_rows()
    few, many = stored_bytes(4), stored_bytes(64)
    yield "Stored for 64 conditions", f"{many / 1e6:.1f} MB", f"{many / few:.1f} × as much as for 4"
    with tempfile.TemporaryDirectory() as folder:
        paths, reports, as_page = (
            write_arithmetic_study(root := Path(folder, "bids")),
            [],
            _run.as_page,
        )
        plain_loop(paths[:8])
        run = partial(fc.study.run, root, Path(folder, "out"), **OPTIONS)
        with mock.patch.object(_run, "as_page", lambda report: reports.append(report) or b""):
            calls = partial(run, overwrite=True), partial(plain_loop, paths)
            whole, loop = np.median([list(map(once, calls)) for _ in range(3)], axis=0)
            again = once(run)
        case = "48 recordings of 19 channels × 60 s, SL and PLI in five bands"
        yield case, duration(whole), f"{whole / loop:.2f} × the time of a plain loop"
        yield "Its report", duration(once(partial(as_page, reports[0]))), ""
        yield "A second run, without the report", duration(again), "It computes no recording."
        mne_bids.read_raw_bids(paths[0]).save(first := Path(folder, "0_raw.fif"))
        for number in range(1, 480):
            Path(folder, f"{number}_raw.fif").hardlink_to(first)
        few, many = (fresh(memory, folder, size) for size in (48, 480))
        yield "Memory for 480 recordings, PLI in one band", f"{many:.0f} MB", f"{few:.0f} MB for 48"
