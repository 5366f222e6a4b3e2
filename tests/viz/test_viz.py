import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest
import scipy.stats
import xarray as xr
from every_measure import MEASURES, sl
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc import viz


@pytest.fixture(scope="module")
def meg():
    epochs, links = fc.datasets.simulated_meg(n_epochs=6, random_state=0)
    epochs.get_data(copy=False)[:, 2] = 0
    return epochs, links, fc.synchronization_likelihood(epochs, verbose="error")


def test_matrix_shows_the_mean_without_the_diagonal(meg, epochs):
    _, _, con = meg
    expected = np.where(np.eye(32), np.nan, con.get_data().mean(0))
    assert_allclose(viz.plot_matrix(con).axes[0].images[0].get_array().filled(np.nan), expected)
    bands = sl(epochs, fmin=[8, 15], fmax=[13, 30])
    image = viz.plot_matrix(bands, at={"freqs": 20, "epoch": 1}).axes[0].images[0]
    assert image.get_array()[0, 1] == bands.get_data()[1, 0, 1, 1]
    with pytest.raises(ValueError, match="at={'freqs': 10.5}"):
        viz.plot_matrix(bands)


def test_network_joins_the_linked_sensors(meg):
    epochs, links, con = meg
    ax = viz.plot_network(con, epochs.info, n_links=3).axes[0]
    where = {label.get_text(): tuple(label.xy) for label in ax.texts if label.get_text()}
    lines, _, crosses = ax.collections
    drawn = {frozenset(map(tuple, segment)) for segment in lines.get_segments()}
    assert drawn == {frozenset([where[a], where[b]]) for a, b in links.values()}
    assert_array_equal(crosses.get_offsets(), [where["MEG 03"]])
    directed = fc.generalized_synchronization(epochs, picks=range(4, 9))
    assert len(viz.plot_network(directed, epochs, n_links=4).axes[0].patches) == 4


def test_every_plot_fits_given_axes_and_a_report(meg, tmp_path):
    epochs, _, con = meg
    strength, report = fc.graph.strength(con), mne.Report()
    halves = [
        (each[:3], each[3:]) for each in (fc.to_xarray(con), strength, fc.graph.path_length(con))
    ]
    for plot, *args in [
        (viz.plot_matrix, con),
        (viz.plot_network, con, epochs),
        (viz.plot_node_metric, strength, epochs),
        *((viz.plot_comparison, fc.stats.compare(*groups)) for groups in halves),
    ]:
        fig, (used, spare) = plt.subplots(1, 2)
        assert plot(*args, ax=used, show=False) is fig
        assert used.has_data()
        assert not spare.has_data()
        report.add_figure(fig, plot.__name__)
    assert len(report) == 6


def test_sensors_at_one_place(recording):
    raw = recording("141027_cropped_90Hz_raw.fif").apply_proj()
    con = fc.phase_synchronization(raw)
    lines = viz.plot_network(con, raw).axes[0].collections[0].get_segments()
    assert np.linalg.norm(np.diff(lines, axis=1), axis=-1).min() > 1e-3
    assert viz.plot_node_metric(fc.graph.strength(con), raw).axes[0].images


def test_missing_positions(epochs, meg):
    con = sl(epochs)
    with pytest.raises(ValueError, match="no channel Fz"):
        viz.plot_node_metric(fc.graph.strength(con), meg[0])
    with pytest.raises(ValueError, match="no channel Fz"):
        viz.plot_network(con, meg[0])
    assert not plt.get_fignums()
    assert len(viz.plot_node_metric(fc.graph.strength(con), epochs.info).axes[0].patches) == 4


def test_at_takes_the_band_that_holds_a_frequency(epochs):
    con = sl(epochs, fmin=[8, 13], fmax=[13, 30], window=1, average=True)
    ax = viz.plot_matrix(con, at={"freqs": 15, "times": 1.1}).axes[0]
    assert ax.images[0].get_array()[0, 1] == con.get_data()[0, 1, 1, 1]
    assert ax.get_title() == "13-30 Hz, 1.015 s"
    with pytest.warns(RuntimeWarning, match="No band holds 40 Hz"):
        viz.plot_matrix(con, at={"freqs": 40, "times": 0})
    groups = [
        [sl(epochs[n], fmin=[8, 13], fmax=[13, 30]) for n in pair] for pair in ([0, 1], [2, 3])
    ]
    ax = viz.plot_comparison(fc.stats.compare(*groups), at={"freqs": 15}).axes[0]
    assert ax.get_title().startswith("13-30 Hz")


def test_a_map_ends_where_the_sensors_do():
    names = ["Fp1", "Fpz", "Fp2", "AF7", "AF3", "AFz", "AF4", "AF8", "O1", "Oz", "O2"]
    info = mne.create_info(names, 250.0, "eeg").set_montage("biosemi64")
    metric = xr.DataArray(np.arange(11.0), {"node": names}, "node")
    painted = ~viz.plot_node_metric(metric, info).axes[0].images[0].get_array().mask
    front, centre, back = (painted[int(share * len(painted))].any() for share in (0.85, 0.5, 0.1))
    assert (front, centre, back) == (True, False, True)


