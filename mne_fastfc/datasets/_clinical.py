"""Public recordings of seizures, and of trials on implanted electrodes."""

import warnings

import mne
import numpy as np
import scipy.io

from .._core.messages import log_level
from .._core.places import standard_montage
from ._download import SEIZURE_CHANNELS, data_path

_MICROVOLT, _MILLIVOLT, _NANOVOLT = 1e-6, 1e-3, 1e-9


def seizure_eeg() -> mne.io.RawArray:
    """Read the scalp EEG of one seizure, downloading it once if needed.

    It has 8 channels, at 100 Hz for 327 s. Its authors label the first half as before the seizure,
    and the second half as the seizure. The seizure's rhythm shows from about 180 s. The files state
    no unit, and are read as microvolts.

    **Please cite** Wang, Ombao and Chung (2018), Topological data analysis of single-trial
    electroencephalographic signals, Annals of Applied Statistics 12, 1506-1534. The authors ask for
    that, and state no licence.

    .. versionadded:: 0.4.0

    Returns
    -------
    raw : mne.io.RawArray
        The two halves are the annotations ``"preseizure"`` and ``"seizure"``. The electrodes have
        their standard positions.
    """
    paths = [data_path(f"seizure/{name}") for name in SEIZURE_CHANNELS]
    x = np.array([path.read_text().split() for path in paths], float)
    with log_level("error"):
        info = mne.create_info([name.capitalize() for name in SEIZURE_CHANNELS], 100.0, "eeg")
        info["description"] = "Wang, Ombao and Chung 2018, Ann. Appl. Stat. 12, 1506-1534"
        raw = mne.io.RawArray(_MICROVOLT * x, info).set_montage(standard_montage())
        half = raw.n_times / 2 / info["sfreq"]
        return raw.set_annotations(mne.Annotations([0, half], half, ["preseizure", "seizure"]))


def seizure_ecog() -> tuple[mne.io.RawArray, list[str]]:
    """Read the onset of a seizure on implanted electrodes, downloading it once if needed.

    It has 84 contacts, at 1 kHz for 3 s, of which the first second is before the onset. The mains
    hum has been removed, and the reference is the average. The file has no positions and states no
    unit; it is read as nanovolts.

    This is patient PT01 of OpenNeuro's ds003029, as cut for the R package EZFragility, under the
    licence GPL-3. **Please cite** Li and others (2021), Neural fragility as an EEG marker of the
    seizure onset zone, Nature Neuroscience 24, 1465-1474.

    .. versionadded:: 0.4.0

    Returns
    -------
    raw : mne.io.RawArray
        The annotations are ``"preseizure"`` from 0 to 1 s, and ``"seizure"`` from then on.
    marked : list of str
        The ten contacts that the data set marks as the zone in which the seizures begin.
    """
    import rdata  # slow to import

    path = data_path("pt01EcoG.rda")
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of R's own class
        content = rdata.read_rda(path)["pt01EcoG"]
    names, times = (content.table[dim].to_numpy().tolist() for dim in content.table.dims)
    before, after = -float(times[0]), float(times[-1])
    with log_level("error"):
        info = mne.create_info(names, float(content.metaData.samplingRate.iloc[0]), "ecog")
        info["description"] = "OpenNeuro ds003029 (Li et al. 2021), as cut for EZFragility"
        raw = mne.io.RawArray(_NANOVOLT * content.table.to_numpy(), info)
        spans = mne.Annotations([0, before], [before, after], ["preseizure", "seizure"])
        raw.set_annotations(spans)
    return raw, [name for name, marked in zip(names, content.rowData.soz, strict=True) if marked]


def ecog_trials() -> mne.EpochsArray:
    """Read a textbook's trials on two implanted electrodes, downloading them once if needed.

    There are 100 trials of 1 s, at 500 Hz. Within each trial, both electrodes have a strong rhythm
    of 8 Hz. But across the trials, they keep a constant phase only at 24 Hz, where each is locked
    to the start of the trial. The file states no unit, and is read as millivolts.

    **Please cite** Kramer and Eden, Case Studies in Neural Data Analysis. The data is under the MIT
    licence.

    .. versionadded:: 0.4.0

    Returns
    -------
    epochs : mne.EpochsArray
        The channels are ``"E1"`` and ``"E2"``.
    """
    content = scipy.io.loadmat(data_path("ECoG-1.mat"))
    x = np.stack([content["E1"], content["E2"]], axis=1)
    times = content["t"].ravel()
    with log_level("error"):
        info = mne.create_info(["E1", "E2"], round(1 / (times[1] - times[0])), "ecog")
        info["description"] = "Kramer and Eden, Case Studies in Neural Data Analysis"
        return mne.EpochsArray(_MILLIVOLT * x, info, tmin=times[0], event_id={"trial": 1})
