"""Fast nonlinear connectivity measures for MNE-Python."""

from . import datasets, viz
from ._core.labelled import to_xarray
from .measures.embedding import embedding_parameters
from .measures.sl import synchronization_likelihood

__version__ = "0.1.0"

__all__ = [
    "datasets",
    "embedding_parameters",
    "synchronization_likelihood",
    "to_xarray",
    "viz",
]
