"""Time today's code in turn with a commit's: ``python benchmarks/against_commit.py REV``.

Words after the commit choose the cases that have them in their names.
"""

import argparse
import importlib
import subprocess
import sys
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from multiprocessing import get_context
from pathlib import Path

import mne
import numpy as np
from harness import HERE, brain, duration, noise, once

SECONDS = 5  # for which a case is repeated
PAPER = {"dim": 10, "lag": 1, "w1": 100, "w2": 410, "p_ref": 0.049}
ALPHA = {"sfreq": 250, "fmin": 8, "fmax": 13}
BANDS = {"fmin": [1, 4, 8, 13, 30], "fmax": [4, 8, 13, 30, 45], "decim": "auto"}
SL, GS = "synchronization_likelihood", "generalized_synchronization"
ABOVE = {"surrogates": "zero_lag", "average": True}
#: The measure, the data, its arguments, and those of above_chance if it is called through that.
CASES = {
    "SL": (SL, partial(noise, 148, 30_000), PAPER),
    "SL, a subject": (SL, partial(brain, 16, 306, 4000, 1000), {"sfreq": 1000, **BANDS}),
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
    if above:
        return partial(fc.stats.above_chance, getattr(fc, name), make(), **above[0], **options)
    return partial(getattr(fc, name), make(), **options)


def some_values(case):
    found = call_of(case)()
    values = [
        each.get_data("raveled").ravel() for each in (found if isinstance(found, list) else [found])
    ]
    return np.concatenate([each[:: len(each) // 1_000_003 + 1] for each in values])


def timed(case):
    return once(call_of(case))


def memory(case):
    tracemalloc.start()
    call_of(case)()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def use(folder):
    sys.path.insert(0, str(folder))


def row(case, processes):
    def both(function):
        return [process.submit(function, case).result() for process in processes]

    gap, times = np.nanmax(abs(np.subtract(*both(some_values)))), []
    while len(times) < 2 or (np.sum(times) < SECONDS and len(times) < 50):
        times.append(both(timed))
    now, then = np.min(times, axis=0)  # other work on the machine only adds time
    size, before = np.divide(both(memory), 1e6) if now < SECONDS else (np.nan, np.nan)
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


if __name__ == "__main__":
    main()
