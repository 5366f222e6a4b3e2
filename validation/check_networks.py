"""Directed networks in real EEG, and what passes for a direction."""

import warnings
from functools import partial

import numpy as np
from check_mixing import repeated
from networks import LINKS, planted_network
from nulls import pink, rhythm

import mne_fastfc as fc

mte = partial(fc.multivariate_transfer_entropy, method=["mte", "mte_delay"], n_jobs=1)


def _pairwise(x, rng):
    options = {"estimator": "gaussian", "pool": True, "source_dim": 5, "dim": 8, "n_jobs": 1}
    tested = fc.stats.surrogate_test(
        fc.transfer_entropy, x, n_surrogates=39, correction="max", random_state=rng, **options
    )
    return np.where(tested.pvalue_corrected <= 0.05, tested.statistic, 0), np.nan


SEARCHES = {
    "Multivariate, by default": lambda x, rng: [con.get_data() for con in mte(x)],
    "Multivariate, Gaussian": lambda x, rng: [
        con.get_data() for con in mte(x, estimator="gaussian")
    ],
    'Pairwise, Gaussian, with ``"max"``': _pairwise,
}


def _run(links, squared, n_signals, rng):
    x, delays = planted_network(rng, links, squared, (8, n_signals, 400))
    found = []
    for search in SEARCHES.values():
        values, own = search(x, rng)
        true, false = (values > 0) & (delays > 0), (values > 0) & (delays == 0)
        near = true & (abs(own - delays) <= 1)
        found.append(
            [
                true.sum(),
                near.sum(),
                false.sum(),
                values[false].max(initial=0),
                false.any(axis=0).mean(),
            ]
        )
    return found


def _networks(n_runs=10):
    yield [
        "",
        "Links found",
        "Delay within a sample",
        "False links",
        "Largest false one",
        "No links: targets with one",
        "A squared link found",
    ]
    linked, empty, squared = (
        repeated(partial(_run, *case), n_runs, "networks")
        for case in ((LINKS, False, 12), ([], False, 12), ([(0, 1)], True, 3))
    )
    for number, name in enumerate(SEARCHES):
        true, near, false, largest, _ = linked[:, number].T
        yield [
            name,
            f"{true.mean() / len(LINKS):.0%}",
            f"{near.sum() / true.sum():.0%}" if near.any() else "",
            f"{false.mean():.1f}",
            f"{largest.max():.3f}",
            f"{empty[:, number, 4].mean():.1%}",
            f"{squared[:, number, 0].sum():.0f} of {n_runs}",
        ]


def _noise_run(size, rng):
    x, options = (
        pink(rng, (20, 8, 1000)),
        {"method": "dpte", "sfreq": 250, "fmin": 8, "fmax": 13, "decim": "auto"},
    )
    x[:, :4] += size * rhythm(rng, (20, 4, 1000), 250)
    with warnings.catch_warnings(record=True, action="always") as caught:
        plain = fc.phase_transfer_entropy(x, verbose="warning", **options).get_data()
    tested = fc.stats.surrogate_test(
        fc.phase_transfer_entropy,
        x,
        surrogates="reversed",
        n_surrogates=19,
        random_state=rng,
        **options,
    )
    return plain[:, :4, 4:].mean(), bool(caught), np.mean(tested.pvalue[:4, 4:] <= 0.05)


def _noise(n_runs=20):
    yield [
        "Size of the rhythm",
        "dPTE, clean to noisy",
        "Runs that warn",
        'Links found against ``"reversed"``',
    ]
    for size in 0, 0.2, 0.3, 0.5, 1:
        mean, warned, found = repeated(partial(_noise_run, size), n_runs, "noise").mean(axis=0)
        yield [size, f"{mean:.3f}", f"{warned:.0%}", f"{found:.1%}"]


TABLES = {"networks": _networks, "phase_te": _noise}
