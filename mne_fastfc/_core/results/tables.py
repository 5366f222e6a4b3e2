"""Results as tidy tables."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..memory import require_memory
from ..methods import traits
from .labelled import known_pairs, make_room
from .subjects import as_array
from .symmetry import is_undirected

_COLUMNS = ["subject", "epoch", "seed", "target", "node"]  # come first
_NEVER_NAN = {"cluster", "at_edge"}  # so they do not tell which cells have a value
_FEWER_ROWS = "Average over the epochs, or choose some epochs or pairs first."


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
        name = data.name or "value"
        data = make_room(data, [name]).to_dataset(name=name, promote_attrs=True)
    data = _spread_columns(_distinct_pairs(data) if {"seed", "target"} <= set(data.dims) else data)
    dims = list(max(data.values(), key=np.ndim).dims)
    dims += [dim for dim in data.dims if dim not in dims]
    sizes, quantities = {dim: data.sizes[dim] for dim in dims}, list(data)
    known = np.zeros(tuple(sizes.values()), bool)
    for name in set(quantities) - _NEVER_NAN:
        known |= data[name].variable.notnull().set_dims(sizes).to_numpy()
    names: list[Any] = [name for name in _COLUMNS if name in dims or name in data.coords]
    hidden = {"pair", *quantities} if "seed" in names else set(quantities)
    names += [name for name in (*dims, *data.variables) if name not in hidden]
    names = list(dict.fromkeys(names + quantities))
    n_rows = int(known.sum())
    require_memory(8 * n_rows * (len(names) + 2), f"A table of {n_rows} rows", _FEWER_ROWS)
    columns = {name: _column(data[name].variable, sizes, known) for name in names}
    return pd.DataFrame(columns, index=range(n_rows), copy=False)


def _column(variable: xr.Variable, sizes: dict[Any, int], rows: np.ndarray) -> Any:
    """Repeat values over the other axes. Each text is made once, and shared by its rows."""
    if variable.dtype.kind in "biufc":
        return variable.set_dims(sizes).to_numpy()[rows]
    places = xr.Variable(variable.dims, np.arange(variable.size).reshape(variable.shape))
    values = pd.Series(variable.to_numpy().ravel())
    repeated = values.array.take(places.set_dims(sizes).to_numpy()[rows])
    return pd.Series(repeated, dtype=values.dtype, copy=False)  # pandas 2 would guess it again


def _distinct_pairs(data: xr.Dataset) -> xr.Dataset:
    """Replace seeds and targets by the pairs of different nodes that have a value of their own."""
    linked = [
        a for a in data.values() if {"seed", "target"} <= set(a.dims) and a.name not in _NEVER_NAN
    ]
    seeds, targets = known_pairs(*linked)
    names = data.seed.to_numpy()[seeds], data.target.to_numpy()[targets]
    kept = distinct(*names, undirected=is_undirected(linked, traits(data)))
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
    apart = {
        f"{name} {column}": values.sel(column=column, drop=True)
        for name, values in data.items()
        if "column" in values.dims
        for column in data.column.to_numpy().tolist()
    }
    return data.drop_dims("column").assign(apart)
