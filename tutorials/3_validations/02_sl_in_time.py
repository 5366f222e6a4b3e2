"""
SL over time, and synchronization entropy
=========================================

**The paper.** Rosales et al. (2015, Fig. 7) average SL over periods of 1 to 4096 samples. Longer
ones lose the fast changes, and the synchronization entropy Hs is shown for each.

**Here.** Short periods give a far wider spread of values, and Hs falls as the period grows.

**They agree** in kind. The paper has MEG and shows matrices; this is four minutes of 32-channel
EEG, EEGLAB's sample recording, so the numbers cannot be compared.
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
# ``window`` is the period in seconds. We follow one frontal channel's mean SL with all others.

others = raw.ch_names[1:]
indices = ([raw.ch_names[0]] * len(others), others)

fig, (trace, *axes) = plt.subplots(5, figsize=(8, 7), sharex=True, layout="constrained")
trace.plot(raw.times, 1e6 * raw.get_data([0])[0], "k", linewidth=0.4)
trace.set_ylabel("EEG (µV)")
for ax, period in zip(axes, [1, 16, 256, 4096], strict=True):
    con = fc.synchronization_likelihood(raw, window=period / sfreq, indices=indices)
    ax.plot(con.times, con.get_data()[0].mean(axis=0), linewidth=0.7, drawstyle="steps-mid")
    ax.set_title(f"Period of {period} sample(s)", loc="left", fontsize="medium")
    ax.set(ylabel="Mean SL", ylim=(0, 0.45))
axes[-1].set_xlabel("Time (s)")

# %%
# Short periods show brief episodes of high SL, which the long ones average away. SL does not tell
# where a shared pattern comes from. It may be a brain rhythm, volume conduction or an artefact, so
# look at the signal under a peak before you explain it.
#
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
ax.set(xscale="log", xlabel="Period (samples)", ylabel="Hs (bits)")
legend = ax.legend()
