"""Small studies."""

import hashlib
import warnings
from functools import partial
from pathlib import Path

import mne
import numpy as np

import mne_fastfc as fc
from mne_fastfc.study._compute import steps
from mne_fastfc.study._compute.recordings.finding import one_recording
from mne_fastfc.study._compute.recordings.recording import Matrix, Recording

NAMES = ["Fz", "Cz", "Pz", "Oz", "C3", "C4"]
run = partial(fc.study.run, methods="plv", bands="alpha,20-30")


def with_model(folder, **options):
    return run(
        folder,
        folder.parent / "out",
        **{"table": folder / "table.csv", "formula": "group", "correction": "max"} | options,
    )


def snapshot(folder):
    paths = [folder, *folder.rglob("*")]
    return {
        p: (p.stat().st_mtime_ns, p.is_file() and hashlib.sha256(p.read_bytes()).digest())
        for p in paths
        if p.exists()
    }


def small_raw(seed, linked=False, sfreq=100, names=NAMES, kind="eeg"):
    x = np.random.default_rng(seed).standard_normal((len(names), 24 * sfreq))
    x[1] += 2 * linked * np.roll(x[0], 1)
    return mne.io.RawArray(1e-5 * x, mne.create_info(names, sfreq, kind))


def with_channels(raw, signals, kind):
    """Return a copy that has these signals too, by their names."""
    info = mne.create_info(list(signals), raw.info["sfreq"], kind)
    more = mne.io.RawArray(list(signals.values()), info, raw.first_samp)
    return raw.copy().add_channels([more], force_update_info=True)


def prepared(data, sfreq=None, verbose=False, **options):
    """Apply a study's steps to a recording, or to the path of a matrix."""
    with mne.use_log_level("warning" if verbose else "error"):
        if sfreq:
            signals = steps.open_signals(one_recording(data, Matrix(sfreq, None)), len)
        else:
            signals = steps.Signals(data.copy(), Recording(Path(), "a", "a", {}), len)
        signals.facts.recorded_sfreq = signals.data.info["sfreq"]
        return steps.apply_all(steps.steps_from(options), signals)


def write(path, data=0):
    """Save a recording, or the noise of a seed, in the format of the path's ending."""
    data = small_raw(data) if isinstance(data, int) else data
    path.parent.mkdir(parents=True, exist_ok=True)
    options = {"overwrite": True, "verbose": "error"}
    data.save(path, **options) if path.suffix == ".fif" else data.export(path, **options)
    return path


def tsv(path, text):
    """Write a table, with spaces for its tabs and commas for its line ends."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text.replace(" ", "\t").replace(",", "\n") + "\n", "utf-8")
    return path


def heard(source, out, **options):
    """Run a quick study. Return its summary, and all that it has warned of."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        summary = run(
            source, out, **{"methods": "pli", "bands": "beta", "chance": "none"} | options
        )
    ours = [w for w in caught if issubclass(w.category, fc.exceptions.FastFCWarning)]
    said = [str(each.message) for each in ours]  # most of these studies are too small on purpose
    return summary, " ".join(text for text in said if "no p-value can be below" not in text)


def links(out, method="pli"):
    return np.array([con.get_data("dense") for con in fc.study.read(out).results[method]])
