"""Every measure on data with nothing to find, and with one planted link."""

import itertools
import warnings
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from nulls import NULLS, as_epochs, links, pink, plant_link, rhythm

import mne_fastfc as fc

ALPHA = {"fmin": 8, "fmax": 13, "decim": "auto", "average": True}
RATES, SECONDS, N_EPOCHS, N_SIGNALS, N_SURROGATES = (250, 1000), (1, 4), 20, 17, 19
SHIFTS = {"max_delay": 0.05, "step": 16, "indices": np.triu_indices(N_SIGNALS, 1)}
sl, phase = fc.synchronization_likelihood, fc.phase_synchronization
MEASURES = {  # the names of a call's results: the call
    ("SL",): sl,
    ("Hs",): partial(fc.synchronization_entropy, window=0.1),
    ("Time-shifted SL",): partial(fc.time_shifted_sl, **SHIFTS),
    ("Envelopes",): partial(fc.shifted.envelope_xcorr, **SHIFTS),
    tuple("SHNML"): partial(fc.generalized_synchronization, method=list("shnml")),
    ("MI",): fc.mutual_information,
    ("TE",): fc.transfer_entropy,
    ("PLV", "PLI", "wPLI", "ImC"): partial(phase, method=["plv", "pli", "wpli", "imcoh"]),
    ("Cross-ApEn",): fc.cross_approximate_entropy,
    ("Cross-SampEn",): fc.cross_sample_entropy,
}


class Outcome(NamedTuple):
    """One measure on one data set. All but the last two are over the unrelated pairs."""

    measure: str
    chance: float
    warned: bool
    above: float
    error: float
    rejected: float
    planted: float  # above chance, in SDs of the unrelated pairs
    found: bool


def _listed(found):
    return found if isinstance(found, list) else [found]


def _by_link(values):
    """Return the unrelated pairs' values and the planted one's: over times, at its best delay."""
    array = values if isinstance(values, xr.DataArray) else fc.to_xarray(values)
    if "seed" not in array.dims:
        return array.to_numpy()[None], np.nan
    array = array.mean("times") if "times" in array.dims else array
    unrelated = links(array[1:, 1:])
    return unrelated.reshape(len(unrelated), -1).mean(axis=1), float(array[0, 1].max())


def calibrate(names, measure, x, sfreq, seed=0):
    """Yield an outcome for each name. Hs, which has no pairs, gets no link."""
    epochs = as_epochs(x if names == ("Hs",) else plant_link(x, sfreq), sfreq)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plain = measure(epochs, verbose="warning", **ALPHA)
    warned = any("above_chance" in str(each.message) for each in caught)
    options = {"random_state": seed, "verbose": "error", **ALPHA}
    above = fc.stats.above_chance(measure, epochs, **options)
    tested = fc.stats.surrogate_test(measure, epochs, n_surrogates=N_SURROGATES, **options)
    for name, *each in zip(names, *map(_listed, (plain, above, tested)), strict=True):
        (levels, _), (excess, planted) = map(_by_link, each[:2])
        rejected, found = _by_link((each[2].pvalue <= 0.05).where(each[2].pvalue.notnull()))
        spread = excess.std(ddof=1) if len(excess) > 1 else np.nan
        planted = (-planted if name.startswith("Cross") else planted) / spread
        error = spread / np.sqrt(len(excess))
        yield Outcome(
            name, levels.mean(), warned, excess.mean(), error, rejected.mean(), planted, found > 0.5
        )


@cache
def outcomes():
    rows, settings = [], itertools.product(NULLS, RATES, SECONDS)
    for seed, (null, sfreq, seconds) in enumerate(settings):
        x = NULLS[null](np.random.default_rng(seed), (N_EPOCHS, N_SIGNALS, sfreq * seconds), sfreq)
        for names, measure in MEASURES.items():
            for outcome in calibrate(names, measure, x, sfreq, seed):
                rows.append({"null": null, "seconds": seconds, **outcome._asdict()})
    return pd.DataFrame(rows)


def _by_null(table, cell):
    yield ["", *NULLS]
    for measure, rows in table.groupby("measure", sort=False):
        yield [measure, *(cell(rows[rows.null == null]) for null in NULLS)]


def _levels(rows):
    cells = [(part.chance.mean(), part.warned.any()) for _, part in rows.groupby("seconds")]
    return " / ".join(f"{level:.3f}{'†' * bool(warned)}" for level, warned in cells)


def _summary(table):
    yield ["", "Mean ± SE", "Within 2 SE", "Link, in SDs", "Link found"]
    for measure, rows in table[table.measure != "Hs"].groupby("measure", sort=False):
        error = np.linalg.norm(rows.error) / len(rows)
        within = (rows.above.abs() <= 2 * rows.error).sum()
        cells = f"{rows.above.mean():.5f} ± {error:.5f}", f"{within} of {len(rows)}"
        yield [
            measure,
            *cells,
            f"{rows.planted.median():.1f}",
            f"{rows.found.sum()} of {len(rows)}",
        ]


def chance_at_rates(rates, n_epochs=60, **options):
    """Return SL's chance level for a strong rhythm in 4 s epochs. All rates sample one signal."""
    rng, shape, top = np.random.default_rng(0), (n_epochs, 8, 4 * max(rates)), max(rates)
    epochs = as_epochs(pink(rng, shape) + rhythm(rng, shape, top), top)
    options = {**ALPHA, **options, "verbose": "error"}
    return [links(sl(epochs.copy().resample(rate), **options).get_data()).mean() for rate in rates]


def _rates():
    rates = 250, 500, 1000, 2000
    yield ["", *(f"{rate} Hz" for rate in rates)]
    for decim in None, "auto":
        yield [f"``decim={decim!r}``", *(f"{v:.4f}" for v in chance_at_rates(rates, decim=decim))]


def _shifts():
    designs = {"1 × 2 s": (1, 2), "5 × 2 s": (5, 2), "1 × 10 s": (1, 10), "1 × 60 s": (1, 60)}
    yield ["", *designs]
    options = {"n_surrogates": N_SURROGATES, "verbose": "error", **ALPHA}
    for name, measure in ("SL", sl), ("PLV", phase):
        shares = np.zeros((8, len(designs)))
        for (run, column), _ in np.ndenumerate(shares):
            n_epochs, seconds = list(designs.values())[column]
            x = NULLS["Strong rhythm"](
                np.random.default_rng(run), (n_epochs, 12, 250 * seconds), 250
            )
            found = fc.stats.surrogate_test(measure, x, sfreq=250, random_state=run, **options)
            shares[run, column] = np.mean(links(found.pvalue) <= 0.05)
        yield [name, *(f"{share:.1%}" for share in shares.mean(axis=0))]


TABLES = {
    "chance_levels": lambda: _by_null(outcomes(), _levels),
    "chance_by_rate": _rates,
    "above_chance": lambda: _summary(outcomes()),
    "surrogate_errors": lambda: _by_null(
        outcomes().query("measure != 'Hs'"), lambda rows: f"{rows.rejected.mean():.1%}"
    ),
    "shift_errors": _shifts,
}
