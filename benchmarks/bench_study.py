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


def rows():
    yield from finding_rows()
    with tempfile.TemporaryDirectory() as folder:
        paths, reports, as_page = (
            write_arithmetic_study(root := Path(folder, "bids")),
            [],
            _run.as_page,
        )
        plain_loop(paths[:8])
        run = partial(fc.study.run, root, Path(folder, "out"), **OPTIONS)
        with mock.patch.object(_run, "as_page", lambda study: reports.append(study) or b""):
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
