"""Write small recordings in formats that MNE only reads."""

import numpy as np
from scipy.io import savemat


def write_edf(path, signals):
    """Write signals of SD 1, each as (seconds, rate), by their labels."""
    n, seconds = len(signals), len(next(iter(signals.values())))
    start = [(0, 8), ("X", 80), ("X", 80), ("01.01.20", 8), ("00.00.00", 8), (256 * (n + 1), 8)]
    fields = [*start, ("", 44), (seconds, 8), (1, 8), (n, 4), *((name, 16) for name in signals)]
    for field in ("", 80), ("uV", 8), (-500, 8), (500, 8), (-32768, 8), (32767, 8), ("", 80):
        fields += [field] * n
    fields += [*((x.shape[1], 8) for x in signals.values()), *[("", 32)] * n]
    header = "".join(str(value).ljust(width) for value, width in fields).encode()
    path.write_bytes(header + (2000 * np.hstack(list(signals.values()))).astype("<i2").tobytes())
    return path


def write_eeglab_epochs(path, x, names):
    """Write (epochs, signals, times) at 250 Hz."""
    n_epochs, n_signals, n_times = x.shape
    numbers, kinds = np.arange(n_epochs), ["go"] * n_epochs
    eeg = {"nbchan": n_signals, "pnts": n_times, "trials": n_epochs, "srate": 250.0, "xmin": 0.0}
    eeg |= {"xmax": (n_times - 1) / 250, "data": x.transpose(1, 2, 0)}
    eeg["chanlocs"] = np.rec.fromarrays([np.array(names, object)], names="labels")
    eeg["event"] = np.rec.fromarrays([kinds, 1.0 + n_times * numbers], names="type,latency")
    eeg["epoch"] = np.rec.fromarrays([kinds, 1 + numbers], names="eventtype,event")
    savemat(path, {"EEG": eeg}, appendmat=False)
    return path
