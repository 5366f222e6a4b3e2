"""Results are stock objects of mne-connectivity, today's and the one that is planned."""

import mne_connectivity
import numpy as np
import pytest
from every_measure import sl
from mne_connectivity.base import BaseConnectivity

import mne_fastfc as fc
from mne_fastfc._core.results import containers, labelled

KINDS = [{"average": True}, {"window": 1}, {"indices": ([0, 3], [1, 1])}]


@pytest.mark.parametrize("options", KINDS)
def test_results_are_what_the_constructor_builds(epochs, options):
    con = sl(epochs, **options)
    fields = {"events": con.events, "event_id": con.event_id} if con.is_epoched else {}
    fields |= {name: con.attrs[name] for name in ("n_nodes", "indices", "n_epochs_used")}
    fields |= labelled.extra_axes(con) | labelled.parameters(con)
    stock = type(con)(con.get_data("raveled"), names=con.names, metadata=con.metadata, **fields)
    assert con.xarray.drop_attrs().identical(stock.xarray.drop_attrs())
    con.attrs.pop("fastfc_metadata", None)
    np.testing.assert_equal(con.attrs, stock.attrs)
    assert (repr(con), vars(con).keys()) == (repr(stock), vars(stock).keys())


def test_like_results_share_nothing(epochs):
    first = sl(epochs)
    first.events[:], first.names[0] = 0, "changed"
    first.event_id.clear()
    second = sl(epochs)
    assert (second.names[0], second.event_id) == ("Fz", epochs.event_id)
    np.testing.assert_array_equal(second.events, epochs.events)


@pytest.fixture
def planned_containers(monkeypatch):
    """Drop what mne-connectivity 1.0 plans to drop, and check what it plans to check."""
    build = BaseConnectivity.__init__

    def strict(self, data, names, indices, method, n_nodes, **more):
        assert not isinstance(indices, str) or data.shape[int(self.is_epoched)] == n_nodes**2
        build(self, data, names, indices, method, n_nodes, **more)
        del self.n_estimated_nodes
        if not self.is_epoched:
            del self.events

    def used(self):
        assert not self.is_epoched
        return self.attrs["n_epochs_used"]

    monkeypatch.setattr(BaseConnectivity, "__init__", strict)
    monkeypatch.setattr(BaseConnectivity, "n_epochs_used", property(used))
    containers._blank.cache_clear()
    yield
    containers._blank.cache_clear()


@pytest.mark.usefixtures("planned_containers")
@pytest.mark.parametrize("options", KINDS)
def test_analyses_survive_the_planned_containers(epochs, options):
    con = sl(epochs, **options)
    assert len(fc.to_table(con))
    if con.is_epoched:
        joined = fc.stats.concatenate([fc.stats.select(con, "b"), fc.stats.select(con, "a")])
        assert fc.to_xarray(joined).rt.values.tolist() == [0.5, 0.6, 0.3, 0.4]


def test_the_version_is_recorded_and_stops_no_comparison(epochs, tmp_path):
    sl(epochs).save(tmp_path / "con.nc")
    old = mne_connectivity.read_connectivity(tmp_path / "con.nc")
    assert old.attrs["fastfc_version"] == fc.__version__
    old.attrs["fastfc_version"] = "0.0.1"
    assert fc.stats.compare(old, sl(epochs)).fastfc_version == fc.__version__
