"""Matrices of numbers as recordings: text, NumPy's .npy and MATLAB's .mat."""

import itertools
import math
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ...._core import checks
from ...._core.input.labels import infer_types, names_another_signal
from ...._core.memory import require_memory
from ...._core.messages import listing
from . import matrix_mat
from .channel_names import parse_channels, renamed
from .clocks import is_clock, jumps_in
from .matrix_columns import Column, columns_of, spans_of
from .matrix_mat import FEWEST_SAMPLES, is_signals
from .matrix_text import has_numbers, has_one_column, read_text
from .recording import Matrix

_VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "nV": 1e-9}
_WORDS = {"V": "volts", "mV": "millivolts", "uV": "microvolts", "nV": "nanovolts"}
_MOST_CHANNELS = 5000
ONE_CHANNEL = (
    "It holds a single channel, but a recording needs all its channels in one file.",
    "If each channel has a file, join those of a recording into one table, with a column for each.",
)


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
            return is_signals(np.load(path, mmap_mode="r").shape)
        if path.suffix.lower() == ".mat":
            return any(map(is_signals, matrix_mat.shapes_in(path).values()))
        return has_numbers(path, FEWEST_SAMPLES)
    return False


def is_one_channel(path: Path) -> bool:
    """Tell whether a file holds a single long row or column of numbers."""
    shapes = []
    with suppress(Exception):  # whatever else a file may be
        if path.suffix.lower() == ".npy":
            shapes = [np.load(path, mmap_mode="r").shape]
        elif path.suffix.lower() == ".mat":
            shapes = list(matrix_mat.shapes_in(path).values())
        else:
            return has_one_column(path, FEWEST_SAMPLES)
    is_long = any(math.prod(shape) >= FEWEST_SAMPLES for shape in shapes)
    return is_long and not any(map(is_signals, shapes))


def read_matrix(path: Path, matrix: Matrix) -> Any:
    """Return a Raw. The longer axis is time. Clocks are left out, and markers become events."""
    columns = _read_columns(path, matrix)
    _require_size(path, (len(columns), len(columns[0].values) if columns else 0))
    is_time = [c.is_stamp or (not c.is_marker and is_clock(c.values, c.name)) for c in columns]
    joins = [
        jumps_in(path, column.values, column.name or "", matrix.sfreq, column.is_stamp)
        for column in itertools.compress(columns, is_time)
    ]
    columns = _named(path, columns, is_time, matrix)
    # A trigger channel holds whole numbers. Any other marker becomes annotations.
    worded = [c for c in columns if c.is_marker and (c.labels or np.nan_to_num(c.values % 1).any())]
    raw = _as_raw([c for c in columns if c.name not in {w.name for w in worded}], matrix)
    raw.annotations.append(np.concatenate([[], *joins]) / matrix.sfreq, 0, "boundary")
    for starts, lengths, names in map(spans_of, worded):
        raw.annotations.append(starts / matrix.sfreq, lengths / matrix.sfreq, names)
    return raw


def _named(path: Path, columns: list[Column], is_time: list[bool], matrix: Matrix) -> list[Column]:
    """Leave out the clocks, and give each of the others its name."""
    kept = [place for place in range(len(columns)) if not is_time[place]]
    names = [columns[place].name for place in kept]
    texts = [str(number) if name is None else name for number, name in enumerate(names)]
    if given := matrix.channels:
        is_clock_named = len(given) == len(columns)
        texts = renamed(texts, [given[place] for place in kept] if is_clock_named else list(given))
    counts = Counter(texts)
    texts = [
        f"{text} {number + 1}" if counts[text] > 1 and names_another_signal(text) else text
        for number, text in enumerate(texts)
    ]
    if odd := sorted(name for name, count in Counter(texts).items() if not name or count > 1):
        raise ValueError(
            f"In {path.name}, a channel has no name or the same as another: "
            f"{listing(list(map(repr, odd)))}. Give each a name of its own."
        )
    return [columns[place]._replace(name=name) for place, name in zip(kept, texts, strict=True)]


def _as_raw(columns: list[Column], matrix: Matrix) -> mne.io.RawArray:
    types = ["stim" if column.is_marker else "eeg" for column in columns]
    info = mne.create_info([column.name for column in columns], matrix.sfreq, types)
    values = np.array([column.values for column in columns], float)
    raw = mne.io.RawArray(values, info, copy="info", verbose="error")
    infer_types(raw, told=False)
    for row, kind in zip(values, raw.get_channel_types(), strict=True):
        if kind == "stim":
            np.nan_to_num(row, copy=False, posinf=0, neginf=0)
        else:
            row *= _VOLTS[matrix.unit or "uV"]
    return raw


def _require_size(path: Path, shape: tuple[int, ...]) -> None:
    sizes = [size for size in shape if size != 1]
    if len(sizes) == 1:
        raise ValueError(f"{ONE_CHANNEL[0]} {ONE_CHANNEL[1]}".replace("It", path.name, 1))
    if len(sizes) != 2:
        raise ValueError(
            f"{path.name} has the shape {shape}, but a recording needs the two axes of channels "
            "and times. Save epochs as FIF, with mne.EpochsArray."
        )
    if min(sizes) > _MOST_CHANNELS:
        raise ValueError(
            f"{path.name} has {sizes[0]} by {sizes[1]} numbers, which would be {min(sizes)} "
            "channels. Save only the signals, with one column for each channel."
        )
    remedy = "Split it into several runs."
    require_memory(24 * math.prod(shape), f"Reading {path.name}", remedy, of_result=False)


def _read_columns(path: Path, matrix: Matrix) -> list[Column]:
    if path.suffix.lower() == ".npy":
        values = _read_npy(path)
    elif path.suffix.lower() == ".mat":
        name, shape = matrix_mat.find_signals(path, matrix.sfreq)
        _require_size(path, shape)
        values = matrix_mat.load_variable(path, name)
    else:
        return read_text(path)
    if values.dtype.kind not in "iuf":
        raise ValueError(f"{path.name} holds {values.dtype}. Save real numbers in it.")
    values = values.squeeze()
    return columns_of(np.array(values, float, order="F" if len(values) >= values.shape[1] else "C"))


def _read_npy(path: Path) -> np.ndarray:
    try:
        values = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError, OverflowError) as error:
        raise ValueError(
            f"{path.name} is no whole array of numbers ({error}). Save it again with numpy.save."
        ) from None
    _require_size(path, values.shape)
    return np.asarray(values)
