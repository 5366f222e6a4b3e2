"""Matrices of numbers as recordings: text, NumPy's .npy and MATLAB's .mat."""

import math
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import mne
import numpy as np
import pandas as pd
import scipy.io

from ...._core import checks
from ...._core.memory import require_memory
from ...._core.messages import listing
from .channel_names import parse_channels, renamed
from .matrix_text import Cells, has_numbers, read_text
from .recording import Matrix

_VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "nV": 1e-9}
_WORDS = {"V": "volts", "mV": "millivolts", "uV": "microvolts", "nV": "nanovolts"}
_FEWEST_SAMPLES = 100
_MOST_CHANNELS = 5000
_CLOCK = re.compile(
    r"(t|times?|timestamps?|sec(ond)?s?|ms|samples?|index|idx|n|row|nr|no|unnamed: 0|#|)"
    r"([ _.(\[/:].*)?",
    re.IGNORECASE,
)
_RATE = re.compile(r"fs|sr|srate|sfreq|fsample|sampl\w*(rate|freq\w*)", re.IGNORECASE)
_NUMERIC = re.compile(r"double|single|u?int\d+")


def check_matrix(sfreq: Any, unit: Any, channels: Any = None) -> Matrix | None:
    """Check what the user says of matrices."""
    if sfreq is None:
        given = {"--unit": (unit, None), "--channels": (channels is not None, False)}
        checks.unused("Without --sfreq no matrix of numbers is read", **given)
        return None
    spelled = {name.lower(): name for name in _VOLTS} | {v: k for k, v in _WORDS.items()}
    unit = spelled.get(re.sub("[µμ]", "u", str(unit)).lower(), unit)
    unit = checks.option("--unit", unit, [None, *_VOLTS])
    sfreq = checks.number("--sfreq", sfreq, above=0, below=1e6)
    return Matrix(sfreq, unit, None if channels is None else parse_channels(channels))


def sentence_on(matrix: Matrix) -> str:
    """Say how matrices were read."""
    unit = f"in {_WORDS[matrix.unit]}" if matrix.unit else "which were taken to be in microvolts"
    return f"The recordings were matrices of numbers, {unit}, at {matrix.sfreq:g} Hz."


def looks_like_matrix(path: Path) -> bool:
    """Tell, from the beginning of a file, whether it holds enough numbers for a recording."""
    with suppress(Exception):  # whatever else a file may be
        if path.suffix.lower() == ".npy":
            shapes = [np.load(path, mmap_mode="r").shape]
        elif path.suffix.lower() == ".mat":
            shapes = list(_shapes_in_mat(path).values())
        else:
            return has_numbers(path, _FEWEST_SAMPLES)
        return any(map(_is_signals, shapes))
    return False


def _is_signals(shape: tuple[int, ...]) -> bool:
    return sum(size > 1 for size in shape) >= 2 and max(shape) >= _FEWEST_SAMPLES


def read_matrix(path: Path, matrix: Matrix) -> Any:
    """Return a Raw. The longer axis is time, and a column of times or row numbers is left out."""
    reader = {".npy": _read_npy, ".mat": _read_mat}.get(path.suffix.lower())
    values, columns, rows = reader(path, matrix) if reader else read_text(path)
    values, names = (values.T, columns) if len(values) >= values.shape[1] else (values, rows)
    _require_size(path, values.shape)
    clocks = [n for n, x in enumerate(values) if _is_clock(x, names[n] if names else None)]
    jumps = [_jumps(path, values[n], matrix.sfreq) for n in clocks]
    kept = [n for n in range(len(values)) if n not in clocks]
    names = [names[n] for n in kept] if names else [str(n) for n in range(len(kept))]
    if matrix.channels:
        given = matrix.channels
        is_clock_named = len(given) == len(values)
        names = renamed(names, [given[n] for n in kept] if is_clock_named else list(given))
    if odd := sorted({name for name in names if not name or names.count(name) > 1}):
        raise ValueError(
            f"In {path.name}, a channel has no name or the same as another: "
            f"{listing(list(map(repr, odd)))}. Give each a name of its own."
        )
    info = mne.create_info(names, matrix.sfreq, "eeg")
    raw = mne.io.RawArray(values[kept] * _VOLTS[matrix.unit or "uV"], info, verbose="error")
    onsets = np.concatenate([[], *jumps]) / matrix.sfreq
    return raw.set_annotations(mne.Annotations(onsets, 0, "boundary"))


