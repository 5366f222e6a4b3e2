"""Choose epochs of a result."""

from typing import Any

import mne
import numpy as np
import pandas as pd
import xarray as xr

from .._core.containers import event_fields, wrap
from .._core.labelled import epoch_coords, extra_axes, node_names, parameters, require_result
from .._core.messages import listing, quiet


def select(con: Any, query: str | list[str]) -> Any:
    """Choose epochs by condition or metadata, as ``epochs[query]`` does.

    Parameters
    ----------
    con : EpochConnectivity | xarray.DataArray
        A result of any ``Epoch`` kind, or a labelled array with an ``epoch`` dimension, such as a
        graph metric.
    query : str | list of str
        Condition names or ``/``-separated tags, or a pandas query of the metadata such as
        ``"rt < 0.4"``.

    Returns
    -------
    subset : same type as con
        A copy with those epochs, their events and their metadata.
    """
    if isinstance(con, xr.DataArray) and "epoch" in con.dims:
        columns = {name: c.to_numpy() for name, c in con.coords.items() if c.dims == ("epoch",)}
        table = pd.DataFrame(columns, index=range(con.sizes["epoch"]))
        return con.isel(epoch=_matching(table, query))
    if not isinstance(con, xr.DataArray):
        require_result(con)
    if not getattr(con, "is_epoched", False):
        raise ValueError("con has no epochs to choose from. Compute it with average=False.")
    coords = epoch_coords(con)
    table = pd.DataFrame(
        {name: c[1] for name, c in coords.items() if name != "epoch"}, index=coords["epoch"]
    )
    return _subset(con, _matching(table, query))


def _matching(table: pd.DataFrame, query: Any) -> np.ndarray:
    """Let MNE interpret the query, on empty epochs."""
    names, codes = np.unique(
        np.asarray(table.get("condition", [""] * len(table)), str), return_inverse=True
    )
    events = np.column_stack([np.arange(len(table)), 0 * codes, codes + 1])
    event_id = {str(name): code + 1 for code, name in enumerate(names)}
    with quiet():
        info, data = mne.create_info(1, 1.0), np.zeros((len(table), 1, 1))
        probe = mne.EpochsArray(data, info, events, event_id=event_id, metadata=table)
        try:
            chosen = np.asarray(probe[query].selection)
        except (KeyError, SyntaxError, TypeError):
            chosen = np.empty(0, int)
    if not len(chosen):
        columns = [column for column in table if column not in ("condition", "epoch")]
        raise ValueError(
            f"query={query!r} matches no epoch. The conditions are [{listing(list(event_id))}], "
            f"and the metadata has [{listing(columns)}]."
        )
    return chosen


def _subset(con: Any, chosen: np.ndarray) -> Any:
    has_metadata = con.metadata is not None and len(con.metadata) == con.n_epochs
    metadata = con.metadata.iloc[chosen] if has_metadata else None
    events = con.events[chosen] if len(con.events) else np.empty((0, 3), int)
    attrs = parameters(con)
    return wrap(
        con.get_data("raveled")[chosen],
        node_names(con).tolist(),
        attrs.pop("method", None),
        indices=None if isinstance(con.indices, str) and con.indices == "all" else con.indices,
        axes=extra_axes(con),
        attrs=attrs,
        n_epochs=len(chosen),
        epochs=event_fields(events, con.event_id, metadata),
    )
