"""Each measure against the fastest other program."""

import ctypes
from functools import partial

import EntropyHub
import mne
import mne_connectivity
import numpy as np
import scipy.signal
import scipy.stats
from harness import baseline, duration, noise, race, seconds, versus
from peers import hypyp_pli, jidt, jidt_mi, jidt_te, plv_script
from threadpoolctl import threadpool_limits

import mne_fastfc as fc

ROSALES, MARTINEZ, ZHAO = (148, 50_863), (49, 148, 1024), (20, 8, 612)
sl = partial(fc.synchronization_likelihood, dim=10, lag=1, w1=100, w2=410, p_ref=0.049)
shifted = partial(fc.time_shifted_sl, max_delay=30, dim=13, lag=1, w1=12, w2=112, p_ref=0.1)
gs = partial(fc.generalized_synchronization, dim=3, lag=2, k=4, theiler=20)


def sl_rows():
    x, out = noise(*ROSALES), np.zeros((148, 148))
    fsl = baseline("fsl", x, 148, ctypes.c_long(ROSALES[1]), 10, 1, 100, 410, 31, out)
    ours, peer = race(partial(sl, x), fsl)
    yield versus("SL, 148 channels × 50,863 samples (Rosales et al.)", ours, peer, "``fsl``")
    two, one = seconds(partial(sl, x, n_jobs=2), partial(sl, x, n_jobs=1), repeats=3)
    yield versus("The same, on two threads", two, one, "one thread")
    call = partial(shifted, noise(*ZHAO))
    ours, fill = seconds(call, partial(np.ones, call().shape, np.float32), repeats=9)
    case = "Time-shifted SL, 20 epochs × 8 × 612, 61 delays (Zhao et al.)"
    yield case, duration(ours), f"{ours / fill:.1f} × the time to fill its result with ones"


def entropy_rows():
    x, out = noise(*MARTINEZ), np.zeros((148, 148))
    scored = scipy.stats.zscore(x[::7], axis=-1, ddof=1).astype(np.float32)
    calls = [baseline("xapen", epoch, 148, 1024, ctypes.c_float(0.2), out) for epoch in scored]
    ours, peer = race(partial(fc.cross_approximate_entropy, x), lambda: [c() for c in calls])
    case = "Cross-ApEn, 49 epochs × 148 × 1024 (Martínez-Zarzuela et al.)"
    yield versus(case, ours, 7 * peer, "``xapen``, scaled from 7 epochs")
    ours = partial(fc.cross_approximate_entropy, x[0, :2], indices=([0], [1]))
    times = seconds(ours, partial(EntropyHub.XApEn, *x[0, :2], m=1, r=0.2))
    yield versus("Cross-ApEn, one pair of 1024 samples", *times, "EntropyHub")


def neighbour_rows():
    x = noise(64, 1000)
    peer = baseline("gs", x.astype(np.float32), 64, 1000, 3, 2, 4, 20, np.zeros((4, 64, 64)))
    times = race(partial(gs, x, method=list("shml")), peer, rounds=2)
    yield versus("S, H, M and L, 64 × 1000 (García-Prieto et al.)", *times, "``gs``")


def information_rows():
    x, pairs = noise(64, 1000), [(0, target) for target in range(1, 64)]
    cases = {
        "MI": (fc.mutual_information, jidt_mi, 32),
        "TE": (fc.transfer_entropy, partial(jidt_te, dim=3), 64),
        "TE with ``dim=1``": (partial(fc.transfer_entropy, dim=1), partial(jidt_te, dim=1), 64),
    }
    for name, (measure, peer, factor) in cases.items() if jidt() else ():
        peer(x, pairs)  # Java compiles
        ours, some = race(partial(measure, x), partial(peer, x, pairs), 3)
        yield versus(f"{name}, 64 × 1000", ours, some * factor, "JIDT, scaled from 63 pairs")
    long, short = (partial(fc.transfer_entropy, noise(8, n)) for n in (40_000, 4000))
    long, short = seconds(long, short, repeats=3)
    yield (
        "TE, 8 × 40,000",
        duration(long),
        f"{long / short:.0f} × the time of a tenth of the samples",
    )


def phase_rows():
    for size in 64, 306:
        x = noise(20, size, 1000)
        with threadpool_limits(1):
            times = seconds(
                partial(fc.phase_synchronization, x, n_jobs=1), partial(plv_script, x), repeats=15
            )
        yield versus(f"PLV, 20 epochs × {size} × 1000, one thread", *times, "a script over BLAS")
    x = noise(20, 64, 1000)
    times = seconds(partial(fc.phase_synchronization, x, method="pli"), partial(hypyp_pli, x))
    yield versus("PLI, 20 epochs × 64 × 1000", *times, "HyPyP")
    taps = scipy.signal.firwin(200, [0.1, 0.3], pass_zero=False)
    ours, peer = partial(fc.zero_phase_filter, x[0], taps), partial(scipy.signal.filtfilt, taps, 1)
    times = seconds(ours, partial(peer, x[0]), repeats=15)
    yield versus("``zero_phase_filter``, 64 × 1000, 200 taps", *times, "``filtfilt``")


def mne_connectivity_rows():
    x = noise(8, 40, 1000)
    calls = partial(fc.envelope_correlation, x), partial(mne_connectivity.envelope_correlation, x)
    times = seconds(*calls, repeats=15)
    yield versus("Envelope correlation, 8 epochs × 40 × 1000", *times, "mne-connectivity")
    epochs = mne.EpochsArray(x, mne.create_info(40, 250.0, "eeg"))
    peer = partial(mne_connectivity.wsmi, epochs, 3, 1, anti_aliasing=False)
    times = seconds(partial(fc.symbolic_mutual_information, epochs), peer, repeats=3)
    yield versus("wSMI, 8 epochs × 40 × 1000", *times, "mne-connectivity")


def rows():
    for group in (
        sl_rows,
        entropy_rows,
        neighbour_rows,
        information_rows,
        phase_rows,
        mne_connectivity_rows,
    ):
        yield from group()
