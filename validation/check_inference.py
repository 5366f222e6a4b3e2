"""Trials within people, spans of one recording, delays, and the zone where a seizure begins."""

from functools import cache, partial

import delayed
import joblib
import mne
import numpy as np
import pandas as pd
import scipy.stats
import xarray as xr
from nulls import resting_eeg

import mne_fastfc as fc

QUIET = {"verbose": "error"}
SL, SHIFTED = fc.synchronization_likelihood, fc.time_shifted_sl
N_TESTS, N_STUDIES = 500, 20
N_DELAYS, N_NULLS = 100, 200
N_IN_ONE_PIECE = 1000
PAIR, BOTH = ([0], [1]), ([0, 1], [1, 0])
THETA = partial(SHIFTED, max_delay=0.15, fmin=4, fmax=8, decim="auto", indices=PAIR)
ALPHA = partial(SHIFTED, max_delay=0.1, fmin=8, fmax=13, decim="auto", indices=PAIR)
BETA = partial(SHIFTED, max_delay=0.06, fmin=13, fmax=30, decim="auto", indices=PAIR)
MI = partial(fc.mutual_information, delay=range(-8, 9), estimator="gaussian", indices=PAIR)
TE = partial(
    fc.transfer_entropy, delay=range(1, 9), source_dim=1, estimator="gaussian", indices=BOTH
)
TE_OF_A_BAND = partial(TE, fmin=5, fmax=45, decim="auto")


def percent(values):
    return f"{100 * np.mean(values):.3g} %"


def in_parallel(function, n_runs):
    run = joblib.delayed(lambda seed: function(np.random.default_rng(seed)))
    return np.array(joblib.Parallel(-1)(run(seed) for seed in range(n_runs)))


def _study(sizes, spread, term, equal_var, rng):
    people = []
    for size in sizes(rng):
        rt = rng.lognormal(rng.normal(0, 0.3), 0.3, size)
        values = rng.normal(0, spread, N_TESTS) * rt[:, None] + rng.normal(size=(size, N_TESTS))
        people.append(xr.DataArray(values, {"rt": ("epoch", rt)}, ["epoch", "node"]))
    table = pd.DataFrame({"group": np.where(np.arange(len(people)) < 8, "a", "b")})
    options = {"equal_var": equal_var, "correction": None, "random_state": rng, **QUIET}
    tested = fc.stats.glm(
        people, table, "rt * group" if ":" in term else "rt", term=term, **options
    )
    return [(tested.ci_low <= 0) & (tested.ci_high >= 0), tested.pvalue <= 0.05]


def _trial_rows():
    yield ["Trials of each person", "Slopes", "Term", "Intervals that cover", "False findings"]
    sizes = {
        "40": lambda rng: [40] * 20,
        "10 to 200": lambda rng: rng.integers(10, 201, 20),
        "20 in 8 people, 200 in 12": lambda rng: [20] * 8 + [200] * 12,
    }
    equal, unequal, by_group = sizes
    for name, spread, term, equal_var in [
        (equal, 1, "rt", True),
        (unequal, 0, "rt", True),
        (unequal, 1, "rt", True),
        (unequal, 1, "rt:group", True),
        (by_group, 0, "rt:group", True),
        (by_group, 0, "rt:group", False),
    ]:
        runs = in_parallel(partial(_study, sizes[name], spread, term, equal_var), N_STUDIES)
        label = f"``{term}``" + ("" if equal_var else ", ``equal_var=False``")
        yield [name, "Differ" if spread else "Equal", label, *map(percent, runs.swapaxes(0, 1))]


@cache
def _rest(person, hop):
    raw = mne.io.RawArray(resting_eeg(person), mne.create_info(19, 500.0, "eeg"), **QUIET)
    return SL(raw, fmin=8, fmax=13, decim="auto", window=4, hop=hop, **QUIET)


def _span_rows():
    yield ["Span", "Hop", "t-test of the mean", "Rotations of the mean", "Of all 171 links"]
    thirds = [(start, start + 1 / 3) for start in np.linspace(0, 2 / 3, 12)]
    for name, shares in ("A third", thirds), ("The second half", [(0.5, 1)]):
        for hop in 4, 1:
            found = []
            for person, span in ((p, s) for p in range(24) for s in shares):
                con = _rest(person, hop)
                span = tuple(np.quantile(con.times, span))
                mean, links = (
                    fc.stats.compare_spans(each, span, None, **QUIET)
                    for each in (fc.graph.mean_weight(con), con)
                )
                naive = 2 * scipy.stats.t.sf(abs(mean.statistic), len(con.times) - 2)
                found.append([naive, mean.pvalue, links.pvalue_corrected.min()])
            yield [name, f"{hop} s", *map(percent, np.transpose(found) <= 0.05)]


def _estimate(measure, x):
    con = measure(delayed.as_epochs(x), n_jobs=1, **QUIET)
    return fc.shifted.estimate_delay(con, **QUIET).sel(seed="0", target="1")


def _error(measure, step, first, noise, rng):
    truth = step * rng.uniform(first, first + 2)
    found = _estimate(measure, delayed.linked(rng, truth, noise))
    error = abs(found.delay - truth) / step
    return error, found.ci_low <= truth <= found.ci_high, found.pvalue <= 0.05 < found.statistic


