"""Find the recordings that cannot be compared with most others."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..._core.messages import listing
from ..._core.results.comparable import differences
from ..._core.results.containers import Result
from ..._core.results.labelled import dense
from ..._core.results.names import node_speller
from .._notes import Note
from .._record import Facts, implanted_in_any


def with_misfits_failed(frame: pd.DataFrame) -> pd.DataFrame:
    """Let such a recording fail. One that fails in one method fails in all."""
    frame = _failing_together(frame)
    done = frame[frame.cause == ""]
    if done.empty:
        return frame
    shapes = [(round(facts.sfreq, 3), round(facts.duration, 3)) for facts in done.facts]
    usual_shape = Counter(shapes).most_common(1)[0][0]
    usual = done[[shape == usual_shape for shape in shapes]].drop_duplicates("method")
    usual = usual.set_index("method")
    spell = node_speller({tuple(f.channels) for f in done.facts}, implanted_in_any(done.facts))
    common = _common_channels(done[[sfreq == usual_shape[0] for sfreq, _ in shapes]], spell)
    for row in done.itertuples():
        other = usual.loc[row.method]
        cause = _other_epochs(row.facts, other.facts, row.result, other.result)
        cause = cause or _other_montage(row.facts, common, spell)
        frame.at[row.Index, "cause"] = cause
        if not cause:
            frame.at[row.Index, "notes"] = row.notes + _gaps(row.facts, common, spell)
    return _failing_together(frame)


def _failing_together(frame: pd.DataFrame) -> pd.DataFrame:
    causes = frame.groupby("path").cause.transform(lambda c: " ".join(filter(None, c.unique())))
    return frame.assign(cause=causes)


def _common_channels(rows: pd.DataFrame, spell: Callable[[str], str]) -> dict[str, str]:
    """Return those that at least half of the rows have, by their plain names."""
    names = [name for facts in rows.facts for name in facts.channels]
    counts = Counter(map(spell, names))
    return {spell(name): name for name in names if 2 * counts[spell(name)] >= len(rows)}


def _other_epochs(facts: Facts, usual: Facts, result: Result, other: Result) -> str:
    if not np.isclose(facts.sfreq, usual.sfreq, rtol=1e-6):
        return (
            f"Its sampling rate is {facts.sfreq:g} Hz, but most recordings have "
            f"{usual.sfreq:g} Hz, and the rate by itself changes the measures. Pass --resample "
            f"{usual.sfreq:g}."
        )
    parameters_differ = differences(dense(result), dense(other))
    if parameters_differ or abs(facts.duration - usual.duration) > 0.01 * usual.duration:
        return (
            f"Its epochs last {facts.duration:g} s, but those of most recordings "
            f"{usual.duration:g} s, and the length by itself changes the measures. Cut all "
            "alike."
        )
    return ""


def _other_montage(facts: Facts, common: dict[str, str], spell: Callable[[str], str]) -> str:
    if 2 * len(common.keys() & map(spell, facts.channels)) >= len(common):
        return ""
    return (
        f"It has other channels than most recordings: {listing(facts.channels, 5)}. Give the "
        "same channels the same names."
    )


def _gaps(facts: Facts, common: dict[str, str], spell: Callable[[str], str]) -> tuple[Note, ...]:
    known = {spell(name) for name in facts.channels + facts.left_out}
    odd = {
        "lacks": sorted(name for plain, name in common.items() if plain not in known),
        "also has": [name for name in facts.channels if spell(name) not in common],
    }
    if not (parts := [f"{verb} {listing(names)}" for verb, names in odd.items() if names]):
        return ()
    cause = f"A recording has other channels than most: it {' and '.join(parts)}."
    remedy = (
        "Each link is tested on the recordings that have it. To use the same channels in all, pass "
        "--picks."
    )
    return (Note("DataWarning", cause, remedy),)
