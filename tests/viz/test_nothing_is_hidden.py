"""Plots show every finding or say what they leave out, and names stay text."""

import io

import matplotlib
import mne
import numpy as np
import pandas as pd
import pytest

import mne_fastfc as fc
from mne_fastfc import viz
from mne_fastfc.exceptions import DataWarning


def words(figure):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg := io.StringIO(), format="svg")
    return svg.getvalue()


@pytest.fixture
def info():
    montage = mne.channels.make_standard_montage("biosemi16")
    return mne.create_info(montage.ch_names, 100.0, "eeg").set_montage(montage)


@pytest.fixture
def con(rng, info):
    return fc.phase_synchronization(
        mne.EpochsArray(rng.standard_normal((12, 16, 200)), info), window=1
    )


def test_all_findings_are_drawn_or_counted(con, info):
    values = fc.to_xarray(con)
    tested = fc.stats.compare((values + 1).assign_attrs(values.attrs), values, test="ttest")
    whole = viz.plot_network(tested, info, at={"times": 0})
    assert max(len(each.get_paths()) for each in whole.axes[0].collections) == 120
    assert "are drawn" not in words(whole)
    for layout in info, None:
        assert "7 of the 120 significant" in words(
            viz.plot_network(tested, layout, n_links=7, at={"times": 0})
        )
    assert "4 of the 120 significant" in words(viz.plot_time_course(con, test=tested))


def test_communities_are_classes(con, info):
    labels = fc.graph.communities(con).isel(times=0)
    with pytest.raises(ValueError, match="cannot be averaged"):
        viz.plot_node_metric(labels, info)
    ax = viz.plot_node_metric(labels, info, at={"epoch": 2}).axes[0]
    assert not ax.images
    assert [len(dots.get_offsets()) for dots in ax.collections[:-1]] == np.bincount(
        labels[2]
    ).tolist()


@pytest.mark.parametrize("nowhere", [0, np.nan])
def test_a_sensor_without_a_position_is_left_out(con, info, nowhere):
    info["chs"][0]["loc"][:3] = nowhere
    mne.rename_channels(info, str.upper)
    for plot, data in (viz.plot_network, con), (viz.plot_node_metric, fc.graph.strength(con)):
        with pytest.warns(DataWarning, match="no sensor positions for FP1, so the plot leaves"):
            assert "Fp1" not in words(plot(data, info, at={"times": 0}))


def test_names_are_no_formulas(rng, info):
    names = ["$x_$", "POL $A1", "_y$", *info.ch_names[3:]]
    mne.rename_channels(info, dict(zip(info.ch_names, names, strict=True)))
    epochs = mne.EpochsArray(rng.standard_normal((4, 16, 200)), info)
    con, at = fc.phase_synchronization(epochs, window=1), {"at": {"times": 0}}
    strength = fc.graph.strength(con)
    for figure in (
        viz.plot_matrix(con, **at),
        viz.plot_network(con, **at),
        viz.plot_network(con, info, **at),
        viz.plot_comparison(fc.stats.compare(strength, strength), **at),
        viz.plot_time_course(strength, picks=names[0]),
        viz.plot_matrix({names[0]: con}, at={"times": 0, "subject": names[0]}),
    ):
        assert "$x_$<" in words(figure)
    assert "_y$–POL $A1<" in words(viz.plot_time_course(con, picks=(names[2], names[1])))
    maps = fc.shifted.envelope_xcorr(epochs, max_delay=0.02, indices=([1], [2]))
    for plot in viz.plot_delay_map, viz.plot_onset_map:
        assert "POL $A1 → _y$<" in words(plot(maps))


def test_an_empty_network_says_so(con, info):
    tested = fc.stats.compare(con, con, test="ttest")
    assert "No link is significant" in words(viz.plot_network(tested, info, at={"times": 0}))


@pytest.mark.parametrize(
    ("kind", "name"), [("trials", "Chance"), ("reversed", "With time reversed")]
)
def test_surrogates_are_named_as_what_they_are(rng, kind, name):
    x, scan = rng.standard_normal((6, 2, 200)), {"delay": [1, 2], "estimator": "gaussian"}
    tested = fc.stats.surrogate_test(fc.transfer_entropy, x, surrogates=kind, **scan)
    figure = viz.plot_time_course(fc.transfer_entropy(x, **scan), picks=("0", "1"), test=tested)
    assert figure.axes[0].get_legend_handles_labels()[1] == ["0 → 1", name]


def test_a_map_stays_within_the_head_and_its_sensors():
    montage = mne.channels.make_standard_montage("biosemi128")
    info = mne.create_info(montage.ch_names, 100.0, "eeg").set_montage(montage)
    con = fc.correlation(mne.EpochsArray(np.random.default_rng(0).normal(size=(1, 128, 99)), info))
    ax = viz.plot_node_metric(fc.graph.strength(con), info).axes[0]
    (left, right, *_), shown = ax.images[0].get_extent(), ~ax.images[0].get_array().mask
    xs = np.linspace(left, right, shown.shape[1])[shown.any(axis=0)]
    assert 0.08 < abs(xs).max() <= 0.095  # the radius of the head


def test_no_label_leaves_its_figure():
    raw = fc.datasets.simulated_eeg(duration=8, random_state=0)
    con = fc.synchronization_likelihood(raw, fmin=8, fmax=13, decim="auto", average=True)
    for figure in (
        fc.viz.plot_matrix(con, show=False),
        fc.viz.plot_node_metric(fc.graph.communities(con), raw.info, show=False),
    ):
        figure.canvas.draw()
        box = figure.get_tightbbox()
        assert (box.p0 >= 0).all() and (box.p1 <= figure.get_size_inches()).all()


@pytest.mark.parametrize("plot", [viz.plot_network, viz.plot_comparison])
@pytest.mark.parametrize(
    ("term", "said"), [("group", "higher for $b_$"), ("age", "rises with age")]
)
def test_a_test_says_which_way_is_positive(rng, plot, term, said):
    table = pd.DataFrame({"group": ["$a_$", "$b_$"] * 4, "age": rng.random(8)})
    cons = [fc.correlation(x) for x in rng.standard_normal((8, 4, 200))]
    tested = fc.stats.glm(cons, table, term, term=term, random_state=0, verbose="error")
    assert f"positive: {said}" in words(plot(tested, show=False))
