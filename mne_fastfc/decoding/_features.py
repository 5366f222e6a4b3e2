"""Connectivity as features for scikit-learn."""

from collections.abc import Callable
from typing import Any

import mne
import numpy as np
import xarray as xr
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._core.attrs import Attrs
from .._core.messages import listing, quiet, warn
from .._core.methods import METHODS, traits
from .._core.results.comparable import require_one_rate
from .._core.results.containers import is_result
from .._core.results.labelled import by_pair, pair_positions
from .._core.results.subjects import as_matrices
from .._core.results.tables import distinct
from ..exceptions import DesignWarning


class ConnectivityFeatures(TransformerMixin, BaseEstimator):
    """Turn each epoch into its connectivity, for a classifier or a regression.

    The features are the pairs of different channels, each undirected one once, in every band and
    window. Nothing is learned but their names, so to save time, transform all epochs once and
    cross-validate the rest. Keep epochs that overlap in one fold, or the score is too high. A bad
    signal gives NaN, as in the measure. Multivariate transfer entropy is computed for each epoch
    alone.

    Parameters
    ----------
    measure : callable
        A measure, such as :func:`~mne_fastfc.synchronization_likelihood`.
    measure_params : dict | None
        Its arguments. A parameter search can vary one of them as ``measure_params__fmax``.

    Attributes
    ----------
    feature_names_ : numpy.ndarray
        Such as ``"sl Fz-Cz"``, or ``"l Fz→Cz freqs=10.5"``.
    n_features_in_ : int
        The number of signals.

    Examples
    --------
    >>> from mne_fastfc import datasets, synchronization_likelihood
    >>> features = ConnectivityFeatures(synchronization_likelihood)
    >>> features.fit_transform(datasets.coupled_henon(0.5, n_epochs=3)).shape
    (3, 1)
    >>> features.get_feature_names_out().tolist()
    ['sl x-y']
    """

    def __init__(
        self, measure: Callable[..., Any], *, measure_params: dict[str, Any] | None = None
    ) -> None:
        self.measure = measure
        self.measure_params = measure_params

    def set_params(self, **params: Any) -> "ConnectivityFeatures":
        """Set parameters; ``measure_params__name`` sets one of the measure's."""
        prefix = "measure_params__"
        super().set_params(**{k: v for k, v in params.items() if not k.startswith(prefix)})
        if inner := {k.removeprefix(prefix): v for k, v in params.items() if k.startswith(prefix)}:
            self.measure_params = {**(self.measure_params or {}), **inner}
        return self

    def fit(self, X: Any, y: Any = None) -> "ConnectivityFeatures":
        """Name the features of ``X``: Epochs, a list of them, or (epochs, signals, times)."""
        self.fit_transform(_as_epochs(X)[:1])
        return self

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """Name the features, and return them as (epochs, features)."""
        data = _as_epochs(X)
        values, self.feature_names_ = self._compute(data)
        self._channels = getattr(data, "ch_names", None)
        self._sfreq, self._n_times = _sampling(data)
        self.n_features_in_ = len(self._channels or data[0])
        return values

    def transform(self, X: Any) -> np.ndarray:
        """Return (epochs, features). Channels are matched by name."""
        check_is_fitted(self)
        data = _as_epochs(X)
        if self._channels and isinstance(data, mne.BaseEpochs) and data.ch_names != self._channels:
            with quiet():
                data = data.copy().load_data()
                data.reorder_channels([name for name in self._channels if name in data.ch_names])
        sfreq, n_times = _sampling(data)
        # An estimator that was pickled by an earlier release has recorded neither.
        require_one_rate(getattr(self, "_sfreq", None), sfreq, "The data of the fit and X")
        values, names = self._compute(data)
        if not np.array_equal(names, self.feature_names_):
            raise ValueError(
                "X gives other features than the data of the fit: "
                f"{listing(np.setxor1d(names, self.feature_names_).tolist(), 3)}. Give all epochs "
                "the same channels, bad ones and times."
            )
        if n_times != getattr(self, "_n_times", n_times) and not self._crops():
            warn(
                DesignWarning,
                f"The epochs of the fit had {self._n_times} samples, but those of X have "
                f"{n_times}, which by itself changes most measures.",
                "Crop or resample them alike.",
            )
        return values

    def _crops(self) -> bool:
        return all((self.measure_params or {}).get(end) is not None for end in ("tmin", "tmax"))

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Return the name of each column."""
        check_is_fitted(self)
        return self.feature_names_.copy()

    def _compute(self, data: Any) -> tuple[np.ndarray, np.ndarray]:
        if not callable(self.measure):
            raise TypeError(
                f"measure must be a function like mutual_information, got {self.measure!r}."
            )
        if (self.measure_params or {}).get("across") == "epochs":
            raise ValueError(
                "across='epochs' gives one result for all epochs, but each needs features of its "
                "own. Leave it out, and pass window to follow the coupling over time."
            )
        name = getattr(getattr(self.measure, "func", self.measure), "__name__", "")
        if not any(method.pooled and method.function == name for method in METHODS.values()):
            return self._features(data, pooled=False)
        rows = [self._features(data[epoch : epoch + 1], pooled=True) for epoch in range(len(data))]
        return np.vstack([values for values, _ in rows]), rows[0][1]

    def _features(self, data: Any, pooled: bool) -> tuple[np.ndarray, np.ndarray]:
        returned = self.measure(data, **(self.measure_params or {}))
        results = returned if isinstance(returned, list) else [returned]
        values, names = zip(*(_flatten(each, pooled) for each in results), strict=True)
        return np.hstack(values), np.concatenate(names).astype(object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        tags.input_tags.allow_nan = True
        return tags


def _sampling(data: Any) -> tuple[float | None, int]:
    """Return the sampling rate, if it is known, and the length of an epoch."""
    if isinstance(data, mne.BaseEpochs):
        return data.info["sfreq"], len(data.times)
    return None, data.shape[2]


def _as_epochs(data: Any) -> Any:
    """Join the list of single Epochs into which scikit-learn cuts them."""
    if isinstance(data, mne.BaseEpochs):
        return data
    if not (isinstance(data, list | tuple) and data and isinstance(data[0], mne.BaseEpochs)):
        if np.ndim(data) != 3:
            raise ValueError(
                f"X must be Epochs or (epochs, signals, times), got {np.ndim(data)} dimension(s)."
            )
        return np.asarray(data)
    first = data[0]
    for each in data:
        same = each.ch_names == first.ch_names and {*each.info["bads"]} == {*first.info["bads"]}
        if not (same and np.array_equal(each.times, first.times)):
            raise ValueError(
                "The Epochs in X differ in their channels, bad ones or times. Interpolate the bad "
                "channels, and use mne.equalize_channels."
            )
    with quiet():
        values = np.concatenate([each.get_data() for each in data])
        return mne.EpochsArray(values, first.info, tmin=first.tmin, proj=False)


def _flatten(result: Any, pooled: bool) -> tuple[np.ndarray, list[str]]:
    array = _distinct_pairs(result) if is_result(result) else result
    array = array.expand_dims("epoch") if pooled else array
    if not isinstance(array, xr.DataArray) or "epoch" not in array.dims:
        raise ValueError("The measure must give values for each epoch. Leave out average and pool.")
    array, names = array.transpose("epoch", ...), [str(array.name)]
    for dim in array.dims[1:]:
        labels = array[dim].to_numpy().tolist()
        labels = [each if isinstance(each, str) else f"{dim}={each:g}" for each in labels]
        names = [f"{name} {each}" for name in names for each in labels]
    return array.to_numpy().reshape(len(array), -1), names


def _distinct_pairs(con: Any) -> xr.DataArray:
    array = by_pair(con)
    once = traits(con).one_value_per_pair
    if not Attrs.of(con).is_ours and con.is_epoched:  # one triangle may be empty
        array = array.copy(data=as_matrices(con).to_numpy()[:, *pair_positions(con)])
    array = array.isel(pair=distinct(*pair_positions(con), undirected=once))
    sign = "-" if once else "→"
    return array.assign_coords(pair=array.seed.values + sign + array.target.values)
