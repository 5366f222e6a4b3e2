"""Add what a recording's BIDS sidecars say. They erase nothing, and a faulty one stops nothing."""

import json
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ...._core.messages import listing, log_level, warn
from ...._core.numerals import to_numbers
from ...._core.projectors import projected_in
from ...._core.results.names import spelled_as_in
from ....exceptions import DataWarning
from ..._text import decode, read_sidecar
from .event_names import fits, is_bad_span

#: MNE's names for the types of BIDS. Any other, but for MEG and NIRS, becomes "misc".
_TYPES = {
    **{kind.upper(): kind for kind in ("eeg", "seeg", "ecog", "dbs", "eog", "ecg", "emg", "resp")},
    **{"HEOG": "eog", "VEOG": "eog", "TRIG": "stim"},
}
_SAME_EVENT = 0.1  # seconds, by which a table may have corrected an event's time
_METRES = {"m": 1, "cm": 0.01, "mm": 0.001}
_NOSE_ALONG_X = "CTF", "4DBti", "KitYokogawa", "EEGLAB", "EEGLAB-HJ"


class Sidecars:
    """Those of one recording, the nearest last."""

    def __init__(self, files: Sequence[Path], datatype: str | None) -> None:
        self._files = files
        self.applied = list[str]()
        self.described = self._json(f"{datatype}.json")

    def _nearest(self, ending: str) -> list[Path]:
        return [file for file in self._files if file.name.split("_")[-1] == ending][-1:]

    @contextmanager
    def _applying(self, file: Path) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, TypeError, KeyError) as error:
            cause = getattr(error, "strerror", None) or str(error).rstrip(".")
            warn(
                DataWarning,
                f"The sidecar {file.name} is not used: {cause}. The recording itself is sound, but "
                "any bad channels or spans that this file marks are analysed too.",
                "Correct that file, or fetch it if it is a link.",
            )
        else:
            self.applied.append(file.name)

    def _json(self, ending: str) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for file in (each for each in self._files if each.name.split("_")[-1] == ending):
            with self._applying(file):
                merged |= json.loads(decode(file, file.read_bytes()))
        return merged

    def apply(self, data: Any) -> None:
        """Change a loaded Raw or Epochs. The times of events mean nothing in epochs."""
        line = self.described.get("PowerLineFrequency")
        if isinstance(line, int | float) and line > 0:
            data.info["line_freq"] = line
        for file in self._nearest("channels.tsv"):
            with self._applying(file):
                _apply_channels(file, data)
        for file in self._nearest("events.tsv") if isinstance(data, mne.io.BaseRaw) else ():
            with self._applying(file):
                _add_events(file, data)
        for file in self._nearest("electrodes.tsv"):
            with self._applying(file):
                _place_electrodes(file, self._json("coordsystem.json"), data)

    def joins(self, raw: Any) -> np.ndarray:
        """Return the times at which the trials of an epoched recording meet."""
        length = self.described.get("EpochLength")
        usable = isinstance(length, int | float) and length * raw.info["sfreq"] >= 1
        epoched = usable and self.described.get("RecordingType") == "epoched"
        return np.arange(0, raw.n_times / raw.info["sfreq"], length) if epoched else np.empty(0)


def _by_channel(file: Path, data: Any, *needed: str) -> Any:
    table = read_sidecar(file, "name", *needed).dropna(subset="name").drop_duplicates("name")
    return table.set_axis(spelled_as_in(data.ch_names, table.name.tolist()))


