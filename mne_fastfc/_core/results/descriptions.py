"""What is known of each epoch or subject, as a table."""

from typing import Any

import pandas as pd
import xarray as xr

from .labelled import AXES, PREFIX, epoch_coords, epoch_labels


def describe(con: Any) -> pd.DataFrame:
    """Tabulate what is known of each subject of a stack, or else of each epoch."""
    if isinstance(con, xr.DataArray | xr.Dataset):
        dim = "subject" if "subject" in con.dims else "epoch"
        return _table_of(con.coords, dim, con.sizes[dim], str(con.attrs.get("method")))
    table = _table_of(xr.Coordinates(epoch_coords(con)), "epoch", con.n_epochs, str(con.method))
    metadata = epoch_labels(con)[2]
    for column, values in () if metadata is None else metadata.reset_index(drop=True).items():
        table[column] = values  # with its own type
    return table


def _table_of(coords: Any, dim: str, size: int, method: str) -> pd.DataFrame:
    """Tabulate one axis. A metadata column that had to be renamed answers to both names."""
    columns = {name: c.to_numpy() for name, c in coords.items() if c.dims == (dim,)}
    for name in *AXES, "condition", method:
        renamed = name
        while (renamed := PREFIX + renamed) in columns:
            columns[name] = columns[renamed]
    return pd.DataFrame(columns, index=range(size))
