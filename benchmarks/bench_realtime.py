"""One window in real time."""

from functools import partial

from harness import duration, noise, seconds

import mne_fastfc as fc
from mne_fastfc import graph

METRICS = graph.strength, graph.clustering, graph.shortest_paths, graph.betweenness


def networks(results):
    return [metric(con, negative="abs") for con in results for metric in METRICS]


def every_measure(x):
    entropy = fc.to_xarray(fc.cross_approximate_entropy(x))
    return [
        fc.synchronization_likelihood(x, p_ref=0.049),
        (1 / (1 + entropy)).drop_attrs(),
        *fc.generalized_synchronization(x, method=list("shml"), dim=3, lag=2, k=4, theiler=20),
        fc.mutual_information(x),
        *fc.phase_synchronization(x, method=["plv", "pli", "wpli", "imcoh"]),
    ]


def sl_and_plv(x):
    return [fc.synchronization_likelihood(x, p_ref=0.049), fc.phase_synchronization(x)]


def window_row(case, measures, x):
    total, alone = seconds(lambda: networks(measures(x)), partial(measures, x), repeats=9)
    return case, duration(total), f"{duration(alone)} without the graph metrics"


def rows():
    case = "64 × 1000: eleven indices (all above but time-shifted SL), four graph metrics on each"
    yield window_row(case, every_measure, noise(64, 1000))
    yield window_row(
        "306 × 1000: SL and PLV, four graph metrics on each", sl_and_plv, noise(306, 1000)
    )
    smallest = seconds(partial(fc.phase_synchronization, noise(2, 100)), repeats=99)
    yield "The overhead of a call (PLV, 2 × 100)", duration(smallest), ""
