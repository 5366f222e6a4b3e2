"""
Who drives whom?
================

The Hénon map ``x`` drives the map ``y``, and never the reverse. The indices of generalized
synchronization are directed, so they can tell; mutual information and SL are symmetric, and only
tell that there is a link.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np

import mne_fastfc as fc

couplings = np.linspace(0, 0.8, 17)
rng = np.random.default_rng(0)


def measure_all(coupling, noise):
    x = fc.datasets.coupled_henon(coupling, n_times=1500, n_epochs=5, random_state=rng).get_data()
    x += np.array(noise)[:, None] * x.std(axis=-1, keepdims=True) * rng.standard_normal(x.shape)
    results = [
        *fc.generalized_synchronization(x, method=list("shnml"), dim=5, average=True),
        fc.mutual_information(x, average=True),
        fc.synchronization_likelihood(x, dim=5, average=True),
    ]
    return [con.get_data() for con in results]


cases = {"No noise": (0, 0), "20 % noise in both": (0.2, 0.2), "40 % noise in x only": (0.4, 0)}
fig, grid = plt.subplots(3, 7, figsize=(14, 6.5), sharex=True, sharey="col", layout="constrained")
for row, (case, noise) in zip(grid, cases.items(), strict=True):
    values = np.array([measure_all(coupling, noise) for coupling in couplings])
    for column, ax in enumerate(row):
        ax.plot(couplings, values[:, column, 0, 1], label="[x, y]")
        ax.plot(couplings, values[:, column, 1, 0], "--", label="[y, x]")
    row[0].set_ylabel(case)
for ax, name in zip(grid[0], ["S", "H", "N", "M", "L", "MI (nats)", "SL"], strict=True):
    ax.set_title(name)
grid[0, 0].legend()
label = fig.supxlabel("Coupling C")

# %%
# ``[x, y]`` has the driver as its seed, and is the larger value over most of the range. Near
# C = 0.7 the maps synchronize: the two signals become one, and no method can name the driver.
#
# Noise lowers every index, and noise in one signal alone creates an asymmetry of its own (last
# row, at high coupling). Real channels always differ in noise, so compare an asymmetry between
# conditions before reading it as a direction. :ref:`choosing` has more on each measure.
