"""Automatic cleaning."""

from importlib.util import find_spec
from typing import Any, Literal

import mne
import numpy as np

from .._core import checks
from .._core.contacts import implanted_in
from .._core.decorators import public
from .._core.hints import Seed, Verbose
from .._core.input.labels import infer_types
from .._core.messages import listing, log_level, warn
from .._core.places import places_in
from .._core.seeds import integer_seed
from ..exceptions import DataWarning
from . import _components, _muscle, _noisy
from ._pieces import Pieces, has_average_reference, put_values, require_recording, values_of

_HIGHPASS = 1.0  # Hz
_FILTER_SECONDS = 3.3  # the length of MNE's filter for that edge
_PIECE = 0.5  # seconds, in which faults and muscle are marked
_FEWEST_SECONDS = 15  # for an ICA
_SKIPPED = "edge", "bad_acq_skip", "bad_flat"


@public
def clean(
    data: Any,
    *,
    eyes: Literal["auto", "iclabel"] | None = "auto",
    random_state: Seed = 0,
    verbose: Verbose = None,
) -> tuple[Any, dict[str, Any]]:
    """Remove drift, blinks and noisy electrodes from EEG or MEG, and mark bursts of muscle.

    Patients often blink and tense more than controls. Without cleaning, that alone makes their
    connectivity differ. :ref:`cleaning` describes the steps, and how well they work.

    Parameters
    ----------
    data : Raw | Epochs
        The recording, which is not changed. Electrodes need no positions if they have standard
        names, such as Fp1.
    eyes : "auto" | "iclabel" | None
        How to find the independent components that come from the eyes. ``"auto"`` goes by their
        shape, and by the EOG channels if there are any. ``"iclabel"`` asks the neural network of
        the optional package mne-icalabel. None removes no component.
    random_state : int | numpy.random.Generator | None
        Seeds the independent component analysis (ICA).
    %(verbose)s

    Returns
    -------
    cleaned : Raw | Epochs
        A copy with the same channels and the same reference. A Raw has its bursts of muscle
        annotated as ``BAD_muscle``, and Epochs have lost the epochs with such bursts.
    done : dict
        What was done:

        - ``highpass`` is the edge of the filter in Hz, or None if none was applied.
        - ``channels`` lists the electrodes that were marked as bad or found so, and
          ``interpolated`` those of them that were replaced. The others stay marked.
        - ``components`` counts the components that were removed.
        - ``muscle_s`` is the length of the bursts of muscle, in seconds.
        - ``looked_for`` lists what could be searched for: ``"noisy electrodes"``, ``"muscle"``,
          ``"eyes"`` and ``"heart"``.
        - ``left_out`` has a sentence for each step that could not be done. Each is also a warning.

    Examples
    --------
    >>> from mne_fastfc import datasets
    >>> raw = datasets.simulated_eeg(duration=30, random_state=0)
    >>> cleaned, done = clean(raw.apply_function(lambda x: 0 * x, "Cz"))
    >>> done["interpolated"]
    ['Cz']
    """
    require_recording(data)
    eyes = check_eyes(eyes)
    seed = integer_seed(random_state)
    with log_level("error"):
        cleaning = _Cleaning(data.copy().load_data())
        for kind in cleaning.kinds:
            cleaning.run(kind, eyes, seed)
    for sentence in cleaning.done["left_out"]:
        warn(DataWarning, sentence, "Look at the signals, and clean them yourself if they need it.")
    return cleaning.data, cleaning.done


def check_eyes(eyes: Any) -> Any:
    """Refuse an unknown way of finding the eyes, or one that is not installed."""
    eyes = checks.option("eyes", eyes, ["auto", "iclabel", None])
    if eyes == "iclabel" and not all(map(find_spec, ["mne_icalabel", "onnxruntime"])):
        raise ImportError('ICLabel needs two more packages. Run: pip install "mne-icalabel[onnx]"')
    return eyes


