"""The stored results, as the observations of a study."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from .._core.messages import listing
from .._core.results.comparable import differences
from .._core.results.containers import Result, wrap
from .._core.results.files import read_connectivity
from .._core.results.labelled import dense, parameters
from .._core.results.mixing import mean_share
from .._core.results.names import plain_node
from .._core.results.subjects import stack
from ._design import Design, Model
from ._notes import Note
from ._running import Entry
from ._work import Outcome


def _result(entry: Entry, method: str) -> Result:
    fresh = entry.outcomes[method].result
    return read_connectivity(entry.files[method]) if fresh is None else fresh


def load(entries: list[Entry]) -> tuple[list[Entry], list[dict[str, Result]]]:
    """Read the results. A recording that cannot be compared with most others becomes a failure."""
    results = [{} if e.cause else {m: _result(e, m) for m in e.files} for e in entries]
    done = [n for n, entry in enumerate(entries) if not entry.cause]
    if not done:
        return entries, results
    shapes = Counter(_shape(entries[n]) for n in done)
    usual = next(n for n in done if _shape(entries[n]) == shapes.most_common(1)[0][0])
    alike = [entries[n].facts for n in done if _shape(entries[n])[0] == _shape(entries[usual])[0]]
    recorded = Counter(plain_node(name) for facts in alike for name in facts["channels"])
    common = {name for name, count in recorded.items() if 2 * count >= len(alike)}
    spelled = {plain_node(name): name for facts in alike for name in facts["channels"]}
    checked = list(entries)
    for n in done:
        facts = entries[n].facts
        own = {plain_node(name) for name in facts["channels"]}
        lacking = sorted(
            spelled[name] for name in common - own if spelled[name] not in facts["left_out"]
        )
        extra = [name for name in facts["channels"] if plain_node(name) not in common]
        cause = _why_not_comparable(facts, entries[usual].facts, results[n], results[usual])
        if not cause and 2 * len(own & common) < len(common):
            cause = (
                f"It has other channels than most recordings: {listing(facts['channels'], 5)}. "
                "Give the same channels the same names."
            )
        checked[n] = _noted(entries[n], cause, lacking, extra)
    return checked, [
        {} if entry.cause else each for entry, each in zip(checked, results, strict=True)
    ]


def _shape(entry: Entry) -> tuple[float, float]:
    return round(entry.facts["sfreq"], 3), round(entry.facts["duration"], 3)


def _why_not_comparable(
    facts: Any, usual: Any, own: dict[str, Result], others: dict[str, Result]
) -> str:
    if not np.isclose(facts["sfreq"], usual["sfreq"], rtol=1e-6):
        return (
            f"Its sampling rate is {facts['sfreq']:g} Hz, but most recordings have "
            f"{usual['sfreq']:g} Hz, and the rate by itself changes the measures. Pass --resample "
            f"{usual['sfreq']:g}."
        )
    parameters_differ = any(differences(dense(own[name]), dense(others[name])) for name in own)
    if parameters_differ or abs(facts["duration"] - usual["duration"]) > 0.01 * usual["duration"]:
        return (
            f"Its epochs last {facts['duration']:g} s, but those of most recordings "
            f"{usual['duration']:g} s, and the length by itself changes the measures. Cut all "
            "alike."
        )
    return ""


def _noted(entry: Entry, cause: str, lacking: list[str], extra: list[str]) -> Entry:
    parts = [
        f"{verb} {listing(names)}"
        for verb, names in (("lacks", lacking), ("also has", extra))
        if names
    ]
    note = Note(
        "DataWarning",
        f"A recording has other channels than most: it {' and '.join(parts)}.",
        "Each link is tested on the recordings that have it. To use the same channels in all, pass "
        "--picks.",
        "other channels",
    )
    notes = [note] if parts and not cause else []
    return entry._replace(
        outcomes={
            m: Outcome(None, o.facts, o.notes + notes, cause) for m, o in entry.outcomes.items()
        }
    )


def observations(
    entries: list[Entry], design: Design, model: Model | None
) -> tuple[pd.DataFrame, list[list[int]]]:
    """Return the observations' rows and runs. A model that names runs keeps them apart."""
    rows = design.rows[
        [listed and not entry.cause for listed, entry in zip(design.listed, entries, strict=True)]
    ]
    modelled = model.columns if model else []
    merged = [
        name for name in rows if name.casefold() in ("run", "run_id") and name not in modelled
    ]
    keys = (
        [name for name in rows if name not in (*merged, design.file_column)]
        if merged
        else list(rows)
    )
    numbers = rows.groupby(keys, sort=False, dropna=False, observed=True).ngroup()
    members = [rows.index[numbers == number].tolist() for number in numbers.unique()]
    return rows.loc[[each[0] for each in members]].drop(columns=merged).reset_index(
        drop=True
    ), members


def mean_of(runs: list[Result]) -> Result:
    """Average results link by link, over those that have the link."""
    if len(runs) == 1:
        return runs[0]
    mean, attrs = stack(runs).mean("subject"), parameters(runs[0]) | mean_share(runs)
    values, names = mean.to_numpy().reshape(-1, mean.sizes["freqs"]), mean.seed.to_numpy().tolist()
    n_epochs = sum(int(each.attrs["n_epochs_used"]) for each in runs)
    return wrap(
        values,
        names,
        attrs.pop("method"),
        axes={"freqs": mean.freqs.to_numpy()},
        attrs=attrs,
        n_epochs=n_epochs,
    )
