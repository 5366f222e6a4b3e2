import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from studies import heard, write

import mne_fastfc as fc
from mne_fastfc._core.analysis import analyser_of
from mne_fastfc.study._compute.measuring import whole_and_halves


@pytest.mark.parametrize("n_epochs", [2, 5, 37])
def test_the_halves_are_the_means_of_their_epochs(rng, n_epochs):
    x = rng.standard_normal((n_epochs, 5, 400))
    options = {"method": "imcoh", "sfreq": 100, "fmin": [8, 20], "fmax": [13, 30]}
    each = fc.phase_synchronization(x, **options).get_data("raveled")
    analysis = analyser_of(fc.phase_synchronization)(x, **options)
    (measured,) = analysis.observe(whole_and_halves)
    con = measured.result
    halves = [part.mean(axis=0) for part in np.split(each, [n_epochs // 2])]
    assert_allclose(measured.values[1:], halves, atol=1e-12)
    assert_array_equal(
        con.get_data(), fc.phase_synchronization(x, average=True, **options).get_data()
    )


@pytest.mark.parametrize("chance", ["none", "zero_lag"])
def test_it_is_the_stepped_up_correlation_of_the_halves(source, out, chance):
    halves, options = [], {"method": "pli", "fmin": 8, "fmax": 13, "decim": "auto"}
    for seed in range(8):
        path = write(
            source / f"s{seed}_raw.fif", fc.datasets.simulated_eeg(duration=24, random_state=seed)
        )
        epochs = mne.make_fixed_length_epochs(mne.io.read_raw(path), 4)
        con = fc.phase_synchronization(epochs, **options)
        if chance != "none":
            con = fc.stats.above_chance(
                fc.phase_synchronization, epochs, surrogates=chance, n_surrogates=3, **options
            )
        halves.append(con.get_data("dense")[:, *np.triu_indices(19, 1)].reshape(2, 3, -1).mean(1))
    more = {} if chance == "none" else {"n_surrogates": 3}
    found = heard(source, out, bands="alpha", chance=chance, **more)[0].reliability
    assert found.level.tolist() == ["head", "regions", "graph", "links"]
    first, second = np.swapaxes(halves, 0, 1)
    by_link = np.median([np.corrcoef(a, b)[0, 1] for a, b in zip(first.T, second.T, strict=True)])
    r = np.maximum([np.corrcoef(first.mean(1), second.mean(1))[0, 1], by_link], -1 / 3)
    assert_allclose(found.reliability[[0, 3]], 2 * r / (1 + r), atol=1e-4)


def test_the_halves_of_a_directed_measure_have_surrogates_of_their_own(source, out):
    raw = fc.datasets.simulated_eeg(duration=24, random_state=0).pick(range(4))
    heard(write(source / "a_raw.fif", raw), out, methods="dpte", chance="trials")
    epochs = mne.make_fixed_length_epochs(mne.io.read_raw(source / "a_raw.fif"), 4, preload=True)
    options = {"method": "dpte", "fmin": 13, "fmax": 30, "decim": "auto", "average": True}
    expected = fc.stats.above_chance(
        fc.phase_transfer_entropy,
        epochs[3:],
        surrogates="trials",
        n_surrogates=3,
        verbose="error",
        **options,
    )
    second = np.load(next(out.glob("*halves.npy")))[..., 1]
    assert_allclose(second.ravel(), expected.get_data("raveled").ravel(), atol=1e-7)