def _require_size(path: Path, shape: tuple[int, ...]) -> None:
    if len(sizes := [size for size in shape if size != 1]) != 2:
        raise ValueError(
            f"{path.name} has the shape {shape}, but a recording needs the two axes of channels "
            "and times. Save epochs as FIF, with mne.EpochsArray."
        )
    if min(sizes) > _MOST_CHANNELS:
        raise ValueError(
            f"{path.name} has {sizes[0]} by {sizes[1]} numbers, which would be {min(sizes)} "
            "channels. Save only the signals, with one column for each channel."
        )
    require_memory(32 * math.prod(shape), f"Reading {path.name}", "Split it into several runs.")


def _is_clock(x: np.ndarray, name: str | None) -> bool:
    """Tell whether values rise as times do. No signal does that throughout."""
    with np.errstate(invalid="ignore"):
        steps = np.diff(x)
    named = name is not None and bool(_CLOCK.fullmatch(name))
    rising = np.mean(steps >= 0) >= (0.9 if named else 1)
    return bool(rising and np.mean(steps > 0) >= (0.001 if named else 0.5))


def _jumps(path: Path, clock: np.ndarray, sfreq: float) -> np.ndarray:
    """Return the samples at which a clock jumps, unless it contradicts the sampling rate."""
    steps = np.diff(pd.Series(clock).interpolate(limit_direction="both").to_numpy())
    if np.mean(steps == 0) > 0.1:  # it is rounded too coarsely to tell
        return np.empty(0)
    usual = np.median(steps)
    even = (steps > 0) & (steps <= 2.5 * usual) | (steps == 0)
    step = steps[even].mean()
    rates = np.array([1, 1e3, 1e6]) / step  # of seconds, milliseconds and microseconds
    if not np.isclose(step, 1) and not np.isclose(rates, sfreq, rtol=0.02).any():
        raise ValueError(
            f"The times in {path.name} rise by {step:g}, which means "
            f"{rates[np.argmin(abs(np.log(rates / sfreq)))]:.4g} Hz, but --sfreq is {sfreq:g}. "
            "Correct --sfreq, or remove that column."
        )
    return 1 + np.flatnonzero(~even)


def _as_cells(path: Path, values: Any) -> Cells:
    if values.dtype.kind not in "iuf":
        raise ValueError(f"{path.name} holds {values.dtype}. Save real numbers in it.")
    return Cells(np.array(values, float).squeeze(), None, None)


def _read_npy(path: Path, matrix: Matrix) -> Cells:
    try:
        values = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError, OverflowError) as error:
        raise ValueError(
            f"{path.name} is no whole array of numbers ({error}). Save it again with numpy.save."
        ) from None
    _require_size(path, values.shape)
    return _as_cells(path, values)


def _shapes_in_mat(path: Path) -> dict[str, tuple[int, ...]]:
    if not h5py.is_hdf5(path):
        return {n: shape for n, shape, kind in scipy.io.whosmat(path) if _NUMERIC.fullmatch(kind)}
    with h5py.File(path) as file:  # as MATLAB saves from version 7.3 on
        return {n: each.shape for n, each in file.items() if isinstance(each, h5py.Dataset)}


def _from_mat(path: Path, name: str) -> np.ndarray:
    if not h5py.is_hdf5(path):
        return np.asarray(scipy.io.loadmat(path, variable_names=[name])[name])
    with h5py.File(path) as file:
        return np.asarray(file[name])


def _read_mat(path: Path, matrix: Matrix) -> Cells:
    try:
        shapes = _shapes_in_mat(path)
    except Exception as error:  # a file can be damaged in many ways
        raise ValueError(f"{path.name} is no whole .mat file ({error}). Save it again.") from None
    if len(candidates := [name for name, shape in shapes.items() if _is_signals(shape)]) != 1:
        raise ValueError(
            f"{path.name} holds {len(candidates)} matrices that could be signals "
            f"({listing(candidates) or 'one within a struct does not count'}). Save the signals "
            "alone."
        )
    for name in (n for n, shape in shapes.items() if _RATE.fullmatch(n) and math.prod(shape) == 1):
        if not np.isclose(rate := _from_mat(path, name).item(), matrix.sfreq, rtol=1e-3):
            raise ValueError(
                f"{path.name} has {name} = {rate:g}, but --sfreq is {matrix.sfreq:g}. Correct it."
            )
    _require_size(path, shapes[candidates[0]])
    return _as_cells(path, _from_mat(path, candidates[0]))
