"""Small things that decide a number, and that larger tests do not see."""

import mne
import numpy as np
import pandas as pd
import pytest
import scipy.stats
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc.graph._graphs import Graphs
from mne_fastfc.stats import above_chance, compare, glm, surrogate_test
from mne_fastfc.stats._inference.draws import Draws
from mne_fastfc.stats._models.welch import as_chi_square

plv = fc.phase_synchronization


def test_the_default_seed_is_zero(rng):
    x = rng.standard_normal((6, 3, 100))
    assert_array_equal(
        above_chance(plv, x).get_data(), above_chance(plv, x, random_state=0).get_data()
    )


def test_every_draw_that_is_asked_for_is_made(rng):
    assert sum(map(len, Draws(np.ones(20), True).batches(40000, 128, rng))) == 40000


def test_welchs_t_is_converted_precisely():
    f, df = np.array([0.5, 4, 30]), np.array([[5.0], [9], [40]])
    expected = scipy.stats.chi2.isf(scipy.stats.f.sf(f, 1, df), 1)
    assert_allclose(as_chi_square(f, 1, df), expected, rtol=3e-5)


def test_zero_differences_have_no_rank():
    differences = np.array([[0.0], [0], [1], [-2], [3], [4], [5], [1.5]])
    tested = compare(differences, 0 * differences, test="wilcoxon", paired=True, correction="max")
    assert_allclose(tested.effect_size, (18 - 3) / 21)
    exact = scipy.stats.wilcoxon(differences[2:, 0], method="exact").pvalue
    assert_allclose(tested.pvalue_corrected, exact)


def test_chance_leaves_out_the_epochs_that_stayed_together(rng):
    x = rng.standard_normal((6, 2, 400))
    x[:, 1] = np.roll(x[:, 0], 1, axis=-1)
    apart = np.mean(
        [
            plv(np.stack([x[:, 0], np.roll(x[:, 1], n, axis=0)], 1)).get_data()[:, 0, 1]
            for n in range(1, 6)
        ]
    )
    tested = surrogate_test(plv, x, n_surrogates=19, random_state=0)
    assert_allclose(tested.chance[0, 1], apart, atol=0.01)


def test_a_wrapper_sees_projectors_as_they_were(rng):
    epochs = mne.EpochsArray(rng.standard_normal((6, 3, 100)), mne.create_info(3, 100, "eeg"))
    epochs.set_eeg_reference(projection=True)
    seen = []

    def wrapper(data):
        seen.append(abs(data.get_data().mean(axis=1)).max())
        return plv(data.get_data())

    above_chance(wrapper, epochs, n_surrogates=1)
    assert min(seen) > 0.1


def test_when_shifts_warn(rng):
    info, events = mne.create_info(2, 100, "eeg"), np.column_stack([range(6), [0] * 6, [1, 2] * 3])
    with pytest.warns(RuntimeWarning, match="circular shifts, as '1', '2' has fewer"):
        above_chance(
            plv, mne.EpochsArray(rng.standard_normal((6, 2, 100)), info, events), n_surrogates=1
        )
    with pytest.warns(RuntimeWarning, match="signals of 5 s or more"):
        above_chance(
            plv, rng.standard_normal((2, 2000)), sfreq=100, fmin=8, fmax=13, tmin=10, tmax=12
        )


def test_reversal_keeps_each_epochs_own_level(rng):
    x = rng.standard_normal((6, 2, 100))
    found = above_chance(fc.transfer_entropy, x, surrogates="reversed").get_data()
    assert_allclose(
        found, fc.transfer_entropy(x).get_data() - fc.transfer_entropy(x[..., ::-1]).get_data()
    )


def test_a_covariate_is_not_coded_as_a_factor(rng):
    table = pd.DataFrame(
        {"who": np.arange(24) // 2, "time": ["a", "b"] * 12, "age": np.repeat(rng.random(12), 2)}
    )
    y = rng.standard_normal(24)
    found = glm(y, table, "time + age", term="time", subject="who")
    assert_allclose(found.statistic, scipy.stats.ttest_rel(y[1::2], y[::2]).statistic)


def test_plain_arrays_with_more_axes(rng):
    a, b = rng.standard_normal((2, 5, 2, 3, 3))
    assert_allclose(
        compare(a, b, test="ttest").statistic[1, 0, 2],
        scipy.stats.ttest_ind(a, b).statistic[1, 0, 2],
    )
    assert compare(a[:, 0], b[:, 0]).statistic.dims == ("seed", "target")
    assert fc.graph.strength(abs(a)).dims == ("dim_0", "dim_1", "node")


def test_a_group_may_have_one_dataset(rng):
    metrics = fc.graph.tree_metrics(plv(rng.standard_normal((2, 4, 100))))
    assert fc.stats.stack([metrics]).sizes["subject"] == 1
    with pytest.raises(ValueError, match="fewer than two observations"):
        compare([metrics], [metrics])


def test_communities_without_subject_labels_serve_all(rng):
    cons = {name: plv(rng.standard_normal((4, 100)), average=True) for name in "ab"}
    labels = xr.DataArray([0, 0, 1, 1], {"node": list("0123")})
    assert_allclose(fc.graph.modularity(cons, labels), fc.graph.modularity(cons, [0, 0, 1, 1]))
    by_subject = labels.expand_dims(subject=["x", "y"])
    assert_allclose(
        fc.graph.modularity(list(cons.values()), by_subject), fc.graph.modularity(cons, labels)
    )


def test_a_list_of_pairs_is_told_from_all_pairs(rng):
    x, (seeds, targets) = rng.standard_normal((5, 100)), np.triu_indices(5, 1)
    assert not Graphs(plv(x, indices=(seeds, targets)), "raise").is_pair_list
    assert Graphs(plv(x, indices=(seeds[1:], targets[1:])), "raise").is_pair_list


def test_the_largest_weight_of_a_directed_batch():
    weights = np.zeros((2, 3, 3))
    weights[1, 0, 2], weights[0, 1, 1] = 2, 9
    assert Graphs(weights, "raise").weight_above(1) == 2


def test_the_local_efficiency_of_a_triangle():
    assert_allclose(fc.graph.local_efficiency(1 - np.eye(3)), 1)
    one_way = np.array([[0, 1, 1], [0, 0, 1], [0, 0, 0.0]])
    assert_allclose(fc.graph.local_efficiency(one_way), 0.5)


def test_metadata_keeps_its_rows_whatever_their_index(rng):
    con = plv(mne.EpochsArray(rng.standard_normal((3, 2, 100)), mne.create_info(2, 100, "eeg")))
    con.metadata = pd.DataFrame({"rt": [1, 2, 3]}, index=[9, 8, 7])
    assert_array_equal(fc.stats.select(con, "rt == 3").get_data(), con.get_data()[2:])


def test_arrays_that_are_not_square_have_no_diagonal(rng):
    a, b = rng.standard_normal((2, 5, 2, 3))
    assert_allclose(compare(a, b, test="ttest").statistic, scipy.stats.ttest_ind(a, b).statistic)


def test_a_covariate_between_subjects_stays_a_slope(rng):
    people = pd.DataFrame({"who": range(12), "group": ["a", "b"] * 6, "age": rng.random(12)})
    y = rng.standard_normal((12, 2))
    twice = glm(
        y.ravel(), people.loc[np.arange(24) // 2], "group + age", term="group", subject="who"
    )
    assert_allclose(
        twice.statistic, glm(y.mean(axis=1), people, "group + age", term="group").statistic
    )
