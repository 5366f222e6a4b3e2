# The public names. Each is imported when it is first used.

from . import (
    datasets,
    decoding,
    exceptions,
    graph,
    measures,
    preprocessing,
    shifted,
    stats,
    study,
    viz,
)
from ._core.results.files import read_connectivity, write_connectivity
from ._core.results.labelled import to_xarray
from ._core.results.tables import to_table
from ._regions.averaging import average_regions
from ._sys_info import sys_info
from ._version import __version__ as __version__
from .measures.amplitude import envelope_correlation
from .measures.correlation import correlation
from .measures.cross_apen import cross_approximate_entropy
from .measures.cross_sampen import cross_sample_entropy
from .measures.embedding import embedding_parameters
from .measures.filtering import zero_phase_filter
from .measures.gs import generalized_synchronization
from .measures.mi import mutual_information
from .measures.multivariate_te import multivariate_transfer_entropy
from .measures.orthogonalize import orthogonalize
from .measures.phase import phase_synchronization
from .measures.phase_te import phase_transfer_entropy
from .measures.sl import synchronization_likelihood
from .measures.sl_entropy import synchronization_entropy
from .measures.sl_stream import SLStream
from .measures.symbolic import symbolic_mutual_information
from .measures.te import transfer_entropy
from .measures.time_shifted import time_shifted_sl

__all__ = [
    "SLStream",
    "average_regions",
    "correlation",
    "cross_approximate_entropy",
    "cross_sample_entropy",
    "datasets",
    "decoding",
    "embedding_parameters",
    "envelope_correlation",
    "exceptions",
    "generalized_synchronization",
    "graph",
    "measures",
    "multivariate_transfer_entropy",
    "mutual_information",
    "orthogonalize",
    "phase_synchronization",
    "phase_transfer_entropy",
    "preprocessing",
    "read_connectivity",
    "shifted",
    "stats",
    "study",
    "symbolic_mutual_information",
    "synchronization_entropy",
    "synchronization_likelihood",
    "sys_info",
    "time_shifted_sl",
    "to_table",
    "to_xarray",
    "transfer_entropy",
    "viz",
    "write_connectivity",
    "zero_phase_filter",
]
