"""A method of the user's, made to give what ours give."""

from typing import Any

import numpy as np

from ..._core.attrs import STAMP, Attrs
from ..._core.methods import METHODS
from ..._core.results.containers import Result, is_result, wrap
from ..._core.results.subjects import as_array
from ...stats._surrogates.chance import restate_share
from ...stats._surrogates.measurement import Measurement
from .user import UserFunction


def measure_own(
    epochs: Any, *, function: UserFunction, bands: dict[str, tuple[float, float]]
) -> Result:
    """Call it for each band, and average over whatever epochs, frequencies and times it gives."""
    by_band = [_matrix(function, epochs, *edges) for edges in bands.values()]
    names = by_band[0].seed.to_numpy().tolist()
    (fmin, fmax) = np.transpose(list(bands.values()))
    values = np.stack([each.reindex(seed=names, target=names) for each in by_band], axis=-1)
    values[np.arange(len(names)), np.arange(len(names))] = 0
    attrs = Attrs(fmin=fmin.squeeze().tolist(), fmax=fmax.squeeze().tolist())
    attrs.function = function.name
    attrs.update(Attrs(sfreq=float(epochs.info["sfreq"]), n_times=len(epochs.times)), **STAMP)
    method = str(Attrs.of(by_band[0]).method)
    axes = {"freqs": (fmin + fmax) / 2}
    values = values.reshape(-1, len(bands))
    return wrap(values, names, method, axes=axes, attrs=dict(attrs), n_epochs=len(epochs))


def _matrix(function: UserFunction, epochs: Any, fmin: float, fmax: float) -> Any:
    con = function(epochs.copy(), fmin=fmin, fmax=fmax)
    if not is_result(con):
        raise ValueError(
            f"Your function {function} must return one mne-connectivity object, but it returned "
            f"{type(con).__name__}."
        )
    array = as_array(con)
    if array.dtype.kind == "c":
        raise ValueError(f"Your function {function} returned complex values. Return their size.")
    if "freqs" in array.dims and (inside := (array.freqs >= fmin) & (array.freqs <= fmax)).any():
        array = array.isel(freqs=inside.to_numpy())
    array = array.mean(
        [dim for dim in array.dims if dim not in ("seed", "target")], keep_attrs=True
    )
    nodes = list(dict.fromkeys([*array.seed.to_numpy(), *array.target.to_numpy()]))
    array = array.reindex(seed=nodes, target=nodes).astype(float)
    if con.n_nodes == len(epochs.ch_names) and all(map(str.isdecimal, nodes)):  # it had an array
        channels = (
            nodes
            if set(nodes) <= set(epochs.ch_names)
            else [epochs.ch_names[int(n)] for n in nodes]
        )
        array = array.assign_coords(seed=channels, target=channels)
    return array


def with_share(con: Result, epochs: Any) -> Result:
    """Note how much correlation at zero lag explains, so that the test can warn of it."""
    if (known := METHODS.get(str(con.method))) is None or known.mixing:
        measurement = Measurement(measure_own, epochs, {})
        measurement.attrs = Attrs.of(dict(con.attrs))
        Attrs.of(con).zero_lag_share = np.zeros_like(measurement.attrs.fmin).tolist()
        restate_share(con, measurement)
    return con
