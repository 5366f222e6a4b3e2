"""Time-shifted and streaming SL."""

from functools import partial

import numpy as np
from harness import duration, fresh, megabytes, noise, peak_megabytes, seconds

import mne_fastfc as fc

shifted = partial(fc.time_shifted_sl, max_delay=30, dim=13, lag=1, w1=12, w2=112, p_ref=0.1)


def shifted_memory(n_epochs, average):
    size = shifted(noise(1, 8, 612)).get_data().nbytes * (1 if average else n_epochs)
    return peak_megabytes(partial(shifted, noise(n_epochs, 8, 612), average=average)) - size / 1e6


def rows():
    call = partial(shifted, noise(20, 8, 612))
    ours, fill = seconds(call, partial(np.ones, call().shape, np.float32), repeats=9)
    case = "20 epochs × 8 channels × 612 samples, 61 delays (47 million cells)"
    yield case, duration(ours), f"{ours / fill:.1f} × the time of ``np.ones`` ({duration(fill)})"
    yield megabytes("The same, memory", fresh(shifted_memory, 20, False), "beyond the result")
    for n_epochs in 20, 200:
        memory = fresh(shifted_memory, n_epochs, True)
        yield megabytes(f"The same, mean of {n_epochs} epochs", memory, "beyond the result")
    stream, chunks = fc.SLStream(306), noise(20, 306, 100)
    chunk = seconds(lambda: [stream.push(each) for each in chunks]) / len(chunks)
    case = "``SLStream``, 306 channels, one chunk of 100 samples"
    yield case, duration(chunk), f"{0.1 / chunk:.1f} × real time at 1 kHz"
    entropy = seconds(partial(fc.synchronization_entropy, noise(64, 10_000)))
    yield "Hs at every instant, 64 channels × 10,000 samples", duration(entropy), ""
