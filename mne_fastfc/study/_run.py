"""Run a study."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import mne
import pandas as pd

from .._core import checks
from .._core.attrs import STAMP
from .._core.decorators import public
from .._core.hints import Decim, Verbose
from .._core.input.call import check_n_jobs
from .._core.results.files import write_whole
from .._version import __version__
from ..stats._inference.corrections import check_correction
from ._compute import cleaned
from ._compute.folder import SETTINGS, locked, require_own_folder, write_json
from ._compute.recordings.finding import as_paths, find_recordings
from ._compute.recordings.matrices import check_matrix
from ._compute.running import compute_all
from ._compute.settings import BANDS, Settings
from ._design.planning import Plan, make_plan
from ._read import write_index
from ._report.design import design_lines
from ._report.overview import headline, overview
from ._report.page import as_page
from ._report.report import TABLES, Report, report_on
from ._report.tables import as_tsv
from ._report.verdicts import in_words
from ._results.study import conclude

_Path = str | os.PathLike[str]
_PATHS = str, os.PathLike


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

    .. versionadded:: 0.2.0

    Attributes
    ----------
    recordings, metrics, tests : pandas.DataFrame
        The contents of ``recordings.tsv``, ``metrics.tsv`` and ``tests.tsv``.
    report : pathlib.Path
        The path of ``report.html``.
    findings : list of str
        What was analysed and how many tests are significant, and then each finding in words.
    n_computed : int
        How many recordings were computed in this run, and not taken from an earlier one.
    complete : bool
        Whether every recording, every test and every check has succeeded.
    verdicts : pandas.DataFrame
        The content of ``findings.tsv``: each finding as a ``sentence``, with a ``verdict``
        (``"holds"``, ``"doubtful"`` or ``"unchecked"``) and the ``reason``. Like the tables that
        follow, it is no item of the tuple.
    groups, skipped, quality, audit, reliability, prediction : pandas.DataFrame
        The contents of the files of those names.
    tests_head, tests_regions, tests_graph : pandas.DataFrame
        The same for the tests of the other levels.
    """

    verdicts = _table("findings")
    groups = _table("groups")
    skipped = _table("skipped")
    quality = _table("quality")
    audit = _table("audit")
    reliability = _table("reliability")
    prediction = _table("prediction")
    tests_head = _table("tests_head")
    tests_regions = _table("tests_regions")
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
    save_clean: bool = False,
    notch: float | None = None,
    crop: float | None = None,
    align: bool = False,
    conditions: str | Sequence[Any] | Mapping[str, Any] | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    prepare: Callable[[Any, Any], Any] | str | None = None,
    select: Mapping[str, Any] | str | None = None,
    pattern: str | None = None,
    sfreq: float | None = None,
    unit: str | None = None,
    channels: _Path | Sequence[str] | None = None,
    table: _Path | pd.DataFrame | None = None,
    formula: str | None = None,
    term: str | None = None,
    equal_var: bool = True,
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

    .. versionadded:: 0.2.0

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
        ``"average"`` is that of the electrodes that are used. Or name the reference electrodes,
        with commas between them. For implanted electrodes, ``"bipolar"`` does as
        :func:`~mne_fastfc.preprocessing.bipolar`. By default the recordings keep their reference.
    reject : float | None
        Drop the epochs in which an electrode spans more than so many microvolts.
    clean : bool | "iclabel"
        Whether to clean each recording with :func:`~mne_fastfc.preprocessing.clean`.
        ``"iclabel"`` does so with ``eyes="iclabel"``.
    save_clean : bool
        Whether to save the recordings as they are after ``prepare``, ``crop``, ``align``,
        ``notch`` and ``clean``. They go into the folder ``cleaned`` within ``out``, which can be
        the source of another study.

        .. versionadded:: 0.4.0
    notch : float | None
        The frequency of the mains, in Hz. Its hum and the multiples of that are filtered out.

        .. versionadded:: 0.4.0
    crop : float | None
        Use only so many seconds from the start of each recording.

        .. versionadded:: 0.4.0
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
    pattern : str | None
        The parts of each file's path under the source, as in ``"{group}/{state}/{subject}"``. Each
        becomes a column for the formula, and ``{subject}`` tells whose a file is. ``*`` stands for
        any text within a name.

        .. versionadded:: 0.4.0
    sfreq : float | None
        The sampling rate, in Hz, of recordings that are plain matrices of numbers (CSV, TSV, TXT,
        ``.npy`` or ``.mat``). Without it, such files are skipped.
    unit : "V" | "mV" | "uV" | "nV" | None
        The unit of those matrices. By default microvolts.
    channels : list of str | path-like | None
        The names of those matrices' channels, or a text file that lists them.

        .. versionadded:: 0.4.0
    table : path-like | pandas.DataFrame | None
        The participants, as a TSV, CSV or xlsx file. By default BIDS's ``participants.tsv``. For
        plain files, one of its columns must hold their names.
    formula, term : str | None
        The model and the term to test, as for :func:`~mne_fastfc.stats.glm`. The formula may use
        the table's columns, those of BIDS's other tables, entities such as ``session``, ``task``
        and ``run``, and ``folder``. People who have several recordings are tested as repeated
        measures. Without a formula, nothing is tested.
    equal_var : bool
        False allows each person their own variance, as for :func:`~mne_fastfc.stats.glm`.

        .. versionadded:: 0.4.0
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
    settings = Settings.from_options(locals())
    overwrite = checks.flag("overwrite", overwrite)
    save_clean = checks.flag("save_clean", save_clean)
    n_jobs = check_n_jobs(n_jobs)  # type: ignore[assignment]
    folder = Path(out).expanduser()
    sources = as_paths(source)
    matrix = check_matrix(sfreq, unit, channels)
    lists = [Path(file).expanduser() for file in (table, channels) if isinstance(file, _PATHS)]
    ours = [path for path in (folder, *lists) if path not in sources]
    found = find_recordings(sources, matrix, ours, pattern)
    require_own_folder(folder, sources, [*TABLES, cleaned.FOLDER] if save_clean else TABLES)
    if save_clean:
        cleaned.require_apart(folder, found.used)
    plan = make_plan(
        found,
        table,
        select,
        ", ".join(map(str, sources[:3])),
        settings.conditions,
        predict,
        regions,
        formula=formula,
        term=term,
        correction=check_correction(correction, 0.01, ["max", "nbs", "tfce"])[0],
        equal_var=checks.flag("equal_var", equal_var),
    )
    if matrix and not any(recording.matrix for recording in found.used):
        raise ValueError(
            "--sfreq is for matrices of numbers, but the source has none. To change the rate of "
            "other recordings, pass --resample."
        )
    mne.utils.logger.info("\n".join(design_lines(plan)))
    with locked(folder):
        _describe_folder(folder, settings, plan, {"pattern": pattern})
        frame = compute_all(
            plan.found.used,
            settings,
            folder,
            n_jobs=n_jobs,
            overwrite=overwrite,
            save_clean=save_clean,
        )
        if save_clean and found.root:
            cleaned.copy_bids_tables(found.root, folder)
        return _write(folder, report_on(conclude(frame, settings, plan)))


