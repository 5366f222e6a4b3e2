"""Cut the spans of events into epochs."""

import numpy as np
import pandas as pd

from ...._core.messages import warn
from ....exceptions import DataWarning
from ..._notes import series

_SHARED = 0.1  # of an epoch; two spans may overlap by less just because their times are rounded


def within_spans(events: pd.DataFrame, size: int, sfreq: float) -> pd.DataFrame:
    """Return a row for each epoch that fits into an event, whose ``start`` is a sample."""
    spans = events.assign(stop=events.start + np.rint(events.length * sfreq).astype(int))
    spans = spans.reset_index(drop=True)
    lengths = spans.stop - spans.start
    if lengths.max() < size:
        raise ValueError(
            f"Its events last at most {lengths.max() / sfreq:g} s, but an epoch needs "
            f"{size / sfreq:g} s. Pass --tmin and --tmax for a window around each event, or a "
            "shorter --duration."
        )
    rows = spans.loc[spans.index.repeat(lengths // size)]
    rows = rows.assign(start=rows.start + size * rows.groupby(level=0).cumcount())
    rows = rows[~_in_another_condition(rows, spans, size)]
    if rows.empty:
        raise ValueError(
            "The spans of its conditions overlap so much that no epoch belongs to only one. Pass "
            "one condition at a time, or a shorter --duration."
        )
    return rows.sort_values("start").drop_duplicates("start")


def _in_another_condition(epochs: pd.DataFrame, spans: pd.DataFrame, size: int) -> np.ndarray:
    """Mark the epochs that reach into another's span. A span within a longer one keeps its own."""
    starts = epochs.start.to_numpy()
    conditions = epochs.condition.to_numpy()
    own_starts = spans.start[epochs.index].to_numpy()
    own_stops = epochs.stop.to_numpy()
    slack = _SHARED * size
    marked = np.zeros(len(epochs), bool)
    overlapping: dict[str, None] = {}
    for span in spans[spans.stop - spans.start > slack].itertuples():
        shared = np.minimum(starts + size, span.stop) - np.maximum(starts, span.start)
        is_nested = (span.start - slack <= own_starts) & (own_stops <= span.stop + slack)
        is_nested &= own_stops - own_starts < span.stop - span.start
        reaching = (shared > slack) & (conditions != span.condition) & ~is_nested
        if reaching.any():
            marked |= reaching
            overlapping |= dict.fromkeys([*conditions[reaching], span.condition])
    if marked.any():
        warn(
            DataWarning,
            f"The spans of {series(map(repr, overlapping))} overlap. A span that lies within a "
            "longer one keeps its epochs, and the other epochs of two conditions are left out "
            f"({marked.sum()} of {len(marked)}).",
            "Check that this is what you mean.",
        )
    return marked
