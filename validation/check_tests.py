"""Every group test on data with nothing to find, and with a planted effect."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import scipy.signal
import xarray as xr
from nulls import NULLS, as_epochs, links

import mne_fastfc as fc

N_RUNS, N_NODES = 500, 19
CORRECTIONS = ["fdr", "max", "nbs", "tfce"]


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


def with_covariate(bad_channels=0, sizes=(15, 15), sd=1.0):
    """Return a run of glm in which the groups differ in age, and age changes every link."""

    def run(rng, effect, **options):
        design = pd.DataFrame({"group": np.repeat(["a", "b"], sizes)})
        design["age"] = rng.normal(50, 10, sum(sizes)) + 10 * (design.group == "b")
        x = np.concatenate([matrices(rng, sizes[0], sd), matrices(rng, sizes[1], effect=effect)])
        x += 0.1 * design.age.to_numpy()[:, None, None]
        for matrix in x:
            bad = rng.choice(N_NODES, bad_channels, replace=False)
            matrix[bad] = matrix[:, bad] = np.nan
        return fc.stats.glm(x, design, "group + age", term="group", random_state=rng, **options)

    return run


def mixed(term, sds=(1, 1, 1)):
    """Return a run of 2 x 3 in which subjects differ widely, and the other terms have effects."""
    design = pd.DataFrame({"subject": np.repeat(range(24), 3), "time": list("pqr") * 24})
    design["group"] = np.where(design.subject < 12, "a", "b")
    group, time = (design.group == "b") - 0.5, np.tile([-0.5, 0, 0.5], 24)
    shapes = {"group": 5 * group, "time": time, "group:time": 2 * group * time}

    def run(rng, effect, **options):
        x = (
            matrices(rng, 72) * np.tile(sds, 24)[:, None, None]
            + matrices(rng, 24, 5)[design.subject]
        )
        x += sum(np.array(each)[:, None, None] for name, each in shapes.items() if name != term)
        x += matrices(rng, 72, 0, effect) * np.array(shapes[term])[:, None, None]
        model = {"formula": "group * time", "term": term, "subject": "subject"}
        return fc.stats.glm(x, design, random_state=rng, **model, **options)

    return run


def time_courses(paired):
    """Return a run over 40 times, which correlate by 0.8 with the next; the effect lasts ten."""

    def run(rng, effect, **options):
        x = np.stack([matrices(rng, 30)[:, :8, :8] for _ in range(60)], axis=-1)
        x = scipy.signal.lfilter([0.6], [1, -0.8], x)[..., 20:]
        x[:15, :5, :5, 15:25] += effect
        x = xr.DataArray(x, dims=("subject", "seed", "target", "times"))
        tested = fc.stats.compare(x[:15], x[15:], paired=paired, random_state=rng, **options)
        return tested.isel(times=slice(15, 25)) if effect else tested

    return run


TIME_COURSES = {"15 against 15": time_courses(False), "15 pairs": time_courses(True)}
DESIGNS = {
    "15 against 15": compared((15, 15)),
    "15 pairs": compared((15, 15), paired=True),
    "10, 15 and 20": compared((10, 15, 20)),
    "10 against 30, twice the SD": compared((10, 30), 2),
    "The same, Welch's ``ttest``": compared((10, 30), 2, test="ttest", equal_var=False),
    "15 against 15, ``ttest``": compared((15, 15), test="ttest"),
    "15 against 15, ``wilcoxon``": compared((15, 15), test="wilcoxon"),
    "10, 15 and 20, ``kruskal``": compared((10, 15, 20), test="kruskal"),
    "``glm``: group, confounded with age": with_covariate(),
    "The same, two bad channels each": with_covariate(2),
    "``glm``, mixed 2 × 3: group": mixed("group"),
    "The same: time": mixed("time"),
    "The same: group × time": mixed("group:time"),
    "The same: time, the last with three times the SD": mixed("time", (1, 1, 3)),
}
WILD, FLIPS = {"test": "wild"}, {"equal_var": False}
UNEQUAL = {
    "15 against 15, twice the SD": (compared((15, 15), 2), WILD),
    "8 against 8, three times the SD": (compared((8, 8), 3), WILD),
    "10 against 30, twice the SD": (compared((10, 30), 2), WILD),
    "The same, skewed": (compared((10, 30), 2, skewed=True), WILD),
    "``glm`` with age, 10 against 30, twice the SD": (with_covariate(0, (10, 30), 2), FLIPS),
}


def error_and_power(run, correction, n_runs=N_RUNS, effect=1.5):
    """Return the share of null runs with any finding, and that of the planted tests found."""
    run = partial(run, np.random.default_rng(0), correction=correction, verbose="error")
    errors = [run(0).pvalue_corrected.min() <= 0.05 for _ in range(n_runs)]
    found = [links(run(effect).pvalue_corrected[:5, :5]) <= 0.05 for _ in range(n_runs // 20)]
    return np.mean(errors), np.mean(found)


def _designs(designs, corrections):
    yield ["", *(f'``"{name}"``' for name in corrections)]
    for name, run in designs.items():
        cells = (error_and_power(run, correction) for correction in corrections)
        yield [name, *(f"{error:.1%} / {power:.0%}" for error, power in cells)]


def _errors(run, **options):
    """Return the shares of null runs with a finding, and with a finding but no warning."""
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(N_RUNS):
        with warnings.catch_warnings(record=True, action="always") as caught:
            tested = run(rng, 0, correction="max", verbose="warning", **options)
        found = bool(tested.pvalue_corrected.min() <= 0.05)
        outcomes.append((found, found and not caught))
    return " / ".join(f"{share:.1%}" for share in np.mean(outcomes, axis=0))


def _unequal_variances():
    yield ['With ``"max"``', "By default", "With sign flips"]
    for name, (run, remedy) in UNEQUAL.items():
        yield [name, _errors(run), _errors(run, **remedy)]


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


def weak_network(correction, n_runs=100):
    """Return the share of studies that find any of 28 links among 8 nodes, 0.7 SD apart."""
    rng, found = np.random.default_rng(0), []
    for _ in range(n_runs):
        groups = matrices(rng, 15), matrices(rng, 15)
        groups[0][:, :8, :8] += 0.7
        tested = fc.stats.compare(*groups, correction=correction, random_state=rng)
        found.append(links(tested.pvalue_corrected[:8, :8]) <= 0.05)
    return np.mean(np.any(found, axis=1)), np.mean(found)


def _weak_network():
    yield ["", "Studies that find it", "Its links that are found"]
    for name in CORRECTIONS:
        yield [f'``"{name}"``', *(f"{share:.0%}" for share in weak_network(name))]


TABLES = {
    "group_tests": partial(_designs, DESIGNS, CORRECTIONS),
    "weak_network": _weak_network,
    "time_courses": partial(_designs, TIME_COURSES, ["max", "cluster", "tfce"]),
    "unequal_variances": _unequal_variances,
    "uncoupled_groups": _uncoupled_groups,
}
