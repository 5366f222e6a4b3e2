"""The chance levels by which the multivariate transfer entropy accepts a term."""

import numpy as np
import pytest
import scipy.signal
import scipy.stats

from mne_fastfc._cpu.information import greedy
from mne_fastfc._cpu.information.kraskov import Kraskov
from mne_fastfc._cpu.information.network import prepare_pool
from mne_fastfc._cpu.information.regression import Regression

TERM = np.array([1])  # the second signal, one sample earlier


def estimator(kind, x, **options):
    pool = prepare_pool(x[None], gaussian=kind is Regression, seed=0, channels=np.arange(len(x)))
    rng = np.random.default_rng(1)
    return kind(pool, pool.rows(1), 0, 1, rng, step=1, go_on=lambda: None, **options)


def test_smooth_signals_keep_the_gaussian_level(rng):
    exceeds = []
    for x in scipy.signal.lfilter([1], [1, -0.9], rng.standard_normal((200, 2, 1500))):
        own = estimator(Regression, x)
        exceeds.append(own.candidates(TERM, [])[0] > own.chance(TERM, [], 0.05))
    assert 0.01 <= np.mean(exceeds) <= 0.1  # the plain t law gives a half


def test_shifted_terms_wrap_round(rng, monkeypatch):
    x = scipy.signal.lfilter([1], [1, -0.5], rng.standard_normal((2, 400)))
    offsets = np.linspace(40, 350, greedy.N_SHIFTED).astype(int)
    for module in "kraskov", "regression":
        monkeypatch.setattr(
            f"mne_fastfc._cpu.information.{module}.shifted_rows", lambda *_: offsets
        )
    turned = [np.array([x[0], [*np.roll(x[1, :-1], -n), x[1, -1]]]) for n in offsets]
    null = [estimator(Kraskov, each, k=4, theiler=0).candidates(TERM, [])[0] for each in turned]
    reach = scipy.stats.t.ppf(0.95, 63) * np.sqrt(65 / 64)
    expected = np.mean(null) + reach * np.std(null, ddof=1)
    found = estimator(Kraskov, x, k=4, theiler=0).chance(TERM, [], 0.05)
    assert found == pytest.approx(expected, abs=2e-4)

    scores = scipy.stats.norm.ppf(scipy.stats.rankdata(x, axis=1) / 401)
    r = [np.corrcoef(scores[0, 1:], np.roll(scores[1, :-1], -n))[0, 1] for n in offsets]
    f = 399 * np.mean(np.square(r)) * scipy.stats.t.ppf(0.025, 397) ** 2
    expected = np.log1p(f / 397) / 2 - 0.5 / 397
    assert estimator(Regression, x).chance(TERM, [], 0.05) == pytest.approx(expected, rel=0.01)


def test_alpha_is_shared_among_the_terms_that_are_left():
    class Scripted:
        """Only terms 0 and 5 tell anything."""

        def candidates(self, terms, given):
            return np.isin(terms, [0, 5]) * 1.0

        def together(self, terms, given):
            return 1.0

        def chance(self, pool, given, level):
            levels.append(level)
            return 0.5

    levels = []
    found = greedy.direct_links(Scripted(), 0, np.arange(3), 3, 0.05)
    assert found[0].tolist() == [0, 1, 0]
    assert levels == [0.05 / n for n in (3, 2, 8, 7, 6)]
