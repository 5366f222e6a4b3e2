"""
Who drives whom?
================

Two measures have a direction: transfer entropy (TE), and the index L of generalized
synchronization. Both name the driver of clean, deterministic maps. On EEG, only TE does so
reliably.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_fastfc as fc

mne.set_log_level("warning")
measures = {"Transfer entropy (nats)": fc.transfer_entropy, "L": fc.generalized_synchronization}

# %%
# Hénon maps
# ----------
# One map drives the other, and never the reverse.

couplings = np.linspace(0, 0.8, 17)
maps = [fc.datasets.coupled_henon(c, n_times=1500, n_epochs=5, random_state=0) for c in couplings]

fig, axes = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
for ax, (name, measure) in zip(axes, measures.items(), strict=True):
    values = np.array([measure(each, dim=3, average=True).get_data() for each in maps])
    ax.plot(couplings, values[:, 0, 1], label="Driver → response")
    ax.plot(couplings, values[:, 1, 0], "--", label="Response → driver")
    ax.set(xlabel="Coupling strength", ylabel=name)
legend = axes[1].legend()

# %%
# The true direction is the larger until the maps synchronize, near 0.7. The two signals are then
# one, and no method can name the driver.
#
# A drive planted in real EEG
# ---------------------------
# One channel of EEGLAB's sample recording is added, four samples (31 ms) late, to a distant stretch
# of another. We do so for 16 pairs of channels, and count the epochs of 4 s in which the true
# direction has the larger value.

raw = mne.io.read_raw(fc.datasets.data_path("test_raw.set"), preload=True)
info, size = mne.create_info(["driver", "response"], raw.info["sfreq"], "eeg"), 28 * 512


def plant(channels):
    driver, own = raw.get_data(channels)
    planted = np.array([driver[4 : size + 4], own[-size:] + driver[:size]])
    return mne.EpochsArray(planted.reshape(2, -1, 512).swapaxes(0, 1), info)


cases = [plant(pair) for pair in np.random.default_rng(0).permutation(32).reshape(16, 2)]

fig, ax = plt.subplots(figsize=(5.5, 4), layout="constrained")
for place, (name, measure) in enumerate(measures.items()):
    values = np.array([measure(epochs).get_data() for epochs in cases])
    right = 100 * np.mean(values[..., 0, 1] > values[..., 1, 0], axis=1)
    ax.plot(place + np.linspace(-0.2, 0.2, len(right)), right, "o")
    print(f"{name}: right in {right.mean():.0f} % of the epochs")
ax.axhline(50, color="0.5", linestyle=":", label="Guessing")
ax.set_xticks([0, 1], ["Transfer entropy", "L"])
ax.set(ylabel="Epochs with the right direction (%)", ylim=(0, 105))
legend = ax.legend(loc="lower left")
# sphinx_gallery_thumbnail_number = 2

# %%
# The delay, and a test
# ---------------------
# With one sample of the driver's past, a scan over delays peaks at the true one. Volume
# conduction gives TE a direction too, but the same one when time runs backwards. So we test against
# reversed epochs, and ``"max"`` corrects over the delays and both directions.

epochs, scan = cases[0], {"delay": range(1, 11), "source_dim": 1}
con = fc.transfer_entropy(epochs, **scan)
test = {"surrogates": "reversed", "n_surrogates": 39, "correction": "max", "random_state": 0}
tested = fc.stats.surrogate_test(fc.transfer_entropy, epochs, **test, **scan)
both = [("driver", "response"), ("response", "driver")]
fig = fc.viz.plot_time_course(con, picks=both, test=tested)
peak = fc.shifted.peak_delay(con).sel(seed="driver", target="response").item()
print(f"The peak is at {1000 * peak:.0f} ms")

# %%
# The bars mark what is significant. Shorter delays are too, as the driver resembles itself from one
# sample to the next, so read the peak. Each dashed line is the same direction with time reversed.
# The orange one lies on the blue curve, because a true drive changes its direction when time does.
#
# A third region that reaches one channel before the other passes this test too. The next example
# deals with that. Read :ref:`transfer` before you trust a direction between real sensors.
