"""A test that cannot reach 0.05 says so."""

import numpy as np
import pandas as pd
import pytest

import mne_fastfc as fc
from mne_fastfc.exceptions import DesignWarning
from mne_fastfc.stats import compare, glm

pytestmark = pytest.mark.filterwarnings("error")
ALL = {"correction": None, "random_state": 0}


def far_apart(rng, *sizes):
    return [100 * number + rng.random(size) for number, size in enumerate(sizes)][::-1]


@pytest.mark.parametrize(
    ("sizes", "options", "least"),
    [
        ((3, 3), {}, 0.1),
        ((2, 4), {}, 1 / 15),
        ((2, 3), {"tail": 1}, 0.1),
        ((5, 5), {"paired": True}, 1 / 16),
        ((4, 4), {"paired": True, "tail": 1}, 1 / 16),
        ((3, 4), {"test": "wilcoxon"}, 2 / 35),
        ((9, 9), {"n_permutations": 9}, 0.1),
    ],
)
def test_compare_names_the_least_pvalue(rng, sizes, options, least):
    with pytest.warns(DesignWarning, match=f"no p-value can be below {least:.2g}, "):
        tested = compare(*far_apart(rng, *sizes), **ALL, **options)
    assert tested.pvalue == pytest.approx(least)


@pytest.mark.parametrize(
    ("sizes", "options"),
    [
        ((3, 4), {}),
        ((3, 3), {"tail": 1}),
        ((6, 6), {"paired": True}),
        ((5, 5), {"paired": True, "tail": 1}),
        ((3, 3), {"test": "ttest"}),
        ((9, 9), {"n_permutations": 19}),
    ],
)
def test_no_warning_where_a_finding_is_possible(rng, sizes, options):
    assert compare(*far_apart(rng, *sizes), **ALL, **options).pvalue <= 0.05


def test_models_and_surrogates(rng):
    table = pd.DataFrame({"who": np.arange(10) // 2, "time": list("ab") * 5})
    with pytest.warns(DesignWarning, match="With 5 people, no p-value can be below 0.062"):
        glm(rng.random(10), table, "time", term="time", subject="who", **ALL)
    with pytest.warns(DesignWarning, match="With 6 observations, no p-value can be below 0.1,"):
        glm(rng.random(6), table[:6], "time", term="time", **ALL)
    with pytest.warns(DesignWarning, match="With n_surrogates=9, no p-value can be below 0.1,"):
        fc.stats.surrogate_test(fc.correlation, rng.random((8, 2, 100)), n_surrogates=9)


def test_missing_observations_count_and_one_warning_is_enough(rng):
    a, b = far_apart(rng, 8, 8)
    a[:3] = np.nan
    for call in (
        lambda: compare(a, b, paired=True),
        lambda: glm(a, pd.DataFrame(index=range(8)), "1", term="Intercept"),
    ):
        with pytest.warns(DesignWarning, match="With 5 (pairs|observations)") as caught:
            call()
        assert len(caught) == 1