def test_subjects_are_averaged_or_chosen(meg):
    epochs, _, con = meg
    study = xr.concat([fc.to_xarray(con) * n for n in (1, 3)], pd.Index(["a", "b"], name="subject"))
    shown = [
        viz.plot_matrix(study, at=at).axes[0].images[0].get_array()
        for at in ({"subject": "a"}, None)
    ]
    assert_allclose(2 * shown[0], shown[1])
    assert viz.plot_network(study, epochs, at={"subject": "b"}).axes[0].get_title() == "subject b"
    assert viz.plot_node_metric(fc.graph.strength(study), epochs).axes[0].images
    with pytest.raises(ValueError, match="there are a, b"):
        viz.plot_matrix(study, at={"subject": "c"})
    with pytest.raises(ValueError, match="at={'site': 'a'}"):
        viz.plot_matrix(study.rename(subject="site"))


@pytest.mark.parametrize("names", ["AF7 AF8 TP7 TP8", "Fz Cz Pz", "Fpz Fz Cz Pz Oz"])
def test_sensors_on_a_circle_or_a_line(names):
    info = mne.create_info(names.split(), 250.0, "eeg").set_montage("biosemi64")
    metric = xr.DataArray(np.arange(info["nchan"]), {"node": info.ch_names}, "node")
    assert np.ptp(viz.plot_node_metric(metric, info).axes[0].images[0].get_array().compressed()) > 1


def test_without_positions_the_network_is_a_circle(epochs):
    for info in None, epochs.info:
        ax = viz.plot_network(sl(epochs), info, n_links=2).axes[0]
        assert (ax.name, len(ax.patches)) == ("polar", 2 + 4)
        assert [text.get_text() for text in ax.texts] == ["Fz", "Cz", "Pz", "Oz"]
    fig, (left, _) = plt.subplots(1, 2)
    assert viz.plot_network(fc.generalized_synchronization(epochs), n_links=12, ax=left) is fig
    assert len(fig.axes[1].patches) == 12 + 4  # an arrow for each direction


def test_tests_show_what_is_significant(meg, rng):
    epochs = meg[0]
    names, x = epochs.ch_names, rng.standard_normal((2, 20, 32, 32))
    x[0, :, 3, [4, 9]] += 5
    x = xr.DataArray(
        x + x.swapaxes(2, 3), {"seed": names, "target": names}, ("g", "subject", "seed", "target")
    )
    options = {"correction": "max", "random_state": 0}
    links = fc.stats.compare(*x, **options)
    assert len(viz.plot_network(links, epochs).axes[0].collections[0].get_segments()) == 2
    nodes = fc.stats.compare(*x.isel(seed=3).rename(target="node"), **options)
    axes = viz.plot_node_metric(nodes, epochs).axes
    assert (len(axes[0].collections[-1].get_offsets()), axes[1].get_ylabel()) == (2, "Cohen's d")
    nothing = fc.stats.compare(x[1, :10], x[1, 10:], **options)
    assert viz.plot_network(nothing).axes[0].get_title().startswith("0.0% significant")
    three = fc.stats.compare(x[0], x[1, :10], x[1, 10:], **options)
    assert viz.plot_comparison(three).axes[0].images[0].norm.vmin == 0


def test_plots_take_lists_and_dicts(meg, epochs):
    con, info = meg[2], meg[0].info
    for plot, one in (viz.plot_matrix, con), (viz.plot_delay_map, MEASURES["envelope"](epochs)):
        for group in [one, one], {"a": one}, fc.stats.stack([one]):
            assert_allclose(
                *(plot(each).axes[0].images[0].get_array() for each in (group, one)), atol=1e-6
            )
    assert viz.plot_onset_map([one, one]).axes[0].images
    assert fc.shifted.peak_delay({"a": one}).dims == ("subject", "seed", "target")
    assert viz.plot_network({"a": con}, info).axes[0].collections
    assert viz.plot_node_metric([fc.graph.strength(con)] * 2, info).axes[0].images


def test_time_course(rng):
    x = rng.standard_normal((12, 3, 3, 20))
    x[:, 0, 2, 5:10] += 4
    coords = {"seed": list("abc"), "target": list("abc"), "times": np.arange(20) / 10}
    con = xr.DataArray(x + x.swapaxes(1, 2), coords, ("subject", *coords), attrs={"method": "plv"})
    tested = fc.stats.compare(
        con, con.copy(data=0 * x), paired=True, correction="cluster", random_state=0
    )
    ax = viz.plot_time_course(con, test=tested).axes[0]
    (line,), (band, bars) = ax.lines, ax.collections
    assert (line.get_label(), ax.get_xlabel()) == ("a–c", "Time (s)")
    assert_allclose(line.get_ydata(), con[:, 0, 2].mean("subject"))
    assert_allclose(bars.get_segments()[0][:, 0], [0.45, 0.95])
    interval = scipy.stats.ttest_1samp(con[:, 0, 2], 0).confidence_interval()
    assert_allclose(band.get_paths()[0].vertices[:, 1].max(), interval.high.max())
    ax = viz.plot_time_course(list(con), ci=None, label="all", ax=ax).axes[0]
    assert_allclose(ax.lines[1].get_ydata(), con.values[:, [0, 0, 1], [1, 2, 2]].mean((0, 1)))
    assert len(viz.plot_time_course(con, picks=("b", "a")).axes[0].lines) == 1
    with pytest.raises(ValueError, match="links .seed, target. of a, b, c"):
        viz.plot_time_course(con, picks=[("a", "z")])
    with pytest.raises(ValueError, match="other times"):
        viz.plot_time_course(con[..., :5], test=tested)
    with pytest.raises(ValueError, match="no times"):
        viz.plot_time_course(con[..., 0])
