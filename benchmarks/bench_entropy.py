"""Cross entropies."""

import ctypes
from functools import partial

import EntropyHub
import numpy as np
import scipy.stats
from harness import (
    baseline,
    duration,
    fresh,
    megabytes,
    noise,
    peak_megabytes,
    race,
    seconds,
    versus,
)

import mne_fastfc as fc

SUBJECT = (49, 148, 1024)
apen = fc.cross_approximate_entropy


def memory(shape, dim):
    apen(noise(2, 100), dim=dim)
    result = 8 * shape[0] * shape[1] ** 2 / 1e6
    return peak_megabytes(partial(apen, noise(*shape), dim=dim)) - result


def _against_xapen(case, x, rounds=1):
    _, n_channels, n_times = x.shape
    out, r = np.zeros((n_channels, n_channels)), ctypes.c_float(0.2)
    scored = scipy.stats.zscore(x, axis=-1, ddof=1).astype(np.float32)
    calls = [baseline("xapen", epoch, n_channels, n_times, r, out) for epoch in scored]
    return versus(case, *race(partial(apen, x), lambda: [c() for c in calls], rounds), "``xapen``")


def rows():
    x = noise(*SUBJECT)
    yield _against_xapen("49 epochs × 148 channels × 1024 samples (Martínez-Zarzuela et al.)", x)
    one, two = seconds(partial(apen, x), partial(apen, x, dim=2))
    yield "The same, dim 2", duration(two), f"{two / one:.1f} × the time of dim 1"
    yield megabytes("The same, memory", fresh(memory, SUBJECT, 1), "beyond input and result")
    yield _against_xapen("50 channels × 8192 samples", noise(1, 50, 8192))
    yield _against_xapen("2 channels × 1024 samples", noise(1, 2, 1024), rounds=9)
    yield _against_xapen("2 channels × 100,000 samples", noise(1, 2, 100_000))
    yield megabytes("The same, memory with dim 2", fresh(memory, (1, 2, 100_000), 2))
    pair = noise(2, 1024)
    ours = partial(apen, pair, indices=([0], [1]))
    times = seconds(ours, partial(EntropyHub.XApEn, *pair, m=1, r=0.2))
    yield versus("One pair of 1024 samples", *times, "EntropyHub")
