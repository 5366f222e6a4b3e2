"""Join results along their epochs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._core.attrs import Attrs
from .._core.results.comparable import require_comparable, warn_of_unequal_lengths
from .._core.results.containers import Result, event_fields, is_result
from .._core.results.labelled import PREFIX, by_pair, epoch_labels, node_names, require_result
from .._core.results.mixing import mean_share
from ._select import with_epochs


def concatenate(results: Iterable[Result] | Mapping[Any, Result]) -> Result:
    """Join results along their epochs, keeping events and metadata.

    mne-connectivity's own ``append`` loses the metadata and, on saving, the events.

    Parameters
    ----------
    results : list | dict
        Results of any one ``Epoch`` kind, with the same measure, parameters and pairs. The keys of
        a dict become the metadata's column ``subject``. A column of that name which says something
        else is kept as ``metadata_subject``.

    Returns
    -------
    con : instance of the same class
        A copy. Conditions are matched by name, and get a new code where theirs is taken. The
        metadata has every column of any result. If a result has no events, the whole has none.
    """
    labels = list(results) if isinstance(results, Mapping) else None
    members = results.values() if isinstance(results, Mapping) else results
    listed: list[Result] = [members] if is_result(members) else list(members)
    _require_joinable(listed)
    events, event_ids, tables = zip(*map(epoch_labels, listed), strict=True)
    rates = [Attrs.of(con).event_sfreq or Attrs.of(con).sfreq or 1 for con in listed]
    events = tuple(map(_at_rate, events, rates[0] / np.array(rates)))
    metadata = None
    if any(table is not None for table in tables):
        blanks = (pd.DataFrame(index=range(con.n_epochs)) for con in listed)
        metadata = pd.concat([b if t is None else t for t, b in zip(tables, blanks, strict=True)])
    if labels is not None:
        metadata = _with_subjects(metadata, labels, [con.n_epochs for con in listed])
    values = np.concatenate([con.get_data("raveled") for con in listed])
    fields = event_fields(*_join_events(events, event_ids), metadata)
    joined = with_epochs(listed[0], values, fields)
    joined.attrs.update(mean_share(listed))
    if overlap := max(Attrs.of(con).overlap for con in listed):
        Attrs.of(joined).overlap = float(overlap)
    return joined


def _at_rate(events: np.ndarray, ratio: float) -> np.ndarray:
    """Count their samples as the first result does, whose rate the joined one keeps."""
    return events if ratio == 1 else np.rint(events * [ratio, 1, 1]).astype(int)


def _with_subjects(metadata: Any, labels: list[Any], sizes: list[int]) -> pd.DataFrame:
    names = ["/".join(map(str, each)) if isinstance(each, tuple) else each for each in labels]
    subjects = pd.Series(names).repeat(sizes).reset_index(drop=True)
    table = pd.DataFrame() if metadata is None else metadata.reset_index(drop=True)
    if "subject" in table and table.subject.tolist() != subjects.tolist():
        name = PREFIX + "subject"
        while name in table:
            name = PREFIX + name
        table = table.rename(columns={"subject": name})
    return table.assign(subject=subjects)


def _require_joinable(results: list[Result]) -> None:
    for con in results:
        require_result(con)
    if any(Attrs.of(con).across == "epochs" for con in results):
        raise ValueError(
            "Results across trials have no epochs to join. Join the epochs before you compute "
            "them, with mne.concatenate_epochs, or put subjects side by side with stats.stack."
        )
    if not results or not all(con.is_epoched for con in results):
        raise ValueError("concatenate needs results with epochs. Compute them with average=False.")
    arrays = [by_pair(con).reset_coords(drop=True) for con in results]
    for con, array in zip(results[1:], arrays[1:], strict=True):
        if not np.array_equal(node_names(con), node_names(results[0])):
            raise ValueError("The results differ in their nodes. Compute them with the same picks.")
        require_comparable(arrays[0], array)
    warn_of_unequal_lengths(arrays)


def _join_events(
    events: Sequence[np.ndarray], event_ids: Sequence[dict[str, int]]
) -> tuple[np.ndarray, dict[str, Any]]:
    if not all(map(len, events)):
        return np.empty((0, 3), int), {}
    joined: dict[str, int] = {}
    recoded = [np.array(each) for each in events]
    for old, new, event_id in zip(events, recoded, event_ids, strict=True):
        for name, code in event_id.items():
            joined.setdefault(name, max(joined.values()) + 1 if code in joined.values() else code)
            new[old[:, 2] == code, 2] = joined[name]
    return np.concatenate(recoded), joined
