"""
Networks in real time
=====================

**The paper.** García-Prieto et al. (2017, Fig. 1) call an analysis real-time if each window is
filtered, coupled and summarised in less time than it took to record, and find that within reach.

**Here.** A 64-channel EEG at 128 Hz is replayed from its file, and every latency lies below that
limit. They are those of the machine that built this page.

**They agree** for this size of recording; :doc:`/performance` has 306 channels at 1 kHz.
"""

# %%
import time

import matplotlib.pyplot as plt
import mne
import numpy as np
import scipy.signal

import mne_fastfc as fc

mne.set_log_level("warning")
raw = mne.io.read_raw(fc.datasets.data_path("test_edf_overlapping_annotations.edf"))
data, sfreq = raw.get_data(), raw.info["sfreq"]
taps = scipy.signal.firwin(33, [13, 30], pass_zero=False, fs=sfreq)
embedding = fc.embedding_parameters(sfreq, 13, 30)

# %%
# Window by window
# ----------------
# The first call of each function compiles or loads its kernels, so make it before the data flows.

measures = {
    "PLV": lambda x: fc.phase_synchronization(x, trim=8),
    "SL": lambda x: fc.synchronization_likelihood(x, **embedding),
    "L": lambda x: fc.generalized_synchronization(x, dim=5, k=5),
}


def latency(measure, window):
    start = time.perf_counter()
    con = measure(fc.zero_phase_filter(window, taps))
    for metric in fc.graph.strength, fc.graph.clustering, fc.graph.betweenness:
        metric(con, negative="zero")
    return time.perf_counter() - start


def windows(seconds, count):
    return np.split(data[:, : int(seconds * sfreq) * count], count, axis=1)


lengths = [1, 2, 4, 8, 16]
latencies = {}
for name, measure in measures.items():
    latency(measure, data[:, :256])
    latencies[name] = [np.median([latency(measure, w) for w in windows(n, 5)]) for n in lengths]

# %%
# A stream
# --------
# ``SLStream`` needs no windows: it keeps the samples that it will need again, so recurrences are
# found across chunks. A causal filter carries its state along in the same way. The result
# trails the data by ``w2`` samples and one vector, which is 1.7 s here.


def replay(chunks):
    stream, state = fc.SLStream(len(data), **embedding), np.zeros((len(data), len(taps) - 1))
    for chunk in chunks:
        start = time.perf_counter()
        filtered, state = scipy.signal.lfilter(taps, 1, chunk, zi=state)
        stream.push(filtered)
        fc.graph.strength(stream.result(reset=True))
        yield time.perf_counter() - start


latencies["SL, streamed"] = [np.median(list(replay(windows(n, 7)))) for n in lengths]

fig, ax = plt.subplots(figsize=(6.4, 4.2), layout="constrained")
for name, medians in latencies.items():
    ax.loglog(lengths, medians, "o-", label=name)
ax.loglog(lengths, lengths, "k:", label="Real-time limit")
ax.set(xlabel="Window (s)", ylabel="Latency (s)")
ax.set_xticks(lengths, lengths)
ax.set_xticks([], minor=True)
legend = fig.legend(loc="outside right upper")
