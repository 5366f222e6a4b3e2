"""Run a study."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .._core import checks
from .._core.attrs import STAMP
from .._core.decorators import public
from .._core.hints import Decim, Verbose
from .._core.input.call import check_n_jobs
from .._core.results.files import write_whole
from .._version import __version__
from ..stats._inference.corrections import check_correction
from ._compute.folder import SETTINGS, locked, require_own_folder, write_json
from ._compute.running import compute_all
from ._design.model import Model
from ._design.planning import make_plan
from ._read import write_index
from ._recordings.finding import as_paths, find_recordings
from ._recordings.matrices import check_matrix
from ._report.page import as_page
from ._report.verdicts import findings
from ._results.findings import TABLES, Study, conclude
from ._results.tables import as_tsv
from ._settings import BANDS, Settings

_Path = str | os.PathLike[str]


class _Fields(NamedTuple):
    recordings: pd.DataFrame
    metrics: pd.DataFrame
    tests: pd.DataFrame
    report: Path
    findings: list[str]
    n_computed: int
    complete: bool


def _table(name: str) -> Any:
    """Offer a table that the run has attached. Users unpack the tuple, so that must not grow."""

    def get(summary: Any) -> pd.DataFrame:
        return vars(summary).get("_tables", {}).get(f"{name}.tsv", pd.DataFrame())

    return property(get, doc=f"The content of ``{name}.tsv``.")


class Summary(_Fields):
    """What :func:`~mne_fastfc.study.run` has written.

    Attributes
    ----------
    recordings, metrics, tests : pandas.DataFrame
        The contents of ``recordings.tsv``, ``metrics.tsv`` and ``tests.tsv``.
    report : pathlib.Path
        The path of ``report.html``.
    findings : list of str
        The sentences with which the report begins.
    n_computed : int
        How many recordings were computed in this run, and not taken from an earlier one.
    complete : bool
        Whether every recording and every test has succeeded.
    skipped, quality, audit, reliability, prediction : pandas.DataFrame
        The contents of the files of those names. Unlike those above, they are no items of the
        tuple.
    tests_head, tests_regions, tests_graph : pandas.DataFrame
        The same for the tests of the other levels.
    """

    skipped, quality, audit = map(_table, ["skipped", "quality", "audit"])
    reliability, prediction = map(_table, ["reliability", "prediction"])
    tests_head, tests_regions = map(_table, ["tests_head", "tests_regions"])
    tests_graph = _table("tests_graph")


@public
def run(
    source: _Path | Sequence[_Path],
    out: _Path,
    *,
    methods: str | Sequence[Any] | Mapping[str, Any] = "sl",
    bands: str | Sequence[Any] | Mapping[str, tuple[float, float]] = tuple(BANDS),
    chance: str | None = "trials",
    n_surrogates: int = 10,
    reference: str | None = None,
    reject: float | None = None,
    clean: bool | str = False,
    align: bool = False,
    conditions: str | Sequence[Any] | Mapping[str, Any] | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    prepare: Callable[[Any, Any], Any] | str | None = None,
    select: Mapping[str, Any] | str | None = None,
    sfreq: float | None = None,
    unit: str | None = None,
    table: _Path | pd.DataFrame | None = None,
    formula: str | None = None,
    term: str | None = None,
    correction: str | None = "fdr",
    regions: _Path | Mapping[str, Sequence[str]] | None = "lobes",
    predict: str | None = None,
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
    """Analyse a folder of recordings, test and audit them, and write tables and a report.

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
    methods : str | list
        The measures, by the names of the command line, such as ``"sl"`` or ``["sl", "pli"]``.
        A dict in the list, as in ``["sl", {"coh": function}]``, adds your own.
        Each is called for each band as ``function(epochs, fmin=fmin, fmax=fmax)``, and
        returns an mne-connectivity object.
    bands : str | list | dict
        Names, such as ``"alpha"``, or ranges in Hz, such as ``"20-30"`` or ``(20, 30)``. A dict
        gives ranges your own names. By default delta (1-4 Hz), theta (4-8), alpha (8-13), beta
        (13-30) and gamma (30-40, which stays clear of the mains).
    chance : "trials" | "zero_lag" | "linear" | "reversed" | "none"
        The surrogates whose mean is subtracted, as by :func:`~mne_fastfc.stats.above_chance`.
        ``"zero_lag"`` also removes volume conduction. Nothing is subtracted from a method that the
        surrogates do not suit, and the report says so.
    n_surrogates : int
        How many surrogates are averaged. Each costs as much as the measure, and three are nearly as
        reliable as ten.
    reference : str | None
        ``"average"``, or the names of the reference electrodes with commas between them. For
        implanted electrodes, ``"bipolar"`` does as :func:`~mne_fastfc.preprocessing.bipolar`. By
        default the recordings keep their reference.
    reject : float | None
        Drop the epochs in which an electrode spans more than so many microvolts.
    clean : bool | "iclabel"
        Whether to clean each recording with :func:`~mne_fastfc.preprocessing.clean`.
        ``"iclabel"`` does so with ``eyes="iclabel"``.
    align : bool
        Whether to remove the delays between channels with :func:`~mne_fastfc.preprocessing.align`.
        They are measured in all recordings together.
    conditions : list | dict | None
        The events that make the conditions, by their annotations, trigger codes or ``event_id``. A
        dict gives a new name to one or several, as in ``{"move": ["T1", "T2"]}``. Each condition
        gets its own result, and the formula may use the column ``condition``.
    tmin, tmax : float | None
        The window around each event, in seconds. ``tmin`` is 0 if only ``tmax`` is given. Without
        them, the span of each annotation is cut into epochs.
    prepare : callable | None
        A step of your own, which comes before ours. It is called as ``prepare(data, recording)``
        and returns Raw or Epochs. ``recording`` is a row with the ``path``, the ``subject`` and the
        other entities.
    select : dict | None
        The recordings to use, as in ``{"task": "rest", "group": ["a", "b"]}``. A name is an entity
        of BIDS, ``"datatype"``, or any column that the formula could use.
    sfreq : float | None
        The sampling rate, in Hz, of recordings that are plain matrices of numbers (CSV, TSV, TXT,
        ``.npy`` or ``.mat``). Without it, such files are skipped.
    unit : "V" | "mV" | "uV" | "nV" | None
        The unit of those matrices. By default microvolts.
    table : path-like | pandas.DataFrame | None
        The participants, as a TSV, CSV or xlsx file. By default BIDS's ``participants.tsv``. For
        plain files, one of its columns must hold their names.
    formula, term : str | None
        The model and the term to test, as for :func:`~mne_fastfc.stats.glm`. The formula may use
        the table's columns, those of BIDS's other tables, entities such as ``session``, ``task``
        and ``run``, and ``folder``. People who have several recordings are tested as repeated
        measures. Without a formula, nothing is tested.
    correction : "fdr" | "max" | "nbs" | "tfce" | None
        How to correct for the links and bands of one method, as for :func:`~mne_fastfc.stats.glm`.
    regions : "lobes" | dict | path-like | None
        The regions whose mean links are tested, as for :func:`~mne_fastfc.average_regions`. A file
        is a table with the columns ``region`` and ``channel``, or such a dict as JSON.
    predict : str | None
        A column to predict with :func:`~mne_fastfc.decoding.predict`: from each method and, for
        comparison, from the power and from the quality of the recordings.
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
    sources, matrix = as_paths(source), check_matrix(sfreq, unit)
    ours = [folder, *(as_paths(table) if isinstance(table, str | os.PathLike) else ())]
    found = find_recordings(sources, matrix, [path for path in ours if path not in sources])
    require_own_folder(folder, sources, TABLES)
    model = {"formula": formula, "term": term, "correction": correction}
    source_names = ", ".join(map(str, sources[:3]))
    plan = make_plan(found, table, select, source_names, settings.conditions, predict, **model)
    if matrix and not any(each.matrix for each in found.used):
        raise ValueError(
            "--sfreq is for matrices of numbers, but the source has none. To change the rate of "
            "other recordings, pass --resample."
        )
    with locked(folder):
        _describe_folder(folder, settings, plan.model)
        frame = compute_all(plan.found.used, settings, folder, n_jobs, overwrite)
        return _write(folder, conclude(frame, settings, plan))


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
    summary = Summary(
        recordings, metrics, tests, report, findings(study), n_computed, study.complete
    )
    vars(summary)["_tables"] = study.tables
    return summary
