"""Test, by the study's own model, what must not differ for its findings to be believed."""

from contextlib import suppress

import pandas as pd

from ..._core.messages import collected_warnings
from ..._core.methods import traits
from ...stats._inference.corrections import LEVEL
from .._design.model import Model
from .._levels.base import Sample
from .._notes import Note
from .testing import fit


def of_cleaning(figures: pd.DataFrame, sample: Sample, model: Model) -> list[Note]:
    """Doubt a test in which cleaning has taken more from some observations, and that matters."""
    attrs = [results[0].attrs for results in sample.results.values()]
    exposed = any(traits(a).mixing and a.get("above_chance") != "zero_lag" for a in attrs)
    with suppress(ValueError), collected_warnings():  # as when it is the same for all
        if (
            exposed
            and fit(figures.lost_dimensions.to_numpy(float), sample.table, model, None).pvalue
            <= LEVEL
        ):
            cause = (
                f"Cleaning has removed or replaced more signals for some values of {model.term} "
                "than for others. That by itself changes how the channels mix, and so the links."
            )
            return [Note("DesignWarning", cause, "Pass --chance zero_lag, or use pli or wpli.")]
    return []
