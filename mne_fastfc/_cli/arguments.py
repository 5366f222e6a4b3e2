"""The flags."""

import argparse
import itertools
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._core.methods import OFFERED
from .._version import __version__

#: The flags that each release has added.
_RELEASED = (
    "help method fmin fmax duration out overwrite",
    "decim picks exclude",
    "demo-study version estimator reference reject resample bands chance table formula term "
    "correction scheduler",
    "clean iclabel align prepare sfreq unit n-surrogates select conditions tmin tmax regions "
    "predict",
    "window hop",
    "notch crop save-clean channels pattern unequal-variances n-jobs",
)
_EXAMPLES = """\
One recording: the strongest links of its alpha band, with a figure.

  mne-fastfc recording.edf --fmin 8 --fmax 13 --decim auto

A study: clean the recordings in data/patients and data/controls, compare
the two groups, and write tables and a report into the folder results.

  mne-fastfc data --out results --clean --method sl,pli --chance zero_lag \\
      --pattern "{group}/{subject}" --formula group

"""
_MEANINGS = {
    "sl": "synchronization likelihood: both signals repeat their patterns together",
    "s, h, n, m, l": "five indices of generalized synchronization: moments that look alike in one "
    "signal also look alike in the other; l is the most robust",
    "cross_apen": "cross-approximate entropy: how much two signals differ in regularity",
    "cross_sampen": "cross-sample entropy: the same, with less bias",
    "mi": "mutual information: how much one signal tells of the other",
    "te": "transfer entropy: how much one signal's past helps to predict the other",
    "mte": "multivariate transfer entropy: the same, beyond all other channels",
    "pte": "phase transfer entropy: the same for the phases of two rhythms",
    "dpte": "directed phase transfer entropy: which of the two leads",
    "correlation": "the signals rise and fall at the same moments",
    "plv": "phase-locking value: two rhythms keep in step",
    "pli": "phase lag index: one rhythm steadily runs ahead of the other",
    "wpli": "weighted phase lag index: the same, and less disturbed by noise",
    "imcoh": "imaginary coherency: the same, with a sign for which one leads",
    "aec": "amplitude envelope correlation: two rhythms grow and fade together",
    "wsmi": "weighted symbolic mutual information: shared ups and downs",
}


