"""
Is it the brain?
================

Two groups differ in their connectivity. Is that in their brains, or in their recordings? Here we
split 24 healthy people at random and add blinks to one half. The study finds a difference, names
the blinks as its likely cause, and loses it once the recordings are cleaned. After that we
meet an amplifier that makes up lagged coupling.

The people are those of Zyma et al. (2019), doi:10.3390/data4010014, under the licence ODC-By 1.0.
"""

# %%
# Two groups that differ only in blinking
# ---------------------------------------
# We take each person's first minute at rest. The "patients" get 20 simulated blinks, which are
# largest over the eyes.

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_fastfc as fc

mne.set_log_level("warning")
folder, rng = Path(tempfile.mkdtemp()), np.random.default_rng(0)
SIZES = {"Fp1": 150, "Fp2": 150, "F7": 50, "F8": 50, "F3": 45, "F4": 45, "Fz": 40}  # microvolts


def add_blinks(raw):
    starts = np.zeros(raw.n_times)
    starts[rng.integers(raw.n_times, size=20)] = rng.uniform(0.7, 1.3, 20)
    course = np.convolve(starts, np.hanning(round(0.3 * raw.info["sfreq"])), "same")
    blinks = 1e-6 * np.outer([SIZES.get(name, 10) for name in raw.ch_names], course)
    raw.apply_function(lambda x: x + blinks, channel_wise=False)


people = fc.datasets.arithmetic_eeg().query("condition == 'rest'")
groups = rng.permutation(["controls", "patients"] * 12)
for person, group in zip(people.itertuples(), groups, strict=True):
    raw = mne.io.read_raw(person.path).pick(range(19)).crop(0, 60).load_data().resample(125)
    raw.rename_channels(lambda name: name.removeprefix("EEG "))
    if group == "patients":
        add_blinks(raw)
        blinking = raw
    (folder / "recordings" / group).mkdir(parents=True, exist_ok=True)
    raw.save(folder / "recordings" / group / f"sub-{person.subject:02}_eeg.fif")

# %%
# The study finds a difference, and doubts it
# -------------------------------------------
# The two folders are the groups, so we need no table. We compare synchronization likelihood (SL) in
# the delta band, with the default chance level.

settings = {"bands": "delta", "reference": "average", "formula": "folder"}
as_recorded = fc.study.run(folder / "recordings", folder / "as_recorded", **settings)
surest = as_recorded.verdicts.iloc[0]
print(surest.sentence, f"Verdict: {surest.verdict}.", surest.reason, sep="\n")

# %%
# Each finding gets such a :ref:`verdict <verdicts>`, and the report begins with them. The warnings
# above follow there, under "What to doubt". Two say that SL between sensors
# is mostly volume conduction, which is how one blink reaches many electrodes. The one about blinks
# comes from the :ref:`audit <audit>`, which tests the quality of the recordings with the same
# model. It also counts the findings that are left once a figure is allowed for.

as_recorded.audit.nsmallest(4, "pvalue_corrected").round(3)

# %%
# Cleaning
# --------
# :func:`~mne_fastfc.preprocessing.clean` removes blinks without any settings. Always look at what
# it has done. The blinks should go, and the alpha rhythm at the back of the head should stay.

cleaned, done = fc.preprocessing.clean(blinking)
fig, axes = plt.subplots(2, figsize=(9, 4), sharex=True, layout="constrained")
for ax, name in zip(axes, ["Fp1", "O1"], strict=True):
    for signals, label, color in (blinking, "As recorded", "C1"), (cleaned, "Cleaned", "C0"):
        x, times = signals.get_data(name, tmax=10, return_times=True, units="uV")
        ax.plot(times, x[0], color, linewidth=0.8, label=label)
    ax.set(ylabel=f"{name} (µV)")
axes[0].legend(loc="upper left", ncols=2)
axes[1].set(xlabel="Time (s)")
done

# %%
# In a study, ``clean=True`` does that for every recording.

after = fc.study.run(folder / "recordings", folder / "cleaned", clean=True, **settings)
print(*after.findings, sep="\n")

fig, axes = plt.subplots(1, 2, figsize=(7, 3.4), sharey=True, layout="constrained")
for ax, summary, title in zip(axes, [as_recorded, after], ["As recorded", "Cleaned"], strict=True):
    for place, (_, own) in enumerate(summary.metrics.groupby("folder")):
        ax.plot(place + np.linspace(-0.15, 0.15, len(own)), own.mean_weight, "o")
    pvalue = summary.tests_head.pvalue_corrected.item()
    ax.set_xticks([0, 1], ["Controls", "Patients"])
    ax.set(title=f"{title}: p = {pvalue:.2g}", xlim=(-0.5, 1.5))
axes[0].set(ylabel="Mean SL above chance, 1-4 Hz")
# sphinx_gallery_thumbnail_number = 2

# %%
# Each dot is a person. The head, the regions and the links no longer differ. One graph metric does,
# which may be chance: each level that you test is one more chance of a false finding.
#
# An amplifier that makes up lags
# -------------------------------
# The phase lag index (PLI) is trusted because volume conduction has no lag. But some amplifiers
# read their channels one after the other, which gives it one.
# :func:`~mne_fastfc.preprocessing.channel_delays` finds such delays. We have added nothing to this
# public recording.

raw = mne.io.read_raw(fc.datasets.data_path("test_edf_overlapping_annotations.edf"))
raw.crop(0, 120).load_data()  # the file ends in padding
delays = fc.preprocessing.channel_delays(raw)
aligned = fc.preprocessing.align(raw)

fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
left.plot(np.arange(1, 65), 1000 * delays.to_numpy(), ".")
left.set(xlabel="Channel number", ylabel="Delay (ms)")
beta = {"method": "pli", "fmin": 13, "fmax": 30, "average": True, "surrogates": "zero_lag"}
for signals, label, color in (raw, "As recorded", "C1"), (aligned, "Aligned", "C0"):
    epochs = mne.make_fixed_length_epochs(signals, 4)
    con = fc.stats.above_chance(fc.phase_synchronization, epochs, **beta)
    links = fc.to_table(con).pli
    right.hist(links, np.linspace(-0.05, 0.6, 66), color=color, alpha=0.7, label=label)
right.set(xlabel="PLI above chance, 13-30 Hz", ylabel="Links")
legend = right.legend()

# %%
# The delays follow the numbers of the channels, so they come from the amplifier. Nearly all of the
# PLI in the beta band goes once :func:`~mne_fastfc.preprocessing.align` has removed them. In a
# study, pass ``align=True``.
