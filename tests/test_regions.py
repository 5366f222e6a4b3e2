import mne
import numpy as np
import pandas as pd
import pytest
import scipy.stats
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mne_fastfc as fc
from mne_fastfc._core.places import standard_places
from mne_fastfc.exceptions import DataWarning

SIDES = {"left": ["F3", "C3", "P3"], "right": ["F4", "C4"]}


def measured(method, seed=0, average=True):
    epochs = mne.make_fixed_length_epochs(
        fc.datasets.simulated_eeg(duration=12, random_state=seed), 4
    )
    measure = fc.phase_transfer_entropy if "pte" in method else fc.phase_synchronization
    return measure(epochs, method=method, fmin=8, fmax=13, average=average, verbose="error")


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 2), min_size=2, max_size=8), st.integers(0, 99))
def test_it_equals_the_naive_form(owners, seed):
    rng, size = np.random.default_rng(seed), len(owners)
    x = np.where(rng.random((size, size)) < 0.2, np.nan, rng.random((size, size)))
    x[0, 1], x[1, 0] = 0, 1
    regions = {f"r{n}": np.flatnonzero(np.equal(owners, n)) for n in range(3)}
    found = fc.average_regions(x, regions)
    for a, seeds in regions.items():
        for b, targets in regions.items():
            expected = pd.Series([x[s, t] for s in seeds for t in targets if s != t], dtype=float)
            assert_allclose(found.sel(pair=f"{a} → {b}"), expected.mean())


def test_signs_and_directions():
    block = lambda con, a, b: fc.to_xarray(con).sel(seed=SIDES[a], target=SIDES[b]).values  # noqa: E731
    found = fc.average_regions(con := measured("imcoh"), SIDES)
    assert found.pair.values.tolist() == ["left → left", "left → right", "right → right"]
    assert_allclose(
        found[1:], [block(con, "left", "right").mean(), abs(block(con, "right", "right")[0, 1])]
    )
    assert np.isnan(fc.average_regions(measured("dpte"), SIDES)).values.tolist() == [
        True,
        False,
        True,
    ]
    found = fc.average_regions(con := measured("pte"), SIDES)
    assert_allclose(found.sel(pair="right → left"), block(con, "right", "left").mean())


def test_lobes_follow_from_names_or_positions():
    con = fc.to_xarray(measured("plv", average=False))
    found = fc.average_regions(con)
    assert found.dims == ("epoch", "pair") and found.sizes["pair"] == 15
    block = con.sel(seed=["T7", "T8", "P7", "P8"], target=["O1", "O2"]).mean(["seed", "target"])
    assert_allclose(found.sel(pair="temporal-occipital"), block)
    info = mne.create_info(con.seed.values.tolist(), 100, "eeg")
    for channel, place in zip(info["chs"], standard_places(info.ch_names), strict=True):
        channel["loc"][:3] = 1.02 * place - [0, 0.02, 0]
    mne.rename_channels(info, lambda name: f"E{info.ch_names.index(name)}")
    numbered = con.assign_coords(seed=info.ch_names, target=info.ch_names)
    assert_allclose(fc.average_regions(numbered, info=info), found)
    with pytest.raises(ValueError, match="not known. Pass an info"):
        fc.average_regions(numbered)
    with pytest.warns(DataWarning, match="name F33"):
        fc.average_regions(con, SIDES | {"slip": ["F33"]})


def test_meg_has_all_lobes(recording):
    raw = recording("141027_cropped_90Hz_raw.fif")
    con = fc.correlation(raw, picks="mag", average=True, verbose="error")
    assert fc.average_regions(con, info=raw).notnull().all()


def test_tests_tables_and_plots_take_it():
    means = [fc.average_regions(measured("pli", seed)) for seed in range(8)]
    tested = fc.stats.compare(means[:4], means[4:], random_state=0)
    table = fc.to_table(tested)
    assert table.pair.tolist() == means[0].pair.values.tolist()
    assert_allclose(table.statistic, scipy.stats.ttest_ind(means[:4], means[4:]).statistic)
    image = fc.viz.plot_matrix(means, show=False).axes[0].images[0].get_array()
    assert_allclose(image[np.triu_indices(5)], np.mean(means, axis=0))
    assert_allclose(image, image.T)
    image = fc.viz.plot_comparison(tested, show=False).axes[0].images[0].get_array()
    assert_allclose(image[np.triu_indices(5)], tested.effect_size)
    for each in means[0], tested:
        assert fc.viz.plot_network(each, show=False).axes


def test_net_flow_is_what_is_sent_less_what_is_got():
    x = (con := measured("pte")).get_data("dense")
    x = np.where(np.eye(19), 0, x)
    assert_allclose(fc.graph.net_flow(con), x.sum(axis=1) - x.sum(axis=0), atol=1e-12)
    assert fc.graph.net_flow([[0, -1, 2], [0, 0, np.nan], [0, 5, 0]]).values.tolist() == [1, 1, -2]
    with pytest.raises(ValueError, match="PLV has no direction"):
        fc.graph.net_flow(measured("plv"))


def test_hyphens_in_the_names_lose_no_pair():
    con = fc.correlation(fc.datasets.simulated_eeg(duration=8, random_state=0), average=True)
    regions = {"a": ["Fp1"], "a-b": ["F3"], "b-c": ["C3"], "c": ["P3"]}
    means, links = fc.average_regions(con, regions), fc.to_xarray(con)
    assert means.sel(pair="(a)-(b-c)") == links.sel(seed="Fp1", target="C3")
    assert means.sel(pair="(a-b)-(c)") == links.sel(seed="F3", target="P3")
