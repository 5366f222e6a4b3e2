"""
SL of coupled Hénon maps
========================

This repeats the validation in Fig. 8 of Rosales et al. (2015): SL between a driver and a
response, for 101 couplings and 10 realisations of 4096 samples.

The data differs from the paper's in its random initial conditions. The paper compares with
another program; here the comparison is with the definition written out in NumPy.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np

import mne_fastfc as fc

parameters = {"dim": 10, "lag": 1, "w1": 100, "w2": 410, "p_ref": 0.049}
couplings = np.linspace(0, 1, 101)


def simulate(b, number):
    return fc.datasets.coupled_henon(couplings[number], b=b, n_epochs=10, random_state=number)


def fast_sl(epochs):
    return fc.synchronization_likelihood(epochs, **parameters).get_data()[:, 0, 1]


curves = {b: np.array([fast_sl(simulate(b, n)) for n in range(101)]) for b in (0.3, 0.1)}

fig, axes = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
for ax, (b, sl), kind in zip(axes, curves.items(), ["Identical", "Different"], strict=True):
    mean, sd = sl.mean(axis=1), sl.std(axis=1, ddof=1)
    ax.plot(couplings, mean, label="Mean")
    ax.fill_between(couplings, mean - sd, mean + sd, alpha=0.3, label="± SD")
    ax.axhline(parameters["p_ref"], color="0.5", linestyle=":", label="Chance")
    ax.set(title=f"{kind} systems, B = {b}", xlabel="Coupling C")
axes[0].set_ylabel("Synchronization likelihood")
legend = axes[0].legend()

# %%
# SL starts at ``p_ref``. Identical systems synchronize completely near C = 0.7; different ones
# never do, and show a local maximum near C = 0.3.
#
# Against the definition
# ----------------------
# The paper's measure of agreement is the accumulated relative difference: the summed absolute
# differences over the summed means. It reports 0.391 % and 0.451 %. We take the first
# realisation of every tenth coupling.


def naive_recurrences(signal, dim, lag, w1, w2, p_ref):
    vectors = np.lib.stride_tricks.sliding_window_view(signal, (dim - 1) * lag + 1)[:, ::lag]
    marks = np.zeros((len(vectors), len(vectors)), bool)
    for i, vector in enumerate(vectors):
        j = np.arange(max(i - w2, 0), min(i + w2 + 1, len(vectors)))
        j = j[abs(j - i) > w1]
        distances = np.linalg.norm(vectors[j] - vector, axis=1)
        marks[i, j] = distances <= np.sort(distances)[int(np.ceil(p_ref * len(j) - 1e-9)) - 1]
    return marks


def naive_sl(epoch):
    x, y = (naive_recurrences(signal, **parameters) for signal in epoch)
    return 2 * np.count_nonzero(x & y) / (np.count_nonzero(x) + np.count_nonzero(y))


for b, sl in curves.items():
    fast = sl[::10, 0]
    naive = np.array([naive_sl(simulate(b, n).get_data()[0]) for n in range(0, 101, 10)])
    print(f"B = {b}: {abs(fast - naive).sum() / ((fast + naive).sum() / 2):.6%}")
