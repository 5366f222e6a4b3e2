import mne
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import mne_fastfc as fc
from mne_fastfc.graph import remove_distance, strength


def implant(rng, n_shafts=4):
    """Return the info of shafts with eight contacts, and their distances."""
    starts, directions = rng.normal(0, 0.02, (2, n_shafts, 1, 3))
    directions /= np.linalg.norm(directions, axis=-1, keepdims=True)
    places = (starts + 0.004 * np.arange(8)[:, None] * directions).reshape(-1, 3)
    names = [f"{shaft}{n}" for shaft in "ABCDEF"[:n_shafts] for n in range(1, 9)]
    info = mne.create_info(names, 100.0, "seeg")
    for channel, place in zip(info["chs"], places, strict=True):
        channel["loc"][:3] = place
    return info, cdist(places, places)


def matrices(values, info):
    dims = ["freqs", "seed", "target"][-values.ndim :]
    return xr.DataArray(values, dict.fromkeys(dims[-2:], info.ch_names), dims)


def test_equals_a_regression_spline_for_each_matrix(rng):
    info, distances = implant(rng)
    values = rng.random((3, 32, 32)) + np.exp(-distances / [[[0.005]], [[0.02]], [[1]]])
    values[1, 4], values[1, :, 4] = np.nan, np.nan
    found = remove_distance(matrices(values, info)[:, ::-1, ::-1], info)[:, ::-1, ::-1]
    for own, residuals in zip(values, found.values, strict=True):
        links = ~np.eye(32, dtype=bool) & ~np.isnan(own)
        x = np.log(distances[links].round(4))
        inner = np.quantile(x, [1 / 16, 1 / 4, 9 / 16], method="nearest").tolist()
        fit = smf.ols(
            f"y ~ 0 + cr(x, knots={inner})", pd.DataFrame({"x": x, "y": own[links]})
        ).fit()
        assert_allclose(residuals[links], fit.resid, atol=1e-9)
    assert_array_equal(np.isnan(found), np.isnan(values))
    assert not np.diagonal(found[0]).any()


@pytest.mark.parametrize("fall", [lambda d: np.exp(-d / 0.01), lambda d: 1 / (1 + 300 * d)])
def test_a_far_hub_stands_out_only_afterwards(rng, fall):
    info, distances = implant(rng)
    values = fall(distances)
    assert abs(remove_distance(matrices(values, info), info)).max() < 0.02
    hub = np.argmin(values.sum(axis=0))
    values[hub] += 0.03
    values[:, hub] += 0.03
    assert strength(matrices(values, info)).argmax("node") != hub
    residuals = remove_distance(matrices(values, info), info)
    assert strength(residuals, negative="keep").argmax("node") == hub


def test_results_keep_their_kind(rng, tmp_path):
    info, _ = implant(rng, 2)
    epochs = mne.EpochsArray(rng.standard_normal((3, 16, 200)), info)
    con = fc.correlation(epochs, window=1)
    before, found = con.get_data().copy(), remove_distance(con, epochs)
    assert type(found) is type(con)
    assert_array_equal(con.get_data(), before)
    assert_array_equal(found.get_data(), found.get_data().swapaxes(1, 2))
    one = remove_distance(fc.to_xarray(con)[2, ..., 1], info)
    assert_allclose(found.get_data()[2, ..., 1], one, atol=1e-12)
    found.save(tmp_path / "a.nc")
    read = fc.read_connectivity(tmp_path / "a.nc")
    assert list(read.attrs["implanted"]) == info.ch_names
    with pytest.raises(ValueError, match="differ in distance_removed"):
        fc.stats.compare(con, read)
    pairs = np.triu_indices(16, 1)
    listed = remove_distance(fc.correlation(epochs, window=1, indices=pairs), info)
    assert_allclose(listed.get_data(), found.get_data()[:, *pairs], atol=1e-12)


def test_each_patient_has_their_own_implant(rng):
    infos = {"a": implant(rng, 2)[0], "b": implant(rng, 3)[0]}
    cons = {k: matrices(rng.random((info["nchan"],) * 2), info) for k, info in infos.items()}
    found = remove_distance(cons, dict(reversed(infos.items())))
    assert found["b"].equals(remove_distance(cons["b"], infos["b"]))
    stacked = remove_distance(fc.stats.stack(cons), infos)
    assert_allclose(stacked.sel(subject="a")[:16, :16], found["a"])
    with pytest.raises(ValueError, match="info has no entry for b"):
        remove_distance(cons, {"a": infos["a"]})
    with pytest.raises(ValueError, match="no channel C1"):
        remove_distance(cons, infos["a"])


def test_refusals(rng):
    info, _ = implant(rng, 1)
    epochs = mne.EpochsArray(rng.standard_normal((3, 8, 400)), info)
    with pytest.raises(ValueError, match="needs 6 links or more"):
        remove_distance(fc.correlation(epochs, picks=range(3)), info)
    with pytest.raises(ValueError, match="tells the direction of a link"):
        remove_distance(fc.phase_synchronization(epochs, method="imcoh", fmin=8, fmax=30), info)
    with pytest.raises(ValueError, match="no position for C1, C2"):  # and none from the scalp
        remove_distance(
            matrices(np.eye(4), bare := mne.create_info([f"C{n}" for n in "1234"], 1, "seeg")), bare
        )


def test_what_cannot_be_fitted_is_nan(rng):
    info, _ = implant(rng, 1)
    values = rng.random((2, 8, 8))
    values[0, 0, 1] = np.inf
    values[1, 3:] = values[1, :, 3:] = np.nan
    found = remove_distance(fc.stats.stack([matrices(values, info)] * 2), [info, info])[0]
    assert np.argwhere(np.isnan(found[0].values)).tolist() == [[0, 1]]
    assert (
        found[1].values[~np.eye(8, dtype=bool)].tolist()
        == [pytest.approx(np.nan, nan_ok=True)] * 56
    )
