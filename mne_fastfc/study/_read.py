"""Read a finished study."""

import json
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from .._core.results.containers import Result
from .._core.results.files import read_connectivity
from .._core.results.metadata import exact_copy, from_exact_copy
from ._compute.folder import FORMAT, INDEX, digest, read_index, write_json
from ._results.gathering import by_observation, mean_of
from ._results.study import Study


class Results(NamedTuple):
    """A study's observations, as :func:`~mne_fastfc.study.read` gives them."""

    #: A row for each observation, with its subject, session and task and the participants' table.
    table: pd.DataFrame
    #: For each method, a list with one result for each row. Its bands lie along ``freqs``.
    results: dict[str, list[Result]]


def read(out: str | PathLike[str]) -> Results:
    """Read the results of a study, ready for :func:`~mne_fastfc.stats.glm`.

    .. versionadded:: 0.2.0

    Parameters
    ----------
    out : path-like
        The folder that :func:`~mne_fastfc.study.run` has filled.

    Returns
    -------
    table : pandas.DataFrame
        A row for each observation. Those are the recordings that the study's tests use, with the
        runs of one session and task averaged.
    results : dict
        For each method, a list with one result for each row of the table.

    Examples
    --------
    >>> table, results = read("results")  # doctest: +SKIP
    >>> stats.glm(results["sl"], table, "group + age", term="age")  # doctest: +SKIP
    """
    out = Path(out).expanduser()
    if "results" not in (index := read_index(out)):
        raise FileNotFoundError(
            f"{out} holds no finished study. Run it, or let it resume, with study.run."
        )
    results = {
        method: [mean_of([_unchanged(out / name, known) for name, known in runs]) for runs in rows]
        for method, rows in index["results"].items()
    }
    return Results(pd.DataFrame(from_exact_copy(json.dumps(index["table"]))), results)


def _unchanged(path: Path, known: str) -> Result:
    if not path.is_file() or digest(path.read_bytes()) != known:
        raise OSError(
            f"{path} is missing or has changed since the study was finished. Run the study again."
        )
    return read_connectivity(path)


def write_index(out: Path, study: Study) -> None:
    """Note which files make each observation."""
    table = json.loads(exact_copy(study.sample.table))
    files = by_observation(study.frame, "file")
    write_json(out / INDEX, {"format": FORMAT, "table": table, "results": files})
