"""Time today's code in turn with a commit's: ``python benchmarks/against_commit.py REV``.

Words after the commit choose the cases that have them in their names.
"""

import argparse
import importlib
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path

import mne
import numpy as np
from harness import HERE, brain, duration, noise, once

FOLDER = tempfile.TemporaryDirectory()
SECONDS = 5  # for which a case is repeated
PAPER = {"dim": 10, "lag": 1, "w1": 100, "w2": 410, "p_ref": 0.049}
ALPHA = {"sfreq": 250, "fmin": 8, "fmax": 13}
BANDS = {"fmin": [1, 4, 8, 13, 30], "fmax": [4, 8, 13, 30, 45], "decim": "auto"}
SL, GS = "synchronization_likelihood", "generalized_synchronization"
ABOVE = {"surrogates": "zero_lag", "average": True}
SUBJECT = {"sfreq": 1000, "average": True, **BANDS}


def subject():
    """Return 100 epochs of 4 s, with 306 channels at 1 kHz."""
    return np.concatenate([brain(10, 306, 4000, 1000)] * 10)


def as_epochs(*shape):
    """Return EEG at 500 Hz with a bad channel, so that the good ones are no simple slice."""
    info = mne.create_info(shape[1], 500.0, "eeg")
    info["bads"] = ["5"]
    return mne.EpochsArray(brain(*shape, 500), info)


def on_disk(n_channels, n_times):
    """Return a Raw at 1 kHz that is not loaded."""
    path = Path(FOLDER.name, "long_raw.fif")
    info = mne.create_info(n_channels, 1000.0, "eeg")
    mne.io.RawArray(brain(1, n_channels, n_times, 1000)[0], info).save(path, overwrite=True)
    return mne.io.read_raw(path)


def filter_alone(data, **options):
    """Screen, band-pass and decimate, as a measure does. No public function does only that."""
    from mne_fastfc._core.input.call import start_call
    from mne_fastfc._core.run.job import band_jobs

    if find_spec("mne_fastfc._core.run.views"):
        from mne_fastfc._core.run.views import InMemory

        return [band.x for band in InMemory(band_jobs(start_call(data, **options))).bands]
    from mne_fastfc._core.run.chunks import load_all  # up to version 0.3.0

    unused = dict.fromkeys(["picks", "indices", "names", "tmin", "tmax"])
    call = start_call({"data": data, "filtered": False, "n_jobs": -1, **unused, **options})
    return [load_all(job)[0] for job in band_jobs(call)]


#: The measure, the data, its arguments, and those of above_chance if it is called through that.
CASES = {
    "SL": (SL, partial(noise, 148, 30_000), PAPER),
    "The filter, a subject": (filter_alone, subject, SUBJECT),
    "Correlation, a subject": ("correlation", subject, SUBJECT),
    "SL, a subject": (SL, subject, SUBJECT),
    "SL, each epoch": (SL, partial(brain, 16, 306, 4000, 1000), {"sfreq": 1000, **BANDS}),
    "SL, a study's recording": (SL, partial(as_epochs, 45, 20, 2000), {"average": True, **BANDS}),
    "SL, a Raw on disk": (SL, partial(on_disk, 64, 200_000), BANDS),
    "SL, a long alpha": (SL, partial(brain, 1, 306, 16_000, 250), ALPHA),
    "SL, in windows": (
        SL,
        partial(brain, 20, 64, 1000, 250),
        {"window": 0.2, "average": True, **ALPHA},
    ),
    "Hs": ("synchronization_entropy", partial(brain, 20, 64, 1000, 250), ALPHA),
    "Correlation, every sample": (
        "correlation",
        partial(as_epochs, 30, 65, 2000),
        {**BANDS, "decim": None},
    ),
    "Correlation, two long signals": ("correlation", partial(brain, 1, 2, 500_000, 250), ALPHA),
    "Correlation, tiny": ("correlation", partial(noise, 2, 100), {}),
    "PLV, tiny": ("phase_synchronization", partial(brain, 1, 2, 1000, 250), ALPHA),
    "PLV, five bands": ("phase_synchronization", partial(as_epochs, 30, 65, 2000), BANDS),
    "wPLI": (
        "phase_synchronization",
        partial(as_epochs, 30, 65, 2000),
        {"method": "wpli", **BANDS},
    ),
    "AEC": ("envelope_correlation", partial(brain, 8, 40, 1000, 250), ALPHA),
    "wSMI": ("symbolic_mutual_information", partial(noise, 8, 40, 1000), {}),
    "MI, Gaussian": ("mutual_information", partial(noise, 20, 64, 1000), {"estimator": "gaussian"}),
    "TE, pooled": ("transfer_entropy", partial(noise, 30, 16, 500), {"pool": True, "step": 20}),
    "Cross-ApEn": ("cross_approximate_entropy", partial(noise, 12, 200, 1000), {}),
    "Cross-SampEn, dim 2": ("cross_sample_entropy", partial(noise, 4, 64, 1000), {"dim": 2}),
    "Cross-SampEn, dim 2, long": ("cross_sample_entropy", partial(noise, 4, 150_000), {"dim": 2}),
    "Cross-SampEn, dim 3, long": ("cross_sample_entropy", partial(noise, 4, 150_000), {"dim": 3}),
    "Time-shifted SL": (
        "time_shifted_sl",
        partial(noise, 6, 40, 1000),
        {"sfreq": 250, "max_delay": 0.2},
    ),
    "GS, L": (GS, partial(noise, 4, 64, 1000), {}),
    "GS, L, alpha": (GS, partial(brain, 4, 64, 1000, 250), ALPHA),
    "GS, L, decimated": (GS, partial(brain, 30, 64, 1000, 250), {"decim": "auto", **ALPHA}),
    "GS, SHNM": (GS, partial(noise, 4, 64, 1000), {"method": list("shnm")}),
    "GS, L, long": (GS, partial(noise, 12, 20_000), {"step": 10}),
    "GS, L, long alpha": (GS, partial(brain, 1, 12, 20_000, 250), {"step": 10, **ALPHA}),
    "GS, SHNM, long": (GS, partial(noise, 12, 20_000), {"method": list("shnm")}),
    "GS, SHNM, long alpha": (
        GS,
        partial(brain, 1, 12, 20_000, 250),
        {"method": list("shnm"), **ALPHA},
    ),
    "Above zero lag, SL": (
        SL,
        partial(brain, 30, 64, 1000, 250),
        {"decim": "auto", **ALPHA},
        ABOVE,
    ),
    "Above zero lag, SL, a subject": (
        SL,
        partial(brain, 16, 306, 4000, 1000),
        {"sfreq": 1000, **BANDS},
        {"n_surrogates": 3, **ABOVE},
    ),
    "Above zero lag, PLI": (
        "phase_synchronization",
        partial(brain, 15, 19, 1000, 250),
        {"method": "pli", **ALPHA},
        ABOVE,
    ),
    "Above trials, SL": (
        SL,
        partial(brain, 30, 19, 2000, 500),
        {"sfreq": 500, **BANDS},
        {"average": True},
    ),
    "PLV": ("phase_synchronization", partial(noise, 20, 64, 1000), {}),
    "PLI": ("phase_synchronization", partial(noise, 20, 64, 1000), {"method": "pli"}),
    "MI": ("mutual_information", partial(noise, 64, 1000), {}),
    "TE": (
        "transfer_entropy",
        partial(brain, 1, 306, 4000, 1000),
        {"sfreq": 1000, "decim": "auto", "fmin": 8, "fmax": 13},
    ),
    "TE, Gaussian": (
        "transfer_entropy",
        partial(brain, 4, 306, 4000, 1000),
        {"sfreq": 1000, "estimator": "gaussian", **BANDS},
    ),
}
_SCRIPT = "import numpy, mne_fastfc as fc; fc.{}(numpy.random.rand(20, 64, 1000), **{})"
#: The arguments of Python for each.
FIRST_RUNS = {
    "First run, the command": ["-m", "mne_fastfc"],
    "First run, SL in a band": ["-c", _SCRIPT.format(SL, {"decim": "auto", **ALPHA})],
    "First run, PLV in a band": ["-c", _SCRIPT.format("phase_synchronization", ALPHA)],
}


