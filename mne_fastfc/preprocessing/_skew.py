"""Find the delays of an amplifier that reads its channels in turn.

Volume conduction has no delay, so it gives real cross-spectra. The channels' delays are those that
make the cross-spectra of fast activity most nearly real again.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import mne
import numpy as np
import pandas as pd

from .._core.input.labels import of_the_brain
from .._core.input.sources import Source
from ._pieces import has_average_reference, sample_of, spectra_of

_BAND = 20.0, 45.0  # Hz, above the rhythms that travel
_GROUP = 4.0  # Hz, over which the cross-spectra are averaged
_FEWEST_CHANNELS = 4
_FEWEST_REFERENCED = 8  # channels, after an average reference
_FEWEST_PIECES = 8  # of one second
_SHRINKAGE = 0.1  # keeps the weakest dimensions, which are mostly noise, from deciding
_MOST_STEPS = 30  # of the fit
_SETTLED = 1e-5  # seconds, of its last step
_SHARED = 0.8  # the share of the channels that must resemble two others
_SURE = 5.0  # standard deviations, from which a resemblance or a gain counts
# The share of the lagged part, less its noise, that an amplifier's delays explain at least. A fit
# for any reference has more freedom, and a true link into one channel looks like its delay.
_EXPLAINED = 0.55
_EXPLAINED_IF_REFERENCED = 0.6
_EXPLAINED_IF_LONE = 0.85
LEAST_RANGE = 1.5e-3  # seconds; the brain's own lags give about 1 ms
_MOST_RANGE = 0.01  # seconds, or at low rates 1.3 samples


class Skew(NamedTuple):
    """The delays of some channels."""

    delays: dict[str, float]  # in seconds, around 0; positive if the signal appears later
    explains: bool = False  # whether they account for the lags, which true links do not
    referenced: bool = False  # whether a new reference has mixed the delays

    @property
    def range(self) -> float:
        return float(np.ptp([*self.delays.values()])) if self.delays else np.nan

    @property
    def is_seen(self) -> bool:
        """Whether they are real, and large enough to pass for coupling."""
        return self.explains and self.range >= LEAST_RANGE


def electrodes_of(source: Source) -> np.ndarray:
    """Return the good channels that one EEG amplifier may have read. Of an array, that is all."""
    if source.info is None:
        return np.arange(source.shape[1] if source.is_plain else 0)
    typed = mne.pick_types(source.info, eeg=True, seeg=True, ecog=True, dbs=True)
    return of_the_brain(source.info, typed)


def find_skew(source: Source, channels: np.ndarray, most_seconds: int = 240) -> Skew:
    """Estimate the delays. There are none if the channels share too little to tell."""
    if len(channels) < _FEWEST_CHANNELS or not source.sfreq:
        return Skew({})
    pieces = sample_of(source, channels, most_seconds)
    sizes = np.sqrt(np.einsum("pct,pct->pc", pieces, pieces))
    live = np.mean(sizes > 0, axis=0) > 0.5 if len(pieces) else np.zeros(len(channels), bool)
    if live.sum() < _FEWEST_CHANNELS or len(pieces) < _FEWEST_PIECES:
        return Skew({})
    peaks = (sizes[:, live] / np.median(sizes[:, live], axis=0)).max(axis=1)
    pieces = pieces[peaks <= np.quantile(peaks, 0.8)][:, live]
    averaged = has_average_reference(pieces)
    top = min(0.45 * source.sfreq, source.info["lowpass"] + 5 if source.info else np.inf)
    cross = _CrossSpectra.of(pieces, source.sfreq, min(top, _BAND[1]))
    if cross is None or (averaged and live.sum() < _FEWEST_REFERENCED) or not cross.are_shared():
        return Skew({})
    delays, explained, referenced = _best_fit(cross, averaged)
    fits = explained > _enough(delays, referenced)
    fits &= np.ptp(delays) < max(_MOST_RANGE, 1.3 / source.sfreq)
    names = [source.names[c] if source.names else str(c) for c in channels[live]]
    return Skew(dict(zip(names, delays.tolist(), strict=True)), bool(fits), referenced)


def _best_fit(cross: "_CrossSpectra", averaged: bool) -> tuple[np.ndarray, float, bool]:
    """Allow for a new reference if there plainly is one, or if that explains much more."""
    delays, explained = cross.fit(any_reference=averaged)
    if not averaged and len(delays) >= _FEWEST_REFERENCED and np.ptp(delays) >= LEAST_RANGE:
        others, more = cross.fit(any_reference=True)
        if more > max(explained + 0.15, 0.7) and not _is_lone(others):
            return others, more, True
    return delays, explained, averaged


def _is_lone(delays: np.ndarray) -> bool:
    """Tell whether a few channels make most of the range. An amplifier spreads all of them."""
    return bool(np.ptp(np.quantile(delays, [0.25, 0.75], method="nearest")) < np.ptp(delays) / 4)


def _enough(delays: np.ndarray, referenced: bool) -> float:
    if _is_lone(delays):
        return _EXPLAINED_IF_LONE
    return _EXPLAINED_IF_REFERENCED if referenced else _EXPLAINED


class _CrossSpectra(NamedTuple):
    """Those of a few narrow bands, of channels that are scaled to one size."""

    values: np.ndarray  # (bands, channels, channels)
    angular: np.ndarray  # the bands' frequencies, in radians a second
    gains: np.ndarray  # by which the channels were scaled
    n_independent: float  # the samples behind each value

    @classmethod
    def of(cls, pieces: np.ndarray, sfreq: float, top: float) -> "_CrossSpectra | None":
        """Return None if the signals lack fast activity, as after a band-pass filter."""
        spectra, frequencies = spectra_of(pieces, sfreq)
        inside = np.flatnonzero((frequencies >= min(_BAND[0], top - 15)) & (frequencies <= top))
        if top < _BAND[0] + 5 or len(inside) < 3:
            return None
        z = spectra[..., inside].transpose(2, 1, 0)
        power = np.sum(z.real**2 + z.imag**2, axis=2)
        whole = np.einsum("pct,pct->c", pieces, pieces) / pieces.shape[2]
        if np.median(np.median(power, axis=0) / whole) < 1e-6 or not power.all():
            return None
        gains = power.mean(axis=0) ** -0.5
        z = z * gains[:, None] / np.sqrt(np.mean(power * gains**2, axis=1))[:, None, None]
        products = z @ z.conj().swapaxes(1, 2)
        n_groups = int(np.clip(np.ptp(frequencies[inside]) // _GROUP, 3, len(inside)))
        groups = np.array_split(np.arange(len(inside)), n_groups)
        values = np.array([products[group].mean(axis=0) for group in groups])
        centres = np.array([frequencies[inside[group]].mean() for group in groups])
        n_bins = max(len(inside) / n_groups / 1.7, 1)  # the window makes neighbours alike
        return cls(values, 2 * np.pi * centres, gains, len(pieces) * n_bins)

    def are_shared(self) -> bool:
        """Tell whether most channels resemble two others. Else a delay may be one true link."""
        sizes = np.sqrt(np.einsum("fcc->fc", self.values).real)
        coherence = np.mean(abs(self.values / sizes[:, None] / sizes[..., None]) ** 2, axis=0)
        alike = coherence * self.n_independent > 1 + _SURE / np.sqrt(len(self.values))
        return bool(np.mean(alike.sum(axis=1) > 2) >= _SHARED)

    def fit(self, any_reference: bool) -> tuple[np.ndarray, float]:
        """Return the delays, and the share of the lagged part that they explain."""
        delays = np.zeros(len(self.gains))
        before, _, step = self._look(delays, any_reference)
        for _ in range(_MOST_STEPS):
            delays += step / max(abs(step).max() * self.angular[-1], 1)  # at most one radian
            after, noise, step = self._look(delays, any_reference)
            if abs(step).max() < _SETTLED:
                break
        by_luck = noise / (len(self.values) * (len(delays) - 1) / 2)  # what any fit removes
        gained = before - after - _SURE * by_luck
        return delays, float(gained / max(before - min(noise, after), 1e-100))

    def _look(self, delays: np.ndarray, any_reference: bool) -> tuple[float, float, np.ndarray]:
        """Return what is left of the lagged part, what noise leaves, and a Gauss-Newton step."""
        size = len(delays)
        turns = np.exp(1j * self.angular[:, None] * delays)
        aligned = self.values * (turns[:, :, None] * turns.conj()[:, None])
        in_phase = np.ascontiguousarray(aligned.real)
        weights = np.linalg.inv(in_phase.mean(axis=0) + _SHRINKAGE * np.eye(size))[None]
        if any_reference:  # its signal, turned as the channels are, lies in these two directions
            common = np.stack([turns.real, turns.imag][: 1 + delays.any()], 2) * self.gains[:, None]
            weighted = (weights @ common).swapaxes(1, 2)
            weights = weights - weights @ common @ np.linalg.solve(weighted @ common, weighted)
        real = weights @ in_phase
        lagged = weights @ np.ascontiguousarray(aligned.imag)
        turned = np.ascontiguousarray(real.swapaxes(1, 2))
        both_ways = real * turned
        noise = np.sum(np.einsum("fcc->f", real) ** 2) - both_ways.sum()
        slope = self.angular @ np.einsum("fij,fij->fi", lagged, turned)
        by_band = weights * (in_phase @ real) - both_ways
        curvature = np.tensordot(self.angular**2, by_band, 1)
        curvature += np.trace(curvature) / size * (1 / size + 1e-6 * np.eye(size))  # fixes the mean
        step = -np.linalg.solve(curvature, slope)
        left = -np.einsum("fij,fji->", lagged, lagged)
        return left, noise / (2 * self.n_independent), step - step.mean()


def pooled(estimates: Mapping[Any, Skew]) -> dict[Any, Skew]:
    """Give each recording the median delays of those that seem to come from the same amplifier."""
    left = {name: each for name, each in estimates.items() if each.delays}
    pools: dict[Any, Skew] = {}
    while seen := sorted(
        (name for name in left if left[name].explains), key=lambda n: left[n].range
    ):
        pool = left[first := seen[len(seen) // 2]]
        for _ in range(2):  # the second time, the pattern is less noisy
            members = [name for name in left if name == first or _follows(left[name], pool)]
            pool = _median([left[name] for name in members], explains=True)
        pools |= dict.fromkeys(members, pool)
        left = {name: each for name, each in left.items() if name not in pools}
    pools |= dict.fromkeys(left, _median(list(left.values()), explains=False)) if left else {}
    return {name: pools.get(name, Skew({})) for name in estimates}


def _median(members: list[Skew], explains: bool) -> Skew:
    table = pd.DataFrame([each.delays for each in members])
    if table.isna().any(axis=None):  # each has the mean of other channels at 0
        table = table.sub((table - table.median()).mean(axis=1), axis=0)
    referenced = 2 * sum(each.referenced for each in members) > len(members)
    return Skew(table.median().to_dict(), explains, referenced)


def _follows(one: Skew, pattern: Skew) -> bool:
    """Tell whether its delays are nearer to those of the pattern than to none."""
    shared = [name for name in one.delays if name in pattern.delays]
    if 2 * len(shared) < len(one.delays):
        return False
    delays, other = (np.array([each.delays[name] for name in shared]) for each in (one, pattern))
    return bool(np.std(delays - other) <= np.std(delays))
