"""Calls that were released, and results that were saved. Neither may ever be edited.

Add to them with each release. Running this file records what is new, and keeps all else.
"""

import warnings
from functools import partial
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import xarray as xr

import mne_fastfc as fc
from mne_fastfc import graph, shifted, stats
from mne_fastfc._core.attrs import FORMAT

DATA = Path(__file__).parent / "data"
NUMBERS = DATA / "released.npz"
ALPHA, BANDS = {"fmin": 8, "fmax": 13}, {"fmin": [8, 13], "fmax": [13, 30]}
PAIR = {"indices": ([0], [1])}
SHIFTS = {"max_delay": 0.02, "step": 10, **PAIR}
FIGURES = ["seconds", "mains", "muscle", "rank", "common"]
sl, phase = fc.synchronization_likelihood, fc.phase_synchronization
gs, mi = fc.generalized_synchronization, fc.mutual_information


def noise(*shape):
    return np.random.RandomState(0).standard_normal(shape)  # a stream that NumPy never changes


def epochs():
    x = noise(4, 4, 600)
    x[:, 1] += np.roll(x[:, 0], 1, axis=-1)
    events = np.column_stack([600 * np.arange(4), [0] * 4, [1, 2, 1, 2]])
    info, table = mne.create_info(list("abcd"), 100.0, "eeg"), pd.DataFrame({"rt": [1.0, 2, 3, 4]})
    return mne.EpochsArray(x, info, events, -1, {"rest": 1, "task": 2}, metadata=table)


def skewed():
    """Return six electrodes that see one source, the last two a sample late."""
    source, *own = noise(7, 4000)
    x = [np.roll(source, channel > 3) + 0.3 * each for channel, each in enumerate(own)]
    return mne.io.RawArray(1e-5 * np.array(x), mne.create_info(6, 250.0, "eeg"))


def stream():
    running = fc.SLStream(4)
    running.push(epochs().get_data()[0])
    return running.finish()


def groups(*sizes):
    x = noise(sum(sizes), 5, 5)
    x[: sizes[0], :3, :3] += 1.5
    return np.split(x + x.swapaxes(1, 2), np.cumsum(sizes)[:-1])


def people():
    coords = [{"rt": ("epoch", rt)} for rt in noise(7, 9)]
    return [
        xr.DataArray(x, c, ["epoch", "node"]) for x, c in zip(noise(7, 9, 3), coords, strict=True)
    ]


def shaft():
    raw = mne.io.RawArray(
        noise(8, 200), mne.create_info([f"A{n}" for n in range(8)], 100.0, "seeg")
    )
    for number, channel in enumerate(raw.info["chs"]):
        channel["loc"][:3] = 0.004 * number, 0.01, 0.01
    return raw


def envelopes():
    return shifted.envelope_xcorr(epochs(), **SHIFTS)


def on_epochs(measure, **options):
    return lambda: measure(epochs(), **options)


def on_trials(measure, **options):
    return lambda: measure(noise(30, 3, 60), sfreq=100, across="epochs", **options)


def on_graph(metric, **options):
    return lambda: metric(gs(epochs(), method="s", dim=2), **options)


def compared(*sizes, **options):
    return lambda: stats.compare(*groups(*sizes), random_state=0, **options)


def modelled(formula, term, **options):
    who = np.arange(24) // 3
    table = pd.DataFrame({"who": who, "group": who < 4, "time": list("pqr") * 8, "age": noise(24)})
    x = np.concatenate(groups(12, 12))
    return lambda: stats.glm(x, table, formula, term=term, random_state=0, **options)


