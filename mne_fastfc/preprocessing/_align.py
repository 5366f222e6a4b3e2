"""Measure and remove the delays between channels."""

from collections.abc import Mapping
from typing import Any

import mne
import numpy as np
import pandas as pd
import scipy.fft

from .._core.attrs import Attrs
from .._core.contacts import implanted_in
from .._core.decorators import public
from .._core.hints import Verbose
from .._core.input.sources import open_source
from .._core.messages import Topic, listing, log_level, warn
from .._core.results.names import spelled_as_in
from ..exceptions import DataWarning
from ._pieces import faulty_samples, has_average_reference, put_values, require_recording, values_of
from ._skew import Skew, electrodes_of, find_skew, pooled

_LONGEST = 0.1  # seconds, of a delay
_MARGIN = 256  # samples of padding


@public
def channel_delays(data: Any, *, sfreq: float | None = None, verbose: Verbose = None) -> pd.Series:
    """Measure by how much each EEG channel is delayed against the others.

    Some amplifiers read their channels one after the other. This *sampling skew* turns volume
    conduction into coupling with a lag, which PLI, zero-lag surrogates and the measures of
    direction then take for real. :ref:`skew` describes the method.

    .. versionadded:: 0.3.0

    Parameters
    ----------
    data : Raw | Epochs | array | list of Raw or Epochs
        A recording, best before it is referenced again or cleaned. Several recordings from one
        amplifier give a more exact answer.
    sfreq : float | None
        The sampling rate of an array, in Hz.
    %(verbose)s

    Returns
    -------
    delays : pandas.Series
        The delay of each good electrode in seconds, with a mean of about 0. A positive one means
        that the signal appears later in that channel. ``delays.attrs["skewed"]`` tells whether the
        delays are an amplifier's, and large enough to matter. Without skew, the brain's own lags
        give a range of about 1 ms.

    See Also
    --------
    align

    Examples
    --------
    >>> from mne_fastfc import datasets
    >>> channel_delays(datasets.simulated_eeg(random_state=0)).attrs["skewed"]
    False
    """
    several = isinstance(data, list | tuple) and data and hasattr(data[0], "info")
    each = {n: skew_of(one, sfreq) for n, one in enumerate(data if several else [data])}
    if not (pools := {n: pool for n, pool in pooled(each).items() if pool.delays}):
        raise ValueError(
            "The delays cannot be told. That needs 8 s of activity above 20 Hz, which four "
            "electrodes share, or eight after an average reference. Pass the whole, unfiltered "
            "EEG, and the sfreq of an array."
        )
    usual = max(pools.values(), key=lambda pool: sum(pool is other for other in pools.values()))
    if others := [n for n, pool in pools.items() if pool is not usual]:
        warn(
            DataWarning,
            f"The recordings at the positions {listing(others)} have other delays, and are left "
            "out.",
            "Pass the recordings of each amplifier on their own.",
        )
    delays = pd.Series(usual.delays, name="delay").rename_axis("channel")
    Attrs.of(delays).skewed = usual.is_seen
    return delays


def skew_of(data: Any, sfreq: float | None = None) -> Skew:
    """Estimate it for one recording."""
    source = open_source(data, None, sfreq)
    return find_skew(source, electrodes_of(source))


