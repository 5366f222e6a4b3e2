"""Cleaning, and reading matrices of text."""

import multiprocessing
import sys
import tempfile
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import cleaning_script
import mne
import numpy as np
import psutil
from harness import HERE, duration, once, seconds, versus

import mne_fastfc as fc
from mne_fastfc.study._compute.recordings.matrices import read_matrix
from mne_fastfc.study._compute.recordings.recording import Matrix


def rows():
    sys.path.append(str(HERE.parent / "validation"))
    from artefacts import person, spoilt

    times = []
    for subject in range(8):
        raw = spoilt(person(subject), np.random.default_rng(subject))
        raw.rename_channels(lambda name: name.removeprefix("EEG ")).rename_channels(
            {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
        )
        raw.set_montage("easycap-M1")
        calls = partial(fc.preprocessing.clean, raw), partial(cleaning_script.clean, raw)
        times.append(seconds(*calls, repeats=2))
    case = "Cleaning 19 channels × 60 s at 500 Hz, mean of 8 people"
    yield versus(case, *np.mean(times, axis=0), "a script of MNE's steps")
    yield memory_of_cleaning(spoilt(person(0), np.random.default_rng(0)))
    for as_rows in False, True:
        (few, little), (many, much) = (reading(size, as_rows) for size in (10, 100))
        yield (
            f"Reading 100 MB of text, with a {'row' if as_rows else 'column'} for each channel",
            f"{duration(many)}, {much / 1e6:.0f} MB",
            f"{many / few:.1f} × the time and {much / little:.1f} × the memory of 10 MB",
        )


def peak_memory(function):
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def memory_of_cleaning(minute):
    raw = mne.io.RawArray(np.tile(minute.get_data(), 10), minute.info)
    raw.apply_function(lambda x: x + 2e-5 * np.sin(2 * np.pi * 50 * raw.times))
    peak = peak_memory(partial(fc.preprocessing.clean, raw))
    size = raw.get_data().nbytes
    case = "Memory for cleaning 10 minutes of those, with hum"
    return case, f"{peak / 1e6:.0f} MB", f"{peak / size:.1f} × the recording's own"


def _read_and_measure(path):
    """Return the seconds, and by how many bytes the process has grown at its peak."""
    process = psutil.Process()
    sizes = [process.memory_info().rss]
    with ThreadPoolExecutor(1) as thread:
        reading = thread.submit(once, partial(read_matrix, path, Matrix(500, None)))
        while not reading.done():
            sizes.append(process.memory_info().rss)
            time.sleep(0.005)
    return reading.result(), max(sizes) - sizes[0]


def reading(megabytes, as_rows):
    x = np.random.default_rng(0).normal(0, 30, (round(megabytes * 1e6 / 32 / 8.2), 32))
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder, "a.csv"), x.T if as_rows else x, "%.4f", ",")
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            np.savetxt(small := Path(folder, "b.csv"), x[:500], "%.4f", ",")
            fresh.submit(_read_and_measure, small).result()  # for the imports
            return fresh.submit(_read_and_measure, path).result()
