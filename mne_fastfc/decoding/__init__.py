"""Predict from connectivity, with scikit-learn."""

from ._features import ConnectivityFeatures
from ._predict import predict

__all__ = ["ConnectivityFeatures", "predict"]

ConnectivityFeatures.__module__ = __name__  # where pickles look for it
