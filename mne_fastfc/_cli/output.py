"""Print and save the result."""

import io
import itertools
import os
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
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
        folder = next(parent for parent in result.absolute().parents if parent.exists())
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise OSError(f"{folder} is not a writable folder. Pass another --out.")
        figure = result.with_suffix(".png")
        if overwrite or not (result.exists() or figure.exists()):
            return result, figure
    raise FileExistsError(f"{result} or its figure exists. Pass --overwrite, or another --out.")


def print_links(con: Any) -> None:
    """List the strongest links of the mean over epochs."""
    matrix = epoch_mean(to_xarray(con)).to_numpy()
    method = traits(con)
    directed = not (method.undirected or method.signed)
    listed = ~np.eye(len(matrix), dtype=bool) if directed else ~np.tri(len(matrix), dtype=bool)
    seeds, targets = np.nonzero(listed & np.isfinite(matrix))
    if not len(seeds):
        raise ValueError(
            "No pair has a value: every one is NaN. Choose live channels with --picks."
        )
    values = matrix[seeds, targets]
    strongest = np.argsort(-method.strength(values))[:_N_LINKS]
    if method.pooled:  # it has chosen its links itself
        print(f"{np.count_nonzero(values)} direct link(s) ({con.method}, all epochs pooled):")
        strongest = strongest[values[strongest] != 0]
    else:
        print(f"Strongest links ({con.method}, mean of {con.n_epochs} epoch(s)):")
    for link in strongest:
        ends = con.names[seeds[link]], con.names[targets[link]]
        print(f"  {(' -> ' if directed else ' - ').join(ends):<28} {values[link]:7.3f}")
    if (share := Attrs.of(con).zero_lag_share) is not None:
        print(f"Correlation at zero lag explains about {share:.0%} of all links' pattern.")
    if doubtful_share(con):
        print("Volume conduction can cause that. --method pli and wpli ignore zero lag.")


def save(con: Any, result: Path, figure: Path) -> list[Path]:
    """Write the result and, if that can be done, its figure. Return what was written."""
    write_whole(result, as_bytes(con))
    try:
        ax, picture = Figure(figsize=(6.4, 5.4), layout="constrained").add_subplot(), io.BytesIO()
        with warnings.catch_warnings(action="ignore"):  # of letters that the font lacks
            plot_matrix(con, ax=ax, show=False).savefig(picture, format="png", dpi=150)
        write_whole(figure, picture.getvalue())
    except Exception as error:  # whatever a figure dies of, the result is safe
        with suppress(OSError):
            figure.unlink()  # an earlier one would not show this result
        warn(FastFCWarning, f"The figure could not be saved: {error}", "The result is whole.")
        return [result]
    return [result, figure]
