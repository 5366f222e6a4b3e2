"""Phase transfer entropy."""

import numpy as np
import pytest
import scipy.signal
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from nulls import pink, plant_link, rhythm
from numpy.testing import assert_allclose

import mne_fastfc as fc
from mne_fastfc.exceptions import ChanceWarning

pte = fc.phase_transfer_entropy
ALPHA = {"sfreq": 250, "fmin": 8, "fmax": 13, "decim": "auto"}


def bins_of(x, n_bins):
    phases = np.angle(scipy.signal.hilbert(x - x.mean(axis=-1, keepdims=True)))
    return np.minimum((phases + np.pi) / (2 * np.pi) * n_bins, n_bins - 1).astype(int)


def naive(x, y, delay):
    def entropy(*rows):
        return scipy.stats.entropy(np.unique(rows, axis=1, return_counts=True)[1])

    x, y, later = x[:-delay], y[:-delay], y[delay:]
    return entropy(later, y) + entropy(y, x) - entropy(y) - entropy(later, y, x)


@pytest.mark.kernel
@given(
    st.sampled_from([2, 31, 32, 33, 65]),
    st.sampled_from([(61, 3), (200, 11), (2500, 2), (700, 256)]),
    st.integers(1, 5),
)
def test_it_equals_the_naive_form(n_signals, size, delay):
    x = np.random.default_rng(delay).standard_normal((n_signals, size[0]))
    raw, directed = (
        c.get_data()[0]
        for c in pte(x, method=["pte", "dpte"], delay=delay, n_bins=size[1], verbose="error")
    )
    first, last = bins_of(x, size[1])[[0, -1]]
    there, back = naive(first, last, delay), naive(last, first, delay)
    assert_allclose([raw[0, -1], raw[-1, 0], raw[1, 1]], [there, back, 0], atol=1e-11)
    assert_allclose([directed[0, -1], directed[1, 1]], [there / (there + back), 0.5])


def test_it_equals_pypte_on_a_recording(recording):
    peer = pytest.importorskip("pyPTE.core.pyPTE")
    raw = recording("test_raw.set").crop(0, 10).pick(range(6))
    con = pte(raw, fmin=8, fmax=13, verbose="error")
    assert (con.attrs["delay"], con.attrs["n_bins"]) == (3, 11)
    bins = bins_of(raw.filter(8, 13).get_data(), 11)
    assert_allclose(con.get_data()[0], np.log(2) * peer.compute_PTE(bins, 3), atol=1e-11)


def test_a_cleaner_rhythm_warns_and_reversal_is_the_remedy(rng):
    x = pink(rng, (20, 8, 1000))
    assert abs(pte(x, method="dpte", average=True, **ALPHA).get_data() - 0.5).max() < 0.06
    x[:, :4] += 0.5 * rhythm(rng, (20, 4, 1000), 250)
    with pytest.warns(ChanceWarning, match="phase of [0-3] is more regular.*reversed"):
        assert pte(x, method="dpte", **ALPHA).get_data()[:, :4, 4:].mean() > 0.55
    options = {"method": "dpte", "surrogates": "reversed", **ALPHA}
    assert abs(fc.stats.above_chance(pte, x, **options).get_data()[:, :4, 4:].mean()) < 0.01
    assert (
        fc.stats.surrogate_test(
            pte, x, correction="max", random_state=0, **options
        ).pvalue_corrected.min()
        > 0.05
    )


def test_a_drive_is_found_in_its_direction(rng):
    x = plant_link(rng.standard_normal((20, 3, 1000)), 250)
    tested = fc.stats.surrogate_test(
        pte, x, delay=3, surrogates="reversed", correction="max", random_state=0
    )
    assert np.argwhere(tested.pvalue_corrected.values <= 0.05).tolist() == [[0, 1]]
    arrows = fc.viz.plot_network(pte(x, method="dpte", delay=3)).axes[0].patches[3:]
    assert len(arrows) == 3


def test_it_needs_a_band_or_a_delay(rng):
    with pytest.raises(ValueError, match="fmin and fmax, or delay"):
        pte(rng.standard_normal((2, 100)))
