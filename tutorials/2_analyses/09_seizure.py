"""
A seizure: the network over time
================================

Do the channels become more strongly coupled in a seizure, does one of them lead, and does the
coupling point to the place where the seizure begins? In the scalp EEG of one patient, coupling
rises clearly, but no channel is shown to lead. In the implanted electrodes of another, the marked
contacts stand out at times, though hardly more than by their power.

The scalp EEG is that of Wang, Ombao and Chung (2018), Annals of Applied Statistics 12, 1506-1534.
The implant is patient PT01 of OpenNeuro's ds003029 (Li et al., 2021), as cut for the R
package EZFragility.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import xarray as xr

import mne_fastfc as fc
from mne_fastfc import graph, shifted, stats, viz

mne.set_log_level("warning")
raw = fc.datasets.seizure_eeg()

# %%
# The network over time
# ---------------------
# The traces below are large from about 180 to 260 s, so we mark that as the seizure. Always take
# such a span from the traces or the clinical notes, and never from the coupling that you will test.
#
# The seizure's rhythm lies in 3-8 Hz. ``window=4`` gives synchronization likelihood (SL) for every
# four seconds. We also subtract the ``"zero_lag"`` surrogates. They remove the chance level, which
# a regular rhythm raises, and volume conduction, which a strong source raises.

raw.set_annotations(mne.Annotations([0, 180], [160, 80], ["before", "seizure"]))
band = {"fmin": 3, "fmax": 8, "decim": "auto"}
sl = fc.synchronization_likelihood(raw, window=4, **band)
beyond = stats.above_chance(
    fc.synchronization_likelihood, raw, surrogates="zero_lag", window=4, **band
)

fig, axes = plt.subplots(3, figsize=(8, 6.8), sharex=True, layout="constrained")
offsets = -500 * np.arange(len(raw.ch_names))
axes[0].plot(raw.times, 1e6 * raw.get_data().T + offsets, "k", linewidth=0.25)
axes[0].set_yticks(offsets, raw.ch_names)
axes[0].set_title("The EEG, with 500 µV between the channels")
for name, con in {"SL": sl, "SL beyond zero lag": beyond}.items():
    axes[1].plot(con.times, graph.mean_weight(con, negative="keep")[0], label=name)
axes[1].axvspan(180, 260, color="0.9", label="Seizure")
axes[1].set(title="The mean of all links", ylabel="SL", ylim=(-0.02, 0.21))
axes[1].legend(loc="upper left", ncols=3, frameon=False, fontsize="small")
strength = graph.strength(beyond, negative="keep")
fig = viz.plot_node_time(strength, title="Each channel's sum beyond zero lag", ax=axes[2])

# %%
# Most of plain SL is there all the time. Beyond zero lag, little is left before the seizure, and
# it rises within it. The warning says that the signals come in bursts, which these
# surrogates do not fully allow for. So we will check the rise with the phase lag index (PLI), which
# volume conduction cannot raise.
#
# Is the rise more than chance?
# -----------------------------
# Neighbouring windows are alike, so a t-test would find a change in almost any recording.
# ``compare_spans`` slides the whole series along the two spans instead.

pli = stats.above_chance(fc.phase_synchronization, raw, method="pli", window=4, **band)
tests = {
    name: stats.compare_spans(
        graph.mean_weight(con, negative="keep"), "seizure", "before", annotations=raw
    )
    for name, con in {"SL beyond zero lag": beyond, "PLI above chance": pli}.items()
}
table = pd.concat({name: fc.to_table(tested) for name, tested in tests.items()}).droplevel(1)
table[["difference", "ci_low", "ci_high", "pvalue"]].round(3)

# %%
# Both rise significantly. With 82 windows, no p-value can be below 1 / 82, which is 0.012.
#
# Who leads?
# ----------
# Time-shifted SL compares each channel with the others a little earlier and later. We cut the
# seizure into ten epochs, over which ``estimate_delay`` tests whether one side is the stronger.

epochs = mne.make_fixed_length_epochs(raw.copy().crop(180, 260), 8)
estimate = shifted.estimate_delay(fc.time_shifted_sl(epochs, max_delay=0.2, **band))
surest = fc.to_table(estimate).query("statistic > 0").nsmallest(8, "pvalue")
fig = viz.plot_delay_estimate(estimate, picks=list(zip(surest.seed, surest.target, strict=True)))
print(f"The smallest corrected p-value is {surest.pvalue_corrected.min():.2f}")

# %%
# These are the eight surest of the 28 pairs, and none is significant once all 28 are allowed for.
# Each has a delay, but noise has a peak too. **So this recording does not show who leads.** At the
# scalp that is common, as volume conduction pulls every delay towards 0. The warning says that a
# significant direction could have been trusted all the same, though not the size of its delay.
#
# The contacts at which a seizure begins
# --------------------------------------
# The second patient has 84 contacts on the brain, of which ten are marked as the onset zone. The
# recording has one second before the onset, and two after it. We take the strength of each contact
# in 30-90 Hz, in windows of a second, by SL, by correlation, and by the index L of
# :term:`generalized synchronization`. ``separation`` gives the chance that a marked contact has a
# higher value than another, so 0.5 means that they do not stand out. On the left, red triangles
# point to the marked contacts.

implant, marked = fc.datasets.seizure_ecog()
implant.crop(tmax=3, include_tmax=False)
gamma = {"fmin": 30, "fmax": 90, "decim": "auto", "window": 1, "verbose": "error"}
cons = {
    "SL": fc.synchronization_likelihood(implant, **gamma),
    "L": fc.generalized_synchronization(implant, method="l", **gamma),
    "Correlation": fc.correlation(implant, **gamma),
}
metrics = {name: graph.strength(con, negative="abs")[0] for name, con in cons.items()}
power = implant.copy().filter(30, 90).get_data().reshape(84, 3, -1).var(axis=2)
metrics["Power"] = xr.DataArray(power, {"node": implant.ch_names, "times": [0.5, 1.5, 2.5]})

fig, (left, right) = plt.subplots(1, 2, figsize=(10, 5), layout="constrained")
for name, metric in metrics.items():
    area = stats.separation(metric, marked)
    right.plot(area.times, area, "o-", label=name)
right.axhline(0.5, color="0.5", linestyle=":")
right.axvline(1, color="k", linewidth=0.8)
right.set(xlim=(0, 3), ylim=(0.4, 1), xlabel="Time (s); the onset is at 1 s")
right.set(ylabel="Area under the ROC curve", title="Do the marked contacts stand out?")
right.legend(loc="lower right")
fig = viz.plot_node_time(metrics["L"], mark=marked, title="Strength by L", ax=left)

# %%
# The marked contacts stand out before the onset, hardly at all in the first second after it, and
# most clearly in the next. So the answer depends on the time that you choose. At the two clear
# times, L separates them best, and SL about as well as plain power does. Always compare a measure
# of coupling with the power.
#
# What one patient cannot show
# ----------------------------
# - A p-value of ``compare_spans`` speaks of this one seizure. It says nothing of the patient's
#   other seizures, or of other patients.
# - ``separation`` gives no p-value, because neighbouring contacts are alike. That L beats power
#   here may be luck, as it is the best of four measures.
# - Contacts lie densest where the clinicians expect the seizures, and close contacts are more
#   strongly coupled. This file has no positions, so we cannot allow for that.
#
# :ref:`implants` says how to allow for distance, and how to test over several patients.
