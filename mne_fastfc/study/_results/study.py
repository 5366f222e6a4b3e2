"""From the frame of stored results to all that a study has found."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.results.labelled import dense
from ..._core.results.subjects import stack
from ...preprocessing._skew import Skew
from .._analysis import reliability
from .._analysis.checking import Analysis, analyse
from .._analysis.copies import sets_of_copies
from .._analysis.failures import Failure, guarded
from .._analysis.prediction import Prediction, prediction
from .._analysis.sample import Sample, Sensors
from .._compute.settings import Settings
from .._design.planning import Plan
from .._record import Facts, implanted_in_any
from .comparing import with_misfits_failed
from .gathering import by_observation, mean_of, with_observations
from .quality import figures_by_observation, power_by_observation, skews_of


@dataclass(frozen=True)
class Study:
    """A finished study."""

    settings: Settings
    plan: Plan
    frame: pd.DataFrame  # a row for each Outcome but those of copies, with its "observation"
    facts: dict[str, Facts]  # of the recordings that have succeeded
    copies: dict[str, str]  # each with the recording that is used in its place
    skews: dict[str, Skew]
    sample: Sample
    analysis: Analysis
    reliability: pd.DataFrame
    prediction: Prediction
    failures: list[Failure]  # of all parts of the analysis

    @property
    def done(self) -> pd.DataFrame:
        return self.frame[self.frame.cause == ""]

    @property
    def is_complete(self) -> bool:
        """Whether every recording, test and check has succeeded."""
        is_asked = self.plan.model is not None or self.plan.predict is not None
        is_lost = any(file.lost for file in self.plan.found.skipped)
        is_whole = len(self.done) == len(self.frame) and not is_lost
        return is_whole and not self.failures and not (is_asked and self.sample.table.empty)


def conclude(frame: pd.DataFrame, settings: Settings, plan: Plan) -> Study:
    """Gather the observations, test them, and try to refute the findings."""
    frame = with_misfits_failed(frame)
    of_copies: list[Failure] = []
    copies: dict[str, str] = {}
    with guarded("copies", of_copies):
        copies = _copies(frame, plan)
    frame = frame[~frame.path.isin(copies)].reset_index(drop=True)
    frame, table = with_observations(frame, plan.design, plan.model)
    done = frame[frame.cause == ""]
    facts = dict(zip(done.path, done.facts, strict=True))
    skews = skews_of(facts)
    montages = {tuple(known.channels): known.on_head for known in facts.values()}
    results = by_observation(frame, "result")
    sample = Sample(
        table=table,
        results={method: list(map(mean_of, runs)) for method, runs in results.items() if runs},
        bands=settings.bands,
        model=plan.model,
        quality=figures_by_observation(done, skews, list(settings.bands)),
        sensors=Sensors(montages, implanted_in_any(facts.values()), plan.regions),
    )
    analysis = analyse(sample)
    for checked in analysis.checked:
        checked.failures += of_copies
    power = power_by_observation(done) if plan.predict else pd.DataFrame()
    predicted = prediction(sample, power, plan.predict)
    failures = of_copies + analysis.failures + predicted.failures
    reliable = _reliability(frame, sample, failures)
    return Study(
        settings, plan, frame, facts, copies, skews, sample, analysis, reliable, predicted, failures
    )


def _copies(frame: pd.DataFrame, plan: Plan) -> dict[str, str]:
    """Of each set, keep the first that the tests can use."""
    rows = frame[frame.cause == ""].drop_duplicates("path")
    usable = set(plan.design.usable.get_level_values(0))
    copies: dict[str, str] = {}
    for positions in sets_of_copies([facts.as_read.fingerprint for facts in rows.facts]):
        kept, *others = sorted(rows.path.iloc[positions], key=lambda path: path not in usable)
        copies |= dict.fromkeys(others, kept)
    return copies


def _reliability(frame: pd.DataFrame, sample: Sample, failures: list[Failure]) -> pd.DataFrame:
    """Return a row for each method, band and level, as far as the halves are known."""
    known = frame[frame.observation.notna() & frame.halves.map(lambda halves: halves is not None)]
    rows = []
    for method, outcomes in known.groupby("method", sort=False):
        people = sample.table["subject"].to_numpy()[outcomes.observation.astype(int)]
        n_epochs = np.array([result.n_epochs_used for result in outcomes.result], float)
        with guarded("reliability", failures, method):
            halves = stack(list(map(_as_array, outcomes.result, outcomes.halves)))
            rows += [
                (method, *r) for r in reliability.reliabilities(halves, people, n_epochs, sample)
            ]
    return pd.DataFrame(rows, columns=reliability.COLUMNS)


def _as_array(result: object, halves: np.ndarray) -> xr.DataArray:
    whole = dense(result)
    values = halves.reshape(*whole.shape, 2)
    return xr.DataArray(values, whole.coords, [*whole.dims, "half"], whole.name, whole.attrs)