@public
def align(data: Any, delays: Any = None, *, verbose: Verbose = None) -> Any:
    """Remove the delays between channels that an amplifier has read in turn.

    Do this first, before the signals are interpolated or cleaned. It also works after an average
    reference, but then lowers the :term:`rank` by one.

    .. versionadded:: 0.3.0

    Parameters
    ----------
    data : Raw | Epochs
        The recording, which is not changed.
    delays : pandas.Series | dict | None
        The delay of some channels in seconds, as from :func:`channel_delays`. By default they are
        measured in this recording, and removed only if they are an amplifier's.
    %(verbose)s

    Returns
    -------
    aligned : Raw | Epochs
        A copy in which each of those channels is moved earlier by its delay. Padding, clipping and
        values that are not finite stay as they were.

    See Also
    --------
    channel_delays
    """
    require_recording(data)
    skew = skew_of(data)
    if delays is None:
        delays = skew.delays if skew.explains else {}
    delays = _checked(delays, data.info)
    with log_level("error"):
        aligned = data.copy().load_data()
    if not delays:
        mne.utils.logger.info("No delays between the channels were found, so none is removed.")
        return aligned
    channels = np.array([data.ch_names.index(name) for name in delays])
    x = values_of(aligned, channels)
    shifts = data.info["sfreq"] * np.array([*delays.values()])
    if not (averaged := has_average_reference(x)) and skew.explains and skew.referenced:
        warn(
            DataWarning,
            "The signals seem to have been referenced again, which has mixed the delays into every "
            "channel. Aligning then removes only a part of their effect.",
            "Align the signals as they were recorded, or give them an average reference first.",
        )
    for samples, _ in open_source(aligned, None, None).segments:
        part = x[..., samples.start : samples.stop]
        for channel, shift in enumerate(shifts):
            part[:, channel] = _earlier(part[:, channel], shift)
    put_values(aligned, channels, _without_reference(x, shifts) if averaged else x)
    return aligned


def _without_reference(x: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """Remove what an average reference has left in aligned signals, at the cost of one rank.

    Aligning has moved that reference by another time in each channel, which gives a signal whose
    pattern is that of the shifts. The filter that removes it changes all else as little as it can.
    """
    x = x - x.mean(axis=1, keepdims=True)
    pattern = shifts - shifts.mean()
    if not pattern.any():
        return x
    covariance = np.cov(np.hstack(list(np.nan_to_num(np.diff(x)))))
    ridge = 1e-3 * np.diag(covariance).mean() * np.eye(len(shifts))
    weights = np.linalg.solve(covariance + ridge, pattern)
    return np.asarray(x - pattern[:, None] * (weights / (weights @ pattern) @ x)[:, None])


def _checked(delays: Any, info: mne.Info) -> dict[str, float]:
    if not isinstance(delays, Mapping | pd.Series):
        raise TypeError(
            f"delays must be a dict or a Series of seconds by channel, got {type(delays).__name__}."
        )
    given = pd.Series(delays, dtype=float)
    known = info.ch_names
    names = spelled_as_in(known, list(given.index), implanted_in(info))
    if unknown := [name for name in names if name not in known]:
        raise ValueError(
            f"delays names {listing(unknown)}, which the recording lacks. Leave those out."
        )
    if not (given.abs() <= _LONGEST).all():
        raise ValueError(
            f"delays must be in seconds, and at most {_LONGEST}; got "
            f"{given.abs().max(skipna=False):g}. Divide milliseconds by 1000."
        )
    return dict(zip(names, given.tolist(), strict=True))


def _earlier(x: np.ndarray, shift: float) -> np.ndarray:
    """Move (epochs, times) by a number of samples that need not be whole."""
    finite = np.nan_to_num(x, posinf=0, neginf=0)
    margin = _MARGIN + int(abs(shift))
    size = scipy.fft.next_fast_len(x.shape[1] + 2 * margin, real=True)
    widths = [(0, 0), (margin, size - margin - x.shape[1])]
    padded = np.pad(finite, widths, "reflect", reflect_type="odd")
    slope = (padded[:, -1:] - padded[:, :1]) / (size - 1)  # an FFT would see a drift as a jump
    ramp = slope * np.arange(size)
    turns = np.exp(2j * np.pi * shift * scipy.fft.rfftfreq(size))
    moved = scipy.fft.irfft(scipy.fft.rfft(padded - ramp) * turns, size) + ramp + slope * shift
    return np.where(faulty_samples(x), x, moved[:, margin : margin + x.shape[1]])


def warn_of_skew(skew: Skew) -> None:
    """Say what a skew that was seen does, and how to remove it."""
    warn(
        DataWarning,
        f"The channels are delayed against each other by up to {1000 * skew.range:.1f} ms, as "
        "when an amplifier reads them in turn. Volume conduction then passes for coupling with a "
        "lag or a direction.",
        "Apply preprocessing.align to the recording first, before any change of reference.",
        Topic("skew"),
    )
