"""The stored results, as the observations of a study."""

from typing import Any

import pandas as pd

from ..._core.results.containers import Result, wrap
from ..._core.results.labelled import parameters
from ..._core.results.mixing import mean_share
from ..._core.results.subjects import stack
from .._analysis.model import Model
from .._design.design import Design


def with_observations(
    frame: pd.DataFrame, design: Design, model: Model | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the frame with a column ``observation``, and a table with a row for each of those."""
    units = pd.MultiIndex.from_frame(frame[["path", "condition"]], names=[None, None])
    # A condition counts only if every method has it.
    whole = frame.groupby(["path", "condition"]).method.transform("size") == frame.method.nunique()
    done = units[(whole & (frame.cause == "")).to_numpy()]
    usable = design.usable[design.usable.isin(done)]
    numbers, table = design.observations(usable, model.columns if model else [])
    return frame.assign(observation=numbers.reindex(units).to_numpy(float)), table


def by_observation(frame: pd.DataFrame, column: str) -> dict[str, list[list[Any]]]:
    """Return, for each method and each observation, a column's values for its runs."""
    return {
        method: [runs.tolist() for _, runs in rows.groupby("observation")[column]]
        for method, rows in frame.groupby("method", sort=False)
    }


def mean_of(runs: list[Result]) -> Result:
    """Average results link by link, over those that have the link."""
    if len(runs) == 1:
        return runs[0]
    mean = stack(runs).mean("subject")
    attrs = {**parameters(runs[0]), **mean_share(runs)}
    values = mean.to_numpy().reshape(-1, mean.sizes["freqs"])
    names = mean.seed.to_numpy().tolist()
    n_epochs = sum(int(run.n_epochs_used) for run in runs)
    axes = {"freqs": mean.freqs.to_numpy()}
    return wrap(values, names, str(runs[0].method), axes=axes, attrs=attrs, n_epochs=n_epochs)
