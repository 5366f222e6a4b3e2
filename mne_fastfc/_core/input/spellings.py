"""What a script that was written for mne-connectivity may pass."""

import warnings
from typing import Any

import mne
import numpy as np
import scipy.fft

from .sources import drain

_OF_SPECTRA = "Our measures filter the signals, so pass only the band, as fmin and fmax."
#: Its keywords that mean nothing here, and what to do instead.
_INSTEAD = {
    **dict.fromkeys(["mode", "freqs", "n_cycles", "fskip", "fdecim"], _OF_SPECTRA),
    **dict.fromkeys(["mt_bandwidth", "mt_adaptive", "mt_low_bias"], _OF_SPECTRA),
    **dict.fromkeys(
        ["cwt_freqs", "cwt_n_cycles"], 'For a value at each time, pass a band and across="epochs".'
    ),
    "tau": "Pass it as lag.",
    "anti_aliasing": "Pass fmax for a low-pass filter.",
    "absolute": "Orthogonalized envelopes always give the magnitude.",
}
_NEGATIVE_SHARE = 0.1  # of the power; an analytic signal has none below 0 Hz, but its cut ends leak


def unknown_keyword(function: str, name: str) -> TypeError:
    """Return Python's own error, with a hint if the keyword is mne-connectivity's."""
    hint = f". It is mne-connectivity's. {_INSTEAD[name]}" if name in _INSTEAD else ""
    return TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")


def without_hilbert(data: Any) -> Any:
    """Turn analytic signals back into the real signals, which hold all that they do."""
    data = drain(data)
    if isinstance(data, list | tuple):
        is_complex = len(data) and np.iscomplexobj(_values_of(data[0]))
        return list(map(without_hilbert, data)) if is_complex else data
    values = _values_of(data)
    if not np.iscomplexobj(values):
        return data
    _require_analytic(values)
    if isinstance(data, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked):
        with warnings.catch_warnings(action="ignore", category=np.exceptions.ComplexWarning):
            return data.copy().apply_function(lambda z: z.real, "all", np.float64, verbose="error")
    if isinstance(data, np.ndarray):
        return values.real
    estimate = data.copy()
    estimate.data = values.real
    return estimate


def _values_of(data: Any) -> Any:
    """Return the numbers, or a piece of them, if they are in memory."""
    if isinstance(data, mne.io.BaseRaw):
        return data[:, : min(data.n_times, 10_000)][0] if data.preload else None
    if isinstance(data, mne.BaseEpochs):
        return data.get_data(copy=False) if data.preload and len(data) else None
    is_estimate = isinstance(data, mne.Evoked | mne.SourceEstimate | mne.VolSourceEstimate)
    return data.data if is_estimate else data if isinstance(data, np.ndarray) else None


def _require_analytic(values: np.ndarray) -> None:
    first = np.nan_to_num(values[0] if values.ndim == 3 else values)
    power = abs(scipy.fft.fft(first)) ** 2
    if power[..., first.shape[-1] // 2 + 1 :].sum() > _NEGATIVE_SHARE * power.sum():
        raise TypeError(
            "data is complex, but no analytic signal such as apply_hilbert gives. Pass the real "
            "signals, with a band."
        )
