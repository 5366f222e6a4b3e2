"""A small, seeded part of the suite in validation/."""

import numpy as np
import pytest
from check_measures import MEASURES, calibrate, chance_at_rates
from check_tests import DESIGNS, TIME_COURSES, error_and_power, weak_network
from nulls import NULLS, has_study


@pytest.mark.parametrize(
    ("names", "null", "sfreq", "seconds"),
    [
        (("SL",), "Strong rhythm", 1000, 1),
        (("SL",), "Strangers' EEG", 250, 4),
        (tuple("SHNML"), "Evoked response", 250, 1),
        (("TE",), "Pink noise", 250, 4),  # under a strong rhythm, ten epochs can miss the link
        (("MI",), "Weak rhythm", 1000, 4),
        (("PLV", "PLI", "wPLI", "ImC"), "Evoked response", 250, 4),
    ],
)
def test_surrogates_find_the_link_and_nothing_else(names, null, sfreq, seconds):
    if null.endswith("EEG") and not has_study():
        pytest.skip("the resting EEG is not at hand: set MNE_FASTFC_DATA")
    x = NULLS[null](np.random.default_rng(0), (10, 15, sfreq * seconds), sfreq)
    for outcome in calibrate(names, MEASURES[names], x, sfreq):
        assert abs(outcome.above) < 3 * outcome.error, outcome
        assert outcome.rejected < 0.12, outcome  # of 91 pairs; 3 SDs above 0.05
        assert outcome.found, outcome
        assert outcome.planted > 3, outcome


def test_decimation_makes_the_chance_level_independent_of_the_rate():
    assert np.ptp(chance_at_rates([250, 1000, 2000], n_epochs=10)) < 0.004


@pytest.mark.parametrize("design", ["15 pairs", "10 against 30, twice the SD"])
def test_the_default_compare_keeps_its_error_rate(design):
    error, power = error_and_power(DESIGNS[design], "fdr", n_runs=60, effect=3)
    assert error <= 0.15
    assert power > 0.5


@pytest.mark.parametrize(
    ("run", "correction"),
    [
        (DESIGNS["The same, two bad channels each"], "max"),
        (DESIGNS["The same: group × time"], "nbs"),
        (TIME_COURSES["15 pairs"], "cluster"),
        (DESIGNS["10 against 30, twice the SD"], "tfce"),
    ],
)
def test_models_and_clusters_keep_their_error_rate(run, correction):
    error, power = error_and_power(run, correction, n_runs=60, effect=3)
    assert error <= 0.15
    assert power > 0.5


def test_tfce_finds_a_weak_network_that_max_misses():
    assert weak_network("tfce", 20)[1] > 2 * weak_network("max", 20)[1]
