"""Find the findings over the whole head that rest on one person."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.messages import collected_warnings
from ...stats._inference.corrections import LEVEL
from .._design.model import Model
from .._levels.base import Sample, Test
from .._notes import Note
from .._phrases import label

_CANDIDATES = 4  # for each finding
_STANDS_OUT = 2.5  # the factor by which one person raises the p-value more than any other


class Fragile(NamedTuple):
    """A finding that goes when one person is left out."""

    sentence: str
    is_one_persons: bool  # and not just near the limit, where many could tip it

    def note(self) -> Note:
        """Word it as a doubt."""
        remedy = "Look at that person's recordings, and report the test with and without them."
        return Note("DesignWarning", self.sentence, remedy)


def fragile_findings(test: Test, sample: Sample, model: Model) -> list[Fragile]:
    """Leave out, in turn, the people who weigh most in each finding."""
    found, people = [], sample.table["subject"]
    tried: dict[str, xr.DataArray] = {}
    for _, row in test.significant().iterrows():
        place = {name: row[name] for name in test.level.labels}
        band = list(sample.bands).index(row.band)
        values = test.values.sel(place).isel(freqs=band).to_numpy()
        pvalues = pd.Series(dtype=float)
        for person in _weights(values, sample, model).nlargest(_CANDIDATES).index:
            with suppress(ValueError), collected_warnings():  # as when a group has no one else
                if person not in tried:
                    rest = (people != person).to_numpy()
                    table = sample.table[rest].reset_index(drop=True)
                    tested = model.fit(test.values[rest], table, test.level.correction_for(model))
                    tried[person] = tested.pvalue_corrected
                pvalues[person] = tried[person].sel(place).isel(freqs=band).item()
        if pvalues.max() > LEVEL:
            found.append(_fragile(test, sample.band_name(row.band), pvalues.nlargest(2)))
    return found


def _weights(values: np.ndarray, sample: Sample, model: Model) -> pd.Series:
    """Estimate by how much the effect shrinks without each person, as in an ordinary regression."""
    others, tested = model.matrix(sample.table)
    columns, n_tested = np.hstack([others, tested]), tested.shape[1]
    inverse, values = np.linalg.pinv(columns), np.nan_to_num(values, nan=np.nanmean(values))
    slopes, leverages = inverse @ values, np.einsum("nc,cn->n", columns, inverse)
    residuals = (values - columns @ slopes) / np.maximum(1 - leverages, 1e-6)
    shifts = slopes[-n_tested:] @ inverse[-n_tested:] * residuals
    return pd.Series(shifts).groupby(sample.table["subject"].to_numpy()).sum()


def _fragile(test: Test, band: str, worst: pd.Series) -> Fragile:
    alone = len(worst) > 1 and worst.iloc[0] > _STANDS_OUT * worst.iloc[1]
    sentence = (
        f"The finding of {label(test.method)} over the whole head in {band} goes if "
        f"{worst.index[0]} is left out (corrected p = {worst.iloc[0]:.2g})."
    )
    return Fragile(sentence, bool(alone))
