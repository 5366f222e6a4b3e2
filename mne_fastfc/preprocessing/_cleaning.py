"""The steps of the automatic cleaning."""

from typing import Any, NamedTuple

import mne
import numpy as np

from .._core.contacts import implanted_in
from .._core.input.labels import infer_types
from .._core.input.sources import wrap_data
from .._core.messages import listing, log_level, warn
from .._core.places import places_in
from ..exceptions import DataWarning
from . import _bursts, _components, _noisy
from ._hum import hum_in, remove_hum
from ._interpolation import interpolate
from ._pieces import (
    Pieces,
    blocks_of,
    has_average_reference,
    put_values,
    values_of,
)

_HIGHPASS = 1.0  # Hz
_FILTER_SECONDS = 3.3  # the length of MNE's filter for that edge
_PIECE = 0.5  # seconds, in which faults, muscle and movement are marked
_FEWEST_SECONDS = 15  # for an ICA
_MOST_MOVEMENT = 0.1  # of the pieces; more frequent waves may be blinks, for the ICA to learn
_SKIPPED = "edge", "bad_acq_skip", "bad_flat"
_SOURCES = {"eog": "eyes", "ecg": "heart"}


class Removed(NamedTuple):
    """A component that was subtracted."""

    source: str  # "eyes" or "heart"
    channels: np.ndarray
    pattern: np.ndarray  # its size in each of them
    course: np.ndarray
    sfreq: float  # of the course


