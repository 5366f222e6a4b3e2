"""The yardstick for cleaning: a plain script of the same steps with MNE."""

import mne
import numpy as np
from scipy.stats import kurtosis


def _windows(x, size):
    return x[:, : x.shape[1] // size * size].reshape(len(x), -1, size)


def lone_channels(raw, least=0.5):
    """Name the channels that, in a typical second, resemble no other channel."""
    seconds = _windows(raw.get_data(), round(raw.info["sfreq"])).swapaxes(0, 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        best = [np.sort(np.nan_to_num(abs(np.corrcoef(s))), axis=1)[:, -2] for s in seconds]
    return [n for n, r in zip(raw.ch_names, np.median(best, axis=0), strict=True) if r < least]


def fit_ica(raw, seed=0):
    """Fit as many components as the good channels' rank allows."""
    power = np.linalg.eigvalsh(np.cov(raw.get_data("eeg", exclude="bads")))
    rank = int((power > 1e-5 * power[-1]).sum())
    options = {"ortho": False, "extended": True, "tol": 1e-3}
    ica = mne.preprocessing.ICA(
        min(rank, 30), method="picard", fit_params=options, random_state=seed
    )
    return ica.fit(raw, decim=max(1, int(raw.info["sfreq"] // 125)))


def eye_components(ica, raw):
    """List the components that peak over the eyes, are slow, and come in spikes."""
    front = np.array([ch["loc"][1] for ch in ica.info["chs"]])
    over_eyes = front[abs(ica.get_components()).argmax(axis=0)] > front.max() - 0.03
    x = ica.get_sources(raw).get_data()
    slow = mne.filter.filter_data(x, raw.info["sfreq"], None, 6).var(axis=1) / x.var(axis=1)
    return np.flatnonzero(over_eyes & (slow > 0.6) & (kurtosis(x, axis=1) > 2)).tolist()


def muscle_spans(raw, times=3.0):
    """Mark each half second in which a channel's 25-45 Hz amplitude is thrice its usual one."""
    sfreq = raw.info["sfreq"]
    size = round(sfreq / 2)
    fast = mne.filter.filter_data(raw.get_data("eeg", exclude="bads"), sfreq, 25, 45)
    level = _windows(fast, size).std(axis=2)
    loud = np.flatnonzero((level > times * np.median(level, axis=1, keepdims=True)).any(axis=0))
    return loud * size / sfreq + raw.first_time, size / sfreq, "BAD_muscle"


def clean(raw, seed=0):
    """Clean a copy of EEG that has a montage. Return it, and what was done, for the report."""
    raw = raw.copy().pick("eeg").load_data()
    if raw.info["highpass"] < 1:
        raw.filter(1, None)
    bads = raw.info["bads"] = sorted({*raw.info["bads"], *lone_channels(raw)})
    raw.set_eeg_reference("average")
    ica = fit_ica(raw, seed)
    eyes, spans = eye_components(ica, raw), muscle_spans(raw)
    raw.annotations.append(*spans)
    ica.apply(raw, exclude=eyes)
    if bads:
        raw.interpolate_bads(origin=(0, 0, 0.04)).set_eeg_reference("average")
    return raw, {"channels": bads, "components": len(eyes), "muscle_s": len(spans[0]) / 2}
