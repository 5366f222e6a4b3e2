"""Files, containers and spellings that are shared with mne-connectivity, now and as announced."""

import inspect
import io
import warnings

import h5py
import mne
import mne_connectivity
import numpy as np
import pandas as pd
import pytest
import released
import scipy.signal
from mne_connectivity.base import BaseConnectivity
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from studies import heard, write

import mne_fastfc as fc
from mne_fastfc._core.results import containers, files

ALPHA = {"fmin": 8, "fmax": 13}
READ_BY_THEM = mne_connectivity.read_connectivity


def theirs(epochs, kind):
    spectral = mne_connectivity.spectral_connectivity_epochs
    options = {"fmin": 8, "fmax": 13, "verbose": "error"}
    epochs = epochs.copy().pick(["Fz", "Cz", "Pz", "Oz"])
    if kind == "symmetric":
        return mne_connectivity.envelope_correlation(epochs, verbose="error")
    if kind == "multivariate":
        return spectral(epochs, method="mic", indices=([[0, 1]], [[2]]), **options)
    return spectral(
        epochs, method="cohy", indices=([0], [2]) if kind == "pair" else None, **options
    )


def contents(content):
    with h5py.File(content) as file:
        return {
            f"{name} {key}": np.asarray(value).tolist()
            for name, item in file.items()
            if isinstance(item, h5py.Dataset)
            for key, value in [("", item[()]), *item.attrs.items()]
            if key not in ("DIMENSION_LIST", "REFERENCE_LIST", "fastfc_metadata")
        }


def assert_same(found, expected):
    assert type(found) is type(expected)
    assert found.xarray.equals(expected.xarray)
    np.testing.assert_equal(*({**con.attrs, "fastfc_metadata": 0} for con in (found, expected)))
    assert found.event_id == expected.event_id
    assert_array_equal(found.events, expected.events)


@pytest.mark.parametrize("name", [*released.SAVED, "complex", "pair", "symmetric", "multivariate"])
def test_our_files_are_theirs(name, epochs, tmp_path):
    with warnings.catch_warnings(action="ignore"):
        con = released.SAVED[name]() if name in released.SAVED else theirs(epochs, name)
        con.copy().save(by_them := tmp_path / "theirs.nc")
    attrs = dict(con.attrs)
    fc.write_connectivity(by_us := tmp_path / "ours.nc", con)
    assert con.attrs.keys() == attrs.keys()
    np.testing.assert_equal(contents(by_us), contents(by_them))
    assert_same(fc.read_connectivity(by_them), READ_BY_THEM(io.BytesIO(by_us.read_bytes())))


def test_nothing_is_written_over_and_other_files_are_refused(epochs, tmp_path):
    con = fc.correlation(epochs)
    (path := tmp_path / "a.nc").write_text("mine")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        fc.write_connectivity(path, con)
    with pytest.raises(OSError, match="damaged, or holds no connectivity result"):
        fc.read_connectivity(path)
    with pytest.raises(TypeError, match="the path first"):
        fc.write_connectivity(con, path)
    fc.write_connectivity(path, con, overwrite=True)
    assert_frame_equal(fc.read_connectivity(path).metadata, con.metadata)


def refuse(*args, **kwargs):
    raise AssertionError("This will be gone.")


def with_info(container):
    """Return a stand-in that needs an Info, in place of the names and their number."""

    def __init__(self, data, info, indices="all", **fields):
        assert isinstance(info, mne.Info) and not {"names", "n_nodes"} & set(fields)
        names = info.ch_names
        container.__init__(self, data, n_nodes=len(names), names=names, indices=indices, **fields)
        self.attrs["info"] = info

    return type(container.__name__, (container,), {"__init__": __init__})


