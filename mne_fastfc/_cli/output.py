"""Print and save the result."""

import io
import itertools
import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from .._core.attrs import Attrs
from .._core.messages import warn
from .._core.methods import traits
from .._core.results.files import as_bytes, write_whole
from .._core.results.labelled import to_xarray
from .._core.results.mixing import doubtful_share
from .._core.results.subjects import epoch_mean
from ..exceptions import FastFCWarning
from ..viz import plot_matrix

_N_LINKS = 10


def name_outputs(file: Path | None, method: str, out: Path, overwrite: bool) -> tuple[Path, Path]:
    """Name the result and the figure. In a folder, a taken name gets a number."""
    stem = f"fastfc_{file.stem if file else 'simulated'}_{method}"
    numbered = (out / f"{stem}{f'_{n}' * (n > 1)}.nc" for n in itertools.count(1))
    for result in [out] if out.suffix == ".nc" else numbered:
        folder = next(parent for parent in result.absolute().parents if os.path.lexists(parent))
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise OSError(f"{folder} is not a writable folder. Pass another --out.")
        figure = result.with_suffix(".png")
        if overwrite or not (result.exists() or figure.exists()):
            return result, figure
    raise FileExistsError(f"{result} or its figure exists. Pass --overwrite, or another --out.")


def print_links(con: Any) -> list[tuple[str, str]]:
    """List the strongest links of the mean over epochs and windows, and return their ends."""
    array = epoch_mean(to_xarray(con))
    matrix = (array.mean("times") if "times" in array.dims else array).to_numpy()
    method = traits(con)
    directed = not (method.undirected or method.signed)
    listed = ~np.eye(len(matrix), dtype=bool) if directed else ~np.tri(len(matrix), dtype=bool)
    seeds, targets = np.nonzero(listed & np.isfinite(matrix))
    if not len(seeds):
        shorter = ", or a shorter --window that fits between the bad spans" * (
            "times" in array.dims
        )
        raise ValueError(
            f"No pair has a value: every one is NaN. Choose live channels with --picks{shorter}."
        )
    values = matrix[seeds, targets]
    strongest = np.argsort(-method.strength(values))[:_N_LINKS]
    if method.pooled:  # it has chosen its links itself
        print(f"{np.count_nonzero(values)} direct link(s) ({con.method}, all epochs pooled):")
        strongest = strongest[values[strongest] != 0]
    else:
        print(f"Strongest links ({con.method}, mean of {_what_is_averaged(con, array)}):")
    links = [(con.names[seeds[link]], con.names[targets[link]]) for link in strongest]
    for ends, value in zip(links, values[strongest], strict=True):
        print(f"  {(' -> ' if directed else ' - ').join(ends):<28} {value:7.3f}")
    if (share := Attrs.of(con).zero_lag_share) is not None:
        print(f"Correlation at zero lag explains about {share:.0%} of all links' pattern.")
    if doubtful_share(con):
        print("Volume conduction can cause that. --method pli and wpli ignore zero lag.")
    return links


def _what_is_averaged(con: Any, array: xr.DataArray) -> str:
    epochs = f"{con.n_epochs} epoch(s)"
    if "times" not in array.dims:
        return epochs
    n_known = array.where(array.seed != array.target).notnull().any(["seed", "target"]).sum().item()
    n_windows = array.sizes["times"]
    windows = f"{n_known} of {n_windows} windows" if n_known < n_windows else f"{n_known} window(s)"
    return windows if con.n_epochs == 1 else f"{windows} in {epochs}"


def draw_matrix(con: Any) -> Figure:
    """Draw the mean over the epochs."""
    ax = Figure(figsize=(6.4, 5.4), layout="constrained").add_subplot()
    return plot_matrix(con, ax=ax, show=False)


def save(con: Any, result: Path, figure: Path, draw: Callable[[], Figure]) -> list[Path]:
    """Write the result and, if that can be done, its figure. Return what was written."""
    write_whole(result, as_bytes(con))
    try:
        picture = io.BytesIO()
        with warnings.catch_warnings(action="ignore"):  # of letters that the font lacks
            draw().savefig(picture, format="png", dpi=150)
        write_whole(figure, picture.getvalue())
    except Exception as error:  # whatever a figure dies of, the result is safe
        with suppress(OSError):
            figure.unlink()  # an earlier one would not show this result
        warn(FastFCWarning, f"The figure could not be saved: {error}", "The result is whole.")
        return [result]
    return [result, figure]