def _apply_channels(file: Path, data: Any) -> None:
    table = _by_channel(file, data).reindex(columns=["type", "status"]).fillna("").map(str.upper)
    if unknown := [name for name in table.index if name not in data.ch_names]:
        warn(
            DataWarning,
            f"{file.name} lists {listing(unknown)}, which the recording does not have, so what it "
            "says of them is not used.",
            "Spell the names as the recording does.",
        )
    table = table.drop(unknown)
    bads = [*data.info["bads"], *table.index[table.status == "BAD"]]
    file_types = dict(zip(data.ch_names, data.get_channel_types(), strict=True))
    projected = projected_in(data.info)
    types = {
        name: _TYPES.get(kind, "misc")
        for name, kind in table["type"].items()
        if kind and not kind.startswith(("MEG", "NIRS"))
    }
    changed = {n: kind for n, kind in types.items() if kind != file_types[n] and n not in projected}
    data.set_channel_types(changed, verbose="error")
    bads += [name for name in projected & set(types) if types[name] != file_types[name]]
    data.info["bads"] = list(dict.fromkeys(bads))


def _add_events(file: Path, raw: Any) -> None:
    table = read_sidecar(file, "onset").dropna(subset="onset")
    table["duration"] = table.reindex(columns=["duration"]).duration.fillna("0")
    for name in "onset", "duration":
        numbers = to_numbers(table[name].astype(str).str.replace(",", "."))
        if not np.isfinite(numbers).all():
            raise ValueError(
                f"its {name} {table[name][~np.isfinite(numbers)].iloc[0]!r} is no number"
            )
        table[name] = numbers
    table = table.filter(["onset", "duration", "trial_type", "stim_type", "value"])
    if table.iloc[:, 2:].isna().all(axis=None):
        return
    import mne_bids

    # It names the events as read_raw_bids does. It gets a copy, as it leaves lock files behind.
    with tempfile.TemporaryDirectory() as folder, log_level("error"):
        table.to_csv(copy := Path(folder, "events.tsv"), sep="\t", index=False, na_rep="n/a")
        events = mne_bids.events_file_to_annotation_kwargs(copy)
    texts = list(map(str, events["description"]))
    onsets = events["onset"] + raw.first_time
    _move_onto_listed(raw.annotations, onsets, texts)
    raw.annotations.append(onsets, events["duration"].clip(0), texts)


def _move_onto_listed(notes: mne.Annotations, onsets: np.ndarray, texts: list[str]) -> None:
    """Give an event that the file has too the time of its row, so that the two count as one."""
    names = np.array(notes.description.tolist(), object)
    listed_names = np.array(texts, object)
    for name in {name for name in names if not is_bad_span(name)}:
        alike = [text for text in set(texts) if fits(text, name) or fits(name, text)]
        listed = np.sort(onsets[np.isin(listed_names, alike)])
        own = np.flatnonzero(names == name)
        if len(listed):
            partner = _nearest(listed, notes.onset[own])
            is_mutual = _nearest(notes.onset[own], listed[partner]) == np.arange(len(own))
            is_same = is_mutual & (abs(listed[partner] - notes.onset[own]) <= _SAME_EVENT)
            notes.onset[own[is_same]] = listed[partner[is_same]]


def _nearest(ordered: np.ndarray, times: np.ndarray) -> np.ndarray:
    return np.searchsorted((ordered[1:] + ordered[:-1]) / 2, times)


def _place_electrodes(file: Path, system: dict[str, Any], data: Any) -> None:
    """Set the places of the EEG channels, with x to the right and y to the nose."""
    table = _by_channel(file, data, "x", "y").reindex(columns=list("xyz"))
    places = table.apply(lambda column: to_numbers(column.astype(str))).dropna()
    electrodes = np.array(data.ch_names)[mne.pick_types(data.info, eeg=True, exclude=())]
    places = places[places.index.isin(electrodes)]
    frame = system.get("EEGCoordinateSystem")
    scale = _METRES.get(str(system.get("EEGCoordinateUnits")))
    if len(places) and scale and frame not in (None, "Other"):  # else the axes are not known
        x, y, z = scale * places.to_numpy().T
        points = np.column_stack([-y, x, z] if frame in _NOSE_ALONG_X else [x, y, z])
        for name, point in zip(places.index, points, strict=True):
            data.info["chs"][data.ch_names.index(name)]["loc"][:3] = point
