"""
A directed network
==================

Transfer entropy (TE) of one pair at a time cannot tell a direct link from a common driver or a
relay. Multivariate TE can, and it finds the delays by itself.
"""

# %%
# Links planted in real EEG
# -------------------------
# We take one channel from each of seven people (Zyma et al., 2019), so that the signals are real
# but unrelated. A then drives B and C, which makes it a common driver. D drives E, and E drives F,
# which makes E a relay. G follows the square of F.

import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_fastfc as fc

mne.set_log_level("warning")
paths = fc.datasets.arithmetic_eeg(range(7)).query("condition == 'rest'").path
signals = {}
for name, path in zip("ABCDEFG", paths, strict=True):
    raw = mne.io.read_raw(path).pick("EEG Cz").crop(0, 40).load_data().resample(100)
    signals[name] = raw.get_data()[0, :4000] / raw.get_data().std()

planted = {("A", "B"): 2, ("A", "C"): 5, ("D", "E"): 3, ("E", "F"): 2, ("F", "G"): 4}
for (seed, target), delay in planted.items():
    drive = signals[seed] ** 2 if target == "G" else signals[seed]
    signals[target] += 0.8 * np.roll(drive - drive.mean(), delay) / drive.std()
    print(f"{seed} drives {target} after {10 * delay} ms")

info = mne.create_info(list(signals), 100, "eeg")
epochs = mne.make_fixed_length_epochs(mne.io.RawArray(list(signals.values()), info), 4)

# %%
# Pairs, and the whole network
# ----------------------------
# The first panel tests each pair against surrogates. The other two search the whole network, with
# the fast Gaussian estimator and with the default one.

fig, axes = plt.subplots(1, 3, figsize=(14, 4.2), layout="constrained")
pairs = {"estimator": "gaussian", "pool": True, "dim": 8, "source_dim": 5}
tested = fc.stats.surrogate_test(
    fc.transfer_entropy, epochs, correction="max", random_state=0, **pairs
)
fc.viz.plot_network(tested, title="Pairwise, Gaussian", ax=axes[0], show=False)

searches = {"Multivariate, Gaussian": {"estimator": "gaussian"}, "Multivariate, by default": {}}
for ax, (title, options) in zip(axes[1:], searches.items(), strict=True):
    links, delays = fc.multivariate_transfer_entropy(epochs, method=["mte", "mte_delay"], **options)
    fc.viz.plot_network(links, delays=delays, title=title, ax=ax, show=False)

# %%
# Pair by pair, B seems to drive C, and D seems to drive F. Some links also appear backwards. Both
# searches keep only direct links, but the Gaussian one misses the squared link to G. The default
# finds all five. Its delays are one sample short, as is usual for a delayed copy of a smooth
# signal.
#
# The last result as a table, in nats:

fc.to_table(links).query("mte > 0").round(3)

# %%
# These signals share no source. Between real sensors, volume conduction gives links too, so read
# :ref:`transfer` first.
