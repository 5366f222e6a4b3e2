"""What is known of each epoch or subject, as a table."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...exceptions import DesignWarning
from ..attrs import Attrs
from ..messages import warn
from .containers import is_result
from .labelled import AXES, PREFIX, epoch_coords, epoch_labels
from .names import names_subjects


def describe(con: Any) -> pd.DataFrame:
    """Tabulate what is known of each subject of a stack, or else of each epoch."""
    if isinstance(con, xr.DataArray | xr.Dataset):
        dim = "subject" if "subject" in con.dims else "epoch"
        taken = [str(Attrs.of(con).method), *getattr(con, "data_vars", ())]
        return _table_of(con.coords, dim, con.sizes[dim], taken)
    table = _table_of(xr.Coordinates(epoch_coords(con)), "epoch", con.n_epochs, [str(con.method)])
    metadata = epoch_labels(con)[2]
    for column, values in () if metadata is None else metadata.reset_index(drop=True).items():
        table[column] = values  # with its own type
    return table


def warn_of_pooled_people(data: Any, remedy: str) -> None:
    """Warn if the epochs of one result are known to be those of several people."""
    coords: dict[Any, Any]
    if is_result(data):
        coords = {name: coord[1] for name, coord in epoch_coords(data).items() if name != "epoch"}
    elif isinstance(data, xr.DataArray | xr.Dataset) and "subject" not in data.dims:
        coords = {name: each for name, each in data.coords.items() if each.dims == ("epoch",)}
    else:
        return
    for name in filter(names_subjects, coords):
        if 1 < (n_people := pd.Series(np.asarray(coords[name])).nunique()) < len(coords[name]):
            return warn(
                DesignWarning,
                f"The epochs belong to {n_people} people, by their column {name!r}, but are taken "
                "as independent. That can make differences between people significant.",
                remedy,
            )


def _table_of(coords: Any, dim: str, size: int, taken: list[str]) -> pd.DataFrame:
    """Tabulate one axis. A metadata column that had to be renamed answers to both names."""
    columns = {name: _in_order(c) for name, c in coords.items() if c.dims == (dim,)}
    for name in *AXES, "condition", *taken:
        renamed = name
        while (renamed := PREFIX + renamed) in columns:
            columns[name] = columns[renamed]
    return pd.DataFrame(columns, index=range(size))


def _in_order(coordinate: xr.DataArray) -> Any:
    """Return the values, as categories if their order was recorded and still covers them."""
    values = coordinate.to_numpy()
    levels = np.ravel(Attrs.of(coordinate).categories).tolist()
    covered = levels and set(values[pd.notna(values)].tolist()) <= set(levels)
    return pd.Categorical(values, levels) if covered else values
