"""Synchronization likelihood."""

import ctypes
import tempfile
from functools import partial
from pathlib import Path

import mne
import numpy as np
from harness import (
    baseline,
    duration,
    fresh,
    megabytes,
    noise,
    once,
    peak_megabytes,
    race,
    seconds,
    versus,
)

import mne_fastfc as fc

SHAPE = (148, 50_863)
AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi,+bmi2,+popcnt,+lzcnt,+sse4.2",
}
sl = partial(fc.synchronization_likelihood, dim=10, lag=1, w1=100, w2=410, p_ref=0.049)


def paper_seconds():
    return seconds(partial(sl, noise(*SHAPE)))


def first_call():
    return once(partial(sl, noise(2, 1000)))


def paper_memory():
    first_call()
    return peak_megabytes(partial(sl, noise(*SHAPE)))


def lazy_raw(path):
    first_call()
    call = partial(sl, mne.io.read_raw(path))
    return peak_megabytes(call), once(call)


def rows():
    x, out = noise(*SHAPE), np.zeros((148, 148))
    fsl = baseline("fsl", x, 148, ctypes.c_long(SHAPE[1]), 10, 1, 100, 410, 31, out)
    ours, peer = race(partial(sl, x), fsl)
    yield versus("148 channels × 50,863 samples (Rosales et al.)", ours, peer, "``fsl``")
    yield versus("The same, compiled for AVX2 only", fresh(paper_seconds, **AVX2), peer, "``fsl``")
    two, one = seconds(partial(sl, x, n_jobs=2), partial(sl, x, n_jobs=1))
    yield versus("The same, on two threads", two, one, "one thread")
    yield megabytes("The same, memory", fresh(paper_memory))
    yield _decimated()
    yield from _ties(x[:32, :20_000])
    yield from _lazy_raws()
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (fresh(first_call, NUMBA_CACHE_DIR=cache) for _ in range(2))
    yield "First call ever, which compiles", duration(cold), f"{duration(warm)} in later processes"


def _decimated():
    alpha = partial(fc.synchronization_likelihood, noise(20, 64, 4000), sfreq=1000, fmin=8, fmax=13)
    times = seconds(partial(alpha, decim="auto"), alpha)
    return versus('8-13 Hz, 20 epochs × 64 × 4 s at 1 kHz, ``decim="auto"``', *times, "without")


def _ties(x):
    flat = x.copy()
    flat[:, 2000:-2000] = 0
    kinds = {"continuous": x, "binary": x > 0, "17 levels": np.round(2 * x), "80 % flat": flat}
    usual, *others = seconds(*(partial(sl, data) for data in kinds.values()))
    for kind, time in zip(list(kinds)[1:], others, strict=True):
        yield versus(f"32 × 20,000, {kind}", time, usual, "continuous data")


def _lazy_raws():
    with tempfile.TemporaryDirectory() as folder:
        for size in 50_000, 500_000:
            path = str(Path(folder, f"{size}_raw.fif"))
            mne.io.RawArray(noise(64, size), mne.create_info(64, 1000.0, "eeg")).save(path)
            memory, time = fresh(lazy_raw, path)
            yield f"64 × {size:,}, a Raw on disk", duration(time), f"{memory:.0f} MB in all"
