"""What is wrong with the signals of a call, found as they are read and told once at the end."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.ndimage

from ...exceptions import DataWarning
from ..messages import Topic, listing, warn
from .gaps import Gaps, fill_in, rejected_samples, without_gaps
from .sources import Source
from .stillness import Survey, survey

_SCAN_VALUES, _FEWEST_SCANNED = 1 << 19, 1024
_ROUNDING = 1e-12  # of a signal's own magnitude
_FAINT = 1e-7  # of the largest channel of its type; filtering a constant leaves 1e-10 or less
_UNITLESS = {"misc", "stim", "syst", "bio", "chpi", "ias", "exci"}  # types without a common scale
_MOST_SPANS = 100
_BESIDE_A_GAP = 7  # samples around one that is filled in, which may lie as still by chance


class Faults:
    """The state of each (epoch, channel) within the crop."""

    def __init__(
        self, source: Source, channels: np.ndarray, crop: range, *, by_window: bool = False
    ) -> None:
        """Unless it goes ``by_window``, one missing sample makes a signal bad in its epoch."""
        self._source, self._channels, self._crop = source, channels, crop
        shape = source.shape[0], len(channels)
        self._scanned = np.zeros(shape[0], bool)
        self._low, self._high = np.full(shape, np.inf), np.full(shape, -np.inf)
        self._spans: list[list[int]] = []  # of still samples, in a lone epoch
        self.bad = np.zeros(shape, bool)  # flat or not finite, so that the result is NaN
        self.still = np.zeros(shape, np.int64)  # samples of padding, dropouts and clipping
        self.rejected = np.zeros(shape[0], bool)  # the epochs that are bad by their annotations
        self.gaps = Gaps(source, channels, crop) if by_window else None

    def filled_source(self) -> Source:
        """Return what the filter reads: the source, with any gaps filled in."""
        return without_gaps(self._source, self._crop, self.gaps) if self.gaps else self._source

    def find_bad(self, epochs: range, reach: int = 0) -> np.ndarray:
        """Mark the signals that are flat, or not finite within ``reach`` samples of the crop."""
        rows, crop = slice(epochs.start, epochs.stop), self._crop
        if not self._scanned[rows].all():
            self._scan(epochs)
        low, high = self._low[rows], self._high[rows]
        bad = ~(np.isfinite(low) & np.isfinite(high) & (low < high))
        before = range(max(crop.start - reach, 0), crop.start)
        after = range(crop.stop, min(crop.stop + reach, self._source.shape[2]))
        for margin in filter(None, (before, after)):
            x = self._source.read(epochs, self._channels, margin)
            if self.gaps:
                self.gaps.note(epochs, margin, x)
            else:
                bad |= ~np.isfinite(x).all(axis=-1)
        if self._source.rejected and not self.gaps:
            marks = rejected_samples(self._source, epochs, range(before.start, after.stop))
            self.rejected[rows] |= marks.any(axis=(1, 2))
            bad |= marks.any(axis=2)
        self.bad[rows] |= bad
        return np.asarray(bad)

    def independent_scans(self) -> list[Callable[[], None]]:
        """Return the scans of epochs in memory that are still due. Threads may share them."""
        if self._source.on_disk or self.gaps or self._scanned.any():
            return []
        epochs = range(len(self._scanned))
        size = max(_SCAN_VALUES // (len(self._channels) * len(self._crop)), 1)
        return [partial(self._scan, epochs[start : start + size]) for start in epochs[::size]]

    def _scan(self, epochs: range) -> None:
        rows, n_rows = slice(epochs.start, epochs.stop), len(epochs) * len(self._channels)
        low, high, still = (each[rows].reshape(-1) for each in (self._low, self._high, self.still))
        n_slices = max(len(self._crop) // max(_SCAN_VALUES // n_rows, _FEWEST_SCANNED), 1)
        size, usual = -(-len(self._crop) // n_slices), np.zeros(n_rows)
        still[:] = 0
        for start in range(0, len(self._crop), size):
            samples = self._crop[start : start + size]
            found = self._survey(epochs, samples, usual)
            np.minimum(low, found.low, out=low)
            np.maximum(high, found.high, out=high)
            if len(found.rows):
                still[found.rows] += found.marks.sum(axis=1)
                self._note_spans(found.marks[low[found.rows] < high[found.rows]], samples.start)
                found.curvature[found.rows] = usual[found.rows]
            if n_slices > 1:  # a later slice may hold nothing but a gap
                usual = np.where(usual > 0, np.fmin(usual, found.curvature), found.curvature)
        if self.gaps:
            self.gaps.finish(epochs)
        self._scanned[rows] = True

    def _survey(self, epochs: range, samples: range, usual: np.ndarray) -> Survey:
        """Look at some samples. Those that are noted as gaps do not count."""
        x = self._source.read(epochs, self._channels, samples)
        rows = x.reshape(len(usual), -1)
        found = survey(rows, usual)
        if not self.gaps:
            return found
        self.gaps.probe(samples, rows)
        is_finite = np.isfinite(found.low).all()
        if is_finite and not rejected_samples(self._source, epochs, samples).any():
            return found
        missing = self.gaps.note(epochs, samples, x).reshape(rows.shape)
        found = survey(fill_in(rows, missing), usual)
        is_empty = missing.all(axis=1)
        found.low[is_empty] = np.inf
        found.high[is_empty] = -np.inf
        near = scipy.ndimage.maximum_filter1d(missing[found.rows], _BESIDE_A_GAP)
        return found._replace(marks=found.marks & ~near)

    def _note_spans(self, marks: np.ndarray, first: int) -> None:
        if len(self._scanned) > 1 or not len(marks):
            return
        edges = first + np.flatnonzero(np.diff(marks.any(axis=0), prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2).tolist():
            near = self._spans and start - self._spans[-1][1] < len(self._crop) / _MOST_SPANS
            self._spans[-1:] = (
                [[self._spans[-1][0], stop]] if near else [*self._spans[-1:], [start, stop]]
            )

    @property
    def faint(self) -> np.ndarray:
        """Mark the signals that hold nothing but rounding errors."""
        with np.errstate(invalid="ignore", over="ignore"):
            extent = np.where(self.bad | ~self._scanned[:, None], 0, self._high - self._low)
            faint = extent < _ROUNDING * abs(self._high)
        small = extent < _FAINT * extent.max(initial=0)
        if self._source.info is not None and (small & (extent > 0)).any():
            types = np.array(self._source.info.get_channel_types(self._channels))
            for kind in set(types) - _UNITLESS:
                alike = extent[:, types == kind]
                faint[:, types == kind] |= alike < _FAINT * np.median(alike.max(axis=1))
        return np.asarray(faint & (extent > 0))

    def report(self, *, across_epochs: bool = False) -> None:
        """Give a warning for each kind of fault. Across epochs, bad signals are told of apart."""
        faint = self.faint
        if (unmarked := self.bad & ~self.rejected[:, None]).any() and not across_epochs:
            warn(
                DataWarning,
                "Flat or non-finite signals give NaN in their rows and columns: "
                f"{self.describe(unmarked)}.",
                "Mark them as bad, interpolate them, or drop those epochs.",
                Topic("bad channels"),
            )
        if faint.any():
            warn(
                DataWarning,
                f"Dead channels have left only rounding errors in {self.describe(faint)}. "
                "They look coupled to each other.",
                "Mark them as bad, or drop those epochs.",
                Topic("bad channels"),
            )
        if (still := self.still * ~(self.bad | faint)).any():
            self._warn_of_stillness(still)
        if self.gaps:
            self.gaps.report(self.bad)

    def _names(self, flags: np.ndarray) -> list[str]:
        return [self._source.names[channel] for channel in self._channels[flags.any(axis=0)]]

    def describe(self, flags: np.ndarray) -> str:
        """Name the signals of some (epochs, signals), each with its epochs."""
        named = zip(self._names(flags), flags.T[flags.any(axis=0)], strict=True)
        return ", ".join(f"{name} ({_epochs_of(column, 3)})" for name, column in named)

    def _warn_of_stillness(self, still: np.ndarray) -> None:
        names = self._names(still)
        percent = float(f"{100 * still.sum() / (len(names) * len(still) * len(self._crop)):.2g}")
        if len(still) > 1:
            where, remedy = f"in {_epochs_of(still.any(axis=1), 10)}", "Drop those epochs"
        else:
            spans = [f"{a:.6g}-{b:.6g}" for a, b in self._source.times(self._spans).reshape(-1, 2)]
            unit = "s" if self._source.sfreq else "samples"
            where = f"at {listing(spans or ['the start'], 5)} {unit}"
            way = "with reject_by_annotation=True" if self.gaps else "and epochs"
            remedy = f"Leave those times out (tmin and tmax, or BAD annotations {way})"
        warn(
            DataWarning,
            f"Padding, dropouts or clipping: {listing(names)} {'are' if names[1:] else 'is'} flat "
            f"for {percent:g} % of the samples, {where}. Channels that are flat together "
            "look coupled.",
            f"{remedy}, or mark the channels as bad.",
            Topic("bad channels"),
        )


def _epochs_of(flags: Any, limit: int) -> str:
    if flags.all():
        return "all epochs"
    return f"epoch {listing(np.flatnonzero(flags).tolist(), limit)}"
