"""One call of a measure: its shared arguments, checked."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...exceptions import DataWarning
from .. import checks
from ..hints import Data, Decim, Edges, Indices, Jobs, Names, Picks, Verbose
from ..memory import require_memory
from ..messages import listing, warn
from .bands import Band, parse_bands
from .decimation import check_decim
from .faults import Faults
from .selection import Nodes, select_nodes, select_samples
from .sources import Source, open_source
from .timing import Timing, check_timing

_BYTES_PER_PAIR = 150  # the lists of pairs, and mne-connectivity's label for each


@dataclass(frozen=True)
class Call:
    """What to read, and how to run."""

    source: Source
    nodes: Nodes
    crop: range
    timing: Timing
    bands: list[Band]
    has_band_axis: bool
    filtered: bool
    decim: Decim
    average: bool
    n_jobs: int | str | None
    faults: Faults  # fills up as the data is read


def start_call(
    data: Data,
    *,
    window: float | None = None,
    hop: float | None = None,
    across: Literal["time", "epochs"] = "time",
    reject_by_annotation: bool = False,
    faverage: Literal[True] = True,
    picks: Picks = None,
    indices: Indices = None,
    names: Names = None,
    sfreq: float | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    fmin: Edges = None,
    fmax: Edges = None,
    filtered: bool = False,
    decim: Decim = None,
    average: bool = False,
    n_jobs: Jobs = -1,
    verbose: Verbose = None,
) -> Call:
    """Check the arguments that all measures share. Their help pages list them from here.

    Only ``verbose`` is not used, as the measures' decorator has applied it.
    """
    if not checks.flag("faverage", faverage):
        raise ValueError(
            "faverage=False asks for a value at each frequency, but each band gives one value "
            "here. Pass several narrow bands, as lists in fmin and fmax."
        )
    average = checks.flag("average", average)
    checked_jobs = check_n_jobs(n_jobs)
    source = open_source(data, names, sfreq)
    crop = select_samples(source, tmin, tmax)
    is_all = isinstance(indices, str) and indices == "all"  # mne-connectivity's word for None
    nodes = select_nodes(source, picks, None if is_all else indices)
    timing = check_timing(source, window, hop, across, reject_by_annotation)
    source = source.rejecting() if timing.rejects else source
    faults = Faults(source, nodes.channels, crop, by_window=timing.has_windows)
    call = Call(
        faults.filled_source(),
        nodes,
        crop,
        timing,
        bands=parse_bands(fmin, fmax, source.sfreq),
        has_band_axis=any(np.asarray(edge).ndim for edge in (fmin, fmax)),
        filtered=checks.flag("filtered", filtered),
        decim=check_decim(decim),
        average=average,
        n_jobs=checked_jobs,
        faults=faults,
    )
    n_pairs = len(nodes.channels) ** 2 if nodes.indices is None else len(nodes.indices[0])
    require_memory(
        n_pairs * _BYTES_PER_PAIR,
        f"Listing {n_pairs} pairs of {len(nodes.channels)} signals",
        "Choose fewer with picks or indices; for source estimates, extract label time courses.",
    )
    _check_bad_spans(call)
    _warn_of_pending_projectors(call)
    return call


def check_n_jobs(n_jobs: Any) -> int | str | None:
    """Return ``n_jobs`` if joblib or MNE would understand it."""
    if n_jobs is None or (isinstance(n_jobs, str) and n_jobs == "cuda"):
        return n_jobs
    if not checks.is_integer(n_jobs) or n_jobs == 0:
        raise ValueError(
            f"n_jobs must be a non-zero integer (-1 for all cores) or 'cuda', got {n_jobs!r}."
        )
    return int(n_jobs)


def _check_bad_spans(call: Call) -> None:
    start, stop = call.crop.start, call.crop.stop
    count = sum(span.start < stop and span.stop > start for span in call.source.bad_spans)
    by_epochs = "mne.make_fixed_length_epochs(raw, duration, reject_by_annotation=True)"
    if count and not call.timing.rejects:
        by_windows = "reject_by_annotation=True" + " and a window" * (not call.timing.has_windows)
        warn(
            DataWarning,
            f"The Raw has {count} BAD annotation(s), and their samples are included.",
            f"To leave them out, pass {by_windows}, or cut the Raw with {by_epochs}.",
        )
    elif count and not call.timing.has_windows:
        raise ValueError(
            "reject_by_annotation leaves out the windows that a BAD annotation reaches, and here "
            f"the whole Raw is one window. Pass window, or cut the Raw with {by_epochs}."
        )


def _warn_of_pending_projectors(call: Call) -> None:
    used = {call.source.names[channel] for channel in call.nodes.channels}
    projectors = call.source.info["projs"] if call.source.info else []
    pending = [
        p["desc"] for p in projectors if not p["active"] and used & set(p["data"]["col_names"])
    ]
    if pending:
        warn(
            DataWarning,
            f"Projectors are not applied yet ({listing(pending, 3)}), so the reference or "
            "artefacts that they remove still couple the channels.",
            "Call apply_proj() on the data first, or del_proj() to do without them.",
        )
