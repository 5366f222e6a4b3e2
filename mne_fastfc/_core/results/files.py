"""Results on disk."""

import io
import sys
import uuid
import warnings
from contextlib import nullcontext, suppress
from os import PathLike
from pathlib import Path

import mne_connectivity

from .containers import Result
from .metadata import exact_metadata


def read_connectivity(fname: str | PathLike[str]) -> Result:
    """Read a result that was saved with ``con.save``, with its metadata exactly as it was.

    :func:`mne_connectivity.read_connectivity` reads the same files, and our functions treat what
    it returns in the same way. But its ``con.metadata`` has lost the order of categories, the
    dates and the digits below 1e-10.

    Parameters
    ----------
    fname : path-like
        The file.

    Returns
    -------
    con : instance of Connectivity
        The result. The file is closed again.
    """
    con = mne_connectivity.read_connectivity(io.BytesIO(Path(fname).expanduser().read_bytes()))
    restored = exact_metadata(con)
    if restored is not con.metadata:
        con.metadata = restored
    return con


def as_bytes(con: Result) -> bytes:
    """Return the file of a result. It is made in memory, as h5py can crash when a disk is full."""
    buffer = io.BytesIO()
    # With a Dask client, xarray would ask the cluster for a lock on the buffer, and fail.
    dask = sys.modules.get("dask")
    alone = dask.config.set(scheduler="sync") if dask else nullcontext()
    with alone, warnings.catch_warnings(action="ignore"):  # of netCDF features, and dates in JSON
        con.save(buffer)
    return buffer.getvalue()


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
