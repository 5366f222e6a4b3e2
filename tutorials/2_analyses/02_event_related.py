"""
Coupling around an event
========================

A square appears every three seconds, and a person presses a button. Does coupling change after it?
This is EEGLAB's sample recording: one person and 32 channels, so the epochs are the observations,
and the outcome holds for this recording only.
"""

# %%
from functools import partial

import matplotlib.pyplot as plt
import mne

import mne_fastfc as fc
from mne_fastfc import graph, stats, viz

mne.set_log_level("warning")
raw = mne.io.read_raw(fc.datasets.data_path("test_raw.set"), preload=True).set_eeg_reference()
epochs = mne.Epochs(raw, event_id="square", tmin=-1.25, tmax=1.75, baseline=None, preload=True)
epochs = epochs[1:]  # the first overlaps the second

# %%
# Is there any coupling?
# ----------------------
# ``window`` gives the phase-locking value (PLV) for every quarter of a second. So few cycles give a
# high PLV by chance. Trial surrogates measure how high: they pair each channel with the other
# channel's *other* epochs, which keeps the rhythms and the evoked response.

pairs = [("EEG 021", "EEG 022"), ("EEG 003", "EEG 030"), ("EEG 011", "EEG 024")]
beta = {"window": 0.25, "fmin": 13, "fmax": 30, "indices": tuple(zip(*pairs, strict=True))}
con = fc.phase_synchronization(epochs, **beta)
tested = stats.surrogate_test(
    fc.phase_synchronization,
    epochs,
    surrogates="trials",
    correction="cluster",
    random_state=0,
    **beta,
)
fig = viz.plot_time_course(con, picks=pairs, test=tested, title="13-30 Hz", show=False)
limits = fig.axes[0].set_ylim(0.25, 0.9)

# %%
# The bands are 95 % confidence intervals over epochs, and the bars mark significant clusters. Two
# of the links are coupled throughout, and the warning says that volume conduction can explain it.
# The third never is. Its PLV peaks after the event, but so does its chance level.
#
# Does it change?
# ---------------
# Now take the mean over all links, subtract each epoch's baseline, and test the times after the
# event, in three bands at once. We leave out half a second at each end, where the chance level is
# lower.

bands = {"window": 0.25, "fmin": [4, 8, 13], "fmax": [8, 13, 30]}
above = partial(stats.above_chance, fc.phase_synchronization, epochs, **bands)
results = {
    "PLV": fc.phase_synchronization(epochs, **bands),
    "PLV above chance": above(verbose="error"),
    "PLI above chance": above(method="pli"),
}

fig, axes = plt.subplots(1, 3, figsize=(12, 3.8), sharey=True, layout="constrained")
for name, result in results.items():
    course = graph.mean_weight(result, negative="keep").sel(times=slice(-0.75, 1.25))
    change = stats.apply_baseline(course, (None, 0))
    after = change.sel(times=slice(0, None))
    tested = stats.glm(after, None, "1", term="Intercept", correction="cluster", random_state=0)
    for ax, freq in zip(axes, change.freqs.values, strict=True):
        viz.plot_time_course(change, test=tested, at={"freqs": freq}, label=name, ax=ax, show=False)
        ax.set_ylabel("Change from the baseline")
        ax.axhline(0, color="0.6", linewidth=0.6)
    found = fc.to_table(tested).query("pvalue_corrected <= 0.05")
    print(name, found[["freqs", "times", "coefficient", "pvalue_corrected"]].round(3), sep="\n")
# sphinx_gallery_thumbnail_number = 2

# %%
# Plain PLV rises in the beta band from 0.25 to 0.75 s, and significantly so. But channels from
# different trials rise even more, so **that is no rise in coupling**: the event changes each signal
# on its own.
#
# Above chance, PLV dips from 0.25 to 0.5 s. But the warnings say that PLV is mostly volume
# conduction here, so a change in the power of one source can cause that. The phase lag index (PLI)
# ignores volume conduction, and it shows no significant change. So this recording gives no firm
# evidence that the event changes coupling.
#
# We took PLI because the ``"zero_lag"`` surrogates do not suit power that changes with an event.
