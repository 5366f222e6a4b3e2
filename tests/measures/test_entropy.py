"""Cross-ApEn and Cross-SampEn."""

import naive
import numpy as np
import pytest
from every_measure import values
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from mne_fastfc import cross_approximate_entropy as apen
from mne_fastfc import cross_sample_entropy as sampen
from mne_fastfc._cpu.entropy import matches as entropy
from mne_fastfc.measures._shared import entropy_plan


def assert_equals_naive(x, **options):
    for bias in "zero", "max":
        expected = naive.all_pairs(naive.cross_apen, x, bias=bias, **options)
        assert_allclose(
            values(apen(x, bias=bias, verbose="error", **options))[0], expected, atol=1e-10
        )
    expected = naive.all_pairs(naive.cross_sampen, x, **options)
    assert_allclose(values(sampen(x, verbose="error", **options))[0], expected, atol=1e-10)


@pytest.mark.kernel
@given(
    n_times=st.sampled_from([10, 15, 16, 17, 31, 32, 33, 63, 64, 65, 128, 129, 300]),
    dim=st.integers(1, 5),
    r=st.sampled_from([0.01, 0.2, 1.1, 50]),
)
def test_equal_the_naive_form(n_times, dim, r):
    x = np.random.default_rng(n_times + dim).standard_normal((4, n_times))
    x[1], x[2], x[3, 4] = x[1].cumsum(), np.round(x[2]), 30
    assert_equals_naive(x, dim=dim, r=r)


@pytest.mark.kernel
@pytest.mark.parametrize(("dim", "r"), [(2, 0.02), (2, 1.0), (3, 0.3)])
def test_tiles_and_groups_of_seeds(rng, monkeypatch, dim, r):
    monkeypatch.setattr(entropy, "_TILE_WORDS", 1)
    monkeypatch.setattr(entropy_plan, "_MOST_SEEDS", 2)
    assert_equals_naive(rng.standard_normal((5, 256)) ** 3, dim=dim, r=r)


@pytest.mark.parametrize("dim", [1, 2, 3, 4])
def test_real_quantised_meg(recording, dim):
    assert_equals_naive(recording("test_bin_raw.fif").get_data([0, 70, 140], stop=1200), dim=dim)


@pytest.mark.parametrize("dim", [2, 3])
def test_diagonals_equal_antropy(reference, dim):
    antropy = pytest.importorskip("antropy")
    x = naive.zscore(reference["x"][[0, 4]])
    for ours, theirs in (apen, antropy.app_entropy), (sampen, antropy.sample_entropy):
        found = values(ours(x, dim=dim, verbose="error"))[0].diagonal()
        assert_allclose(found, [theirs(signal, order=dim, tolerance=0.2) for signal in x])


@pytest.mark.parametrize("dim", [1, 2])
@pytest.mark.filterwarnings("ignore:Padding")
def test_counts_do_not_overflow(dim):
    x = np.zeros((2, 70_000))
    x[0, 1000::1000] = x[1, 500::500][:69] = 1  # equally many spikes, so the same two z-scores
    short, long = ((70_000 - dim - 69 * size) ** 2 + size * 69**2 for size in (dim, dim + 1))
    assert_allclose(sampen(x, dim=dim, indices=([0], [1])).get_data(), np.log(short / long))


def test_warnings_of_missing_matches(rng):
    x = rng.standard_normal((3, 100))
    with pytest.warns(RuntimeWarning, match="% of the templates find no match.*bias 'max'"):
        assert apen(x, dim=3, bias="max").attrs["dissimilarity"] == 1
    with pytest.warns(RuntimeWarning, match="No templates match in 100 %"):
        assert np.isnan(values(sampen(x, dim=6, r=0.01, average=True))).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [({"r": 0}, "r must be"), ({"bias": 0}, "'zero', 'max'"), ({"dim": 99}, "101 are needed")],
)
def test_bad_parameters(rng, options, message):
    with pytest.raises(ValueError, match=message):
        apen(rng.standard_normal((2, 100)), **options)


@pytest.mark.parametrize("average", [False, True])
def test_one_triangle_of_sample_entropy_fills_the_matrix(rng, average):
    x, every = rng.standard_normal((2, 53, 150)), np.divmod(np.arange(53**2), 53)
    full = sampen(x, average=average).get_data("raveled")
    listed = sampen(x, average=average, indices=every).get_data("raveled")
    np.testing.assert_array_equal(full, listed)
