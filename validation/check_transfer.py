"""What the state of real data does to transfer entropy."""

import warnings

import mne
import numpy as np
import scipy.signal
from nulls import as_epochs

import mne_fastfc as fc

N_EPOCHS, N_SURROGATES = 28, 99


def _stretches(raw, *channels):
    """Return (epochs, channels, 512), with each channel's epochs from distant times."""
    x = raw.get_data(channels)[:, : 2 * N_EPOCHS * 512].reshape(len(channels), -1, 512)
    x = [np.roll(each, 19 * number, axis=0)[:N_EPOCHS] for number, each in enumerate(x)]
    x = np.stack(x, axis=1)
    return (x - x.mean(axis=2, keepdims=True)) / x.std(axis=2, keepdims=True)


def _late(x, delay):
    return np.pad(x, ((0, 0), (delay, 0)), "edge")[:, :-delay]


def planted_drive(raw, gain=1.0):
    """Add one channel of test_raw.set, 4 samples late, to a distant stretch of another."""
    x = _stretches(raw, 5, 25)
    x[:, 1] += gain * _late(x[:, 0], 4)
    return as_epochs(x, 128)


def _mixed(x):
    return (x + 0.5 * x[:, ::-1]).swapaxes(0, 1)


def _significant(epochs, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        options |= {"n_surrogates": N_SURROGATES, "random_state": 0, "verbose": "warning"}
        found = fc.stats.surrogate_test(fc.transfer_entropy, epochs, **options).pvalue <= 0.01
    named = [each for each, at in (("A → B", (0, 1)), ("B → A", (1, 0))) if found[at]]
    warned = any("backwards" in str(each.message) for each in caught)
    return (" and ".join(named) or "Neither") + " †" * warned


def _cases(raw):
    driven, (a, b, c) = planted_drive(raw), _stretches(raw, 5, 25, 14).swapaxes(0, 1)
    fine = as_epochs(scipy.signal.resample_poly(driven.get_data(), 8, 1, axis=2), 1024)
    alpha, white = {"fmin": 8, "fmax": 13}, np.random.default_rng(0).standard_normal(a.shape)
    yield "Unrelated", planted_drive(raw, 0), {}
    yield "A drives B", driven, {}
    yield "A drives B half as strongly", planted_drive(raw, 0.5), {}
    yield "A drives B, 8-13 Hz", driven, alpha
    yield "The same, 8-13 Hz, with ``decim``", driven, {"decim": "auto", **alpha}
    yield "A drives B, resampled to 1024 Hz", fine, {}
    yield "The same, with ``decim=8``", fine, {"decim": 8}
    yield "Unrelated, 8-13 Hz", planted_drive(raw, 0), alpha
    yield "One source in both at once, alike", [c + a, c + b], {}
    yield "One source in both at once, clearer in A", [c + 0.2 * a, c + b], {}
    yield "One source in both at once, with white noise in B", [c + 0.2 * a, c + white], {}
    yield "A drives B, and each leaks into the other", list(_mixed(driven.get_data())), {}
    yield "A third drives A after 1 sample, and B after 4", [a + _late(c, 1), b + _late(c, 4)], {}


def _rows():
    yield ["", "A → B", "B → A", "Epochs with A → B larger", "Significant", 'With ``"reversed"``']
    raw = mne.io.read_raw(fc.datasets.data_path("test_raw.set"))
    for name, data, options in _cases(raw):
        epochs = as_epochs(np.stack(data, axis=1), 128) if isinstance(data, list) else data
        forth, back = fc.transfer_entropy(epochs, **options).get_data()[:, [0, 1], [1, 0]].T
        found = [_significant(epochs, surrogates=kind, **options) for kind in ("auto", "reversed")]
        means = f"{forth.mean():.3f}", f"{back.mean():.3f}"
        yield [name, *means, f"{np.mean(forth > back):.0%}", *found]


TABLES = {"transfer": _rows}
