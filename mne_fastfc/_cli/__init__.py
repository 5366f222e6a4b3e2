"""Analyse one recording from the command line."""

import argparse
import itertools
import os
import sys
import tempfile
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np
from matplotlib.figure import Figure

import mne_fastfc as fc

_METHODS: dict[str, Callable[..., Any]] = {
    "sl": fc.synchronization_likelihood,
    "cross_apen": fc.cross_approximate_entropy,
    "cross_sampen": fc.cross_sample_entropy,
    **{name: partial(fc.generalized_synchronization, method=name) for name in "shnml"},
    "mi": fc.mutual_information,
    **{
        name: partial(fc.phase_synchronization, method=name)
        for name in ("plv", "pli", "wpli", "imcoh")
    },
}
_DURATION, _FEWEST_SAMPLES, _N_LINKS = 4.0, 500, 10


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    args = _parser().parse_args(argv)
    try:
        with mne.use_log_level("warning"):
            result, figure = _outputs(args)
            epochs = (
                _simulate(args.duration) if args.file is None else _read(args.file, args.duration)
            )
        con = _METHODS[args.method](epochs, fmin=args.fmin, fmax=args.fmax, decim=args.decim)
        _print_links(con)
        _save(con, result, figure)
    except (OSError, ValueError, TypeError, MemoryError) as error:
        print(f"mne_fastfc: {' '.join(str(error).split())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    print(f"Saved {result} and {figure}")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m mne_fastfc",
        description="Cut a recording into epochs, print its strongest links, and save the "
        "connectivity of each epoch and a figure of their mean.",
    )
    add = parser.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help="a recording (default: simulated MEG)")
    add("--method", choices=_METHODS, default="sl", help="the measure (default: sl)")
    add("--fmin", type=float, help="the band's lower edge, in Hz")
    add("--fmax", type=float, help="the band's upper edge, in Hz")
    add("--decim", type=_decim, help="keep every n-th sample; 'auto' suits the band (advised)")
    add("--duration", type=float, help="the length of an epoch, in seconds (default: about 4)")
    add("--out", type=Path, default=Path(), help="a folder, or a .nc file (default: here)")
    add("--overwrite", action="store_true", help="replace earlier output")
    return parser


def _decim(text: str) -> int | str:
    if text != "auto" and not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError(f"must be 'auto' or a positive integer, got {text!r}")
    return text if text == "auto" else int(text)


def _outputs(args: argparse.Namespace) -> tuple[Path, Path]:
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


def _epoch_samples(duration: float | None, sfreq: float, n_times: float = np.inf) -> int:
    if duration is None:
        return int(min(max(round(_DURATION * sfreq), _FEWEST_SAMPLES), n_times))
    if not 10 <= duration * sfreq < n_times + 0.5:
        raise ValueError(f"--duration must be from {10 / sfreq:g} to {n_times / sfreq:g} s here.")
    return round(duration * sfreq)


def _simulate(duration: float | None) -> mne.BaseEpochs:
    epochs, links = fc.datasets.simulated_meg(n_times=_epoch_samples(duration, 250), random_state=0)
    print(
        "Simulated MEG. True links:", "; ".join(f"{a} - {b} ({k})" for k, (a, b) in links.items())
    )
    return epochs


def _read(path: Path, duration: float | None) -> mne.BaseEpochs:
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist. Check the path.")
    is_epochs = path.name.endswith(("epo.fif", "epo.fif.gz"))
    try:
        with warnings.catch_warnings(action="ignore"):
            data = (mne.read_epochs if is_epochs else mne.io.read_raw)(
                path, preload=True, verbose="error"
            )
    except Exception as error:  # each of MNE's readers fails in its own way
        raise OSError(f"{path} is not a recording that MNE can read: {error}") from error
    if is_epochs:
        if duration is not None:
            raise ValueError(f"{path} holds epochs already. Leave --duration out.")
        return data
    size = _epoch_samples(duration, data.info["sfreq"], data.n_times)
    starts = data.first_samp + np.arange(0, data.n_times - size + 1, size)
    events = np.column_stack([starts, np.zeros_like(starts), np.ones_like(starts)])
    tmax = (size - 1) / data.info["sfreq"]
    epochs = mne.Epochs(data, events, None, 0, tmax, None, proj=False).drop_bad(verbose="error")
    if not len(epochs):
        raise ValueError("Every epoch overlaps a BAD annotation. Pass a shorter --duration.")
    return epochs


def _print_links(con: Any) -> None:
    matrix = fc.to_xarray(con).mean("epoch").to_numpy()
    directed = not np.allclose(abs(matrix), abs(matrix.T), equal_nan=True)
    listed = ~np.eye(len(matrix), dtype=bool) if directed else ~np.tri(len(matrix), dtype=bool)
    seeds, targets = np.nonzero(listed & np.isfinite(matrix))
    values = matrix[seeds, targets]
    weakness = values if con.attrs.get("dissimilarity") else -values
    print(f"Strongest links ({con.method}, mean of {con.n_epochs} epoch(s)):")
    for link in np.argsort(-abs(values) if con.method == "imcoh" else weakness)[:_N_LINKS]:
        ends = con.names[seeds[link]], con.names[targets[link]]
        print(f"  {(' -> ' if directed else ' - ').join(ends):<28} {values[link]:7.3f}")


def _save(con: Any, result: Path, figure: Path) -> None:
    """Write both files aside first, so that a failure leaves earlier ones whole."""
    result.parent.mkdir(parents=True, exist_ok=True)
    ax = Figure(figsize=(6.4, 5.4), layout="constrained").add_subplot()
    with tempfile.TemporaryDirectory(dir=result.parent) as folder:
        con.save(Path(folder, "new.h5"))  # under a .nc name, h5netcdf would warn
        fc.viz.plot_matrix(con, ax=ax, show=False).savefig(Path(folder, "new.png"), dpi=150)
        Path(folder, "new.h5").replace(result)
        Path(folder, "new.png").replace(figure)
