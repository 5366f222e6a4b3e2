"""
SL over time, and synchronization entropy
=========================================

SL can be averaged over any period, down to one instant. As in Fig. 7 of Rosales et al. (2015),
this shows what the period does to SL and to the synchronization entropy Hs.

The paper uses MEG; this is four minutes of 32-channel EEG at 128 Hz, EEGLAB's sample recording.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_fastfc as fc

mne.set_log_level("warning")
raw = mne.io.read_raw(fc.datasets.data_path("test_raw.set"), preload=True).filter(1, 40)
sfreq = raw.info["sfreq"]

# %%
# Partial SL
# ----------
# ``window`` is the period in seconds. We follow one channel's mean SL with all others. Short
# periods show brief episodes of strong synchronization, which long periods average away.

others = raw.ch_names[1:]
indices = ([raw.ch_names[0]] * len(others), others)

fig, axes = plt.subplots(4, figsize=(8, 6), sharex=True, sharey=True, layout="constrained")
for ax, period in zip(axes, [1, 16, 256, 4096], strict=True):
    con = fc.synchronization_likelihood(raw, window=period / sfreq, indices=indices)
    ax.plot(con.times, con.get_data()[0].mean(axis=0), linewidth=0.7, drawstyle="steps-mid")
    ax.set_title(f"Period of {period} instant(s)", loc="left", fontsize="medium")
fig.supylabel(f"Mean SL of {raw.ch_names[0]}")
label = axes[-1].set_xlabel("Time (s)")

# %%
# Synchronization entropy
# -----------------------
# Hs is the entropy of these values, over all channels and periods. It falls as the period grows,
# so compare Hs only at one period. Here it is for each of seven epochs of 33 s.

epochs = mne.make_fixed_length_epochs(raw, 33)
periods = 4 ** np.arange(7)
hs = np.array([fc.synchronization_entropy(epochs, window=period / sfreq) for period in periods])

fig, ax = plt.subplots(figsize=(6, 3.6), layout="constrained")
ax.fill_between(periods, hs.min(axis=1), hs.max(axis=1), alpha=0.2, label="Range")
ax.errorbar(periods, hs.mean(axis=1), hs.std(axis=1, ddof=1), marker="o", label="Mean ± SD")
ax.set(xscale="log", xlabel="Period (instants)", ylabel="Hs (bits)")
legend = ax.legend()
