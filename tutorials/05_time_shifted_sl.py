"""
When, and with what delay? Time-shifted SL
==========================================

Zhao et al. (2017) compute SL for every onset and delay. This repeats their simulations (Fig. 2)
and their event-locked read-outs (Figs. 5 and 6).

The paper uses field potentials of rats. Here the recorded signals are human scalp EEG, from
EEGLAB's sample recording, whose 128 Hz leave out the paper's gamma band.
"""

# %%
import matplotlib.pyplot as plt
import mne

import mne_fastfc as fc
from mne_fastfc import shifted

mne.set_log_level("warning")

# %%
# A burst that repeats 30 ms later
# --------------------------------
# The seed has a 20 Hz burst from 0.1 to 0.3 s, in pink noise. Each map is the mean of ten trials,
# and its title gives its highest cell.

axes_of_map = {"max_delay": 0.2, "onsets": (-0.1, 0.5), "fmin": 13, "fmax": 30, "decim": "auto"}
options = {**axes_of_map, "indices": (["seed"], ["target"]), "average": True}

fig, grid = plt.subplots(3, 2, figsize=(10, 8), sharex=True, sharey=True, layout="constrained")
for row, amplitude in zip(grid, [1, 2, 10], strict=True):
    epochs = fc.datasets.delayed_burst(amplitude, random_state=0)
    sl = fc.time_shifted_sl(epochs, p_ref=0.1, **options)
    for ax, con in zip(row, [sl, shifted.envelope_xcorr(epochs, **options)], strict=True):
        delay = shifted.peak_delay(con, statistic="max").item()
        onset = shifted.onset_map(con).peak_time.item()
        title = f"Amplitude {amplitude}: {1000 * delay:+.0f} ms at {onset:.2f} s"
        fc.viz.plot_delay_map(con, title=title, ax=ax, show=False)

# %%
# One map can be luck, so we count how often, in 20 simulations, the highest cell lies within a
# sample of +30 ms and inside the burst.


def finds_the_burst(con):
    on_time = abs(shifted.peak_delay(con, statistic="max").item() - 0.03) <= 1 / 150
    return on_time and 0.1 <= shifted.onset_map(con).peak_time.item() <= 0.3


for amplitude in 1, 2, 10:
    runs = [fc.datasets.delayed_burst(amplitude, random_state=seed) for seed in range(20)]
    by_sl = sum(finds_the_burst(fc.time_shifted_sl(run, p_ref=0.1, **options)) for run in runs)
    by_envelope = sum(finds_the_burst(shifted.envelope_xcorr(run, **options)) for run in runs)
    print(f"Amplitude {amplitude:2}: SL {by_sl}/20, envelope {by_envelope}/20")

# %%
# SL finds the strong burst in most runs, and nothing at amplitudes 1 and 2. Envelope correlation
# does better on this signal: a burst that comes only once is a change of amplitude, and gives SL
# few recurrences to compare.
#
# A recorded signal and its delayed copy
# --------------------------------------
# Lasting coupling shows as a peak of the delay profile: the median over onsets, ± the SD. The
# copy comes four samples (31 ms) late. A single map holds few distinct values, so its median moves
# in steps.

raw = mne.io.read_raw(fc.datasets.data_path("test_raw.set"), preload=True)
signal = raw.get_data([13], tmax=30)[0]

fig, axes = plt.subplots(1, 2, figsize=(10, 3.4), layout="constrained")
for ax, measure in zip(axes, [fc.time_shifted_sl, shifted.envelope_xcorr], strict=True):
    for noise in 0.5, 2:
        pair = fc.datasets.delayed_copy(signal, raw.info["sfreq"], noise=noise, random_state=0)
        con = measure(pair, max_delay=0.2, fmin=13, fmax=30, decim="auto", indices=([0], [1]))
        profile = shifted.delay_profile(con).squeeze()
        delays, median, spread = 1000 * profile.delays, profile["median"], profile["spread"]
        ax.plot(delays, median, label=f"Noise {noise} × signal")
        ax.fill_between(delays, median - spread, median + spread, alpha=0.2)
    ax.set(xlabel="Delay (ms)", ylabel=con.method)
legend = axes[0].legend()

# %%
# Event-locked onset maps
# -----------------------
# For each band the paper filters, and resamples to three times the upper edge; ``decim="auto"``
# comes near that. ``filtered=True`` says that the Raw is band-passed already. Epochs are
# long so that each onset has its candidates, and ``strongest_events`` keeps the top 5 % of each
# trial's map before trials are averaged. The pairs run from four frontal to four posterior sites.

seeds, targets = [2, 3, 4, 7], [20, 21, 22, 30]
indices = ([seed for seed in seeds for _ in targets], targets * len(seeds))
events, event_id = mne.events_from_annotations(raw)
bands = {"Theta": (4, 8), "Alpha": (8, 13), "Beta": (13, 30)}

fig, grid = plt.subplots(2, 3, figsize=(13, 7), height_ratios=[3, 2], layout="constrained")
for (top, bottom), (name, (fmin, fmax)) in zip(grid.T, bands.items(), strict=True):
    filtered = raw.copy().filter(fmin, fmax)
    epochs = mne.Epochs(filtered, events, event_id["square"], -5, 5, baseline=None, preload=True)
    band = {"fmin": fmin, "fmax": fmax, "filtered": True, "decim": "auto"}
    con = fc.time_shifted_sl(
        epochs, max_delay=0.2, onsets=(-0.5, 1), p_ref=0.1, indices=indices, **band
    )
    strongest = shifted.strongest_events(con)
    fc.viz.plot_onset_map(strongest, title=name, ax=top, show=False)
    profile = shifted.delay_profile(con).mean(["seed", "target"])
    delays, median, spread = 1000 * profile.delays, profile["median"], profile["spread"]
    bottom.plot(delays, median)
    bottom.fill_between(delays, median - spread, median + spread, alpha=0.2)
    bottom.set(xlabel="Delay (ms)", ylabel="Median SL")

# %%
# Read such maps with care. Normalising gives every pair a peak, and sorting lines the peaks up,
# also in noise: what counts is whether they gather at one time. And a profile that peaks at delay
# 0 is what volume conduction produces at the scalp.
