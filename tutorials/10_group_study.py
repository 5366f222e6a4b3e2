"""
A study of three groups, on simulated subjects
==============================================

Section 4.2 of Martínez-Zarzuela et al. (2013) compares the Cross-ApEn of children, adults and the
elderly with Kruskal-Wallis tests, and reports the share of significant pairs. This follows that
analysis. **The subjects are simulated**, and the result says nothing about age.
"""

# %%
# Each subject has 19 channels of autoregressive noise, whose regularity varies by subject. In the
# frontal channels it also depends on the group. One random channel per subject is bad.

import matplotlib.pyplot as plt
import mne
import numpy as np
import scipy.signal

import mne_fastfc as fc

mne.set_log_level("warning")
rng = np.random.default_rng(0)
names = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()  # noqa: SIM905
info = mne.create_info(names, 170.0, "eeg").set_montage("spherical_1020")
frontal = np.char.startswith(names, "F")


def simulate_subject(frontal_change):
    poles = 0.8 + rng.normal(0, 0.01) + rng.normal(0, 0.01, len(names)) + frontal_change * frontal
    signals = [
        scipy.signal.lfilter([1], [1, -pole], rng.standard_normal((10, 848))) for pole in poles
    ]
    epochs = mne.EpochsArray(1e-6 * np.stack(signals, axis=1), info)
    epochs.info["bads"] = [str(rng.choice(names))]
    return epochs


groups = [
    [fc.cross_approximate_entropy(simulate_subject(change), average=True) for _ in range(10)]
    for change in (0.06, 0.0, 0.03)
]

# %%
# A list makes each subject one observation. Channels are matched by name, and a pair is tested on
# the subjects who have it.

result = fc.stats.compare(*groups, test="kruskal").sel(seed=names, target=names)
for name in "pvalue", "pvalue_corrected":
    share = (result[name] < 0.01).sum() / result.attrs["n_tests"]
    print(f"{name} < 0.01 in {share:.1%} of the pairs")
print(f"The seed is frontal in {frontal.mean():.1%} of the pairs")

fig, (left, right) = plt.subplots(1, 2, figsize=(12, 5), layout="constrained")
fc.viz.plot_comparison(result, alpha=0.01, ax=left, show=False)
significant = result.effect_size.where(result.pvalue_corrected < 0.01, 0)
fig = fc.viz.plot_network(significant, info, n_links=25, title="The 25 largest effects", ax=right)

# %%
# The effect shows in the rows of the frontal channels, as Cross-ApEn follows the seed's regularity.
# The paper's threshold is the uncorrected one. With hundreds of pairs, report the corrected share.
