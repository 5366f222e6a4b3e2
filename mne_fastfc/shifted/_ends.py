"""Even out the noise of time-shifted SL, which is larger near the ends of an epoch."""

import warnings

import numpy as np
import xarray as xr

from .._core.attrs import Attrs
from .._definitions import Embedding


def with_even_noise(maps: xr.DataArray) -> xr.DataArray:
    """Shrink each cell's deviation from its delay's median to the noise of the best onset.

    An onset near an end has neighbours on one side only. A cell's variance is inversely
    proportional to their number, and rounding up their share raises its chance level.
    """
    attrs = Attrs.of(maps)
    known = all(name in attrs for name in Embedding._fields)
    if attrs.method != "time_shifted_sl" or attrs.across == "epochs" or not known:
        return maps
    if attrs.tmin is None or attrs.n_times is None:
        return maps
    embedding = Embedding(*(attrs[name] for name in Embedding._fields))
    decim = int(np.max(attrs.decim))
    n_vectors = -(-attrs.n_times // decim) - embedding.span
    samples = (maps.times.to_numpy() - attrs.tmin) * (attrs.sfreq or 1) / decim
    instants = np.clip(np.round(samples - embedding.span / 2).astype(int), 0, n_vectors - 1)
    candidates = embedding.candidates(range(n_vectors), n_vectors).sum(axis=0)[instants]
    chance = embedding.recurrences(range(n_vectors), n_vectors)[instants] / candidates
    is_plain = attrs.above_chance is None and attrs.baseline is None and attrs.fraction is None
    raised = xr.Variable("times", (chance - chance[np.argmax(candidates)]) * is_plain)
    shrunk = xr.Variable("times", 1 - np.sqrt(candidates / candidates.max()))
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # pairs of NaN
        values = maps.variable - raised
        values -= shrunk * (values - values.median("times"))
    return maps.copy(data=values.transpose(*maps.dims).to_numpy().astype(maps.dtype))
