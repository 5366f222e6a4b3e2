import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from measures import sl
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
    for info, message in (
        (None, "Pass info"),
        (epochs.info, "set_montage"),
        (meg[0], "no channel Fz"),
    ):
        for plot, data in (viz.plot_network, con), (viz.plot_node_metric, fc.graph.strength(con)):
            with pytest.raises(ValueError, match=message):
                plot(data, info)
    assert not plt.get_fignums()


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
