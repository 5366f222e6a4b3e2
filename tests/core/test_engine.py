"""Notes, counts and warnings hold for any bands, bad signals and borders between tasks."""

import re
from functools import partial

import mne
import numpy as np
import pandas as pd
import pytest
from every_measure import sl, values
from nulls import pink, rhythm
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc._core.analysis import Analysis, analyser_of, each_band
from mne_fastfc._core.run import filtering
from mne_fastfc._core.run.plan import Block, Observer, Part, Plan
from mne_fastfc._core.run.views import as_recorded
from mne_fastfc.exceptions import ChanceWarning, DataWarning
from mne_fastfc.measures._shared import sl_plan
from mne_fastfc.stats import above_chance

plv = fc.phase_synchronization


class Listener(Observer):
    """Keeps the samples that it is shown."""

    def __init__(self):
        self.heard = []

    def probe(self, first):
        return lambda x, bad: x[0, 0, first:]

    def take(self, place, note):
        self.heard.extend(note)


def mixed_in_alpha(rng):
    """Return signals of which some share a source at 8-13 Hz, and are independent elsewhere."""
    source = mne.filter.filter_data(rng.standard_normal((12, 1, 400)), 100, 8, 13)
    return rng.standard_normal((12, 6, 400)) + np.linspace(0, 3, 6)[:, None] * source


@pytest.mark.parametrize(
    "spans",
    [[(0, 40), (30, 70), (60, 100)], [(0, 100)] * 3],
    ids=["overlapping", "shared"],
)
def test_an_observer_sees_each_sample_once(rng, spans):
    x, listener = rng.standard_normal((2, 100)), Listener()

    def plan(job):
        pairs = job.pairs(symmetric=False)
        parts = [Part(lambda x: np.ones((1, 1, 4)), range(*span)) for span in spans]
        return Plan(["correlation"], job, pairs, [Block(parts)], 1e-6, {}, observers=[listener])

    jobs = analyser_of(fc.correlation)(x).jobs
    (measured,) = Analysis(jobs, each_band(plan)).measure(as_recorded(jobs[0]), None)
    assert measured.values.ravel().tolist() == [len(spans)] * 4
    assert_array_equal(listener.heard, x[0])


@pytest.mark.parametrize("decim", [1, 4])
def test_a_request_may_start_or_end_at_a_border_of_stretches(rng, monkeypatch, decim):
    monkeypatch.setattr(filtering, "_STRETCH_VALUES", 1)
    x, border = rng.standard_normal((2, 7000)), filtering._SHORTEST_BLOCK // decim
    (job,) = analyser_of(fc.correlation)(x, sfreq=200, fmin=8, fmax=13, decim=decim).jobs
    expected = mne.filter.filter_data(x, 200, 8, 13)[:, ::decim]
    for edge in range(border - 1, border + 3):
        for positions in range(edge - 50, edge), range(edge, edge + 50):
            found = as_recorded(job).signals(job, range(1), positions)
            assert_allclose(found[0], expected[:, positions], rtol=0, atol=1e-13)


def test_a_warning_that_is_due_in_two_bands_is_given_once(rng):
    x = pink(rng, (12, 4, 1000)) + 2 * rhythm(rng, (12, 4, 1000), 250)
    call = partial(fc.synchronization_likelihood, x, sfreq=250)
    with pytest.warns(ChanceWarning, match="chance level in 9-12 Hz"):
        call(fmin=9, fmax=12)
    with pytest.warns(ChanceWarning, match="chance level in 8-13 Hz") as caught:
        call(fmin=[8, 9], fmax=[13, 12])
    assert len(caught) == 1


def test_a_mean_over_many_blocks_of_time_counts_a_bad_epoch_once(rng, monkeypatch):
    monkeypatch.setattr(sl_plan, "_RUN_SAMPLES", 1)
    x = rng.standard_normal((5, 3, 600))
    x[2, 1] = 0
    call = partial(sl, x, sfreq=100, window=1, verbose="error")
    assert_allclose(values(call(average=True)), np.nanmean(values(call()), axis=0))


@pytest.mark.parametrize(
    "measure",
    [plv, partial(above_chance, plv, surrogates="zero_lag", n_surrogates=2)],
    ids=["plain", "above_chance"],
)
def test_each_band_has_its_own_zero_lag_share(rng, measure):
    x = mixed_in_alpha(rng)
    alone = [
        measure(x, sfreq=100, fmin=fmin, fmax=fmax).attrs["zero_lag_share"]
        for fmin, fmax in [(25, 35), (8, 13)]
    ]
    assert alone[0] == 0 < alone[1]
    assert measure(x, sfreq=100, fmin=[25, 8], fmax=[35, 13]).attrs["zero_lag_share"] == alone


def test_a_flat_signal_does_not_lower_the_share_of_unmatched_templates(rng):
    x, told = rng.standard_normal((3, 100)), []
    for data in x, np.vstack([x, np.zeros(100)]):
        with pytest.warns(DataWarning) as caught:
            fc.cross_approximate_entropy(data, dim=3)
        told.append(re.search(r"(\d+)% of the templates", str(caught[-1].message))[1])
    assert told[0] == told[1]


def test_a_flat_signal_does_not_make_the_other_phases_look_regular(rng):
    x = rng.standard_normal((10, 4, 500))
    x[:, 2] = 0
    with pytest.warns(DataWarning, match="Flat or non-finite") as caught:
        fc.phase_transfer_entropy(x, sfreq=100, fmin=8, fmax=13)
    assert len(caught) == 1


def test_a_function_of_the_users_gets_the_metadata_of_its_condition(rng):
    codes, seen = np.arange(12) % 2 + 1, []
    epochs = mne.EpochsArray(
        rng.standard_normal((12, 2, 100)),
        mne.create_info(2, 100.0, "eeg"),
        np.column_stack([np.arange(12), 0 * codes, codes]),
        metadata=pd.DataFrame({"code": codes}),
    )
    above_chance(lambda data: seen.append(data) or plv(data), epochs, n_surrogates=1)
    assert [len(each) for each in seen] == [12, 6, 6]
    for each in seen:
        assert_array_equal(each.metadata.code, each.events[:, 2])


@pytest.mark.parametrize("decim", [1, 5])
def test_a_gap_spoils_a_signal_exactly_as_far_as_the_filter_reaches(rng, decim):
    reach = len(mne.filter.create_filter(None, 100, 2, 6)) // 2
    x = rng.standard_normal((3, 1000))
    x[1, 300 - reach] = x[2, 299 - reach] = np.nan
    with pytest.warns(DataWarning, match="non-finite"):
        con = fc.correlation(x, sfreq=100, fmin=2, fmax=6, tmin=3, decim=decim)
    assert np.isnan(values(con)[0, 0]).tolist() == [False, True, False]