@pytest.fixture(params=["no netCDF", "Info", "no symmetric"])
def announced(request, monkeypatch):
    """Let mne-connectivity have one of the changes that are announced for its version 1.0."""
    if request.param == "no netCDF":
        monkeypatch.setattr(BaseConnectivity, "save", refuse)
        monkeypatch.setattr(mne_connectivity, "read_connectivity", refuse)
    elif request.param == "Info":
        for name in files._CLASSES:
            monkeypatch.setattr(mne_connectivity, name, with_info(getattr(mne_connectivity, name)))
    else:
        construct, get_data = BaseConnectivity.__init__, BaseConnectivity.get_data

        def __init__(self, data, indices, **fields):
            if indices is None or (isinstance(indices, str) and indices == "symmetric"):
                raise ValueError("indices must be 'all', 'upper', 'lower' or a tuple.")
            construct(self, data, indices=indices, **fields)

        def only_if_whole(self, output="compact"):
            assert output != "dense" or isinstance(self.indices, str)
            return get_data(self, output)

        monkeypatch.setattr(BaseConnectivity, "__init__", __init__)
        monkeypatch.setattr(BaseConnectivity, "get_data", only_if_whole)
    containers._blank.cache_clear()
    yield
    containers._blank.cache_clear()


@pytest.fixture
def saved_by_them(epochs, tmp_path):
    results = {tmp_path / f"{kind}.nc": theirs(epochs, kind) for kind in ("symmetric", "complex")}
    for path, con in results.items():
        con.save(path)
    return {path: fc.to_xarray(con).to_numpy() for path, con in results.items()}


def test_old_files_open_after_the_announced_changes(saved_by_them, announced):
    for path, expected in saved_by_them.items():
        assert_array_equal(fc.to_xarray(fc.read_connectivity(path)), expected)
    with np.load(released.NUMBERS) as recorded:
        for name in released.SAVED:
            con = fc.read_connectivity(released.DATA / "format_1" / f"{name}.nc")
            assert_array_equal(con.get_data(), recorded[f"format_1/{name}"])


def test_results_and_studies_work_after_the_announced_changes(announced, epochs, tmp_path):
    for indices in None, (["Fz"], ["Oz"]):
        con = fc.correlation(epochs, indices=indices, fmin=[8, 13], fmax=[13, 30], window=1)
        fc.write_connectivity(path := tmp_path / "a.nc", con, overwrite=True)
        assert fc.to_xarray(fc.read_connectivity(path)).identical(fc.to_xarray(con))
        assert fc.stats.concatenate([con, con]).n_epochs == 8
    write(tmp_path / "source/a.fif")
    for n_computed in 1, 0:
        summary, said = heard(tmp_path / "source", tmp_path / "out")
        assert (summary.n_computed, summary.complete, said) == (n_computed, True, "")


def test_a_triangle_that_this_release_lacks_becomes_its_pairs():
    con = containers.construct("Connectivity", np.array([1.0, 2, 3]), list("abc"), "lower")
    assert fc.to_xarray(con).sel(seed="c", target="b") == 3


def public_functions():
    for module in fc, fc.datasets, fc.decoding, fc.graph, fc.preprocessing, fc.shifted, fc.stats:
        yield from filter(inspect.isfunction, (getattr(module, name) for name in module.__all__))


SEEDED = [f for f in public_functions() if "random_state" in inspect.signature(f).parameters]


@pytest.mark.parametrize("function", SEEDED, ids=lambda function: function.__name__)
def test_every_random_state_is_also_called_rng(function):
    assert "rng" in inspect.signature(function).parameters and "\nrng : " in function.__doc__
    with pytest.raises(TypeError, match="only one of them"):
        function(rng=1, random_state=1)


def test_rng_seeds_as_random_state_does(epochs):
    def both(function, *args, **options):
        seeds = {"rng": 3}, {"random_state": 3}, {"rng": 4}
        first, second, other = (function(*args, **options, **seed).get_data() for seed in seeds)
        assert_array_equal(first, second)
        assert not np.array_equal(first, other, equal_nan=True)

    both(fc.datasets.coupled_henon, 0.5)
    both(
        fc.stats.above_chance,
        fc.phase_synchronization,
        epochs,
        surrogates="zero_lag",
        verbose="error",
    )
    both(fc.mutual_information, (1e5 * epochs.get_data("eeg")).round(), verbose="error")


