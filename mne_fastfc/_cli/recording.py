"""The command for one recording."""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import mne

from .._core import checks
from .._core.methods import METHODS
from ..datasets import simulated_meg
from ..study._compute.recordings.finding import one_recording
from ..study._compute.recordings.matrices import check_matrix
from ..study._compute.recordings.recording import Recording
from ..study._compute.settings import measure_for, require_use_of
from ..study._compute.steps import (
    Channels,
    Cutting,
    GoodChannels,
    apply_all,
    open_signals,
    option_names,
    steps_from,
)
from ..study._compute.steps.base import Signals, Step
from ..study._compute.steps.channels import resolve
from ..study._compute.steps.continuous import apply_without_cutting
from . import figures, output

_FEWEST_SAMPLES = 500


def analyse(args: argparse.Namespace) -> int:
    """Print the strongest links, and save the result and its figure."""
    for flag, edge in ("--fmin", args.fmin), ("--fmax", args.fmax):
        if edge is not None and not edge >= 0:
            raise ValueError(f"{flag} must be a frequency above 0, got {edge:g}.")
    (method,), file = args.method or ["sl"], args.sources[0] if args.sources else None
    require_use_of(args.estimator, (method,))
    _check_windows(args, method)
    measure, options = measure_for(method, args.estimator)
    result, figure = output.name_outputs(file, method, args.out or Path(), args.overwrite)
    fewest = _FEWEST_SAMPLES * (args.decim if isinstance(args.decim, int) else 1)
    given = vars(args) | {"bands": ((args.fmin, args.fmax),), "fewest_samples": fewest}
    steps = steps_from({name: given[name] for name in option_names() if given[name] is not None})
    with mne.use_log_level("warning"):
        signals = _prepare(file, steps, given) if file else _simulate(steps, given)
    options |= {"fmin": args.fmin, "fmax": args.fmax, "decim": args.decim}
    if args.n_jobs is not None:
        options["n_jobs"] = args.n_jobs
    raw = signals.data if isinstance(signals.data, mne.io.BaseRaw) else None
    if args.window is not None:
        options |= {"window": args.window, "hop": args.hop, "reject_by_annotation": raw is not None}
    con = measure(signals.data, picks=signals.picks, **options)
    strongest = output.print_links(con)
    if args.window is None:
        draw = partial(output.draw_matrix, con)
    else:
        draw = partial(figures.draw_course, con, strongest, raw)
    print("Saved", " and ".join(map(str, output.save(con, result, figure, draw))))
    return 0


def _check_windows(args: argparse.Namespace, method: str) -> None:
    if args.window is None and args.hop is not None:
        raise ValueError("--hop is the distance between windows. Pass their length with --window.")
    for flag, seconds in ("--window", args.window), ("--hop", args.hop):
        if seconds is not None:
            checks.number(flag, seconds, above=0)
    if args.window is not None and METHODS[method].pooled:
        raise ValueError(
            f"--method {method} gives one network for the whole recording. Leave --window out, or "
            "pass --method te."
        )


def _prepare(file: Path, steps: Sequence[Step], options: dict[str, Any]) -> Signals:
    matrix = check_matrix(options["sfreq"], options["unit"], options["channels"])
    recording = one_recording(file, matrix)
    if matrix and not recording.matrix:
        raise ValueError(f"{file.name} tells its own rate. To change it, pass --resample.")
    signals = open_signals(recording, print)
    resolve(signals.data.info, options["exclude"], "--exclude")  # in a study, some may lack one
    if options["window"] is None or not isinstance(signals.data, mne.io.BaseRaw):
        return apply_all(steps, signals)
    if options["duration"] is not None:
        raise ValueError(
            "With --window the recording is not cut into epochs. Leave --duration out."
        )
    return apply_without_cutting(steps, signals)


def _simulate(steps: Sequence[Step], options: dict[str, Any]) -> Signals:
    changing = [step for step in steps if step.is_on and step.key()]
    others = [step for step in changing if not isinstance(step, Channels | GoodChannels | Cutting)]
    given = [name for name in ("sfreq", "unit", "channels") if options[name]]
    if flags := [f"--{name}" for name in (*given, *(n for step in others for n in step.key()))]:
        raise ValueError(f"{flags[0]} needs a recording. Pass its path.")
    (cutting,) = (step for step in steps if isinstance(step, Cutting))
    n_times = cutting.epoch_samples(250)
    epochs, links = simulated_meg(n_times=n_times, random_state=0)
    resolve(epochs.info, options["exclude"], "--exclude")
    said = "; ".join(f"{a} - {b} ({kind})" for kind, (a, b) in links.items())
    print(f"Simulated MEG. True links: {said}")
    picks = Channels(options["picks"], options["exclude"]).choose(epochs.info)
    return Signals(epochs, Recording(Path(), "simulated", "", {}), print, picks)
