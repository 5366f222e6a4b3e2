"""Print and save the result."""

import argparse
import itertools
import os
import uuid
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._core.methods import traits
from .._core.results.labelled import to_xarray
from ..viz import plot_matrix

_N_LINKS = 10


def name_outputs(args: argparse.Namespace) -> tuple[Path, Path]:
    """Name the result and the figure. In a folder, a taken name gets a number."""
    stem = f"fastfc_{args.file.stem if args.file else 'simulated'}_{args.method}"
    numbered = (args.out / f"{stem}{f'_{n}' * (n > 1)}.nc" for n in itertools.count(1))
    for result in [args.out] if args.out.suffix == ".nc" else numbered:
        folder = next(parent for parent in result.absolute().parents if parent.exists())
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise OSError(f"{folder} is not a writable folder. Pass another --out.")
        figure = result.with_suffix(".png")
        if args.overwrite or not (result.exists() or figure.exists()):
            return result, figure
    raise FileExistsError(f"{result} or its figure exists. Pass --overwrite, or another --out.")


def print_links(con: Any) -> None:
    """List the strongest links of the mean over epochs."""
    matrix = to_xarray(con).mean("epoch").to_numpy()
    method = traits(con.attrs)
    directed = not method.one_value_per_pair
    listed = ~np.eye(len(matrix), dtype=bool) if directed else ~np.tri(len(matrix), dtype=bool)
    seeds, targets = np.nonzero(listed & np.isfinite(matrix))
    if not len(seeds):
        raise ValueError(
            "No pair has a value: every one is NaN. Choose live channels with --picks."
        )
    values = matrix[seeds, targets]
    strengths = method.strength(values)
    print(f"Strongest links ({con.method}, mean of {con.n_epochs} epoch(s)):")
    for link in np.argsort(-strengths)[:_N_LINKS]:
        ends = con.names[seeds[link]], con.names[targets[link]]
        print(f"  {(' -> ' if directed else ' - ').join(ends):<28} {values[link]:7.3f}")


def save(con: Any, result: Path, figure: Path) -> None:
    """Write both files aside first, so that a failure leaves earlier ones whole."""
    result.parent.mkdir(parents=True, exist_ok=True)
    ax = Figure(figsize=(6.4, 5.4), layout="constrained").add_subplot()
    # Not in a temporary folder, whose private permissions the files would keep.
    stem = result.with_name(f".fastfc_{uuid.uuid4().hex}")
    values, picture = stem.with_suffix(".h5"), stem.with_suffix(".png")
    try:
        con.save(values)  # under a .nc name, h5netcdf would warn
        with warnings.catch_warnings(action="ignore"):  # of letters that the font lacks
            plot_matrix(con, ax=ax, show=False).savefig(picture, dpi=150)
        values.replace(result)
        picture.replace(figure)
    finally:
        values.unlink(missing_ok=True)
        picture.unlink(missing_ok=True)
