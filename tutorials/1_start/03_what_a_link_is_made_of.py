"""
What a link is made of
======================

At the sensors, most of a link is chance and volume conduction. ``stats.decompose`` tells how much
is left, and whether that part is linear.
"""

# %%
# Three simulated heads
# ---------------------
# Each has ten alpha rhythms, and every rhythm reaches every electrode. In the first head they are
# all independent. In the second, the source under P3 drives the one under F4, 20 ms later. In the
# third, one of those two is the square of the other.

import matplotlib.pyplot as plt
import mne

import mne_fastfc as fc

mne.set_log_level("warning")
sl = fc.synchronization_likelihood
band = {"fmin": 4, "fmax": 13, "decim": "auto"}
heads = {}
for name, link in {"No link": None, "A lagged link": "lagged", "A squared link": "squared"}.items():
    raw = fc.datasets.simulated_eeg(link, duration=120, random_state=0)
    heads[name] = mne.make_fixed_length_epochs(raw, 4, preload=True)

# %%
# Even without a link, synchronization likelihood (SL) lies above its chance level in many pairs of
# electrodes. The test says so, and warns. Surrogates that keep the correlation at zero lag leave
# nothing.

fig, axes = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
epochs, options = heads["No link"], {"n_surrogates": 39, "correction": "max", "random_state": 0}
for ax, kind in zip(axes, ["trials", "zero_lag"], strict=True):
    tested = fc.stats.surrogate_test(sl, epochs, surrogates=kind, **options, **band)
    title = f'Significant against "{kind}"'
    fc.viz.plot_network(tested, epochs.info, title=title, ax=ax, show=False)

# %%
# The four parts
# --------------
# We split the link between P3 and F4 in each head. The percentages are shares of all that lies
# above chance.

fig, axes = plt.subplots(1, 3, figsize=(13, 3.2), sharex=True, layout="constrained")
for ax, (name, epochs) in zip(axes, heads.items(), strict=True):
    parts = fc.stats.decompose(sl, epochs, indices=(["P3"], ["F4"]), **band)
    fc.viz.plot_decomposition(parts, picks=("P3", "F4"), title=name, ax=ax, show=False)
# sphinx_gallery_thumbnail_number = 2

# %%
# Each true link shows in its own part. The lagged link is linear, so coherence would find it too.
# Only the squared link needs a nonlinear measure. The parts are estimates, so one that should be 0
# can be a little below or above it. The warning comes from the squared source, whose amplitude
# varies as much as that of a rhythm in bursts.
#
# Real EEG
# --------
# These are eight people at rest (Zyma et al., 2019), in the alpha band. Each dot is one person.

people = []
for path in fc.datasets.arithmetic_eeg(range(8)).query("condition == 'rest'").path:
    raw = mne.io.read_raw(path).pick(range(19)).crop(0, 60).load_data().set_eeg_reference()
    epochs = mne.make_fixed_length_epochs(raw, 4, preload=True)
    people.append(fc.stats.decompose(sl, epochs, fmin=8, fmax=13, decim="auto", average=True))
fig = fc.viz.plot_decomposition(people, title="Resting EEG")

# %%
# About nine tenths of what lies above chance is correlation at zero lag. Read the small last part
# with care, because rhythms that come in bursts add to it without any coupling (see :ref:`mixing`).
