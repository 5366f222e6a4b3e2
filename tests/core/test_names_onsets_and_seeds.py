"""What a result keeps of its conditions, its events and its seed."""

from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc


def test_a_file_keeps_conditions_that_are_not_in_alphabetical_order(epochs, tmp_path):
    epochs.event_id = {"rest": 1, "counting": 2}
    fc.write_connectivity(path := tmp_path / "a.nc", fc.correlation(epochs))
    con = fc.read_connectivity(path)
    assert con.event_id == {"rest": 1, "counting": 2}
    assert fc.to_xarray(con).condition.to_numpy().tolist() == ["rest", "counting"] * 2


def test_epochs_keep_their_onsets_at_a_higher_rate(epochs):
    con = fc.correlation(epochs.resample(250))
    assert_allclose(fc.to_xarray(con).onset, [2, 7, 12, 17])


def test_an_rng_of_zero_is_a_seed():
    first, second = (
        fc.datasets.coupled_henon(0.5, **{name: 0}) for name in ("rng", "random_state")
    )
    assert_array_equal(first.get_data(), second.get_data())