class _Cleaning:
    """The steps, on a recording that they may change."""

    def __init__(self, data: Any) -> None:
        infer_types(data, told=True)
        self.data = data
        self._sfreq = data.info["sfreq"]
        self.done: dict[str, Any] = {"highpass": None, "channels": [], "interpolated": []}
        self.done |= {"components": 0, "muscle_s": 0.0, "looked_for": [], "left_out": []}
        self.kinds = [kind for kind in ("eeg", "meg") if len(self._good(kind))]
        implanted = implanted_in(data.info)
        if implanted and not self.kinds:
            raise ValueError(
                f"The channels {listing(implanted, 5)} are implanted, and cleaning is only for "
                "scalp EEG and MEG. Mark the bad contacts and spans yourself, and give the rest a "
                "bipolar reference."
            )
        if implanted:
            self._leave_out("The implanted contacts were not cleaned, as only EEG and MEG can be.")
        if not self.kinds:
            raise ValueError(
                "The recording has no good EEG or MEG channel to clean. Set the channels' types "
                "with set_channel_types."
            )
        has_eeg = "eeg" in self.kinds
        self._averaged = has_eeg and has_average_reference(values_of(data, self._good("eeg")))
        self._mark_flat()
        self._high_pass()

    def run(self, kind: str, eyes: str | None, seed: int) -> None:
        """Clean the EEG or the MEG."""
        if not Pieces.of(self.data, _PIECE).sound.any():
            raise ValueError("All of the recording is flat or marked as bad. Check its signals.")
        if kind == "eeg":
            self._mark_noisy()
        self._mark_muscle(kind)
        if eyes:
            self._remove_components(kind, eyes, seed)
        if kind == "eeg":
            self._interpolate()

    def _good(self, kind: str, exclude: Any = "bads") -> np.ndarray:
        return mne.pick_types(self.data.info, ref_meg=False, exclude=exclude, **{kind: True})

    def _leave_out(self, sentence: str) -> None:
        self._note("left_out", sentence)

    def _note(self, list_name: str, entry: str) -> None:
        if entry not in self.done[list_name]:
            self.done[list_name].append(entry)

    def _mark_channels(self, channels: np.ndarray) -> None:
        self.data.info["bads"] += [self.data.ch_names[channel] for channel in channels]

    def _mark_pieces(self, pieces: Pieces, marked: np.ndarray, reason: str) -> None:
        if isinstance(self.data, mne.io.BaseRaw):
            starts, stops = (
                np.flatnonzero(np.diff(marked[0], prepend=False, append=False)).reshape(-1, 2).T
                * pieces.size
            )
            stops[stops + pieces.size > self.data.n_times] = self.data.n_times
            onsets = starts / self._sfreq + self.data.first_time
            durations = (stops - starts) / self._sfreq
            self.data.annotations.append(onsets, durations, [reason] * len(starts))
        elif marked.any(axis=1).all():
            self._leave_out(f"No epoch was dropped as {reason}, because that would drop them all.")
        else:
            self.data.drop(marked.any(axis=1), reason)

    def _mark_flat(self) -> None:
        """Do this first, as a filter would hide padding, and spread values that are not finite."""
        for kind in self.kinds:
            channels = self._good(kind)
            pieces = Pieces.of(self.data, _PIECE)
            x = values_of(self.data, channels)
            flat = _noisy.flat_channels(pieces.take(x)) if pieces.sound.any() else np.ones(1, bool)
            if flat.all():
                raise ValueError(
                    "Most of the recording is flat or marked as bad. Check its signals."
                )
            if not np.isfinite(x).all():
                put_values(self.data, channels, np.nan_to_num(x, posinf=0, neginf=0))
            self._mark_channels(channels[flat])
            self._mark_pieces(pieces, pieces.flat(x[:, ~flat]), "BAD_flat")

    def _high_pass(self) -> None:
        if self.data.info["highpass"] >= _HIGHPASS:
            return
        if len(self.data.times) < _FILTER_SECONDS * self._sfreq:
            return self._leave_out("The signals are too short for a high-pass filter at 1 Hz.")
        picks = mne.pick_types(self.data.info, meg=True, eeg=True, eog=True, ecg=True, exclude=())
        self.data.filter(_HIGHPASS, None, picks=picks, skip_by_annotation=_SKIPPED)
        self.done["highpass"] = _HIGHPASS

    def _mark_noisy(self) -> None:
        channels = self._good("eeg")
        if len(channels) < _noisy.FEWEST_CHANNELS:
            return self._leave_out("There are too few electrodes to tell which of them are noisy.")
        pieces = Pieces.of(self.data, 2 * _PIECE).take(values_of(self.data, channels))
        noisy = _noisy.noisy_channels(pieces, self._sfreq) if len(pieces) else np.ones(1, bool)
        if noisy.mean() > _noisy.MOST_NOISY:
            return self._leave_out(
                "The electrodes differ too much to tell which of them are noisy."
            )
        self._note("looked_for", "noisy electrodes")
        placed = np.isfinite(places_in(self.data.info, channels)).all(axis=1)
        # Among placed ones, a channel without a place, such as A2-A1, is expected to differ.
        self._mark_channels(channels[noisy & (placed | ~placed.any())])

    def _mark_muscle(self, kind: str) -> None:
        if (band := _muscle.muscle_band(kind, self.data.info)) is None:
            return self._leave_out(
                f"The {kind.upper()} lacks the frequencies at which muscles show."
            )
        pieces = Pieces.of(self.data, _PIECE)
        x = values_of(self.data, self._good(kind))
        marked = _muscle.bursts(x, pieces, self._sfreq, band)
        self._note("looked_for", "muscle")
        self.done["muscle_s"] += float(marked.sum() * pieces.size / self._sfreq)
        self._mark_pieces(pieces, marked, "BAD_muscle")

    def _remove_components(self, kind: str, eyes: str, seed: int) -> None:
        channels = self._good(kind)
        pieces = Pieces.of(self.data, _PIECE)
        references = {name: picks for name in ("eog", "ecg") if len(picks := self._good(name))}
        if kind == "meg" and "eog" not in references:
            self._leave_out("No blinks were removed from the MEG, as there is no EOG channel.")
            if not references:
                return
        if len(channels) < _noisy.FEWEST_CHANNELS:
            return self._leave_out(
                "No blinks were removed, as there are too few channels for an ICA."
            )
        if pieces.sound.sum() * pieces.size < _FEWEST_SECONDS * self._sfreq:
            return self._leave_out(f"No blinks were removed, as an ICA needs {_FEWEST_SECONDS} s.")
        x = values_of(self.data, channels)
        info = mne.pick_info(self.data.info, channels)
        components = _components.fit(*_components.thinned(pieces.take(x), self._sfreq), info, seed)
        chosen = np.zeros(len(components.sources), bool)
        for name, picks in references.items():
            samples = _components.thinned(pieces.take(values_of(self.data, picks)), self._sfreq)[0]
            chosen |= _components.like_a_channel(components, samples, name)
        if kind == "eeg":
            chosen |= self._eyes_in_eeg(components, channels, eyes, has_eog="eog" in references)
        if kind == "eeg" or "eog" in references:
            self._note("looked_for", "eyes")
        if "ecg" in references:
            self._note("looked_for", "heart")
        if chosen.any():
            put_values(self.data, channels, components.remove(x, np.flatnonzero(chosen).tolist()))
        self.done["components"] += int(chosen.sum())

    def _eyes_in_eeg(self, components: Any, channels: np.ndarray, eyes: str, has_eog: bool) -> Any:
        places = places_in(self.data.info, channels)
        if eyes == "iclabel" and np.isnan(places).any():
            name = self.data.ch_names[channels[np.isnan(places).any(axis=1)][0]]
            raise ValueError(
                f"ICLabel needs the position of every electrode, but {name} has none. Set a "
                "montage, or mark that channel as bad."
            )
        if eyes == "iclabel":
            return _components.by_iclabel(components, places)
        if np.isnan(places).all() and has_eog:
            return False
        if np.isnan(places).all():
            self._leave_out(
                "The electrodes have no positions, so blinks were told only by their course."
            )
        return _components.by_their_shape(components, places)

    def _interpolate(self) -> None:
        channels = self._good("eeg", exclude=())
        places = places_in(self.data.info, channels)
        placed = np.isfinite(places).all(axis=1)
        bads = self.data.info["bads"]
        self.done["channels"] = [
            n for n in np.array(self.data.ch_names)[channels].tolist() if n in bads
        ]
        self.done["interpolated"] = _noisy.interpolate(self.data, channels[placed], places[placed])
        if len(self.done["interpolated"]) < len(self.done["channels"]):
            self._leave_out("Some bad electrodes could not be interpolated, for want of positions.")
        if self._averaged and self.done["channels"]:  # that average had spread their noise
            x = values_of(self.data, good := self._good("eeg"))
            put_values(self.data, good, x - x.mean(axis=1, keepdims=True))
