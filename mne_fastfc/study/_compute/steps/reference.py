"""Change the reference of the electrodes."""

from dataclasses import dataclass

from ...._core.messages import listing, warn
from ....exceptions import DataWarning
from ....preprocessing._bipolar import contacts_among, pairs_of, subtract_pairs
from .base import Signals, Step
from .channels import resolve, warn_of_bad
from .faults import dead_channels

_BIPOLAR = "bipolar"


@dataclass(frozen=True)
class Reference(Step):
    """Subtracts the mean of the live electrodes, some named ones, or each contact's neighbour."""

    name = "reference"
    reference: str | None = None

    @property
    def is_on(self) -> bool:
        return bool(self.reference)

    def apply(self, signals: Signals, continuous: Signals | None = None) -> None:
        """Change the epochs and, in the same way, a ``continuous`` recording that they are from."""
        epochs = signals.data.load_data()
        if dead := dead_channels(epochs, signals.picks):
            signals.tell(f"Left out: {', '.join(dead)} (flat, and so no part of the reference)")
        signals.picks = [name for name in signals.picks if name not in dead]
        if not signals.electrodes():
            raise ValueError("--reference is for EEG, but no live electrode is used. Leave it out.")
        named = self._named(signals)
        warn_of_bad(epochs.info, named, "--reference")
        live = signals.picks
        recordings = [signals] if continuous is None else [signals, continuous]
        if self.reference == _BIPOLAR:
            return _pair_up(recordings)
        for each in recordings:
            each.picks = live
            self._subtract(each)
            each.picks = [name for name in each.picks if name not in named]

    def _subtract(self, signals: Signals) -> None:
        electrodes = signals.electrodes()
        mean = signals.data.get_data(self._named(signals) or electrodes).mean(-2, keepdims=True)
        signals.data.apply_function(lambda x: x - mean, electrodes, channel_wise=False)

    def _named(self, signals: Signals) -> list[str]:
        if self.reference in ("average", _BIPOLAR):
            return []
        return resolve(signals.data.info, [str(self.reference)], "--reference")


def _pair_up(recordings: list[Signals]) -> None:
    """Replace the contacts that are used by their pairs."""
    first = recordings[0]
    contacts = contacts_among(first.data.info, first.picks)
    pairs = pairs_of(first.data.info, contacts)
    if others := [name for name in first.electrodes() if name not in contacts]:
        warn(
            DataWarning,
            f"The electrodes {listing(others)} are on no shaft, so they keep their common "
            "reference, which couples them.",
            "Leave them out with --exclude.",
        )
    kept = [name for name in first.picks if name not in contacts]
    for each in recordings:
        names = subtract_pairs(each.data, pairs, contacts)
        each.picks = kept + names
    first.tell(f"Using bipolar pairs: {listing(names)}")