def test_their_spellings_mean_the_same(epochs):
    expected = fc.envelope_correlation(epochs, **ALPHA).get_data()
    spellings = {"faverage": True, "orthogonalize": "pairwise", "indices": "all"}
    assert_array_equal(fc.envelope_correlation(epochs, **ALPHA, **spellings).get_data(), expected)
    with pytest.raises(ValueError, match="several narrow bands"):
        fc.envelope_correlation(epochs, **ALPHA, faverage=False)
    with pytest.raises(ValueError, match="orthogonalize must be"):
        fc.envelope_correlation(epochs, orthogonalize="symmetric")
    with pytest.raises(TypeError, match="'mode'. It is mne-connectivity's.*fmin and fmax"):
        fc.phase_synchronization(epochs, mode="multitaper")


@pytest.mark.parametrize("form", ["epochs", "array", "generator", "estimates", "raw"])
def test_analytic_signals_give_their_values(epochs, raw, form):
    data = (raw if form == "raw" else epochs).copy().pick("eeg", exclude="bads").filter(8, 20)
    x = data.get_data().reshape(-1, 4, len(data.times))
    z = scipy.signal.hilbert(x)
    expected = mne_connectivity.envelope_correlation(z).get_data("dense")[..., 0]
    data.apply_hilbert(n_fft=None)
    given = {
        "array": z,
        "generator": iter(z),
        "estimates": [mne.SourceEstimate(each, [[0, 1], [0, 1]], 0, 0.01) for each in z],
    }.get(form, data)
    found = fc.envelope_correlation(given, orthogonalize="pairwise", verbose="error").get_data()
    off_diagonal = ~np.eye(4, dtype=bool)
    assert_allclose(found[:, off_diagonal], expected[:, off_diagonal], atol=1e-5)
    assert np.iscomplexobj(data.get_data())
    turns = z / abs(z)
    plv = abs(turns @ turns.conj().swapaxes(1, 2)) / z.shape[2]
    assert_allclose(fc.phase_synchronization(z, verbose="error").get_data(), plv, atol=1e-9)


def test_other_complex_numbers_are_refused(rng):
    with pytest.raises(TypeError, match="no analytic signal"):
        fc.envelope_correlation(rng.standard_normal((2, 3, 500, 2)) @ [1, 1j])


@pytest.mark.parametrize("change", ["none", "resample", "decimate"])
def test_each_epoch_keeps_its_onset(epochs, change, tmp_path):
    if change != "none":
        epochs = (
            epochs.resample(50) if change == "resample" else epochs.decimate(2, verbose="error")
        )
    fc.write_connectivity(path := tmp_path / "a.nc", fc.correlation(epochs))
    assert_allclose(fc.to_xarray(fc.read_connectivity(path)).onset, [2, 7, 12, 17])
    assert "onset" not in fc.to_xarray(fc.correlation(epochs.get_data("eeg"))).coords


def test_a_column_of_onsets_keeps_its_name(epochs):
    epochs.metadata = epochs.metadata.assign(onset=[4, 3, 2, 1])
    assert fc.to_xarray(fc.correlation(epochs)).onset.to_numpy().tolist() == [4, 3, 2, 1]


def test_the_manual_is_right_about_their_nodes(epochs):
    con = mne_connectivity.spectral_connectivity_epochs(
        epochs, faverage=True, **ALPHA, verbose="error"
    )
    matrix = con.get_data("dense")[..., 0]
    assert con.names == epochs.ch_names and not np.triu(matrix).any()
    assert matrix[con.names.index("Oz"), 0] > 0 and not matrix[con.names.index("T7")].any()
    assert fc.correlation(epochs).names == ["Fz", "Cz", "Pz", "Oz"]


@pytest.mark.parametrize("options", [{}, {"tmin": 0.2, "tmax": 0.9}, {"decim": 2, "average": True}])
def test_analytic_signals_that_were_cut_keep_their_phases(raw, options):
    analytic = raw.filter(2, 6).apply_hilbert().crop(1, 23)  # the filter's end samples are 0
    epochs = mne.make_fixed_length_epochs(analytic, 1, preload=True)
    z = epochs.copy().crop(options.get("tmin"), options.get("tmax")).get_data(["Fz", "Oz"])
    z = z[..., :: options.get("decim", 1)]
    turns = np.exp(1j * np.angle(z[:, 0] * z[:, 1].conj()))
    expected = [
        mne_connectivity.envelope_correlation(z).get_data("dense")[:, 0, 1, 0],
        abs(turns.mean(axis=1)),
        abs(np.sign(turns.imag).mean(axis=1)),
    ]
    options = options | {"fmin": 2, "fmax": 6, "filtered": True, "verbose": "error"}
    found = [fc.envelope_correlation(epochs, **options)]
    found += fc.phase_synchronization(epochs, method=["plv", "pli"], **options)
    for con, values in zip(found, expected, strict=True):
        values = values.mean() if "average" in options else values
        assert_allclose(con.get_data()[..., 0, 3], values, atol=1e-9)
    with pytest.warns(fc.exceptions.DataWarning, match="computed again from their real parts"):
        fc.phase_synchronization(epochs, window=0.5)