def _delay_rows():
    yield [
        *("Measure", "Step", "Noise", "Median error", "Within 0.2 steps"),
        *("Intervals that cover", "Direction found"),
    ]
    for name, measure, first, noises in [
        ("SL, 4-8 Hz", THETA, 1 / 3, (0.3, 1)),
        ("SL, 13-30 Hz", BETA, 1 / 3, (0.3, 1)),
        ("MI", MI, 1 / 3, (0.3, 1)),
        ("TE", TE, 2, (0.3, 1)),
        ("TE, 5-45 Hz", TE_OF_A_BAND, 2, (0.3,)),
    ]:
        step = np.diff(
            measure(delayed.as_epochs(np.random.default_rng(0).random((2, 2, 2000)))).freqs
        )[0]
        for noise in noises:
            errors, *shares = in_parallel(partial(_error, measure, step, first, noise), N_DELAYS).T
            figures = f"{np.median(errors):.2f} steps", percent(errors <= 0.2)
            yield [name, f"{1e3 * step:.0f} ms", f"{noise:g}", *figures, *map(percent, shares)]


def _leads(measure, simulate, rng):
    found = _estimate(measure, simulate(rng))
    return bool(found.pvalue <= 0.05), bool(found.statistic > 0), float(found.delay)


def _strangers(rng, n_epochs=30):
    """Return two minutes of resting EEG (Zyma et al., 2019), each channel from another person."""
    long = [person for person in range(24) if resting_eeg(person).shape[1] >= 80_000]
    people = zip(rng.permutation(long), rng.integers(20_000, size=2), strict=False)
    x = np.array([resting_eeg(p)[rng.integers(19), at : at + 60_000] for p, at in people])
    return (x / x.std(axis=1, keepdims=True)).reshape(2, n_epochs, -1).swapaxes(0, 1)


def _lead_rows():
    yield ["Measure", "Data", "No link", "A link"]
    reversed_te = partial(fc.stats.above_chance, TE, surrogates="reversed")
    for name, measure, delay, kind, n_epochs in [
        ("SL, 4-8 Hz", THETA, 0.03, "Simulated", 30),
        ("SL, 8-13 Hz", ALPHA, 0.03, "Simulated", 30),
        ("SL, 13-30 Hz", BETA, 0.03, "Simulated", 30),
        ("SL, 8-13 Hz", ALPHA, 0.03, "Simulated, in one piece", 1),
        ("SL, 8-13 Hz", ALPHA, None, "Strangers' EEG", 30),
        ("SL, 8-13 Hz", ALPHA, None, "Strangers' EEG, in one piece", 1),
        ("MI", MI, 0.008, "Simulated", 30),
        ("TE, less its reversal", reversed_te, 0.008, "Simulated", 30),
    ]:
        n_runs = N_IN_ONE_PIECE if kind == "Simulated, in one piece" else N_NULLS
        shape = {"n_epochs": n_epochs, "n_times": 60_000 // n_epochs}
        null = (
            partial(delayed.unlinked, **shape) if delay else partial(_strangers, n_epochs=n_epochs)
        )
        runs = in_parallel(partial(_leads, measure, partial(_mixed, null)), n_runs)
        row = [name, kind, percent(runs[:, 0]), ""]
        if delay:
            link = partial(delayed.linked, delay=delay, noise=1, **shape)
            runs = in_parallel(partial(_leads, measure, partial(_mixed, link)), N_NULLS // 4)
            found = percent(runs[:, 0] * runs[:, 1])
            row[-1] = f"{found}; {1e3 * np.median(runs[:, 2]):.2g} ms for {1e3 * delay:g} ms"
        yield row


def _mixed(simulate, rng):
    return delayed.mixed(simulate(rng))


def _onset_rows():
    yield ["Of each contact", "The second before the onset", "The two seconds after it"]
    raw, marked = fc.datasets.seizure_ecog()
    raw.crop(tmax=3, include_tmax=False)
    gamma = {"fmin": 30, "fmax": 90, "decim": "auto", "window": 1, **QUIET}
    metrics = {
        f"Strength of {name}": fc.graph.strength(measure(raw, **gamma), negative="abs")[0]
        for name, measure in [
            ("SL", SL),
            ("L", partial(fc.generalized_synchronization, method="l")),
            ("correlation", fc.correlation),
        ]
    }
    power = raw.copy().filter(30, 90, **QUIET).get_data().reshape(84, 3, -1).var(axis=-1)
    metrics["Power"] = xr.DataArray(power, {"node": raw.ch_names, "times": [0.5, 1.5, 2.5]})
    for name, metric in metrics.items():
        spans = (metric.sel(times=span).mean("times") for span in (slice(0, 1), slice(1, 3)))
        yield [name, *(f"{fc.stats.separation(each, marked).item():.2f}" for each in spans)]


TABLES = {
    "trials_within_people": _trial_rows,
    "spans": _span_rows,
    "delays": _delay_rows,
    "leads": _lead_rows,
    "onset_zone": _onset_rows,
}
