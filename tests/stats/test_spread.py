"""Tests between groups whose variances differ."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from numpy.testing import assert_allclose, assert_array_equal

from mne_fastfc.stats import compare, glm

MAX = {"correction": "max", "n_permutations": 199, "random_state": 0}


def as_model(*groups, **options):
    design = pd.DataFrame({"group": np.repeat(list("abc")[: len(groups)], list(map(len, groups)))})
    return glm(np.concatenate(groups), design, "group", term="group", **options)


def outcome(test, /, *groups, **options):
    """Return whether anything is found, and the warnings' text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = test(*groups, **MAX, **options).pvalue_corrected.min() <= 0.05
    return bool(found), " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("sizes", [(3, 5), (2, 3, 4)])
def test_wild_equals_naive_flips_and_the_model(rng, sizes):
    x = rng.standard_normal((sum(sizes), 6))
    x[-1, 0] = np.nan
    groups, deviations = np.split(x, np.cumsum(sizes)[:-1]), x - np.nanmean(x, axis=0)
    signs = np.array(list(itertools.product([1, -1], repeat=len(x))))
    flipped = np.split(signs[:, :, None] * deviations, np.cumsum(sizes)[:-1], axis=1)
    null = scipy.stats.f_oneway(*flipped, axis=1, nan_policy="omit").statistic
    found = compare(*groups, test="wild", correction=None)
    assert_allclose(found.statistic ** (4 - len(sizes)), null[0])
    assert_allclose(found.pvalue, np.mean(null >= null[0] * (1 - 1e-9), axis=0))
    assert_allclose(as_model(*groups, equal_var=False, correction=None).pvalue, found.pvalue)


@pytest.mark.parametrize(
    ("test", "sizes", "remedy"),
    [(compare, (8, 8), {"test": "wild"}), (as_model, (10, 30), {"equal_var": False})],
)
def test_false_findings_are_warned_of_and_the_remedy_works(rng, test, sizes, remedy):
    runs = [
        [sd * rng.standard_normal((n, 300)) for sd, n in zip((3, 1), sizes, strict=True)]
        for _ in range(50)
    ]
    plain = [text for found, text in (outcome(test, *groups) for groups in runs) if found]
    ((name, value),) = remedy.items()
    assert len(plain) >= 10
    assert sum(f"Pass {name}={value!r}" not in text for text in plain) <= 5
    mended = [outcome(test, *groups, **remedy) for groups in runs]
    assert sum(found for found, _ in mended) <= 5
    assert not any(text for _, text in mended)


@pytest.mark.parametrize("test", [compare, as_model])
@pytest.mark.parametrize(("sd", "effect"), [(1, 1.5), (3, 12)])
def test_sound_findings_get_no_warning(rng, test, sd, effect):
    a, b = sd * rng.standard_normal((25, 40)), rng.standard_normal((25, 40))
    a[:, :30] += effect
    assert outcome(test, a, b) == (True, "")


def test_a_variance_that_follows_a_covariate(rng):
    design = pd.DataFrame({"dose": np.exp(np.linspace(0, 4, 30))})
    x = design.dose.to_numpy()[:, None] * rng.standard_normal((30, 200))
    with pytest.warns(RuntimeWarning, match="Pass equal_var=False"):
        assert glm(x, design, "dose", term="dose", **MAX).pvalue_corrected.min() <= 0.05
    assert glm(x, design, "dose", term="dose", equal_var=False, **MAX).pvalue_corrected.min() > 0.05


def test_skew_is_warned_of_only_on_the_side_where_it_misleads(rng):
    wide, narrow = 3 * rng.exponential(size=(12, 1000)), rng.exponential(size=(12, 1000))
    for test in "permutation", "wild":
        assert "skewed" in outcome(compare, wide, narrow + 2, test=test)[1]
    assert outcome(compare, wide + 2, narrow, test="wild") == (True, "")


def test_the_check_leaves_the_generator_alone(rng):
    a, b = rng.standard_normal((2, 10, 50))
    generators = [np.random.default_rng(0) for _ in range(2)]
    for sd, generator in zip((1, 3), generators, strict=True):
        compare(sd * a + 30, b, correction="max", random_state=generator)
    assert_array_equal(*(each.random(3) for each in generators))


def test_wild_refuses_pairs(rng):
    with pytest.raises(ValueError, match="paired=True takes two groups, and 'permutation'"):
        compare(*rng.random((2, 6, 3)), test="wild", paired=True)
