"""Cut a recording into epochs that suit the bands."""

import math
from dataclasses import dataclass

import mne
import numpy as np

from ...._core import checks
from ...._core.input.bands import NO_BAND, check_band, filter_taps, require_sane_filter
from ...._core.messages import warn
from ....exceptions import DataWarning
from ....measures.embedding import resolve_embedding
from ..._notes import Tell
from .base import Signals, Step

_DURATION = 4.0
_CYCLES = 10  # of the band's lower edge, in an epoch that has to be longer than usual


@dataclass(frozen=True)
class Cutting(Step):
    """Cuts consecutive epochs, and applies the projectors."""

    name = "cutting"
    bands: tuple[tuple[float | None, float | None], ...] = ()  # which they must be long enough for
    fewest_samples: int = 0  # of an epoch whose duration is not given
    duration: float | None = None
    is_on = True

    def __post_init__(self) -> None:
        if self.duration is not None:
            checks.number("--duration", self.duration, above=0)

    def apply(self, signals: Signals) -> None:
        data = signals.data
        pending = self.prepare(signals)
        if isinstance(data, mne.io.BaseRaw):  # its epochs apply the projectors
            size = self.epoch_samples(data.info["sfreq"], data.n_times)
            signals.data = _cut(data, size, signals.tell)
            signals.n_dropped += int(data.n_times // size - len(signals.data))
        elif self.duration is not None and not signals.is_cut:
            raise ValueError(
                f"{signals.recording.name} holds epochs already. Leave --duration out."
            )
        elif pending:
            signals.changeable().apply_proj()
        if isinstance(data, mne.BaseEpochs) and not signals.is_cut:
            signals.length_option = "epoch, by cutting the recording anew"

    def prepare(self, signals: Signals) -> int:
        """Check the bands. Tell of the projectors that are still to be applied, and count them."""
        info = signals.data.info
        self._check_bands(info, signals.facts.recorded_sfreq)
        if pending := sum(not projector["active"] for projector in info["projs"]):
            signals.tell(f"Applying {pending} projector(s)")
        return pending

    def _check_bands(self, info: mne.Info, recorded_sfreq: float) -> None:
        """Refuse a band that only resampling has made possible. Doubt one that was filtered out."""
        for low, high in self.bands:
            check_band(low, high, min(recorded_sfreq, info["sfreq"]))
            if (low or 0) >= info["lowpass"] or (high or np.inf) <= info["highpass"]:
                warn(
                    DataWarning,
                    f"A band lies outside {info['highpass']:g}-{info['lowpass']:g} Hz, to which "
                    "the file says that it was filtered, so it holds little but noise.",
                    "Choose a band within that range.",
                )

    def epoch_samples(self, sfreq: float, n_times: float = np.inf) -> int:
        """Return the length of an epoch: the one asked for, or 4 s, or what a slow band needs."""
        if self.duration is not None:
            if not 10 <= self.duration * sfreq < n_times + 0.5:
                raise ValueError(
                    f"--duration must be from {10 / sfreq:g} to {n_times / sfreq:g} s here."
                )
            return round(self.duration * sfreq)
        size = max(round(_DURATION * sfreq), self.fewest_samples)
        bands = {check_band(low, high, sfreq) for low, high in self.bands} - {NO_BAND}
        for band in sorted(bands, key=lambda band: band.fmin or 0):
            require_sane_filter(band, sfreq, n_times if n_times < np.inf else size)
            embedding = resolve_embedding(sfreq, band, None, None, None, None, 0.05)
            needed = max(embedding.min_samples, len(filter_taps(sfreq, band)))
            if needed > size:
                longer = math.ceil(_CYCLES * sfreq / band.fmin) if band.fmin else 2 * needed
                size = max(needed, longer)
        return int(min(size, n_times))


def _cut(raw: mne.io.BaseRaw, size: int, tell: Tell) -> mne.BaseEpochs:
    """Return the consecutive epochs that overlap no BAD annotation."""
    starts = np.arange(0, raw.n_times - size + 1, size)
    epochs = epochs_at(raw, starts, size)
    if not len(epochs):
        raise ValueError(
            "Every epoch overlaps a BAD annotation or a pause. Pass a shorter --duration."
        )
    if len(epochs) < len(starts):
        tell(f"Dropped {len(starts) - len(epochs)} of {len(starts)} epochs for BAD annotations")
    return epochs


def epochs_at(raw: mne.io.BaseRaw, starts: np.ndarray, size: int) -> mne.BaseEpochs:
    """Return the epochs that begin at these samples, but for those that are marked as bad."""
    events = np.column_stack([raw.first_samp + starts, np.zeros_like(starts), np.ones_like(starts)])
    tmax = (size - 1) / raw.info["sfreq"]
    return mne.Epochs(raw, events, None, 0, tmax, None, preload=True, verbose="error")
