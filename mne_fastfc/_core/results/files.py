"""Results on disk, in the netCDF format of mne-connectivity 0.9, whichever release is installed."""

import io
import json
import sys
import uuid
import warnings
from contextlib import nullcontext, suppress
from os import PathLike
from pathlib import Path
from typing import Any

import mne
import mne_connectivity
import numpy as np
import pandas as pd
import xarray as xr

from ..attrs import Attrs
from .containers import Result, construct
from .labelled import node_names, require_result
from .metadata import exact_copy, exact_metadata

_NONE = "n/a"  # as netCDF has no None
_CLASSES = [
    f"{by_epoch}{axes}Connectivity"
    for by_epoch in ("", "Epoch")
    for axes in ("", "Spectral", "Temporal", "SpectroTemporal")
]


def read_connectivity(fname: str | PathLike[str]) -> Result:
    """Read a saved result, with its metadata exactly as it was.

    :func:`mne_connectivity.read_connectivity` reads the same files, and our functions treat what
    it returns in the same way. But its ``con.metadata`` has lost the order of categories, the
    dates and the digits below 1e-10.

    .. versionadded:: 0.2.0

    Parameters
    ----------
    fname : path-like
        A file from :func:`write_connectivity`, from a study, or from ``con.save``.

    Returns
    -------
    con : instance of Connectivity
        The result. The file is closed again.

    See Also
    --------
    write_connectivity
    """
    path = Path(fname).expanduser()
    content = path.read_bytes()
    try:
        with xr.open_dataarray(io.BytesIO(content), engine="h5netcdf") as stored:
            array = stored.load()
    except (OSError, ValueError):
        array = xr.DataArray()
    is_known = Attrs.of(array).data_structure in _CLASSES
    con = _from_stored(array) if is_known else _in_another_format(path)
    restored = exact_metadata(con)
    if restored is not con.metadata:
        con.metadata = restored
    return con


def _in_another_format(path: Path) -> Result:
    """Let mne-connectivity try, whose later releases may save in their own way."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return mne_connectivity.read_connectivity(path)
    except Exception as error:  # a file can be damaged in many ways
        raise OSError(
            f"{path} is damaged, or holds no connectivity result. Check the path, or save the "
            "result again."
        ) from error


def _from_stored(array: xr.DataArray) -> Result:
    fields: dict[str, Any] = {
        str(name): None if isinstance(value, str) and value == _NONE else value
        for name, value in array.attrs.items()
    }
    kind = fields.pop("data_structure")
    names = np.atleast_1d(fields.pop("node_names")).tolist()
    del fields["n_nodes"]
    indices = fields.pop("indices")
    if isinstance(indices, np.ndarray):  # multivariate ones are filled up with -1
        indices = tuple(np.ma.masked_values(indices, -1))
    if "event_id_keys" in fields:
        del fields["event_id_keys"]
        keys = np.atleast_1d(
            np.asarray(Attrs.of(array).event_id_keys)
        ).tolist()  # one may be called n/a
        codes = np.atleast_1d(fields.pop("event_id_vals")).tolist()
        fields["event_id"] = dict(zip(keys, codes, strict=True))
    if fields.get("metadata") is not None:
        table = pd.DataFrame.from_records(json.loads(fields["metadata"]))
        fields["metadata"] = table.set_index("index") if "index" in table else table
    for axis in {"components", "freqs", "times"} & set(array.dims):
        fields[axis] = array[axis].to_numpy()
    return construct(kind, array.to_numpy(), names, indices, **fields)


def write_connectivity(fname: str | PathLike[str], con: Result, *, overwrite: bool = False) -> None:
    """Save a result as a netCDF file that every later release of this package can read.

    It is the file that ``con.save`` writes in mne-connectivity 0.9, which has announced another
    format for its next release. The file is written whole or not at all.

    .. versionadded:: 0.4.0

    Parameters
    ----------
    fname : path-like
        The file, whose name usually ends in ``.nc``.
    con : instance of Connectivity
        Any result of this package or of mne-connectivity. It is not changed.
    overwrite : bool
        Whether to replace a file that exists.

    See Also
    --------
    read_connectivity
    """
    if not isinstance(fname, str | PathLike):
        raise TypeError(f"fname must be a path, got {type(fname).__name__}. Pass the path first.")
    require_result(con)
    path = Path(fname).expanduser()
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists. Pass overwrite=True, or another name.")
    write_whole(path, as_bytes(con))


def as_bytes(con: Result) -> bytes:
    """Return the file of a result. It is made in memory, as h5py can crash when a disk is full."""
    buffer = io.BytesIO()
    # With a Dask client, xarray would ask the cluster for a lock on the buffer, and fail.
    dask = sys.modules.get("dask")
    alone = dask.config.set(scheduler="sync") if dask else nullcontext()
    with alone, warnings.catch_warnings(action="ignore"):  # of netCDF features, and dates in JSON
        _as_stored(con).to_netcdf(buffer, engine="h5netcdf", invalid_netcdf=True)  # type: ignore[call-overload]
    return buffer.getvalue()


def _as_stored(con: Result) -> xr.DataArray:
    own = {name: value for name, value in con.attrs.items() if not isinstance(value, mne.Info)}
    attrs = Attrs()
    attrs.update(own)
    attrs.metadata = None
    attrs.events = np.repeat(con.events, 2 if len(con.events) == 1 else 1, axis=0)  # see _blank
    attrs.data_structure = next(c.__name__ for c in type(con).mro() if c.__name__ in _CLASSES)
    attrs.node_names = node_names(con).tolist()
    attrs.n_nodes = con.n_nodes
    attrs.method = con.method
    attrs.indices = con.indices
    if con.metadata is not None:
        attrs.metadata = con.metadata.reset_index().to_json(orient="records")
        if len(con.metadata.columns):
            attrs.fastfc_metadata = exact_copy(exact_metadata(con))
    if con.event_id is not None:
        attrs.event_id_keys = list(con.event_id)
        attrs.event_id_vals = list(con.event_id.values())
    stored = con.xarray.copy(deep=False)
    stored.attrs = {name: _as_attribute(value) for name, value in attrs.items()}
    return stored


def _as_attribute(value: Any) -> Any:
    if value is None:
        return _NONE
    try:
        np.asarray(value)
    except ValueError:  # it is ragged, as the frequencies of several bands are
        return json.dumps(value, default=lambda array: array.tolist())
    return value


def write_whole(path: Path, content: bytes) -> None:
    """Write a file aside first, so that it is whole or else as it was before."""
    # Not in a temporary folder, whose private permissions the file would keep.
    aside = path.with_name(f".fastfc_{uuid.uuid4().hex}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        aside.write_bytes(content)
        aside.replace(path)
    except OSError as error:
        raise OSError(
            f"{path} could not be written: {error.strerror or error}. Free some space, or choose "
            "another folder."
        ) from error
    finally:
        with suppress(OSError):
            aside.unlink()
