"""Every measure with parameters for short signals, for the tests that all must pass."""

from functools import partial

import pytest

import mne_fastfc as fc

PAPER = {"dim": 10, "lag": 1, "w1": 100, "w2": 410, "p_ref": 0.049}
SL = {"dim": 3, "lag": 2, "w1": 5, "w2": 45, "p_ref": 0.1}
sl = partial(fc.synchronization_likelihood, **SL)

MEASURES = {
    "sl": sl,
    "partial_sl": partial(sl, window=0.7),
    "shifted_sl": partial(fc.time_shifted_sl, max_delay=0.03, **SL),
    "cross_apen": partial(fc.cross_approximate_entropy, r=0.5),
    "cross_sampen": partial(fc.cross_sample_entropy, dim=2, r=0.5),
    "gs_l": partial(fc.generalized_synchronization, dim=3, lag=2),
    "gs_h": partial(fc.generalized_synchronization, method="h", dim=3, lag=2),
    "mi": fc.mutual_information,
    "mi_theiler": partial(fc.mutual_information, theiler=5),
    "mi_embedded": partial(fc.mutual_information, dim=2, estimator=2, normalize="entropy"),
    "te": fc.transfer_entropy,
    "te_scan": partial(fc.transfer_entropy, delay=[1, 3], source_dim=1),
    "mi_gaussian": partial(fc.mutual_information, estimator="gaussian"),
    "te_gaussian": partial(fc.transfer_entropy, estimator="gaussian", delay=[1, 3]),
    "dpte": partial(fc.phase_transfer_entropy, method="dpte", delay=2),
    "pli": partial(fc.phase_synchronization, method="pli"),
    "plv_window": partial(fc.phase_synchronization, window=0.1),
    "imcoh": partial(fc.phase_synchronization, method="imcoh"),
    "correlation": fc.correlation,
    "aec": fc.envelope_correlation,
    "aec_plain": partial(fc.envelope_correlation, orthogonalize=False, log=True),
    "wsmi": fc.symbolic_mutual_information,
    "smi": partial(fc.symbolic_mutual_information, kernel=4, weighted=False),
    "envelope": partial(fc.shifted.envelope_xcorr, max_delay=0.03),
}
each_measure = pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)


def values(con):
    return con.get_data("dense")