#: One result of each kind.
SAVED = {
    "plain": on_epochs(mi, average=True),
    "epoch": on_epochs(sl),
    "spectral": on_epochs(phase, average=True, **BANDS),
    "epoch_spectral": on_epochs(gs, **BANDS),
    "temporal": on_epochs(sl, window=2, average=True),
    "epoch_temporal": on_epochs(sl, window=2, **PAIR),
    "spectro_temporal": on_epochs(sl, window=2, average=True, **BANDS),
    "time_shifted": on_epochs(fc.time_shifted_sl, **SHIFTS),
    "one_epoch": lambda: fc.cross_approximate_entropy(epochs()[0]),
    "stream": stream,
    "pruned": lambda: graph.threshold(sl(epochs()), 0.5),
}

CALLS = {
    **{name: call for name, call in SAVED.items() if name != "time_shifted"},
    "sl_band": on_epochs(sl, tmin=0, tmax=4, step=2, **ALPHA),
    "sl_lowpass": on_epochs(sl, fmax=20, picks=["a", "b"]),
    "hs": on_epochs(fc.synchronization_entropy, window=0.1, **BANDS),
    "shifted_inside": on_epochs(fc.time_shifted_sl, w1=10, w2=60, onsets=(0, 4), **SHIFTS),
    "envelope": envelopes,
    "profile": lambda: shifted.delay_profile(envelopes()),
    "peak_delay": lambda: shifted.peak_delay(envelopes()),
    "onset_map": lambda: shifted.onset_map(shifted.strongest_events(envelopes())),
    "apen": on_epochs(fc.cross_approximate_entropy, dim=2, r=0.5, bias="max"),
    "sampen": on_epochs(fc.cross_sample_entropy, **ALPHA),
    "gs_shnm": on_epochs(gs, method=list("shnm"), **ALPHA),
    "mi_band": on_epochs(mi, estimator=2, normalize="entropy", **ALPHA),
    "mi_embedded": on_epochs(mi, dim=3, lag=2, normalize="correlation"),
    "phase": on_epochs(phase, method=["pli", "plv_pvalue", "wpli", "imcoh"], trim=5, **BANDS),
    "filter": lambda: fc.zero_phase_filter(noise(50), np.hanning(7)),
    "embedding": lambda: list(fc.embedding_parameters(1000, 4, 8).values()),
    **{
        name: on_graph(getattr(graph, name))
        for name in (
            *("strength", "clustering", "shortest_paths", "path_length", "betweenness"),
            *("global_efficiency", "small_worldness", "minimum_spanning_tree"),
        )
    },
    "threshold_value": on_graph(graph.threshold, value=0.01, binarize=True),
    "select": lambda: stats.select(sl(epochs()), "rt > 2"),
    "permutation": compared(9, 9, n_permutations=1000),
    "permutation_max": compared(9, 9, correction="max"),
    "permutation_paired": compared(12, 12, paired=True, correction="nbs"),
    "permutation_three": compared(6, 6, 6, correction=None),
    "ttest": compared(8, 11, test="ttest"),
    "wilcoxon": compared(8, 11, test="wilcoxon", correction="max"),
    "kruskal": compared(5, 6, 7, test="kruskal"),
    "surrogates": on_epochs(
        partial(stats.surrogate_test, phase), n_surrogates=9, random_state=0, tmin=0, **ALPHA
    ),
    "meg": lambda: fc.datasets.simulated_meg(n_epochs=1, n_times=20, random_state=0)[0].get_data(),
    "burst": lambda: fc.datasets.delayed_burst(n_epochs=1, random_state=0).get_data(),
    # Since format 2:
    "sl_decimated": on_epochs(sl, decim="auto", **ALPHA),
    "mi_theiler": on_epochs(mi, theiler=5, filtered=True, **ALPHA),
    "shifted_ends": SAVED["time_shifted"],
    "above_chance": on_epochs(partial(stats.above_chance, phase), surrogates="trials", **ALPHA),
    "strength_normalized": on_graph(graph.strength, normalize=True),
    "welch": compared(8, 11, correction="max"),
    "concatenate": lambda: stats.concatenate([sl(epochs()[0]), sl(epochs()[2:])]),
    "plv_window": on_epochs(phase, window=1, **ALPHA),
    "baseline": lambda: stats.apply_baseline(sl(epochs(), window=1), (None, 1)),
    "stack": lambda: stats.stack([sl(epochs()[0]), sl(epochs()[2:], picks=["c", "a"])]),
    "table": lambda: fc.to_table(sl(epochs())).sl,
    "features": lambda: fc.decoding.ConnectivityFeatures(gs).fit_transform(epochs()),
    "glm": modelled("group + age", "group", correction="max"),
    "glm_within": modelled("group * time", "group:time", subject="who", correction="nbs"),
    "cluster": lambda: stats.compare(
        *(phase(noise(12, 2, 90)[half::2], window=9) for half in (0, 1)),
        correction="cluster",
        threshold=0.3,
    ),
    **{
        name: on_graph(getattr(graph, name))
        for name in (
            *("degree", "mean_weight", "eigenvector_centrality", "local_efficiency"),
            *("modularity", "participation", "small_world_ratios"),
        )
    },
    "te": on_epochs(fc.transfer_entropy),
    "te_scan": on_epochs(fc.transfer_entropy, delay=[1, 2], source_dim=1, pool=True),
    "te_reversed": on_epochs(
        partial(stats.above_chance, fc.transfer_entropy), surrogates="reversed"
    ),
    "hs_instants": on_epochs(fc.synchronization_entropy, **ALPHA),
    "wild": compared(8, 11, test="wild", correction="max"),
    "glm_unequal": modelled("group + age", "group", equal_var=False),
    "tree": lambda: graph.tree_metrics(sl(epochs()))[["diameter", "hierarchy", "kappa"]],
    # Since format 3:
    "participation_halves": lambda: graph.participation(sl(epochs()), [0, 0, 1, 1]),
    "tfce": compared(8, 8, correction="tfce", tail=1),
    "correlation": on_epochs(fc.correlation, **ALPHA),
    "orthogonal": lambda: fc.orthogonalize(epochs(), **ALPHA)[0],
    "zero_lag": on_epochs(partial(stats.above_chance, phase), surrogates="zero_lag", **ALPHA),
    "linear": on_epochs(partial(stats.above_chance, sl), surrogates="linear", n_surrogates=3),
    "parts": lambda: list(stats.decompose(phase, epochs(), n_surrogates=3, **ALPHA).values()),
    "mi_gaussian": on_epochs(mi, estimator="gaussian", dim=2),
    "te_gaussian": on_epochs(fc.transfer_entropy, estimator="gaussian", delay=[1, 2]),
    "mte": on_epochs(fc.multivariate_transfer_entropy),
    "mte_gaussian": on_epochs(fc.multivariate_transfer_entropy, estimator="gaussian"),
    "pte": on_epochs(fc.phase_transfer_entropy, **ALPHA),
    "dpte": on_epochs(fc.phase_transfer_entropy, method="dpte", **ALPHA),
    # Since version 0.3.0:
    "aec": on_epochs(fc.envelope_correlation, **BANDS),
    "aec_log": on_epochs(fc.envelope_correlation, log=True, **ALPHA),
    "aec_plain": on_epochs(fc.envelope_correlation, orthogonalize=False, **ALPHA),
    "wsmi": on_epochs(fc.symbolic_mutual_information, **ALPHA),
    "smi": on_epochs(fc.symbolic_mutual_information, kernel=4, lag=2, weighted=False),
    "regions": lambda: fc.average_regions(sl(epochs()), {"x": ["a", "b"], "y": ["c", "d"]}),
    "net_flow": on_graph(graph.net_flow),
    "quality": lambda: pd.Series(fc.preprocessing.quality(skewed()))[FIGURES].astype(float),
    "delays": lambda: 1e3 * fc.preprocessing.channel_delays(skewed()),
    "aligned": lambda: fc.preprocessing.align(skewed()).get_data(start=500, stop=520, units="uV"),
    "cleaned": lambda: fc.preprocessing.clean(skewed())[0].get_data(stop=20, units="uV"),
    # Since coupling over time:
    "windows": on_epochs(fc.correlation, window=2, hop=1.5, decim=2, **ALPHA),
    "sl_hop": on_epochs(sl, window=2, hop=1.5),
    "mi_delays": on_epochs(mi, delay=[-1, 1], window=3),
    "sl_across": on_trials(sl, window=0.1),
    "map_across": on_trials(fc.time_shifted_sl, max_delay=0.02, hop=0.2),
    "gs_across": on_trials(gs, method="h", hop=0.2),
    "te_across": on_trials(fc.transfer_entropy, hop=0.2),
    "phase_across": on_trials(phase, method=["plv", "wpli"], hop=0.2),
    "trials_across": on_trials(partial(stats.above_chance, sl), hop=0.2),
    "zero_lag_across": on_trials(
        partial(stats.above_chance, phase), surrogates="zero_lag", hop=0.2
    ),
    "pieces": lambda: stats.above_chance(fc.correlation, skewed(), window=4, n_surrogates=2),
    # Since the inference for trials, spans and implants:
    "glm_trials": lambda: stats.glm(people(), None, "rt", term="rt", correction="max"),
    "sensor_clusters": lambda: stats.compare(
        *np.split(noise(12, 5) + np.repeat([[1], [0]], 6, axis=0), 2),
        correction="cluster",
        adjacency=np.eye(5, k=1),
        threshold=0.2,
    ),
    "spans": lambda: stats.compare_spans(fc.correlation(skewed(), window=0.5), (4, 8), None),
    "delay": lambda: shifted.estimate_delay(mi(noise(8, 2, 99), delay=[-1, 0, 1])).statistic,
    "separation": lambda: stats.separation(on_graph(graph.strength)(), ["a", "c"]),
    "bipolar": lambda: fc.preprocessing.bipolar(shaft()).get_data(stop=20),
    "distance": lambda: graph.remove_distance(fc.correlation(shaft()), shaft().info),
}
#: Kinds of result that version 0.4.0 was the first to save.
SAVED_BY_0_4 = {
    "windows": lambda: fc.correlation(shaft(), window=2, hop=1),
    "across": lambda: fc.phase_synchronization(noise(20, 2, 40), across="epochs", hop=8, sfreq=1),
    "delays": lambda: mi(noise(2, 2, 99), delay=[-1, 0, 1]),
    "resampled": lambda: fc.correlation(
        mne.make_fixed_length_epochs(shaft(), 2, preload=True).resample(25)
    ),
}
_TESTED = ("statistic", "effect_size", "pvalue", "pvalue_corrected")


def numbers(result):
    """Return the values of any result."""
    if isinstance(result, list):
        return np.array([numbers(each) for each in result])
    if isinstance(result, xr.Dataset):
        names = _TESTED if "pvalue" in result else sorted(result)
        return np.array([result[name] for name in names])
    return np.asarray(result.get_data() if hasattr(result, "get_data") else result)


def record():
    known = dict(np.load(NUMBERS)) if NUMBERS.exists() else {}
    known |= {name: numbers(call()) for name, call in CALLS.items() if name not in known}
    folder = DATA / f"format_{FORMAT}"
    folder.mkdir(exist_ok=True)
    for name, call in SAVED.items():
        if not (folder / f"{name}.nc").exists():
            con = call()
            fc.write_connectivity(folder / f"{name}.nc", con)
            known[f"{folder.name}/{name}"] = numbers(con)
    for name, call in SAVED_BY_0_4.items():
        if not (path := DATA / "results_0.4.0" / f"{name}.nc").exists():
            fc.write_connectivity(path, call())
    np.savez_compressed(NUMBERS, **known)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
        record()
