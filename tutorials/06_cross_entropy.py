"""
Cross-approximate entropy of real MEG
=====================================

Cross-ApEn asks whether the patterns of one channel, found anywhere in another, continue alike.
Low values mean similar, regular dynamics. We use the settings of Martínez-Zarzuela et al.
(2013): m = 1, r = 0.2, 0.5-40 Hz.

The paper has 148 magnetometers at 170 Hz, in epochs of 5 s. This recording has 102 magnetometers
at 90 Hz and lasts 10 s, which makes two such epochs.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_fastfc as fc

mne.set_log_level("error")  # the sweep below goes where Cross-ApEn warns
raw = mne.io.read_raw(fc.datasets.data_path("141027_cropped_90Hz_raw.fif"), allow_maxshield="yes")
raw.pick("mag").load_data().filter(0.5, 40)
epochs = mne.make_fixed_length_epochs(raw, 5, preload=True)

con = fc.cross_approximate_entropy(epochs, dim=1, r=0.2)
fig = fc.viz.plot_matrix(con)

# %%
# The stripes show that the value depends mostly on how regular each of the two channels is. The
# matrix is not symmetric: the seed supplies the templates, and the target is searched.
#
# The parameters, and the bias rule
# ---------------------------------
# A template that finds no match has no logarithm, and the bias rule stands in for it. Where the
# two rules part, the value reflects the rule more than the data; that happens with a small ``r``
# and a large ``dim``. Cross-SampEn pools the matches, and needs no rule.

tolerances = np.geomspace(0.05, 1, 10)
between_channels = ~np.eye(len(con.names), dtype=bool)


def sweep(measure, **options):
    results = (measure(epochs, r=r, average=True, **options) for r in tolerances)
    return [np.nanmean(result.get_data()[between_channels]) for result in results]


fig, axes = plt.subplots(1, 3, figsize=(10, 3.4), sharey=True, layout="constrained")
for dim, ax in enumerate(axes, start=1):
    for bias in "zero", "max":
        curve = sweep(fc.cross_approximate_entropy, dim=dim, bias=bias)
        ax.plot(tolerances, curve, label=f"Cross-ApEn, bias={bias!r}")
    ax.plot(tolerances, sweep(fc.cross_sample_entropy, dim=dim), "k:", label="Cross-SampEn")
    ax.set(xscale="log", xlabel="r (SD)", title=f"dim = {dim}")
axes[0].set_ylabel("Mean over pairs")
legend = axes[0].legend()
