"""The command for one recording."""

import argparse
from pathlib import Path

import mne

from ..datasets import simulated_meg
from ..study import _channels, _readers
from ..study._cleaning import Cleaned, clean
from ..study._epoching import epoch_samples
from ..study._settings import Cleaning, measure_for
from . import output

_FEWEST_SAMPLES = 500


def analyse(args: argparse.Namespace) -> int:
    """Print the strongest links, and save the result and its figure."""
    for flag, edge in ("--fmin", args.fmin), ("--fmax", args.fmax):
        if edge is not None and not edge >= 0:
            raise ValueError(f"{flag} must be a frequency above 0, got {edge:g}.")
    (method,), file = args.method or ["sl"], args.sources[0] if args.sources else None
    measure, options = measure_for(method, args.estimator)
    result, figure = output.name_outputs(file, method, args.out or Path(), args.overwrite)
    fewest = _FEWEST_SAMPLES * (args.decim if isinstance(args.decim, int) else 1)
    given = {
        name: getattr(args, name)
        for name in ("duration", "picks", "exclude", "reference", "reject", "resample")
    }
    cleaning = Cleaning(((args.fmin, args.fmax),), fewest, **given)
    with mne.use_log_level("warning"):
        epochs, picks, _ = (
            clean(_readers.read(file), file, cleaning, print) if file else _simulate(cleaning)
        )
    con = measure(epochs, picks=picks, fmin=args.fmin, fmax=args.fmax, decim=args.decim, **options)
    output.print_links(con)
    print("Saved", " and ".join(map(str, output.save(con, result, figure))))
    return 0


def _simulate(cleaning: Cleaning) -> Cleaned:
    if cleaning.reference or cleaning.reject or cleaning.resample:
        raise ValueError("--reference, --reject and --resample need a recording. Pass its path.")
    epochs, links = simulated_meg(n_times=epoch_samples(cleaning, 250), random_state=0)
    print(
        "Simulated MEG. True links:", "; ".join(f"{a} - {b} ({k})" for k, (a, b) in links.items())
    )
    return Cleaned(epochs, _channels.choose(epochs.info, cleaning.picks, cleaning.exclude), 0)
