"""What can be said of the GPU's path without a GPU: the host's work, and the kernels' code."""

import statistics
import time

import empty_cupy
import numpy as np
from bench_defaults import BANDS
from harness import brain, duration, fresh
from sass import instructions

import mne_fastfc as fc
from mne_fastfc._cuda.device import source_of


def host_work(average):
    """Return the processor's seconds, the calling thread's, and the bytes that move per byte."""
    moved = empty_cupy.install()
    x = np.tile(brain(10, 306, 4000, 1000), (10, 1, 1))
    runs = []
    for _ in range(4):
        moved.update(up=0, down=0)
        start = np.array([time.process_time(), time.thread_time()])
        con = fc.synchronization_likelihood(
            x, sfreq=1000, decim="auto", average=average, n_jobs="cuda", **BANDS
        )
        seconds = np.array([time.process_time(), time.thread_time()]) - start
        runs.append((*seconds, moved["up"] / x.nbytes, moved["down"] / con.xarray.nbytes))
        del con
    return [statistics.median(column) for column in zip(*runs[1:], strict=True)]


def rows():
    for case, average in ("each epoch", False), ("averaged", True):
        total, own, up, down = fresh(host_work, average)
        yield (
            f"The host's work for a subject's SL, {case}",
            duration(total),
            f"of processor time, {own / total:.0%} of it on the calling thread. It uploads "
            f"{up:.2f} × the input, and downloads {down:.2f} × the result.",
        )
    for architecture in 75, 80, 90:
        listed, loops = instructions(source_of("masks"), "find_masks", architecture)
        end = max(number for number, text in enumerate(listed) if "EXIT" in text)
        search = loops[0].last - loops[0].first + 1
        yield (
            f"Instructions for SL's mask of one instant, on sm_{architecture}",
            f"{end + 1:,}",
            f"with those for close calls, and {search} for each further round of the search",
        )