def folder_of(commit):
    """Return a folder with the commit's package. It is kept, and with it what that compiles."""
    folder = Path.home() / ".cache" / "mne_fastfc_commits" / commit
    if not (folder / "mne_fastfc").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", commit, "mne_fastfc"], cwd=HERE.parent)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


@lru_cache(maxsize=1)
def call_of(case):
    fc = importlib.import_module("mne_fastfc")
    mne.set_log_level("warning")  # so that the checks behind the warnings are timed too
    warnings.simplefilter("ignore", RuntimeWarning)
    name, make, options, *above = CASES[case]
    function = name if callable(name) else getattr(fc, name)
    if above:
        return partial(fc.stats.above_chance, function, make(), **above[0], **options)
    return partial(function, make(), **options)


def some_values(case):
    found = call_of(case)()
    listed = found if isinstance(found, list) else [found]
    values = [np.ravel(getattr(each, "xarray", each)) for each in listed]
    return np.concatenate([each[:: len(each) // 1_000_003 + 1] for each in values])


def timed(case):
    time.sleep(0.2)  # for so long, the other process's BLAS threads may go on spinning
    return once(call_of(case))


def memory(case):
    tracemalloc.start()
    call_of(case)()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def first_run(folder, *arguments):
    """Time a new process that has to compile its kernels."""
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": empty}
        options = {"cwd": empty, "env": environment, "capture_output": True, "check": True}
        return once(partial(subprocess.run, [sys.executable, *arguments], **options))


def use(folder):
    sys.path.insert(0, str(folder))


def row(case, processes):
    def both(function):
        return [process.submit(function, case).result() for process in processes]

    gap, times = np.nanmax(abs(np.subtract(*both(some_values)))), []
    while len(times) < 3 or (np.sum(times) < SECONDS and len(times) < 15):
        times.append(both(timed))
    now, then = np.min(times, axis=0)  # other work on the machine only adds time
    size, before = np.divide(both(memory), 1e6) if now < 2 * SECONDS else (np.nan, np.nan)
    speed = f"{duration(now)}, {then / now:.2f} × as fast"
    return f"{speed}, {size:.1f} MB against {before:.1f}, {gap:.0e} apart"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("words", nargs="*")
    args = parser.parse_args()
    folders = HERE.parent, folder_of(args.commit)
    processes = [ProcessPoolExecutor(1, get_context("spawn"), use, (each,)) for each in folders]
    for case in CASES:
        if not args.words or any(word in f".{case}." for word in args.words):
            print(f"{case}: {row(case, processes)}", flush=True)
    for case, arguments in FIRST_RUNS.items():
        if not args.words or any(word in f".{case}." for word in args.words):
            times = [[first_run(folder, *arguments) for folder in folders] for _ in range(3)]
            now, then = np.min(times, axis=0)
            print(f"{case}: {duration(now)}, against {duration(then)}", flush=True)


if __name__ == "__main__":
    main()
