"""Run a study."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .._core import checks
from .._core.decorators import public
from .._core.hints import Decim, Verbose
from .._core.input.call import check_n_jobs
from .._core.messages import collected_warnings
from .._core.results.containers import STAMP
from .._core.results.files import write_whole
from .._version import __version__
from ..stats._inference.corrections import check_correction
from ._compute.folder import SETTINGS, locked, require_own_folder, write_json
from ._compute.running import compute_all
from ._design.joining import find_table, join
from ._design.model import Model, check_model
from ._notes import Doubt, note_of
from ._read import write_index
from ._recordings.finding import as_paths, find_recordings
from ._report.page import as_page
from ._report.verdicts import findings
from ._results.findings import TABLES, Study, conclude
from ._results.tables import as_tsv
from ._settings import BANDS, Settings

_Path = str | os.PathLike[str]


class Summary(NamedTuple):
    """What :func:`~mne_fastfc.study.run` has written."""

    #: The content of ``recordings.tsv``.
    recordings: pd.DataFrame
    #: The content of ``metrics.tsv``.
    metrics: pd.DataFrame
    #: The content of ``tests.tsv``.
    tests: pd.DataFrame
    #: The path of ``report.html``.
    report: Path
    #: The sentences with which the report begins.
    findings: list[str]
    #: How many recordings were computed in this run, and not taken from an earlier one.
    n_computed: int
    #: Whether every recording and every test has succeeded.
    complete: bool


@public
def run(
    source: _Path | Sequence[_Path],
    out: _Path,
    *,
    methods: str | Sequence[str] = "sl",
    bands: str | Sequence[Any] | Mapping[str, tuple[float, float]] = tuple(BANDS),
    chance: str | None = "trials",
    reference: str | None = None,
    reject: float | None = None,
    table: _Path | pd.DataFrame | None = None,
    formula: str | None = None,
    term: str | None = None,
    correction: str | None = "fdr",
    duration: float | None = None,
    picks: str | Sequence[str] | None = None,
    exclude: str | Sequence[str] = (),
    resample: float | None = None,
    decim: Decim = "auto",
    estimator: str | None = None,
    overwrite: bool = False,
    n_jobs: int | None = -1,
    verbose: Verbose = None,
) -> Summary:
    """Analyse a folder of recordings, test their links, and write tables and a report.

    A recording that fails is reported by name, and stops no other. A second run computes only what
    is missing, or what a changed file or setting has made out of date. If a Dask client is active,
    the recordings are shared among its workers. :ref:`study` describes the files.

    Parameters
    ----------
    source : path-like | list of path-like
        A BIDS folder (raw, or with the cleaned epochs of mne-bids-pipeline), a folder of
        recordings, or several files. Nothing is ever written there.
    out : path-like
        The folder for the results.
    methods : str | list of str
        The measures, by the names of the command line, such as ``"sl"`` or ``["sl", "pli"]``.
    bands : str | list | dict
        Names, such as ``"alpha"``, or ranges in Hz, such as ``"20-30"`` or ``(20, 30)``. A dict
        gives ranges your own names. By default delta (1-4 Hz), theta (4-8), alpha (8-13), beta
        (13-30) and gamma (30-40, which stays clear of the mains).
    chance : "trials" | "zero_lag" | "linear" | "reversed" | "none"
        The surrogates whose mean is subtracted, as by :func:`~mne_fastfc.stats.above_chance`.
        ``"zero_lag"`` also removes volume conduction. Nothing is subtracted from a method that the
        surrogates do not suit, and the report says so.
    reference : str | None
        ``"average"``, or the names of the reference electrodes with commas between them. By
        default the recordings keep their reference.
    reject : float | None
        Drop the epochs in which an electrode spans more than so many microvolts.
    table : path-like | pandas.DataFrame | None
        The participants, as a TSV, CSV or xlsx file. By default BIDS's ``participants.tsv``. For
        plain files, one of its columns must hold their names.
    formula, term : str | None
        The model and the term to test, as for :func:`~mne_fastfc.stats.glm`. The formula may use
        the table's columns, and ``session``, ``task`` and ``run``. People who have several
        recordings are tested as repeated measures. Without a formula, nothing is tested.
    correction : "fdr" | "max" | "nbs" | "tfce" | None
        How to correct for the links and bands of one method, as for :func:`~mne_fastfc.stats.glm`.
    duration : float | None
        The length of an epoch, in seconds. By default 4, or what the slowest band needs.
    picks, exclude : str | list of str
        The channels, or types of channel, to use and to leave out. By default the good channels
        that record the brain are used.
    resample : float | None
        Resample every recording to this rate, in Hz. Recordings of different rates need that.
    decim : int | "auto" | None
        As for the measures.
    estimator : "gaussian" | None
        The fast, linear estimator for ``"mi"``, ``"te"`` and ``"mte"``.
    overwrite : bool
        Whether to compute everything again, even if it is up to date.
    n_jobs : int | None
        The number of threads, if there is no cluster. -1 uses every core.
    %(verbose)s

    Returns
    -------
    summary : Summary
        The tables, and the path of the report.

    See Also
    --------
    read
    """
    settings, overwrite = Settings.from_options(locals()), checks.flag("overwrite", overwrite)
    correction, _ = check_correction(correction, 0.01, ["max", "nbs", "tfce"])
    n_jobs, folder = check_n_jobs(n_jobs), Path(out).expanduser()  # type: ignore[assignment]
    sources = as_paths(source)
    recordings = find_recordings(sources)
    require_own_folder(folder, sources, TABLES)
    with collected_warnings() as early:
        design = join(find_table(table, recordings), recordings)
    with collected_warnings():  # the test gives these again
        design, model = check_model(design, formula, term, correction)
    design.doubts.extend(Doubt(note_of(each), []) for each in early)
    with locked(folder):
        _describe_folder(folder, settings, model)
        frame = compute_all(recordings, settings, folder, n_jobs, overwrite)
        return _write(folder, conclude(frame, settings, design, model))


def _describe_folder(out: Path, settings: Settings, model: Model | None) -> None:
    tested = {name: getattr(model, name) for name in ("formula", "term", "correction") if model}
    write_json(out / SETTINGS, settings.described() | tested | STAMP)
    kind = {"Name": "Functional connectivity", "BIDSVersion": "1.9.0", "DatasetType": "derivative"}
    made_by = {"GeneratedBy": [{"Name": "mne_fastfc", "Version": __version__}]}
    write_json(out / "dataset_description.json", kind | made_by)


def _write(out: Path, study: Study) -> Summary:
    for name, table in study.tables.items():
        write_whole(out / name, as_tsv(table))
    write_index(out, study)
    write_whole(report := out / "report.html", as_page(study))
    for doubt in study.doubts:
        doubt.give()
    recordings, metrics, tests = (study.tables[f"{name}.tsv"] for name in Summary._fields[:3])
    n_computed = study.frame.path[study.frame.computed].nunique()
    return Summary(recordings, metrics, tests, report, findings(study), n_computed, study.complete)
