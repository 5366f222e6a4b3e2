"""A matrix of numbers in a .mat file of MATLAB."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.io

from ...._core.messages import listing

FEWEST_SAMPLES = 100
_RATE = re.compile(r"fs|sr|srate|sfreq|fsample|sampl\w*(rate|freq\w*)", re.IGNORECASE)
_NUMERIC = re.compile(r"double|single|u?int\d+")
_CLASS = "MATLAB_class"  # the attribute that tells numbers from masks and text
_Shapes = dict[str, tuple[int, ...]]


def is_signals(shape: tuple[int, ...]) -> bool:
    """Tell whether an array is large enough for a recording."""
    return sum(size > 1 for size in shape) >= 2 and max(shape) >= FEWEST_SAMPLES


def shapes_in(path: Path) -> _Shapes:
    """Return those of the variables that are numbers."""
    if not h5py.is_hdf5(path):
        return {n: shape for n, shape, kind in scipy.io.whosmat(path) if _NUMERIC.fullmatch(kind)}
    with h5py.File(path) as file:  # as MATLAB saves from version 7.3 on
        return {name: each.shape for name, each in file.items() if _holds_numbers(each)}


def _holds_numbers(item: Any) -> bool:
    kind = np.bytes_(item.attrs.get(_CLASS, "double")).decode()
    return isinstance(item, h5py.Dataset) and bool(_NUMERIC.fullmatch(kind))


def nested_shapes_in(path: Path) -> _Shapes:
    """Return those of the numbers within structs and cells."""
    shapes: _Shapes = {}
    if h5py.is_hdf5(path):

        def note(name: str, item: Any) -> None:
            if "/" in name and _holds_numbers(item):
                shapes["a cell" if name.startswith("#") else name.replace("/", ".")] = item.shape

        with h5py.File(path) as file:
            file.visititems(note)
        return shapes
    names = [name for name, _, kind in scipy.io.whosmat(path) if kind in ("struct", "cell")]
    content = scipy.io.loadmat(path, variable_names=names) if names else {}
    for name in names:
        for place, shape in _within(name, content[name]):
            shapes[place] = max(shape, shapes.get(place, ()), key=math.prod)
    return shapes


def _within(name: str, value: Any) -> Iterator[tuple[str, tuple[int, ...]]]:
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.kind in "iuf":
        yield name, value.shape
    for field in value.dtype.names or ():
        yield from _within(f"{name}.{field}", value[field])
    for item in value.flat if value.dtype.kind == "O" else ():
        yield from _within(name, item)


@contextmanager
def _whole(path: Path) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # a file can be damaged in many ways
        raise ValueError(
            f"{path.name} is damaged, or no whole .mat file ({error}). Copy or save it again."
        ) from None


def load_variable(path: Path, name: str) -> np.ndarray:
    """Return one of its variables."""
    with _whole(path):
        if not h5py.is_hdf5(path):
            return np.asarray(scipy.io.loadmat(path, variable_names=[name])[name])
        with h5py.File(path) as file:
            return np.asarray(file[name])


def find_signals(path: Path, sfreq: float) -> tuple[str, tuple[int, ...]]:
    """Return the name and the shape of the one variable that can be the signals."""
    with _whole(path):
        shapes = shapes_in(path)
        nested = {
            name: shape for name, shape in nested_shapes_in(path).items() if is_signals(shape)
        }
    candidates = [name for name, shape in shapes.items() if is_signals(shape)]
    largest = max((math.prod(shapes[name]) for name in candidates), default=0)
    if larger := [name for name, shape in nested.items() if math.prod(shape) > largest]:
        raise ValueError(
            f"The largest matrix of {path.name} lies within a struct or a cell ({larger[0]}), "
            "from which no signals are read. Save the signals alone, as a plain matrix."
        )
    if len(candidates) != 1:
        raise ValueError(
            f"{path.name} holds {len(candidates)} matrices that could be signals "
            f"({listing(candidates) or 'all are too small'}). Save the signals alone."
        )
    for name in (n for n, shape in shapes.items() if _RATE.fullmatch(n) and math.prod(shape) == 1):
        if not np.isclose(rate := load_variable(path, name).item(), sfreq, rtol=1e-3):
            raise ValueError(
                f"{path.name} has {name} = {rate:g}, but --sfreq is {sfreq:g}. Correct it."
            )
    return candidates[0], shapes[candidates[0]]
