"""Released calls keep their numbers, and saved results open."""

import pickle

import pytest
import released
from every_measure import sl
from mne_connectivity import read_connectivity
from numpy import load
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc._core.attrs import FORMAT

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # new ones are no break
ROUNDING = {
    "epoch_spectral": 2e-6,  # L is ranked in float32
    "participation": 1e-15,  # all its values are 0, so they give no scale
}


@pytest.fixture(scope="module")
def recorded():
    with load(released.NUMBERS) as file:
        return dict(file)


@pytest.mark.parametrize("name", released.CALLS)
def test_released_calls_keep_their_numbers(name, recorded):
    found, expected = released.numbers(released.CALLS[name]()), recorded[name]
    scale = abs(expected[abs(expected) < float("inf")]).max()
    assert_allclose(found, expected, rtol=1e-6, atol=ROUNDING.get(name, 1e-9 * scale))


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
@pytest.mark.parametrize("name", released.SAVED)
def test_saved_results_open_whole(name, version, recorded):
    con = read_connectivity(released.DATA / f"format_{version}" / f"{name}.nc")
    assert_array_equal(con.get_data(), recorded[f"format_{version}/{name}"])
    today = released.SAVED[name]()
    assert type(con) is type(today)
    old, new = fc.to_xarray(con), fc.to_xarray(today)
    assert old.coords.to_dataset().equals(new.coords.to_dataset())
    assert old.attrs.pop("fastfc_format") == version
    old.attrs.pop("fastfc_version", None)
    assert old.attrs == {key: new.attrs[key] for key in old.attrs}


@pytest.mark.parametrize("name", released.SAVED)
def test_releases_can_be_compared_unless_the_meaning_changed(name):
    old = [read_connectivity(released.DATA / "format_1" / f"{name}.nc")] * 2
    new = [released.SAVED[name]()] * 2
    if name == "time_shifted":
        with pytest.raises(ValueError, match="was corrected.*Compute the older ones again"):
            fc.stats.compare(old, new)
        new = old
    assert fc.stats.compare(old + new, new + old).pvalue.min() == 1


@pytest.mark.parametrize("read", [read_connectivity, fc.read_connectivity])
@pytest.mark.parametrize("name", released.SAVED_BY_0_4)
def test_results_over_time_open_whole(name, read):
    old = fc.to_xarray(read(released.DATA / "results_0.4.0" / f"{name}.nc"))
    new = fc.to_xarray(released.SAVED_BY_0_4[name]())
    assert_allclose(old, new, rtol=1e-6, atol=1e-9)
    assert old.coords.to_dataset().equals(new.coords.to_dataset())
    assert old.attrs.pop("fastfc_version") == "0.4.0"
    assert old.attrs == {key: new.attrs[key] for key in old.attrs}


def test_a_pickled_stream_goes_on():
    x, old = released.noise(2, 600), (released.DATA / "format_1" / "stream.pickle").read_bytes()
    stream = pickle.loads(pickle.dumps(pickle.loads(old)))  # it has had 400 samples
    stream.push(x[:, 400:])
    assert_array_equal(stream.finish().get_data(), sl(x, average=True).get_data())


@pytest.mark.parametrize(
    ("module", "function"),
    [("labelled", fc.to_xarray), ("tables", fc.to_table), ("subjects", fc.stats.stack)],
)
def test_functions_are_found_where_old_pickles_look(module, function):
    old = f"cmne_fastfc._core.output.{module}\n{function.__name__}\n."
    assert pickle.loads(old.encode()) is function