class _Parser(argparse.ArgumentParser):
    """Begins its help with the examples, and ends it with the methods."""

    def format_help(self) -> str:
        methods = [
            textwrap.fill(meaning, 79, initial_indent=f"  {name:<15}", subsequent_indent=" " * 17)
            for name, meaning in _MEANINGS.items()
        ]
        return f"{_EXAMPLES}{super().format_help()}\nthe methods:\n" + "\n".join(methods) + "\n"


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the arguments, or exit with the help or a usage error."""
    parser = _Parser(
        "mne-fastfc",
        usage="mne-fastfc [SOURCE ...] [options]",
        description="Compute functional connectivity. For one recording, print its strongest "
        "links, and save the result and a figure. For a folder or several files, run a study: "
        "write each recording's results, tables, tests and a report.",
    )
    add = parser.add_argument
    add(
        "sources",
        nargs="*",
        type=Path,
        metavar="SOURCE",
        help="a recording, several, a folder of them, or a BIDS folder (default: simulated MEG)",
    )
    add(
        "--out",
        type=Path,
        help="the folder for the output or, for one recording, a .nc file (default: here)",
    )
    add("--overwrite", action="store_true", help="replace earlier output, and compute all again")
    add("--n-jobs", type=int, metavar="N", help="the number of threads (default: every core)")
    add("--demo-study", action="store_true", help="run a small simulated study with a known effect")
    add("--version", action="version", version=f"mne-fastfc {__version__}")
    _add_measure(parser.add_argument_group("the measure").add_argument)
    _add_cleaning(parser.add_argument_group("channels and epochs").add_argument)
    _add_windows(parser.add_argument_group("one recording over time").add_argument)
    _add_matrices(parser.add_argument_group("recordings that are matrices of numbers").add_argument)
    _add_study(parser.add_argument_group("a study").add_argument)
    return parser.parse_args(list(map(_spelled_out, sys.argv[1:] if argv is None else argv)))


def _spelled_out(word: str) -> str:
    """Let the beginning of a flag mean what it meant before later flags came to share it."""
    start, sign, value = word.partition("=")
    for known in itertools.accumulate(each.split() for each in _RELEASED):
        flags = [f"--{name}" for name in known if f"--{name}".startswith(start)]
        if len(flags) == 1:
            return f"{flags[0]}{sign}{value}"
    return word


def _add_measure(add: Any) -> None:
    add(
        "--method",
        type=_methods,
        metavar="NAME",
        help="one of the methods at the end of this page; for a study, several with commas, "
        "and your own as name=module:function (default: sl)",
    )
    add("--estimator", choices=["gaussian"], help="the fast, linear form of mi, te and mte")
    add("--fmin", type=float, metavar="HZ", help="the band's lower edge")
    add("--fmax", type=float, metavar="HZ", help="the band's upper edge")
    add(
        "--decim",
        type=_decim,
        metavar="N",
        help="keep every n-th sample; 'auto' suits the band (advised, and a study's default)",
    )


def _add_cleaning(add: Any) -> None:
    listed = {"nargs": "+", "action": "extend", "metavar": "NAME"}
    add("--picks", help="the channels, or types, to use (default: good brain channels)", **listed)
    add("--exclude", default=[], help="the channels, or types, to leave out", **listed)
    add(
        "--duration",
        type=float,
        metavar="SECONDS",
        help="the length of an epoch (default: 4, or what the band needs)",
    )
    add(
        "--reference",
        metavar="NAME",
        help="'average', 'bipolar' for implants, or electrodes with commas (default: as recorded)",
    )
    add(
        "--reject",
        type=float,
        metavar="MICROVOLTS",
        help="drop epochs in which an electrode spans more",
    )
    add("--resample", type=float, metavar="HZ", help="change the sampling rate first")
    add("--crop", type=float, metavar="SECONDS", help="use only so much, from the start")
    add("--notch", type=float, metavar="HZ", help="filter out the hum of the mains, at 50 or 60 Hz")
    add("--clean", action="store_true", help="remove drift, blinks, noisy electrodes and muscle")
    add(
        "--iclabel",
        dest="clean",
        action="store_const",
        const="iclabel",
        help="clean, and let ICLabel find the eyes (needs mne-icalabel)",
    )
    add("--align", action="store_true", help="remove the delays of channels that were read in turn")
    add("--prepare", metavar="MODULE:FUNCTION", help="a step of your own, which comes first")


def _add_windows(add: Any) -> None:
    add(
        "--window",
        type=float,
        metavar="SECONDS",
        help="measure in windows of this length, and draw the course; no epochs are cut",
    )
    add(
        "--hop",
        type=float,
        metavar="SECONDS",
        help="the distance from one window to the next (default: their length)",
    )


def _add_matrices(add: Any) -> None:
    add("--sfreq", type=float, metavar="HZ", help="the rate of CSV, TSV, TXT, .npy and .mat files")
    add("--unit", help="their unit: V, mV, uV or nV (default: uV)")
    add("--channels", metavar="NAMES", help="their channels' names with commas, or a file of them")


def _add_study(add: Any) -> None:
    add(
        "--bands",
        help="names or ranges, as in theta,alpha,20-30 (default: delta,theta,alpha,beta,gamma)",
    )
    add(
        "--chance",
        choices=["trials", "zero_lag", "linear", "reversed", "none"],
        help="the surrogates to subtract; zero_lag also removes volume conduction (default: "
        "trials)",
    )
    add("--n-surrogates", type=int, metavar="N", help="how many of them to average (default: 10)")
    add(
        "--table",
        type=Path,
        metavar="FILE",
        help="the participants, as TSV, CSV or xlsx (default: BIDS's participants.tsv)",
    )
    add(
        "--pattern",
        help="the parts of the files' paths, as in '{group}/{state}/{subject}'; each is a column "
        "for the formula",
    )
    add(
        "--select",
        action="append",
        metavar="NAME=VALUE",
        help="the recordings to use, as in task=rest,datatype=eeg or group=a,b",
    )
    add("--conditions", metavar="NAMES", help="the events to compare, as in T1,T2 or T0,move=T1+T2")
    add("--tmin", type=float, metavar="SECONDS", help="the start of the window around each event")
    add("--tmax", type=float, metavar="SECONDS", help="its end (default: each annotation's span)")
    add("--formula", help="the model, such as 'group + age'")
    add("--term", help="the term of the model to test")
    add(
        "--unequal-variances",
        dest="equal_var",
        action="store_false",
        help="do not assume that the groups vary alike",
    )
    add(
        "--correction",
        choices=["fdr", "max", "nbs", "tfce", "none"],
        help="for the many links (default: fdr)",
    )
    add(
        "--regions",
        metavar="FILE",
        help="a table with the columns region and channel, or none (default: the five lobes)",
    )
    add(
        "--save-clean",
        action="store_true",
        help="save the cleaned recordings, so that another study can start from them",
    )
    add("--predict", metavar="COLUMN", help="predict it in people whom the model has not seen")
    add(
        "--scheduler",
        metavar="ADDRESS",
        help="share the recordings among the workers of a Dask cluster",
    )


def _methods(text: str) -> list[str]:
    names = [word.strip() if ":" in word else word.strip().lower() for word in text.split(",")]
    if unknown := [name for name in names if name not in OFFERED and ":" not in name]:
        raise argparse.ArgumentTypeError(
            f"invalid choice: {unknown[0]!r} (choose from {', '.join(OFFERED)})"
        )
    return names


def _decim(text: str) -> int | str:
    if text != "auto" and not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError(f"must be 'auto' or a positive integer, got {text!r}")
    return text if text == "auto" else int(text)
