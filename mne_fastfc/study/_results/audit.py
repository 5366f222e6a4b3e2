"""Test, by the study's own model, what must not differ for its findings to be believed."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.attrs import Attrs
from ..._core.messages import collected_warnings
from ..._core.methods import traits
from ..._core.results.tables import to_table
from ...stats._inference.corrections import LEVEL
from .._design.model import Model
from .._levels.base import Sample, Test, varying
from .._notes import Note

_SEPARATES = 0.8  # the share of a figure's variance that the term explains
_COLUMNS = ["variable", "statistic", "pvalue_corrected", "findings", "findings_left", "effect_size"]


class Confound(NamedTuple):
    """Something that can pass for an effect."""

    words: str
    least: dict[str, float]  # its figures, each with the smallest difference that matters
    remedy: str
    only_if_mixed: bool = False  # whether it misleads only what volume conduction raises


CONFOUNDS = [
    Confound(
        "mains hum",
        {"mains": 2},
        "Hum is a sign of another room or amplifier, so check whether all were recorded alike. To "
        "remove the hum itself, apply a notch filter with --prepare.",
    ),
    Confound(
        "muscle activity",
        {"muscle": 2, "muscle_bursts": 0.4},
        "Pass --clean, which drops its bursts. If it still differs, distrust beta and gamma.",
    ),
    Confound("number of blinks", {"blinks": 0.8}, "Pass --clean."),
    Confound("reference", {"average_reference": 0.1, "common": 0.12}, "Pass --reference average."),
    Confound(
        "amount of data",
        {"seconds": 0.1, "epochs_used": 0.1},
        "Fewer epochs give noisier links. That does not bias their means, but it biases graph "
        "metrics and magnitudes. To test those, crop all to one length with --prepare.",
    ),
    Confound(
        "recordings' filter or sampling rate",
        {"highpass": 0.2, "lowpass": 0.1, "sfreq": 0.01},
        "Check whether all were recorded alike, and filter and resample them alike with --prepare.",
    ),
    Confound(
        "number of channels", {"channels_used": 0.5}, "Use those that all have, with --picks."
    ),
    Confound(
        "number of independent signals, which each interpolated channel or removed component "
        "lowers,",
        {"rank": 0.9},
        "Pass --chance zero_lag, or use pli or wpli.",
        only_if_mixed=True,
    ),
]
#: The scales on which some figures are tested, and on which their least differences are given.
_SCALES: dict[str, Callable[[Any], Any]] = {
    "blinks": np.sqrt,
    **dict.fromkeys(["seconds", "epochs_used", "amplitude", "lowpass", "sfreq"], np.log),
}


def on_their_scales(figures: pd.DataFrame) -> pd.DataFrame:
    """Return the figures as they are tested."""
    with np.errstate(divide="ignore"):
        scaled = figures.assign(**{name: scale(figures[name]) for name, scale in _SCALES.items()})
    return scaled.where(np.isfinite(scaled))


def audit(sample: Sample, tests: list[Test]) -> tuple[pd.DataFrame, list[Note]]:
    """Return a row for each figure that varies, and a doubt for each confound."""
    table = pd.DataFrame(columns=[*_COLUMNS, "difference"])
    if not tests or sample.against_zero or (model := sample.model) is None:
        return table[_COLUMNS], []
    figures = on_their_scales(sample.quality)
    with suppress(ValueError), collected_warnings():  # as when no figure varies
        table = _tested(figures, sample, model)
    differing = table[table.pvalue_corrected <= LEVEL]
    for row in differing.itertuples():
        table.loc[row.Index, "findings"] = sum(len(test.significant()) for test in tests)
        table.loc[row.Index, "findings_left"] = _left(tests, figures[row.variable], sample, model)
    table = table.astype(dict.fromkeys(["findings", "findings_left"], "Int64"))
    attrs = [Attrs.of(results[0]) for results in sample.results.values()]
    mixed = any(traits(a).mixing and a.above_chance != "zero_lag" for a in attrs)
    notes = [
        _note(confound, rows, model)
        for confound in CONFOUNDS
        if (mixed or not confound.only_if_mixed)
        and len(rows := _that_matter(confound, table.loc[differing.index]))
    ]
    return table[_COLUMNS], notes


def _tested(figures: pd.DataFrame, sample: Sample, model: Model) -> pd.DataFrame:
    values = xr.DataArray(figures.to_numpy(), {"variable": list(figures)}, ["subject", "variable"])
    if (kept := varying(values)) is None:
        raise ValueError("No figure varies.")
    tested = model.fit(kept, sample.table, "fdr")
    design, single = model.matrix(sample.table)[1], "column" not in tested.dims
    slopes = tested.coefficient.to_numpy().reshape(design.shape[1], -1)
    explained = tested.effect_size ** (2 if single else 1)
    more = {"difference": ("variable", np.ptp(design @ slopes, axis=0)), "explained": explained}
    rows = to_table(tested.assign(more)).dropna(subset="statistic")
    return rows.reindex(columns=[*_COLUMNS, *more])


def _that_matter(confound: Confound, differing: pd.DataFrame) -> pd.DataFrame:
    return differing[differing.difference >= differing.variable.map(confound.least).astype(float)]


def _left(tests: list[Test], figure: pd.Series, sample: Sample, model: Model) -> int:
    """Count the findings that hold with the figure as a covariate."""
    wider, table = model.with_covariate(sample.table, figure.to_numpy())
    count = 0
    for test in (test for test in tests if len(test.significant())):
        with suppress(ValueError), collected_warnings():  # the figure may be the term itself
            again = wider.fit(test.values, table, test.level.correction_for(model))
            both = test.tested.assign(again=again.pvalue_corrected)
            rows = to_table(both.assign_coords(freqs=list(sample.bands)))
            rows = test.level.each_once(rows.rename(columns={"freqs": "band"}), test.traits)
            count += int(np.sum((rows.pvalue_corrected <= LEVEL) & (rows.again <= LEVEL)))
    return count


def _note(confound: Confound, rows: pd.DataFrame, model: Model) -> Note:
    row = rows.loc[rows.explained.idxmax()]
    cause = f"The {confound.words} differs with {model.term}"
    cause += f" (corrected p = {row.pvalue_corrected:.2g})."
    if row.explained >= _SEPARATES:
        cause += f" It follows {model.term} so closely that the two cannot be told apart."
    elif row.findings:
        cause += (
            f" With it allowed for, {row.findings_left} of the {row.findings} findings are left."
        )
    return Note("DesignWarning", cause, confound.remedy, confound.words)