def _describe_folder(out: Path, settings: Settings, plan: Plan, more: dict[str, Any]) -> None:
    options = settings.described() | {"regions": plan.regions, "predict": plan.predict} | more
    if plan.model:
        options |= {
            name: value for name, value in plan.model._asdict().items() if name != "columns"
        }
    write_json(out / SETTINGS, options | STAMP)
    kind = {"Name": "Functional connectivity", "BIDSVersion": "1.9.0", "DatasetType": "derivative"}
    made_by = {"GeneratedBy": [{"Name": "mne_fastfc", "Version": __version__}]}
    write_json(out / "dataset_description.json", kind | made_by)


def _write(out: Path, report: Report) -> Summary:
    study = report.study
    for name, table in report.tables.items():
        write_whole(out / name, as_tsv(table))
    write_index(out, study)
    write_whole(out / "report.html", as_page(report))
    verdicts = in_words(report.tables["findings.tsv"])
    mne.utils.logger.info("\n" + "\n\n".join([headline(report), *verdicts]) + "\n")
    for doubt in report.doubts:
        doubt.give()
    summary = Summary(
        recordings=report.tables["recordings.tsv"],
        metrics=report.tables["metrics.tsv"],
        tests=report.tables["tests.tsv"],
        report=out / "report.html",
        findings=overview(report) + verdicts,
        n_computed=study.frame.path[study.frame.computed].nunique(),
        complete=study.is_complete,
    )
    vars(summary)["_tables"] = report.tables
    return summary
