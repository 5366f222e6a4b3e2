"""Every group test on data with nothing to find, and with a planted effect."""

from functools import partial

import numpy as np
from nulls import NULLS, as_epochs, links

import mne_fastfc as fc

N_RUNS, N_NODES = 500, 19
CORRECTIONS = ["fdr", "max", "nbs"]


def matrices(rng, n, sd=1.0, effect=0.0, skewed=False):
    """Return n symmetric matrices; ``effect`` is added to the ten links among five nodes."""
    shape = (n, N_NODES, N_NODES)
    x = sd * (rng.exponential(size=shape) - 1 if skewed else rng.standard_normal(shape))
    x[:, :5, :5] += effect
    return np.triu(x, 1) + np.triu(x, 1).swapaxes(1, 2)


def compared(sizes, sd=1.0, skewed=False, **design):
    """Return a run of compare in which the first group has this SD, and the effect."""

    def run(rng, effect, **options):
        groups = [matrices(rng, sizes[0], sd, effect, skewed)]
        groups += [matrices(rng, size, skewed=skewed) for size in sizes[1:]]
        return fc.stats.compare(*groups, random_state=rng, **design, **options)

    return run


DESIGNS = {
    "15 against 15": compared((15, 15)),
    "15 pairs": compared((15, 15), paired=True),
    "10, 15 and 20": compared((10, 15, 20)),
    "10 against 30, twice the SD": compared((10, 30), 2),
    "The same, skewed (warns)": compared((10, 30), 2, skewed=True),
    "The same, normal, Welch's ``ttest``": compared((10, 30), 2, test="ttest", equal_var=False),
    "15 against 15, ``ttest``": compared((15, 15), test="ttest"),
    "15 against 15, ``wilcoxon``": compared((15, 15), test="wilcoxon"),
    "10, 15 and 20, ``kruskal``": compared((10, 15, 20), test="kruskal"),
}


def error_and_power(run, correction, n_runs=N_RUNS, effect=1.5):
    """Return the share of null runs with any finding, and that of the planted tests found."""
    run = partial(run, np.random.default_rng(0), correction=correction, verbose="error")
    errors = [run(0).pvalue_corrected.min() <= 0.05 for _ in range(n_runs)]
    found = [links(run(effect).pvalue_corrected[:5, :5]) <= 0.05 for _ in range(n_runs // 20)]
    return np.mean(errors), np.mean(found)


def _designs():
    yield ["", *(f'``"{name}"``' for name in CORRECTIONS)]
    for name, run in DESIGNS.items():
        cells = (error_and_power(run, correction) for correction in CORRECTIONS)
        yield [name, *(f"{error:.1%} / {power:.0%}" for error, power in cells)]


def _uncoupled_groups():
    yield ["Against a strong rhythm", "SL", "With ``decim``", "With ``above_chance`` too"]
    sl = partial(fc.synchronization_likelihood, fmin=8, fmax=13, average=True, verbose="error")
    forms = [sl, partial(sl, decim="auto"), partial(fc.stats.above_chance, sl, decim="auto")]
    rng, results = np.random.default_rng(0), {}
    for name, null in NULLS.items():
        subjects = [as_epochs(null(rng, (12, 12, 2000), 500), 500) for _ in range(10)]
        results[name] = [[form(subject) for subject in subjects] for form in forms]
    strong = results.pop("Strong rhythm")
    for name, groups in results.items():
        tests = (
            fc.stats.compare(*pair, random_state=0) for pair in zip(groups, strong, strict=True)
        )
        yield [name, *(f"{np.mean(links(test.pvalue_corrected) <= 0.05):.0%}" for test in tests)]


def tables():
    yield "Group tests: runs with a false finding / planted effects found", _designs()
    yield "Links that differ between two uncoupled groups of ten, after FDR", _uncoupled_groups()
