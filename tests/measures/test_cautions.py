"""Warnings that a number may mislead: each is given when due, and its remedy works."""

import re

import mne
import numpy as np
import pytest
from every_measure import values
from nulls import as_epochs, evoked, links, pink, rhythm

import mne_fastfc as fc
from mne_fastfc.stats import above_chance

ALPHA = {"fmin": 8, "fmax": 13, "average": True}
sl, mi = fc.synchronization_likelihood, fc.mutual_information


def warned(pattern, measure, *args, **options):
    with pytest.warns(RuntimeWarning, match=pattern) as caught:
        result = measure(*args, **options)
    (warning,) = caught
    return result, str(warning.message)


@pytest.mark.parametrize("shape", [(12, 8, 2000), (1, 16, 3000), (1, 4, 30_000)])
def test_a_raised_chance_level_of_sl_is_told(rng, shape):
    epochs = as_epochs(pink(rng, shape) + 2 * rhythm(rng, shape, 500), 500)
    con, text = warned("chance level in 8-13 Hz.*decim='auto'.*above_chance", sl, epochs, **ALPHA)
    told = float(re.search(r"about ([\d.]+)", text)[1])
    assert told == pytest.approx(links(values(con)).mean(), rel=0.12)
    assert links(values(sl(epochs, decim="auto", **ALPHA))).mean() < 0.07
    assert abs(links(values(above_chance(sl, epochs, **ALPHA))).mean()) < 0.015
    warned("chance level", fc.synchronization_entropy, epochs, window=1, **ALPHA)
    warned("chance level", fc.time_shifted_sl, epochs, max_delay=0, **ALPHA)


def test_decim_is_advised_only_where_it_can_help(rng):
    epochs = as_epochs(rhythm(rng, (30, 8, 250), 250), 250)
    _, text = warned("above_chance", sl, epochs, filtered=True, **ALPHA)
    assert "decim" not in text


@pytest.mark.parametrize("shape", [(1, 2, 300), (1, 2, 2000), (2, 2, 300), (8, 6, 1000)])
def test_coupling_is_not_taken_for_chance(rng, shape):
    for _ in range(20):
        x = pink(rng, shape)
        assert values(sl(0.2 * x + x[:, :1], average=True))[0, 1] > 0.3


@pytest.mark.parametrize("name", ["test_raw.set", "test_bin_raw.fif", "exported4D_solaris_raw.fif"])
def test_real_recordings_get_no_warning(recording, name):
    assert np.isfinite(values(sl(recording(name)))).all()


@pytest.mark.parametrize(("seconds", "remedy"), [(8, {"decim": "auto"}), (1.7, {"theiler": 32})])
def test_oversampled_mi(rng, seconds, remedy):
    epochs = as_epochs(pink(rng, (10, 5, int(250 * seconds))), 250)
    ((name, value),) = remedy.items()
    con, _ = warned(f"oversampled.*Pass {name}={value!r}.*above_chance", mi, epochs, **ALPHA)
    assert abs(links(values(mi(epochs, **remedy, **ALPHA))).mean()) < links(values(con)).mean() / 2
    assert abs(links(values(above_chance(mi, epochs, **ALPHA))).mean()) < 0.01
    warned("oversampled", mi, epochs.filter(8, 13))


@pytest.mark.parametrize(
    ("measure", "options"),
    [
        (sl, {}),
        (fc.generalized_synchronization, {}),
        (fc.synchronization_entropy, {}),
        (fc.time_shifted_sl, {"max_delay": 0}),
        (fc.shifted.envelope_xcorr, {"max_delay": 0}),
        (fc.phase_synchronization, {"method": "imcoh"}),
    ],
)
def test_a_band_that_only_info_knows(rng, measure, options):
    x = rng.standard_normal((3, 3, 500))
    measure(as_epochs(x, 100).filter(1, 40), **options)
    narrow = as_epochs(x, 100).filter(13, 30)
    warned("Pass fmin=13, fmax=30, filtered=True", measure, narrow, **options)
    assert measure(narrow, fmin=13, fmax=30, filtered=True, **options).attrs["fmax"] == 30
    sl(narrow, **fc.embedding_parameters(100, 13, 30))
    fc.phase_synchronization(narrow)


def test_bins_that_let_alpha_into_theta(rng):
    def imcoh(n_times, **options):
        phases = rng.uniform(0, 7, (200, 1, 1)) - np.array([[0], [1.2]])
        x = pink(rng, (200, 2, n_times)) + 2 * np.sin(np.arange(n_times) * 0.08 * np.pi + phases)
        options = {"method": "imcoh", "fmin": 4, "fmax": 7, "average": True, **options}
        return values(fc.phase_synchronization(x, sfreq=250, **options))[0, 1]

    leaked, text = warned("4.55 Hz apart.*leak.*4.5 s suit", imcoh, 250)
    assert leaked > 0.3
    assert abs(imcoh(250, segment=float(re.search(r"segment=([\d.]+\d)", text)[1]))) < 0.1
    assert abs(imcoh(1125)) < 0.1
    x = mne.filter.filter_data(pink(rng, (2, 1000)), 250, 1, None)
    fc.phase_synchronization(x, sfreq=250, method="wpli", fmin=[1, 4, 8, 13], fmax=[4, 8, 13, 30])


def test_delays_that_are_long_for_the_epochs(rng):
    epochs = as_epochs(pink(rng, (60, 8, 1000)), 250).filter(8, 13).crop(1.5, 2.5)
    options = {"indices": np.triu_indices(8, 1), "filtered": True, "delay_step": 2, **ALPHA}

    def sag(con):
        profile = np.nanmean(con.get_data(), axis=(0, 2))
        return (profile[len(profile) // 2] - profile[[0, -1]].mean()) / 0.05

    con, _ = warned("at most 0.128", fc.time_shifted_sl, epochs, max_delay=0.2, **options)
    assert sag(fc.time_shifted_sl(epochs, max_delay=0.128, **options)) < 0.1 < sag(con)
    assert abs(sag(above_chance(fc.time_shifted_sl, epochs, max_delay=0.2, **options))) < 0.05


@pytest.mark.parametrize("method", "lh")
def test_an_evoked_response_raises_generalized_synchronization(rng, method):
    x, options = pink(rng, (12, 6, 500)), {"method": method, "decim": "auto", "sfreq": 250, **ALPHA}
    gs = fc.generalized_synchronization
    gs(x, **options)
    x += evoked(rng, x.shape, 250)
    con, _ = warned("chance level of [LM].*above_chance", gs, x, **options)
    assert (
        abs(links(values(above_chance(gs, x, **options))).mean()) < 0.1 * links(values(con)).mean()
    )


def test_shifts_of_short_signals(rng):
    x, options = pink(rng, (2, 2, 1260)), {"sfreq": 250, "n_surrogates": 2, **ALPHA}
    warned(
        "circular shifts.*5 s or more", above_chance, fc.phase_synchronization, x, tmax=2, **options
    )
    assert above_chance(fc.phase_synchronization, x, **options).attrs["above_chance"] == "shift"
