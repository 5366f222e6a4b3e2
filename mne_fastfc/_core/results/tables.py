"""Results as tidy tables."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .labelled import known_pairs
from .subjects import as_array
from .symmetry import is_undirected

_COLUMNS = ["subject", "epoch", "seed", "target", "node"]  # come first


def to_table(con: Any) -> pd.DataFrame:
    """Turn a result, a graph metric or a test into a table with a row for each value.

    Parameters
    ----------
    con : instance of Connectivity | xarray.DataArray | xarray.Dataset | array | list | dict
        A list or dict holds one of them per subject.

    Returns
    -------
    table : pandas.DataFrame
        A column for each axis, for the condition and the metadata, and for each quantity. An
        undirected pair has one row, and the diagonal and cells without any value have none.

    Examples
    --------
    >>> from mne_fastfc import datasets, synchronization_likelihood
    >>> con = synchronization_likelihood(datasets.coupled_henon(0.9, n_epochs=2, random_state=0))
    >>> to_table(con)[["epoch", "seed", "target", "sl"]].round(2)
       epoch seed target   sl
    0      0    x      y  1.0
    1      1    x      y  1.0
    """
    data = con if isinstance(con, xr.Dataset) else as_array(con)
    if isinstance(data, xr.DataArray):
        data = data.to_dataset(name=data.name or "value", promote_attrs=True)
    data = _spread_columns(_distinct_pairs(data) if {"seed", "target"} <= set(data.dims) else data)
    dims = list(max(data.values(), key=np.ndim).dims)
    dims += [dim for dim in data.dims if dim not in dims]
    table = data.to_dataframe(dims) if dims else data.expand_dims("pair").to_dataframe()
    table = table.reset_index().drop(columns="pair", errors="ignore")
    quantities = list(data)
    table = table.dropna(how="all", subset=[q for q in quantities if q != "cluster"])
    labels = [c for c in dict.fromkeys([*_COLUMNS, *table]) if c in table and c not in quantities]
    return table[labels + quantities].reset_index(drop=True)


def _distinct_pairs(data: xr.Dataset) -> xr.Dataset:
    """Replace seeds and targets by the pairs of different nodes that have a value of their own."""
    linked = [a for a in data.values() if {"seed", "target"} <= set(a.dims) and a.name != "cluster"]
    seeds, targets = known_pairs(*linked)
    names = data.seed.to_numpy()[seeds], data.target.to_numpy()[targets]
    kept = distinct(*names, undirected=is_undirected(linked, data.attrs))
    return data.isel(
        seed=xr.Variable("pair", seeds[kept]), target=xr.Variable("pair", targets[kept])
    )


def distinct(seeds: np.ndarray, targets: np.ndarray, undirected: bool) -> np.ndarray:
    """Mark the first listing of each pair of different nodes."""
    ends = np.column_stack([seeds, targets])
    repeated = pd.DataFrame(np.sort(ends) if undirected else ends).duplicated().to_numpy()
    return np.asarray(~repeated & (seeds != targets))


def _spread_columns(data: xr.Dataset) -> xr.Dataset:
    """Give each coefficient of a term a variable, so that a test keeps one row."""
    if "column" not in data.dims:
        return data
    apart = data.coefficient.to_dataset("column")
    return data.drop_dims("column").assign({f"coefficient {name}": apart[name] for name in apart})
