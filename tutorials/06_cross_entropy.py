"""
Cross-approximate entropy of real MEG
=====================================

Cross-ApEn asks whether the patterns of one channel, found anywhere in another, continue alike.
Low values mean similar, regular dynamics. We use the settings of Martínez-Zarzuela et al.
(2013): m = 1, r = 0.2, 0.5-40 Hz.

The paper has 148 magnetometers at 170 Hz, in epochs of 5 s. This is one second of 248 at 678 Hz,
from the same make of scanner. It is too short for MNE's default filter, so we use an IIR one.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_fastfc as fc

mne.set_log_level("error")  # the sweep below goes where Cross-ApEn warns
raw = mne.io.read_raw(fc.datasets.data_path("exported4D_solaris_raw.fif"), preload=True)
raw.pick("mag").filter(0.5, 40, method="iir")

con = fc.cross_approximate_entropy(raw, dim=1, r=0.2)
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
# We take every eighth sensor.

picks = con.names[::8]
tolerances = np.geomspace(0.05, 1, 10)
between_channels = ~np.eye(len(picks), dtype=bool)


def sweep(measure, **options):
    results = (measure(raw, r=r, picks=picks, average=True, **options) for r in tolerances)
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
