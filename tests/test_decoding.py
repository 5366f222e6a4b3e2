import pickle

import mne
import numpy as np
import pytest
from every_measure import SL, each_measure, sl
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import mne_fastfc as fc
from mne_fastfc.decoding import ConnectivityFeatures


def classifier(**params):
    features = ConnectivityFeatures(fc.synchronization_likelihood, measure_params=params)
    return make_pipeline(features, StandardScaler(), LogisticRegression())


@pytest.mark.parametrize(
    "name",
    [
        "estimator_cloneable",
        "estimator_repr",
        "estimator_tags_renamed",
        "valid_tag_types",
        "mixin_order",
        "no_attributes_set_in_init",
        "do_not_raise_errors_in_init_or_set_params",
        "get_params_invariance",
        "set_params",
        "parameters_default_constructible",
        "transformers_unfitted",
    ],
)
def test_checks_of_scikit_learn_that_need_no_2d_data(name):
    check = getattr(estimator_checks, f"check_{name}")
    check("ConnectivityFeatures", ConnectivityFeatures(fc.synchronization_likelihood))


@each_measure
def test_an_epoch_has_the_same_features_in_any_company(epochs, measure):
    features = ConnectivityFeatures(measure)
    values = features.fit_transform(epochs)
    assert values.shape == (4, len(set(features.get_feature_names_out())))
    again = pickle.loads(pickle.dumps(clone(features).fit(epochs)))
    assert_array_equal(again.transform([epochs[2], epochs[0]]), values[[2, 0]])


def test_features_are_the_named_pairs(epochs):
    table = ConnectivityFeatures(sl).set_output(transform="pandas").fit_transform(epochs)
    assert table.shape == (4, 6)
    assert_array_equal(table["sl Cz-Oz"], fc.to_xarray(sl(epochs)).sel(seed="Cz", target="Oz"))
    params = {"method": ["l", "m"], "fmin": [8, 13], "fmax": [13, 30], "sfreq": 100}
    directed = ConnectivityFeatures(fc.generalized_synchronization, measure_params=params)
    names = directed.fit(epochs.get_data([0, 1])).get_feature_names_out()
    assert (len(names), names[3]) == (8, "l 1→0 freqs=21.5")


def test_channels_are_matched_by_name_and_faults_are_named(epochs):
    features = ConnectivityFeatures(sl)
    with pytest.raises(NotFittedError):
        features.transform(epochs)
    values = features.fit_transform(epochs)
    assert_array_equal(features.transform(epochs.copy().pick(epochs.ch_names[::-1])), values)
    with pytest.raises(ValueError, match="other features.*Oz"):
        features.transform(epochs.copy().drop_channels("Oz"))
    with pytest.raises(ValueError, match="differ in their channels"):
        features.fit([epochs, epochs.copy().drop_channels("Oz")])
    with pytest.raises(ValueError, match="got 2 dimension"):
        features.fit(np.ones((5, 300)))
    with pytest.raises(ValueError, match="Leave out average"):
        features.set_params(measure_params__average=True).fit(epochs)


def test_searches_over_epochs(rng):
    x, y = rng.standard_normal((24, 3, 300)), np.arange(24) % 2
    x[y == 1, 1] += 2 * x[y == 1, 0]
    epochs = mne.EpochsArray(x, mne.create_info(3, 100.0, "eeg"))
    assert cross_val_score(classifier(**SL), epochs, y, cv=3).mean() == 1
    grid = {"connectivityfeatures__measure_params__picks": [[0, 2], [0, 1]]}
    search = GridSearchCV(classifier(**SL), grid, cv=3).fit(epochs, y)
    assert list(search.best_params_.values()) == [[0, 1]]
    assert_array_equal(search.predict(epochs), y)


@pytest.mark.filterwarnings("ignore::mne_fastfc.exceptions.MixingWarning")
def test_the_real_study(study):
    recordings = []
    for path in study.path:
        raw = mne.io.read_raw(path).pick(range(19)).crop(0, 60).load_data().set_eeg_reference()
        recordings.append(mne.make_fixed_length_epochs(raw, 4, preload=True))
    theta = {"fmin": 4, "fmax": 8, "decim": "auto", "verbose": "error"}
    cons = [fc.synchronization_likelihood(each, average=True, **theta) for each in recordings]
    model = {"design": study, "formula": "condition", "term": "condition", "subject": "subject"}
    assert -5.6 < fc.stats.glm(fc.graph.mean_weight(cons), **model).statistic < -4.6
    tested = fc.stats.glm(cons, correction="nbs", random_state=0, **model)
    assert tested.pvalue_corrected.where(tested.cluster == 1).max() < 0.01
    pipeline, labels = classifier(**theta), study.loc[study.index.repeat(15)]
    features = pipeline[0].fit_transform(recordings)
    folds = {"groups": labels.subject, "cv": GroupKFold(6)}
    assert cross_val_score(pipeline[1:], features, labels.condition, **folds).mean() > 0.55
