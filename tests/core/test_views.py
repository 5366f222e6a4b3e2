"""A view changes what a measure sees, and no measure knows of it."""

import inspect
import pickle
from dataclasses import replace
from functools import partial, wraps

import mne
import numpy as np
import pytest
from every_measure import each_measure, sl
from numpy.testing import assert_allclose, assert_array_equal

import mne_fastfc as fc
from mne_fastfc._core import analysis as analysis_module
from mne_fastfc._core.analysis import analyser_of
from mne_fastfc._core.run.job import as_slice
from mne_fastfc._core.run.views import InMemory, View, as_recorded

pytestmark = pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.FastFCWarning")
BAND = {"sfreq": 100, "fmin": 10, "fmax": 30}


class AcrossTrials(View):
    """Each time is one piece of work, in which the trials take the place of the samples."""

    def __init__(self, jobs):
        self.filtered = InMemory(jobs)

    def frame(self, job):
        return replace(job, n_epochs=job.n_times, n_times=job.n_epochs)

    def bad(self, job, epochs):
        return np.tile(self.filtered[job].bad.any(axis=0), (len(epochs), 1))

    def signals(self, job, epochs, positions):
        return self.filtered[job].x.T[as_slice(epochs), :, as_slice(positions)]


class Thirds(View):
    """Each third of an epoch is one piece of work."""

    def __init__(self, jobs):
        self.filtered = InMemory(jobs)

    def frame(self, job):
        return replace(job, n_epochs=3 * job.n_epochs, n_times=job.n_times // 3)

    def bad(self, job, epochs):
        return self.filtered[job].bad[np.array(epochs) // 3]

    def signals(self, job, epochs, positions):
        return thirds(self.filtered[job].x)[as_slice(epochs), :, as_slice(positions)]


def thirds(x):
    return np.stack(np.split(x, 3, axis=2), axis=1).reshape(-1, x.shape[1], x.shape[2] // 3)


def analysis_of(measure, x, **options):
    keywords = getattr(measure, "keywords", {})
    return analyser_of(getattr(measure, "func", measure))(x, **keywords, **options)


@each_measure
@pytest.mark.parametrize(
    ("view", "shape", "arrange"),
    [(AcrossTrials, (150, 3, 40), np.transpose), (Thirds, (2, 3, 600), thirds)],
)
def test_a_view_gives_the_measure_of_its_samples(measure, rng, view, shape, arrange):
    x = rng.standard_normal(shape)
    x[:, 1] += x[:, 0]
    analysis = analysis_of(measure, x, **BAND)
    (measured,) = analysis.measure(view(analysis.jobs), None)
    if "imcoh" not in measured.method:  # which picks its band from the spectra
        x = mne.filter.filter_data(x, 100, 10, 30, verbose="error")
    expected = measure(arrange(x), filtered=True, **BAND).get_data("raveled")
    assert_allclose(measured.values[:, :, 0], expected, atol=1e-6)


@each_measure
@pytest.mark.parametrize("has_bad", [False, True])
def test_no_measure_writes_to_the_signals_that_it_is_lent(measure, rng, has_bad):
    x = np.round(rng.standard_normal((3, 3, 300)), 1)
    x[1, 2] *= not has_bad
    analysis = analysis_of(measure, x, sfreq=100)
    view = InMemory(analysis.jobs)
    analysis.measure(view, None)
    assert_array_equal(view.bands[0].x, x)


@pytest.mark.parametrize(
    "measure",
    [
        partial(fc.transfer_entropy, pool=True),
        partial(fc.transfer_entropy, pool=True, estimator="gaussian"),
        partial(fc.multivariate_transfer_entropy, n_past=2),
        partial(fc.multivariate_transfer_entropy, estimator="gaussian"),
        partial(fc.synchronization_entropy, **sl.keywords, average=True),
    ],
)
def test_nor_does_one_that_pools_them(measure, rng):
    x = np.round(rng.standard_normal((3, 3, 300)), 1)
    analysis = analysis_of(measure, x)
    view = InMemory(analysis.jobs)
    (measured,) = analysis.measure(view, analysis.grouping)
    assert_array_equal(view.bands[0].x, x)
    expected = measure(x)
    assert_array_equal(measured.values.ravel(), np.ravel(getattr(expected, "xarray", expected)))


@each_measure
def test_means_over_groups_leave_out_bad_epochs(measure, rng):
    x = rng.standard_normal((7, 3, 300))
    x[[1, 2, 4], 2] = 0
    groups = np.array([[0] * 7, [1, 2, 2, 1, 3, 1, 3]])  # all, and three conditions
    analysis = analysis_of(measure, x, sfreq=100)
    (measured,) = analysis.measure(as_recorded(analysis.jobs[0]), lambda n_epochs: groups)
    each = np.ma.masked_invalid(measure(x, sfreq=100).get_data("raveled"))
    for group, found in enumerate(measured.values[:, :, 0]):
        expected = each[(groups == group).any(axis=0)].mean(axis=0).filled(np.nan)
        assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize("surrogates", ["trials", "shift", "zero_lag", "reversed"])
def test_surrogates_do_not_start_the_call_again(rng, monkeypatch, surrogates):
    calls, start = [], analysis_module.start_call
    monkeypatch.setattr(
        analysis_module, "start_call", lambda *a, **k: calls.append(1) or start(*a, **k)
    )
    x = rng.standard_normal((6, 3, 200))
    fc.stats.above_chance(fc.transfer_entropy, x, surrogates=surrogates, n_surrogates=3)
    assert len(calls) == 1


def test_a_wrapper_is_none_of_our_measures():
    assert analyser_of(fc.correlation) is not None
    assert analyser_of(wraps(fc.correlation)(lambda data: None)) is None


def test_a_subclass_of_partial_is_called(rng):
    class Doubled(partial):
        def __call__(self, data, **options):
            return 2 * fc.to_xarray(super().__call__(data, **options))

    x = np.repeat(rng.standard_normal((6, 1, 2000)), 2, axis=1)
    assert fc.stats.above_chance(Doubled(fc.correlation), x).max() > 1.5


def test_a_generator_seeds_the_jitter_of_every_surrogate_anew():
    x = np.round(3 * np.random.default_rng(0).standard_normal((8, 3, 300)))
    generator = np.random.default_rng(1)
    fc.stats.above_chance(partial(fc.mutual_information, random_state=generator), x, n_surrogates=2)
    assert generator.integers(1000) == 950  # as in 0.3.0


@each_measure
def test_the_shared_arguments_show_in_the_signature(measure):
    function = getattr(measure, "func", measure)
    parameters = inspect.signature(function).parameters
    shared = {"picks": None, "indices": None, "names": None, "sfreq": None, "tmin": None}
    shared |= {"tmax": None, "fmin": None, "fmax": None, "filtered": False, "decim": None}
    shared |= {"average": False, "n_jobs": -1, "verbose": None}
    assert [(p.name, p.default) for p in parameters.values()][-13:] == list(shared.items())
    assert [p.name for p in parameters.values() if p.kind != p.KEYWORD_ONLY] == ["data"]
    assert "Analysis" not in str(inspect.signature(function).return_annotation)
    assert pickle.loads(pickle.dumps(function)) is function
    with pytest.raises(TypeError, match=rf"{function.__name__}\(\) got an unexpected .* 'pick'"):
        measure(np.ones((2, 100)), pick="eeg")


def test_a_method_that_is_listed_twice_gives_two_results(rng):
    x = rng.standard_normal((3, 2, 200))
    first, other, again = fc.phase_synchronization(x, method=["plv", "wpli", "plv"], average=True)
    assert [first.method, other.method, again.method] == ["plv", "wpli", "plv"]
    assert_allclose(again.get_data(), fc.phase_synchronization(x, average=True).get_data())
    assert not np.shares_memory(first.xarray.data, again.xarray.data)
