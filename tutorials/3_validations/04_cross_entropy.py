"""
Cross-approximate entropy of three age groups
=============================================

**The paper.** Martínez-Zarzuela et al. (2013, section 4.2) find that the Cross-ApEn of MEG rises
with age in all pairs of channels. At an uncorrected p < 0.01, children differ from adults in 67 %
of the pairs, and adults from the elderly in 15 %.

**Here.** Their recordings are not at hand, so **the subjects are simulated**, with a large step in
regularity and then a small one. Their analysis recovers that order.

**This checks the analysis, and not their finding**: it says nothing about age.
"""

# %%
# Each group has ten subjects, with 19 channels of autoregressive noise in epochs of 5 s at 170 Hz.
# The settings are the paper's: templates of one sample, and a tolerance of 0.2 SD.

import matplotlib.pyplot as plt
import mne
import numpy as np
import scipy.signal

import mne_fastfc as fc

mne.set_log_level("warning")
rng = np.random.default_rng(0)
names = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()  # noqa: SIM905
usual = rng.normal(0, 0.01, len(names))


def measure_subject(regularity):
    poles = regularity + usual + rng.normal(0, 0.005) + rng.normal(0, 0.015, len(names))
    x = [scipy.signal.lfilter([1], [1, -pole], rng.standard_normal((10, 848))) for pole in poles]
    return fc.cross_approximate_entropy(np.stack(x, axis=1), names=names, average=True)


regularities = {"Children": 0.84, "Adults": 0.815, "Elderly": 0.80}
groups = {name: [measure_subject(r) for _ in range(10)] for name, r in regularities.items()}

means = fc.to_table([fc.stats.stack(cons).mean("subject") for cons in groups.values()]).cross_apen
scale = {"vmin": means.min(), "vmax": means.max()}
fig, axes = plt.subplots(1, 3, figsize=(13, 3.9), layout="constrained")
for ax, (name, cons) in zip(axes, groups.items(), strict=True):
    fc.viz.plot_matrix(cons, title=name, ax=ax, show=False, **scale)

# %%
# These are the group means, as in the paper's Fig. 7. The stripes show that the value depends
# mostly on how regular each of the two channels is. The matrices are not symmetric, because the
# seed supplies the templates; that is no direction of influence.
#
# The two comparisons
# -------------------
# The paper counts the pairs with an uncorrected p below 0.01. With hundreds of pairs, report the
# corrected share too. The plots fade what fails the correction.

fig, axes = plt.subplots(1, 2, figsize=(11, 5.4), layout="compressed")
for ax, pair in zip(axes, [("Children", "Adults"), ("Adults", "Elderly")], strict=True):
    tested = fc.stats.compare(*(groups[name] for name in pair), test="kruskal")
    plain, corrected = (fc.to_table(tested)[["pvalue", "pvalue_corrected"]] < 0.01).mean()
    title = f"{' against '.join(pair)}\n{plain:.0%} of the pairs; {corrected:.0%} after FDR"
    fc.viz.plot_comparison(tested, alpha=0.01, title=title, ax=ax, show=False)
    ax.images[0].set_clim(0, 0.8)

# %%
# The parameters, on real MEG
# ---------------------------
# A template that finds no match has no logarithm, and one of the paper's two bias rules stands in
# for it. Where the two differ, the value reflects the rule more than the data; that happens with a
# small tolerance and long templates. Cross-SampEn pools the matches, and needs no rule. This is one
# second from every eighth sensor of the paper's make of scanner, too short for MNE's default
# filter.

mne.set_log_level("error")  # the sweep goes where Cross-ApEn warns
raw = mne.io.read_raw(fc.datasets.data_path("exported4D_solaris_raw.fif"), preload=True)
raw.pick("mag").filter(0.5, 40, method="iir")
picks = raw.ch_names[::8]
tolerances = np.geomspace(0.05, 1, 10)
between_channels = ~np.eye(len(picks), dtype=bool)


def sweep(measure, **options):
    results = (measure(raw, r=r, picks=picks, average=True, **options) for r in tolerances)
    return [np.nanmean(result.get_data()[between_channels]) for result in results]


fig, axes = plt.subplots(1, 3, figsize=(10, 3.4), sharey=True, layout="constrained")
for dim, ax in enumerate(axes, start=1):
    for bias in "zero", "max":
        curve = sweep(fc.cross_approximate_entropy, dim=dim, bias=bias)
        ax.plot(tolerances, curve, label=f"Cross-ApEn, bias {bias}")
    ax.plot(tolerances, sweep(fc.cross_sample_entropy, dim=dim), "k:", label="Cross-SampEn")
    ax.set(xscale="log", xlabel="Tolerance (SD)", title=f"Templates of {dim} sample(s)")
axes[0].set_ylabel("Mean entropy (nats)")
legend = axes[0].legend()