class Cleaning:
    """Changes a loaded recording in place, and notes what it does."""

    def __init__(self, data: Any) -> None:
        self.data = data
        self._sfreq = data.info["sfreq"]
        self._hum: list[float] = []  # Hz
        self.highpass: float | None = None
        self.channels: list[str] = []  # the bad ones
        self.interpolated: list[str] = []
        self.removed: list[Removed] = []
        self.seconds = {"muscle": 0.0, "movement": 0.0}
        self.looked_for: dict[str, None] = {}  # such as "muscle" and "eyes"
        self.left_out: dict[str, None] = {}  # a sentence for each step that could not be done

    def run(self, eyes: str | None, seed: int) -> None:
        """Clean the EEG and the MEG, and warn of what could not be done."""
        with log_level("error"):
            infer_types(self.data, told=True)
            kinds = self._kinds()
            self._is_averaged = "eeg" in kinds and self._has_average_reference()
            for kind in kinds:
                self._mark_faults(kind)
            self._references = {name: self._live(name) for name in _SOURCES}
            self._hum = hum_in(wrap_data(self.data), np.hstack(list(map(self._good, kinds))))
            self._high_pass()
            for kind in kinds:
                self._clean(kind, eyes, seed)
        for sentence in self.left_out:
            remedy = "Look at the signals, and clean them yourself if they need it."
            warn(DataWarning, sentence, remedy)

    def _kinds(self) -> list[str]:
        kinds = [kind for kind in ("eeg", "meg") if len(self._good(kind))]
        implanted = implanted_in(self.data.info)
        if implanted and not kinds:
            raise ValueError(
                f"The channels {listing(implanted, 5)} are implanted, and cleaning is only for "
                "scalp EEG and MEG. Mark the bad contacts and spans yourself, and give the rest a "
                "bipolar reference."
            )
        if implanted:
            self._leave_out("The implanted contacts were not cleaned, as only EEG and MEG can be.")
        if not kinds:
            raise ValueError(
                "The recording has no good EEG or MEG channel to clean. Set the channels' types "
                "with set_channel_types."
            )
        return kinds

    def _clean(self, kind: str, eyes: str | None, seed: int) -> None:
        if not self._pieces().sound.any():
            raise ValueError("All of the recording is flat or marked as bad. Check its signals.")
        if kind == "eeg":
            self._mark_noisy()
        self._mark_muscle(kind)
        has_blinks = not (eyes and self._remove_components(kind, eyes, seed))
        self._mark_movement(kind, has_blinks)
        if kind == "eeg":
            self._interpolate()

    def _good(self, kind: str, exclude: Any = "bads") -> np.ndarray:
        return mne.pick_types(self.data.info, ref_meg=False, exclude=exclude, **{kind: True})

    def _pieces(self) -> Pieces:
        return Pieces.of(self.data, _PIECE)

    def _without_hum(self, channels: np.ndarray) -> np.ndarray:
        """Return the signals on which a step decides. The recording itself keeps its hum."""
        x = values_of(self.data, channels)
        source = wrap_data(self.data)
        for line in self._hum:
            for channel in range(len(channels)):
                remove_hum(x[:, channel], line, source)
        return x

    def _leave_out(self, sentence: str) -> None:
        self.left_out[sentence] = None

    def _has_average_reference(self) -> bool:
        """Try it with the bad electrodes too, which may have been marked later."""
        choices = {len(each): each for each in (self._good("eeg"), self._good("eeg", ()))}
        return any(has_average_reference(values_of(self.data, each)) for each in choices.values())

    def _average_again(self) -> None:
        """Take the average reference of the good electrodes, as the old one spread the bad ones."""
        channels = self._good("eeg")
        x = values_of(self.data, channels)
        x -= x.mean(axis=1, keepdims=True)
        put_values(self.data, channels, x)

    def _mark_channels(self, channels: np.ndarray, kind: str) -> None:
        names = [self.data.ch_names[channel] for channel in channels]
        self.data.info["bads"] += names
        if kind == "meg" and names:
            self.channels += names
            self._leave_out("Some MEG sensors were marked as bad, and those are not interpolated.")

    def _mark_pieces(self, pieces: Pieces, marked: Any, reason: str) -> None:
        if isinstance(self.data, mne.io.BaseRaw):
            edges = np.flatnonzero(np.diff(marked[0], prepend=False, append=False))
            starts, stops = edges.reshape(-1, 2).T * pieces.size
            stops[stops + pieces.size > self.data.n_times] = self.data.n_times
            onsets = starts / self._sfreq + self.data.first_time
            durations = (stops - starts) / self._sfreq
            self.data.annotations.append(onsets, durations, [reason] * len(starts))
        elif marked.any(axis=1).all():
            self._leave_out(f"No epoch was dropped as {reason}, because that would drop them all.")
        else:
            self.data.drop(marked.any(axis=1), reason)

    def _mark_bursts(self, pieces: Pieces, marked: Any, source: str) -> None:
        self.looked_for[source] = None
        self.seconds[source] += float(marked.sum() * pieces.size / self._sfreq)
        self._mark_pieces(pieces, marked, f"BAD_{source}")

    def _drop_spoilers(self, is_own: np.ndarray, kind: str) -> bool:
        """Give up the few channels whose own bursts would cost many epochs, if there are any."""
        spoils = _bursts.spoilers(is_own)
        if not 0 < spoils.mean() <= _noisy.MOST_NOISY:
            return False
        self._mark_channels(self._good(kind)[spoils], kind)
        if kind == "eeg" and self._is_averaged:
            self._average_again()
        return True

    def _mark_faults(self, kind: str) -> None:
        """Do this first, as a filter would hide padding, and spread values that are not finite."""
        channels = self._good(kind)
        pieces = self._pieces()
        is_flat, faulty = _noisy.faults_of(self.data, channels, pieces)
        if is_flat.all():
            raise ValueError("Most of the recording is flat or marked as bad. Check its signals.")
        faulty[..., is_flat] = False
        is_common = faulty[..., ~is_flat].mean(axis=2, keepdims=True) > _noisy.MOST_NOISY
        spoils = _bursts.spoilers(faulty & ~is_common)
        is_bad = is_flat | (spoils & (spoils.mean() <= _noisy.MOST_NOISY))
        is_mostly_sound = faulty[pieces.sound].mean(axis=0) <= 0.5
        self._mark_channels(channels[is_bad], kind)
        self._mark_pieces(pieces, faulty[..., ~is_bad & is_mostly_sound].any(axis=2), "BAD_flat")

    def _live(self, kind: str) -> np.ndarray:
        """Return the EOG or ECG channels that hold anything, after filling in their gaps."""
        is_live = []
        for channel in (channels := self._good(kind)):
            x = values_of(self.data, np.array([channel]))
            is_live.append(np.isfinite(x).any() and np.ptp(x[np.isfinite(x)]) > 0)
            _noisy.fill_gaps(self.data, channel, x)
        return np.asarray(channels[np.array(is_live, bool)])

    def _high_pass(self) -> None:
        if self.data.info["highpass"] >= _HIGHPASS:
            return
        if len(self.data.times) < _FILTER_SECONDS * self._sfreq:
            return self._leave_out("The signals are too short for a high-pass filter at 1 Hz.")
        picks = mne.pick_types(self.data.info, meg=True, eeg=True, eog=True, ecg=True, exclude=())
        # The filter would turn hum into a slow wave at each end, so the hum passes it by.
        humming = [np.array([channel]) for channel in picks] if self._hum else []
        hum = []
        for channel in humming:
            x = values_of(self.data, channel)
            hum.append(np.nan_to_num(x - self._without_hum(channel)).astype(np.float32))
            put_values(self.data, channel, x - hum[-1])
        self.data.filter(_HIGHPASS, None, picks=picks, skip_by_annotation=_SKIPPED)
        for channel, own in zip(humming, hum, strict=True):
            put_values(self.data, channel, values_of(self.data, channel) + own)
        self.highpass = _HIGHPASS

    def _mark_noisy(self) -> None:
        channels = self._good("eeg")
        if len(channels) < _noisy.FEWEST_CHANNELS:
            return self._leave_out("There are too few electrodes to tell which of them are noisy.")
        pieces = Pieces.of(self.data, 2 * _PIECE)
        sample = pieces.take(self._without_hum(channels), _noisy.MOST_PIECES)
        noisy = np.ones(1, bool)
        if len(sample):
            noisy = _noisy.noisy_channels(sample, self._sfreq, self._is_averaged)
        del sample
        if noisy.mean() > _noisy.MOST_NOISY:
            return self._leave_out(
                "The electrodes differ too much to tell which of them are noisy."
            )
        self.looked_for["noisy electrodes"] = None
        placed = np.isfinite(places_in(self.data.info, channels)).all(axis=1)
        # Among placed ones, a channel without a place, such as A2-A1, is expected to differ.
        self._mark_channels(channels[noisy & (placed | ~placed.any())], "eeg")
        if self._is_averaged and len(self._good("eeg")) < len(self._good("eeg", ())):
            self._average_again()

    def _mark_muscle(self, kind: str) -> None:
        if (band := _bursts.muscle_band(kind, self.data.info)) is None:
            return self._leave_out(
                f"The {kind.upper()} lacks the frequencies at which muscles show."
            )
        pieces = self._pieces()

        def find() -> _bursts.Bursts:
            return _bursts.muscle(self._without_hum(self._good(kind)), pieces, self._sfreq, band)

        bursts = find()
        if self._drop_spoilers(self._own(bursts, kind), kind):
            bursts = find()
        self._mark_bursts(pieces, bursts.is_burst.any(axis=2), "muscle")

    def _own(self, bursts: _bursts.Bursts, kind: str) -> np.ndarray:
        """Mark the bursts of single channels, among those of their type."""
        types = np.array(self.data.get_channel_types(self._good(kind)))
        is_own = np.zeros_like(bursts.is_burst)
        for alike in (types == each for each in set(types)):
            is_own[..., alike] = _bursts.dominant(_bursts.Bursts(*(a[..., alike] for a in bursts)))
        return is_own

    def _mark_movement(self, kind: str, has_blinks: bool) -> None:
        pieces = self._pieces()
        if not pieces.sound.any():
            return

        def find() -> _bursts.SlowWaves:
            return _bursts.SlowWaves.of(self._without_hum(self._good(kind)), pieces, self._sfreq)

        waves = find()
        if not has_blinks and self._drop_spoilers(self._own(waves.lone(), kind), kind):
            waves = find()
        self._mark_bursts(pieces, waves.movement(has_blinks=has_blinks), "movement")

    def _remove_components(self, kind: str, eyes: str, seed: int) -> bool:
        """Tell whether the blinks could be looked for."""
        channels = self._good(kind)
        pieces = self._pieces()
        if obstacle := self._why_no_ica(kind, pieces):
            self._leave_out(obstacle)
            return False
        x = self._without_hum(channels)
        moving = _bursts.SlowWaves.of(x, pieces, self._sfreq).movement(has_blinks=True)
        if moving.sum() <= _MOST_MOVEMENT * pieces.sound.sum():
            pieces = pieces._replace(sound=pieces.sound & ~moving)
        samples, rate = _components.thinned(x, pieces, self._sfreq)
        del x
        references = self._working_references(pieces, kind)
        if kind == "meg" and not references:
            return False
        components = _components.fit(samples, rate, mne.pick_info(self.data.info, channels), seed)
        chosen = {
            _SOURCES[name]: _components.like_a_channel(components, signals, name)
            for name, signals in references.items()
        }
        if kind == "eeg":
            by_eog = chosen.get("eyes")
            chosen["eyes"] = self._eyes_in_eeg(components, channels, eyes, by_eog)
        self.looked_for |= dict.fromkeys(chosen)
        self._subtract(components, channels, chosen)
        return "eyes" in chosen

    def _why_no_ica(self, kind: str, pieces: Pieces) -> str:
        if kind == "meg" and not (len(self._good("eog")) or len(self._good("ecg"))):
            return "No blinks were removed from the MEG, as there is no EOG channel."
        if len(self._good(kind)) < _noisy.FEWEST_CHANNELS:
            return "No blinks were removed, as there are too few channels for an ICA."
        if pieces.sound.sum() * pieces.size < _FEWEST_SECONDS * self._sfreq:
            return f"No blinks were removed, as an ICA needs {_FEWEST_SECONDS} s."
        return ""

    def _working_references(self, pieces: Pieces, kind: str) -> dict[str, np.ndarray]:
        """Return the samples of the EOG and the ECG channels that hold more than noise."""
        references = {}
        for name, channels in self._references.items():
            if len(channels):
                samples, rate = _components.thinned(
                    self._without_hum(channels), pieces, self._sfreq
                )
                check = _components.has_beats if name == "ecg" else _components.is_more_than_noise
                if (works := check(samples, rate)).any():
                    references[name] = samples[works]
        if len(self._good("ecg")) and "ecg" not in references:
            self._leave_out("No heartbeats were removed, as the ECG is flat or shows none.")
        if kind == "meg" and "eog" not in references:
            lack = "the EOG is flat or holds only noise" if len(self._good("eog")) else ""
            self._leave_out(
                f"No blinks were removed from the MEG, as {lack or 'there is no EOG channel'}."
            )
        return references

    def _eyes_in_eeg(
        self, components: Any, channels: np.ndarray, eyes: str, by_eog: np.ndarray | None
    ) -> np.ndarray:
        places = places_in(self.data.info, channels)
        has_eog = by_eog is not None
        by_eog = np.zeros(len(components.sources), bool) if by_eog is None else by_eog
        if eyes == "iclabel":
            return np.asarray(by_eog | _components.by_iclabel(components, places))
        if np.isnan(places).all() and by_eog.any():
            return by_eog
        by_shape = _components.by_their_shape(components, places)
        if np.isnan(places).all() and (by_shape.any() or not has_eog):
            dead_eog = ", and the EOG shows no blinks" if len(self._good("eog")) else ""
            self._leave_out(
                f"The electrodes have no positions{dead_eog}, so blinks were told only by their "
                "course."
            )
        return np.asarray(by_eog | by_shape)

    def _subtract(self, components: Any, channels: np.ndarray, chosen: dict[str, Any]) -> None:
        sources = {
            n: name for name, marks in chosen.items() for n in np.flatnonzero(marks).tolist()
        }
        if not sources:
            return
        x = values_of(self.data, channels)
        for block in blocks_of(x):
            block[:] = components.remove(block, sorted(sources))
        put_values(self.data, channels, x)
        rate = components.raw.info["sfreq"]
        self.removed += [
            Removed(source, channels, components.mixing[:, n], components.sources[n].copy(), rate)
            for n, source in sorted(sources.items())
        ]

    def _interpolate(self) -> None:
        channels = self._good("eeg", exclude=())
        places = places_in(self.data.info, channels)
        placed = np.isfinite(places).all(axis=1)
        names = np.array(self.data.ch_names)[channels].tolist()
        bads = [name for name in names if name in self.data.info["bads"]]
        self.channels += bads
        self.interpolated = interpolate(self.data, channels[placed], places[placed])
        if len(self.interpolated) < len(bads):
            self._leave_out("Some bad electrodes could not be interpolated, for want of positions.")
        if self._is_averaged and bads:
            self._average_again()
