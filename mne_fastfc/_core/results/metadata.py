"""Metadata that survives saving.

mne-connectivity saves it as plain JSON, which loses the order of categories, dates, digits and a
column called "index". A result therefore carries an exact copy in one of its attrs.
"""

import datetime
import json
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..attrs import Attrs

#: Types that JSON lacks, the most special first. Each is built again from its text.
_TYPES: dict[str, tuple[type, Any]] = {
    "timestamp": (pd.Timestamp, pd.Timestamp),
    "datetime": (datetime.datetime, datetime.datetime.fromisoformat),
    "date": (datetime.date, datetime.date.fromisoformat),
    "time": (datetime.time, datetime.time.fromisoformat),
    "timedelta": (datetime.timedelta, pd.Timedelta),
    "complex": (complex, complex),
}


def exact_copy(table: pd.DataFrame) -> str:
    """Write every column as JSON. One of a type that cannot be written is left to MNE."""
    written = []
    for name, column in table.items():
        try:
            written.append(json.dumps([name, _describe(column)], default=_tagged))
        except (TypeError, ValueError):
            continue
    return f"[{', '.join(written)}]"


def _describe(column: Any) -> dict[str, Any]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        levels, codes = _describe(column.cat.categories), column.cat.codes.tolist()
        return {"categories": levels, "ordered": bool(column.cat.ordered), "codes": codes}
    return {"dtype": str(column.dtype), "values": column.tolist()}


def _tagged(value: Any) -> Any:
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.generic | np.ndarray) and value.dtype.kind in "biufU":
        return value.tolist()
    for tag, (kind, _) in _TYPES.items():
        if isinstance(value, kind):
            return {"fastfc_type": tag, "text": str(value)}
    raise TypeError(type(value))


def _untagged(found: dict[str, Any]) -> Any:
    return _TYPES[found["fastfc_type"]][1](found["text"]) if "fastfc_type" in found else found


def _column(described: dict[str, Any]) -> pd.Series:
    if "codes" in described:
        levels = pd.Index(_column(described["categories"]))
        categorical = pd.Categorical.from_codes(described["codes"], levels, described["ordered"])
        return pd.Series(categorical)
    values = pd.Series(described["values"], dtype=object)
    dtype = described["dtype"]
    return values if dtype == "str" and _OLD_PANDAS else values.astype(dtype)


_OLD_PANDAS = int(pd.__version__.split(".")[0]) < 3  # where "str" would spell out missing values


def from_exact_copy(copy: str) -> dict[Any, pd.Series]:
    """Return the columns that :func:`exact_copy` wrote."""
    return {
        tuple(name) if isinstance(name, list) else name: _column(described)
        for name, described in json.loads(copy, object_hook=_untagged)
    }


def exact_metadata(con: Any) -> Any:
    """Return the metadata. Columns read from a file are restored, unless they were changed."""
    table = con.metadata
    copy = Attrs.of(con).fastfc_metadata
    if not (copy and isinstance(table, pd.DataFrame) and table.index.name == "index"):
        return table
    exact = from_exact_copy(copy)
    columns = {}
    if "index" in exact and "level_0" in table:  # reading took that column for the row numbers
        columns["index"] = _if_unchanged(pd.Series(table.index), exact["index"])
        table = table.drop(columns="level_0")
    names = {str(name): name for name in exact}
    for name, column in table.reset_index(drop=True).items():
        if name in names:
            column = _if_unchanged(column, exact[names[name]])
        columns[names.get(name, name)] = column
    order = [name for name in exact if name in columns]
    return pd.DataFrame({name: columns[name] for name in [*order, *columns]}, range(len(table)))


def _if_unchanged(read: pd.Series, exact: pd.Series) -> pd.Series:
    with warnings.catch_warnings(action="ignore"):  # pandas deprecates how MNE writes dates
        saved = pd.DataFrame(json.loads(exact.to_frame("x").to_json(orient="records")))["x"]
    return exact if read.equals(saved) else read