def test_analytic_epochs_must_be_loaded(raw):
    epochs = mne.make_fixed_length_epochs(raw.filter(2, 6).apply_hilbert(), 4)
    with pytest.raises(TypeError, match="only after load_data"):
        fc.envelope_correlation(epochs, verbose="error")
    con = fc.envelope_correlation(epochs.load_data(), verbose="error")
    assert np.isfinite(con.get_data()[:, 0, 1]).all()


def test_a_flat_analytic_signal_has_no_value(rng):
    z = scipy.signal.hilbert(rng.standard_normal((2, 3, 200)))
    z[1, 2] = 0
    for measure in fc.envelope_correlation, fc.phase_synchronization:
        values = measure(z, verbose="error").get_data()
        assert np.isnan(values[:, 0]).tolist() == [[False] * 3, [False, False, True]]


def saved_and_read(con, tmp_path):
    fc.write_connectivity(tmp_path / "a.nc", con, overwrite=True)
    return fc.read_connectivity(tmp_path / "a.nc")


@pytest.mark.parametrize("whose", ["ours", "theirs"])
def test_the_metadata_is_saved_as_it_is_now(epochs, whose, tmp_path):
    epochs.metadata = pd.DataFrame({"power": [1e-12, 2e-12, 3e-12, 4e-12]})
    con = fc.correlation(epochs) if whose == "ours" else theirs(epochs, "symmetric")
    load = pd.Categorical(["low", "high"] * 2, ["low", "high"], ordered=True)
    con.metadata = pd.DataFrame({"power": [4e-12, 3e-12, 2e-12, 1e-12], "load": load})
    assert_frame_equal(saved_and_read(con, tmp_path).metadata, con.metadata, atol=0)


def test_appended_events_odd_names_and_several_bands_are_saved(epochs, tmp_path):
    con = fc.correlation(epochs["a"]).append(fc.correlation(epochs["b"]))
    assert fc.to_xarray(saved_and_read(con, tmp_path)).onset.to_numpy().tolist() == [2, 12, 7, 17]
    epochs = epochs["a"].pick(["Fz", "Cz"])
    epochs.event_id = {"n/a": 1}
    assert saved_and_read(fc.correlation(epochs), tmp_path).event_id == {"n/a": 1}
    slopes = mne_connectivity.phase_slope_index(epochs, fmin=(4, 8), fmax=(8, 13), verbose="error")
    assert_array_equal(saved_and_read(slopes, tmp_path).get_data(), slopes.get_data())


def test_joined_results_keep_their_onsets_whatever_their_rates(raw):
    before = mne.make_fixed_length_epochs(raw.copy().resample(50), 8, preload=True)
    after = mne.make_fixed_length_epochs(raw, 8, preload=True).resample(50)
    joined = fc.stats.concatenate([fc.correlation(before), fc.correlation(after)])
    assert_allclose(fc.to_xarray(joined).onset, [0.5, 8.5, 16.5] * 2)


def test_their_zeros_for_a_bad_channel_and_their_methods_are_named(epochs):
    con = mne_connectivity.spectral_connectivity_epochs(
        epochs.pick("eeg"), **ALPHA, verbose="error"
    )
    with pytest.warns(fc.exceptions.DataWarning, match="All links of T7 are exactly 0"):
        fc.graph.mean_weight(con)
    with pytest.raises(ValueError, match="got 'coh'. Compute that with mne-connectivity"):
        fc.phase_synchronization(epochs, method="coh")
