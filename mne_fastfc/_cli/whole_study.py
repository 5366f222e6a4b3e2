"""The command for a study."""

import argparse
import inspect
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from .. import study
from ..study._compute.recordings.kinds import is_one_recording
from ..study._demo import TRUTH, write_demo

_OF_A_STUDY = (
    *("bands", "chance", "n_surrogates", "table", "formula", "term", "correction", "select"),
    *("conditions", "regions", "predict", "pattern", "save_clean"),
)


def is_meant(args: argparse.Namespace) -> bool:
    """Tell whether the arguments ask for more than one method on one recording."""
    flagged = any(getattr(args, name) for name in (*_OF_A_STUDY, "scheduler", "demo_study"))
    methods = args.method or []
    several = len(args.sources) > 1 or len(methods) > 1 or ":" in "".join(methods)
    return (
        flagged
        or args.equal_var is False
        or several
        or not all(map(is_one_recording, args.sources))
    )


def analyse(args: argparse.Namespace) -> int:
    """Run the study, and print what it found."""
    if (args.window, args.hop) != (None, None):
        raise ValueError(
            "--window and --hop are for one recording and one method, without the flags of a "
            "study. Leave them out, or run each recording by itself."
        )
    sources, out, options = args.sources, args.out, {}
    if args.demo_study and not sources:
        print(TRUTH)
        folder = out or Path("fastfc_demo")
        sources, out = [folder / "recordings"], folder / "results"
        options = write_demo(sources[0])
    elif args.demo_study or not sources:
        raise ValueError(
            "A study needs either its recordings or --demo-study. Pass one of the two."
        )
    if out is None or out.suffix == ".nc":
        raise ValueError("A study needs a folder for its results. Pass one with --out.")
    with _cluster(args.scheduler):
        summary = study.run(sources, out, verbose="info", **options | _given(args))
    print(*summary.findings[: len(summary.findings) - len(summary.verdicts)], sep="\n")
    kept = len(summary.recordings) - summary.n_computed
    print(f"Computed {summary.n_computed} recording(s); {kept} were up to date.")
    print(f"The report is {summary.report}")
    return 0 if summary.complete else 1


def _given(args: argparse.Namespace) -> dict[str, Any]:
    """Return the flags that were given and are keywords of ``study.run``."""
    keywords = inspect.signature(study.run).parameters.keys() & vars(args).keys() - {"out"}
    given = {name: getattr(args, name) for name in keywords} | {"methods": args.method}
    given["select"] = args.select and ",".join(args.select)
    if (args.fmin, args.fmax) != (None, None):
        if args.bands or None in (args.fmin, args.fmax):
            raise ValueError("A study takes either --bands, or both --fmin and --fmax.")
        given["bands"] = [(args.fmin, args.fmax)]
    given = {name: value for name, value in given.items() if value is not None}
    return given | ({"correction": None} if args.correction == "none" else {})


def _cluster(address: str | None) -> AbstractContextManager[Any]:
    if address is None:
        return nullcontext()
    try:
        from distributed import Client
    except ImportError:
        raise OSError("--scheduler needs Dask. Run: pip install 'dask[distributed]'") from None
    try:
        return Client(address, timeout=10)
    except OSError:
        raise OSError(
            f"No Dask scheduler answers at {address}. Check the address, and that it runs."
        ) from None
