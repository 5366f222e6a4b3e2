"""Each definition in plain NumPy. Nothing here imports the package."""

import math
from fractions import Fraction

import numpy as np


def embed(signal, dim, lag):
    n = len(signal) - (dim - 1) * lag
    return np.stack([signal[k * lag : k * lag + n] for k in range(dim)], axis=1).astype(float)


def recurrences(signal, dim, lag, w1, w2, p_ref):
    """Return (instants, offsets -w2..w2) booleans."""
    vectors, share = embed(signal, dim, lag), Fraction(str(p_ref))
    marks = np.zeros((len(vectors), 2 * w2 + 1), bool)
    for i in range(len(vectors)):
        j = np.arange(max(i - w2, 0), min(i + w2 + 1, len(vectors)))
        j = j[abs(j - i) > w1]
        distances = ((vectors[j] - vectors[i]) ** 2).sum(axis=1)
        threshold = np.sort(distances)[math.ceil(share * len(j)) - 1]
        marks[i, j - i + w2] = distances <= threshold * (1 + 1e-9)  # ties up to rounding
    return marks


def sl(x, dim=10, lag=1, w1=100, w2=410, p_ref=0.05, step=1, block=None):
    """Return (signals, signals), and a last axis of windows if ``block`` instants make one."""
    marks = np.array([recurrences(signal, dim, lag, w1, w2, p_ref)[::step] for signal in x])
    values = []
    for start in range(0, marks.shape[1], block or marks.shape[1]):
        flat = marks[:, start : start + (block or marks.shape[1])].reshape(len(x), -1).astype(float)
        counts = flat.sum(axis=1)
        values.append(2 * (flat @ flat.T) / (counts[:, None] + counts))
    return np.stack(values, axis=-1) if block else values[0]


def synchronization_entropy(x, n_bins, block=1, **options):
    partial_sl = sl(x, block=block, **options)
    means = (partial_sl.sum(axis=1) - 1) / (len(x) - 1)
    edges = np.linspace(options["p_ref"], 1, n_bins + 1) - 1e-12
    counts = np.bincount(np.digitize(means.ravel(), edges[1:-1]))
    shares = counts[counts > 0] / counts.sum()
    return -(shares * np.log2(shares)).sum()


def time_shifted_sl(seed, target, delays, **options):
    x, y = recurrences(seed, **options), recurrences(target, **options)
    cells = np.full((len(delays), len(x)), np.nan)
    for row, delay in enumerate(delays):
        for i in range(max(-delay, 0), min(len(x) - delay, len(x))):
            cells[row, i] = 2 * (x[i] & y[i + delay]).sum() / (x[i].sum() + y[i + delay].sum())
    return cells


def zscore(x):
    return (x - x.mean(axis=-1, keepdims=True)) / x.std(axis=-1, ddof=1, keepdims=True)


def matches(u, v, length, r):
    """Tell which templates of u match which of v."""
    close = abs(zscore(u)[:, None] - zscore(v)) <= r
    n = len(u) - length + 1
    return np.all([close[k : k + n, k : k + n] for k in range(length)], axis=0)


def cross_apen(u, v, dim=1, r=0.2, bias="zero"):
    short, long = (matches(u, v, length, r).mean(axis=1) for length in (dim, dim + 1))
    if bias == "zero":
        long[short[:-1] == 0] = 1
    long[long == 0] = 1 / len(long if bias == "zero" else short)
    short[short == 0] = 1
    return np.log(short).mean() - np.log(long).mean()


def cross_sampen(u, v, dim=1, r=0.2):
    own = (len(u) - dim) * np.shares_memory(u, v)
    b, a = matches(u, v, dim, r)[:-1, :-1].sum() - own, matches(u, v, dim + 1, r).sum() - own
    return -np.log(a / b) if a else np.nan


def all_pairs(function, x, **options):
    return np.array([[function(u, v, **options) for v in x] for u in x])
