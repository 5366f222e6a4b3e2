"""The events on a trigger line, which holds a whole number at each sample."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

_BYTE = 256  # buttons often have the bits above those of the stimuli
_SETTLING = 1e-3  # seconds, within which the bits of one code may switch
_LONG = 3  # samples; beside pulses of this length, one of a single sample is a glitch
_OFTEN = 3  # times; a code that is a single sample so often, and never longer, is meant
_SWAPPED = 0.2  # the share of a bit's changes in which another bit takes its place


class Runs(NamedTuple):
    """The stretches in which a line keeps its value."""

    starts: np.ndarray
    codes: np.ndarray
    n_times: int

    @classmethod
    def of(cls, starts: np.ndarray, codes: np.ndarray, n_times: int) -> "Runs":
        """Join the neighbours that have the same code."""
        is_new = np.concatenate([[True], codes[1:] != codes[:-1]])
        return cls(starts[is_new], codes[is_new], n_times)

    @property
    def lengths(self) -> np.ndarray:
        return np.diff(self.starts, append=self.n_times)

    @property
    def before(self) -> np.ndarray:
        return np.concatenate([[0], self.codes[:-1]])

    @property
    def after(self) -> np.ndarray:
        return np.concatenate([self.codes[1:], [0]])

    def with_codes(self, codes: np.ndarray) -> "Runs":
        """Give the runs other codes."""
        return Runs.of(self.starts, codes, self.n_times)


class Triggers(NamedTuple):
    """The events of a line, and the codes that appear on it without counting."""

    starts: np.ndarray
    lengths: np.ndarray
    codes: np.ndarray
    passed_over: np.ndarray  # once for each time


def whole_codes(line: np.ndarray) -> np.ndarray:
    """Return a channel's values as whole numbers, also if a reader has taken them for a voltage."""
    line = np.nan_to_num(line, posinf=0, neginf=0)
    if 0 < abs(line).max() < 0.99:
        for scaled in 1e3 * line, 1e6 * line:
            if abs(scaled).max() > 0.9 and abs(scaled - scaled.round()).max() < 0.1:
                return np.asarray(scaled.round(), np.int64)
    return np.asarray(line.round(), np.int64)


def events_on(line: np.ndarray, sfreq: float, wanted: Collection[int] = ()) -> Triggers:
    """Find them. A glitch is none, nor is the release of a button.

    A code that is ``wanted`` is not taken for a stimulus and a button that overlap, if it is small.
    """
    settled = _settled(
        Runs.of(np.arange(len(line)), line, len(line)), max(int(_SETTLING * sfreq), 1)
    )
    runs = _without_spikes(settled)
    is_literal = np.isin(runs.codes, list(wanted)) & (runs.codes < _BYTE)
    is_release = _releases(runs) & ~np.roll(is_literal, 1)
    is_event = (runs.codes != 0) & ~is_release
    # Where a stimulus and a button overlap, the later one counts under its own code too.
    added = np.where(is_literal, 0, _added_to_a_held_code(runs, is_release))
    has_counted = (runs.codes == np.roll(runs.codes, 2)) | (runs.codes == np.roll(added, 1))
    is_spike = (settled.before == 0) & ~np.isin(settled.starts, runs.starts)
    counted = np.concatenate([np.flatnonzero(is_event), np.flatnonzero(added)])
    return Triggers(
        starts=runs.starts[counted],
        lengths=runs.lengths[counted],
        codes=np.concatenate([runs.codes[is_event], added[added != 0]]),
        passed_over=np.concatenate(
            [settled.codes[is_spike], runs.codes[is_release & ~has_counted]]
        ),
    )


def _settled(runs: Runs, brief: int) -> Runs:
    """Give the moments in which bits are still switching to the code before or after them."""
    is_stable = (runs.lengths > brief) | (runs.codes == 0)
    stable = pd.Series(runs.codes).where(is_stable)
    previous = stable.ffill().fillna(0).to_numpy(np.int64)
    following = stable.bfill().fillna(0).to_numpy(np.int64)
    is_between = ~is_stable & (runs.codes & ~(previous | following) == 0)
    has_begun = (runs.codes & ~previous != 0) | (following == 0)
    return runs.with_codes(
        np.where(is_between, np.where(has_begun, following, previous), runs.codes)
    )


def _without_spikes(runs: Runs) -> Runs:
    """Remove single samples that stand out from the pulses: in a pause, or within a pulse."""
    lengths = pd.Series(runs.lengths)
    is_on = runs.codes != 0
    is_long = is_on & (runs.lengths >= _LONG)
    if is_long.sum() < 0.25 * is_on.sum():  # as in a column of markers
        return runs
    by_code = lengths.groupby(runs.codes)
    is_rare = by_code.transform("size").to_numpy() < _OFTEN
    has_long_pulses = pd.Series(is_long).groupby(runs.codes).transform("any").to_numpy()
    is_spike = is_on & (runs.lengths == 1) & (has_long_pulses | is_rare)
    # A pause of one sample splits a pulse, unless both parts are as long as whole pulses are.
    usual = by_code.transform("median").shift(1).to_numpy()
    both_parts = (lengths.shift(1) + lengths.shift(-1)).to_numpy()
    is_dropout = ~is_on & (runs.lengths == 1) & (runs.before == runs.after)
    is_dropout &= (both_parts < 1.5 * usual) & (usual >= _LONG)
    return runs.with_codes(np.where(is_spike | is_dropout, runs.before, runs.codes))


def _releases(runs: Runs) -> np.ndarray:
    """Mark the runs that begin only because some bits have gone off.

    On a line that steps from code to code, as from 1 to 2 to 3 to 1, that is a new code. Its bits
    are known by taking each other's place, which the bit of a button does not.
    """
    raised = runs.codes & ~runs.before
    cleared = runs.before & ~runs.codes
    is_swap = (raised != 0) & (cleared != 0)
    of_codes = 0
    for bit in 1 << np.arange(int(abs(runs.codes).max()).bit_length()):
        swaps = is_swap[(raised | cleared) & bit != 0]
        if swaps.sum() > 1 and swaps.mean() >= _SWAPPED:
            of_codes |= int(bit)
    resting = np.bitwise_and.reduce(runs.codes)  # of a line that is never 0
    # Two codes seldom begin at the same sample, so what follows one that began whole is new.
    began_whole = np.append(False, runs.before[:-1] == 0) & (runs.before < _BYTE)
    lasts = runs.lengths >= np.roll(runs.lengths, 1) / 4  # unlike bits that go off one by one
    is_new = (cleared & ~of_codes == 0) | (runs.codes == resting) | (began_whole & lasts)
    return np.asarray((raised == 0) & (runs.codes != 0) & ~is_new)


def _added_to_a_held_code(runs: Runs, is_release: np.ndarray) -> np.ndarray:
    """Return for each run the code that has come on top of another, or 0."""
    held = runs.before
    added = runs.codes & ~held
    is_on_top = (held > 0) & (added > 0) & (held & ~runs.codes == 0)
    lies_apart = np.maximum(held & -held, added & -added) > np.minimum(held, added)
    is_a_code = lies_apart | np.isin(added, runs.codes[held == 0])
    one_ends_first = (runs.after == held) | (runs.after == added)
    one_ends_first &= np.append(is_release[1:], False)
    in_other_bytes = (np.minimum(held, added) < _BYTE) & (np.maximum(held, added) % _BYTE == 0)
    return np.where(is_on_top & ((is_a_code & one_ends_first) | in_other_bytes), added, 0)
