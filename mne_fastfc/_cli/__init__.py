"""Analyse one recording from the command line."""

import argparse
import inspect
import io
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mne

import mne_fastfc as fc

from .._core.methods import METHODS
from . import channels, epoching, output, readers, sidecar
from .wording import for_the_shell

_METHODS = {name: method.function for name, method in METHODS.items() if method.function}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a name may lie outside the console's code page
            stream.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings(action="default", category=RuntimeWarning):
            warnings.showwarning = lambda message, *_, **__: _say("warning: ", message)
            _analyse(args)
    except (OSError, ValueError, TypeError, MemoryError) as error:
        _say("", error)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _say(kind: str, message: object) -> None:
    print(f"mne_fastfc: {kind}{for_the_shell(message)}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m mne_fastfc",
        description="Cut a recording into epochs, print its strongest links, and save the "
        "connectivity of each epoch and a figure of their mean.",
    )
    add = parser.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help="a recording (default: simulated MEG)")
    add("--method", choices=_METHODS, default="sl", help="the measure (default: sl)")
    add("--estimator", choices=["gaussian"], help="the fast, linear form of mi, te and mte")
    add("--fmin", type=float, help="the band's lower edge, in Hz")
    add("--fmax", type=float, help="the band's upper edge, in Hz")
    add("--decim", type=_decim, help="keep every n-th sample; 'auto' suits the band (advised)")
    add(
        "--duration",
        type=float,
        help="the seconds in an epoch (default: 4, or what the band needs)",
    )
    listed: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "NAME"}
    add("--picks", help="the channels, or types, to use (default: good brain channels)", **listed)
    add("--exclude", default=[], help="the channels, or types, to leave out", **listed)
    add("--out", type=Path, default=Path(), help="a folder, or a .nc file (default: here)")
    add("--overwrite", action="store_true", help="replace earlier output")
    return parser


def _decim(text: str) -> int | str:
    if text != "auto" and not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError(f"must be 'auto' or a positive integer, got {text!r}")
    return text if text == "auto" else int(text)


def _analyse(args: argparse.Namespace) -> None:
    for flag, edge in ("--fmin", args.fmin), ("--fmax", args.fmax):
        if edge is not None and not edge >= 0:
            raise ValueError(f"{flag} must be a frequency above 0, got {edge:g}.")
    result, figure = output.name_outputs(args)
    with mne.use_log_level("warning"):
        epochs, picks = _simulate(args) if args.file is None else _prepare(args)
    measure = getattr(fc, _METHODS[args.method])
    chosen = {"method": args.method} if "method" in inspect.signature(measure).parameters else {}
    if args.estimator and "estimator" not in inspect.signature(measure).parameters:
        raise ValueError("--estimator is for --method mi, te and mte. Leave it out.")
    chosen |= {"estimator": args.estimator} if args.estimator else {}
    con = measure(epochs, picks=picks, fmin=args.fmin, fmax=args.fmax, decim=args.decim, **chosen)
    output.print_links(con)
    print("Saved", " and ".join(map(str, output.save(con, result, figure))))


def _simulate(args: argparse.Namespace) -> tuple[mne.BaseEpochs, list[str]]:
    epochs, links = fc.datasets.simulated_meg(
        n_times=epoching.epoch_samples(args, 250), random_state=0
    )
    print(
        "Simulated MEG. True links:", "; ".join(f"{a} - {b} ({k})" for k, (a, b) in links.items())
    )
    return epochs, channels.choose(epochs.info, args.picks, args.exclude)


def _prepare(args: argparse.Namespace) -> tuple[mne.BaseEpochs, list[str]]:
    data = readers.read(args.file)
    if data.info.get("maxshield"):
        print("Recorded with MaxShield: the signals are distorted unless Maxwell-filtered")
    if table := sidecar.find(args.file):
        print(f"Taking the bad channels and the types from {table.name}")
    channels.infer_types(data, sidecar.apply(table, data) if table else ())
    picks = channels.choose(data.info, args.picks, args.exclude)
    print(channels.describe(data.info, picks))
    if pending := sum(not projector["active"] for projector in data.info["projs"]):
        print(f"Applying {pending} projector(s)")
    if isinstance(data, mne.io.BaseRaw):  # its epochs apply the projectors
        data = epoching.cut(data, epoching.epoch_samples(args, data.info["sfreq"], data.n_times))
    elif args.duration is not None:
        raise ValueError(f"{args.file} holds epochs already. Leave --duration out.")
    elif pending:
        data.apply_proj()
    epoching.drop_faulty(data, picks)
    return data, picks
