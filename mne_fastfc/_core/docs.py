"""The text that several docstrings share."""

import re
import textwrap

_TEXT = {
    "data": """
data : Epochs | Raw | Evoked | array | list | generator
    The signals. ``Raw`` and ``Evoked`` are one epoch. An array is (n_epochs, n_signals,
    n_times) or (n_signals, n_times); a list or generator holds such arrays, or
    :class:`~mne.SourceEstimate` objects. The data is never changed.""",
    "selection": """
picks : str | array-like | slice | None
    The channels to use, as everywhere in MNE. By default the good data channels.
indices : tuple of array-like | None
    ``(seeds, targets)``: compute only these pairs, given as channel names or as positions in
    the data as given. The nodes are then all of the data's channels. Excludes ``picks``.
names : list of str | None
    The names of an array's signals. By default ``"0"``, ``"1"``, ...
sfreq : float | None
    The sampling frequency of an array, in Hz. Without it, times are integer sample numbers.
tmin, tmax : float | None
    Crop to these times, in seconds on the data's own axis, both included.""",
    "bands": """
fmin, fmax : float | sequence of float | None
    Band-pass before cropping, as the data's own ``filter(fmin, fmax)`` would. Sequences give
    several bands, and a ``freqs`` axis of band centres.
%(resampling)s""",
    "resampling": """
filtered : bool
    Whether the data is band-passed already. ``fmin`` and ``fmax`` then only describe it.
decim : int | "auto" | None
    Keep every ``decim``-th sample after the band-pass and the crop; parameters in samples
    then count those. ``"auto"`` keeps about three per cycle of ``fmax``, and at least 200 per
    epoch. **Use it with a band**: it is faster, and oversampling raises the chance level.""",
    "running": """
average : bool
    Return the mean over epochs, leaving out those that are NaN.
n_jobs : int | "cuda" | None
    The number of threads, as in joblib: -1 uses every core, and None follows
    ``joblib.parallel_config``. It never changes the result.
    ``"cuda"`` uses the GPU; where it cannot, it warns and uses every core.
%(verbose)s""",
    "verbose": """
verbose : bool | str | int | None
    MNE's log level for this call. At ``"info"``, work of over a second shows a progress bar.""",
    "shared": """
%(selection)s
%(bands)s
%(running)s""",
    "embedding": """
dim, lag : int | None
    The length of the delay vectors, and the samples between their elements. By default 10
    and 1; with a band, those of :func:`~mne_fastfc.embedding_parameters`.""",
    "sl": """
%(embedding)s
w1, w2 : int | None
    The candidates of an instant are more than ``w1`` and at most ``w2`` samples away. By
    default 100 and 410; with a band, those of :func:`~mne_fastfc.embedding_parameters`.
    With ``decim`` too, see :ref:`definitions`.
p_ref : float
    The share of the candidates that are recurrences, which is also the chance level.
%(step)s""",
    "step": """
step : int
    Use every ``step``-th reference instant. All samples still serve as neighbours.""",
    "gaussian": """
``"gaussian"`` makes each signal normal by its ranks, and takes the information from their
covariance (Ince et al., 2017). It is much faster, but sees only relations in which one signal
rises or falls steadily with the other: it misses a squared one. It has no ``k`` or ``theiler``.""",
    "shifts": """
max_delay : float
    The delays run from ``-max_delay`` to ``max_delay`` seconds.
delay_step : int
    The samples between delays.
onsets : tuple of float | None
    ``(start, stop)``: compute only the onsets between these times, in seconds. Unlike a crop,
    this leaves the whole epoch to supply their neighbours.""",
    "one_band": """
fmin, fmax : float | None
    Band-pass before cropping, as the data's own ``filter(fmin, fmax)`` would.
%(resampling)s""",
    "maps": """
con : EpochSpectroTemporalConnectivity
    The float32 cells as ``[epoch, seed, target, delay, onset]``, without the epochs for
    ``average=True``. The delays, in seconds, are on the ``freqs`` axis, which
    :func:`~mne_fastfc.to_xarray` calls ``delays``. Cells that reach outside the epoch are NaN.""",
    "templates": """
dim : int
    The length of the templates, :math:`m`.
r : float
    Two templates match if no samples differ by more than this many standard deviations.""",
    "con": """
con : EpochConnectivity
    The values as ``[epoch, seed, target]``, with the parameters in ``con.attrs``. With
    ``average=True`` it is a :class:`~mne_connectivity.Connectivity`; with several bands, of
    the ``Spectral`` kind. A flat or non-finite signal gives NaN in its row and column.""",
    "matrices": """
con : instance of Connectivity | xarray.DataArray | array | list | dict
    Any bivariate mne-connectivity result, what :func:`~mne_fastfc.to_xarray` makes of one, or
    an array (..., n_nodes, n_nodes). Several subjects come as a list, a dict or a
    :func:`~mne_fastfc.stats.stack`.""",
    "negative": """
negative : "raise" | "zero" | "abs"
    Refuse negative weights, drop those links, or take their magnitude.""",
    "sums": """
mode : "total" | "out" | "in"
    In a directed graph, the links to count: all, those as seed, or those as target.
normalize : bool
    Divide by the number of other nodes. Do so to compare graphs that lack different numbers
    of channels.""",
    "graph_options": """
%(negative)s
n_jobs : int | None
    The number of threads, as in joblib: -1 uses every core.
%(verbose)s""",
    "null": """
null : "degree" | "weights"
    ``"degree"`` rewires the links, so that each node keeps their number, and shuffles the weights
    among them. ``"weights"`` shuffles over all pairs, which keeps only the density. For a full
    graph the two are the same.
n_random : int
    The number of random graphs.
random_state : int | numpy.random.Generator | None
    Seeds them, alike for every graph.""",
    "communities": """
communities : array-like | dict | list of set | xarray.DataArray | None
    Each node's community: in the nodes' order, by their names, or for each graph as
    :func:`communities` gives them. Sets of nodes, as networkx gives them, do too.
    By default those of :func:`communities`.""",
    "per_node": """
metric : xarray.DataArray
    Along (..., node), with the other axes of ``con``. NaN for a NaN node.""",
    "per_graph": """
metric : xarray.DataArray
    One value for each of the subjects, epochs, bands and times of ``con``.""",
    "pruned": """
pruned : same type as con
    A copy with a zero diagonal. NaN nodes stay NaN.""",
    "correction": """
correction : str | None
    ``"fdr"`` (Benjamini-Hochberg) controls the share of false discoveries, and ``"max"`` (the
    maximum statistic) the chance of any. ``"nbs"``, the network-based statistic, tests connected
    sets of links by their size, and ``"cluster"`` runs of neighbouring times or delays in one
    link or node by their summed statistic. Such a p-value holds for the set, not for its parts.""",
    "tfce": """
``"tfce"`` (threshold-free cluster enhancement) needs no threshold. It strengthens each test
by its neighbours in time or delay or, without those axes, by the links that it is connected
to. The result then has the strengthened statistic as ``enhanced``.""",
    "surrogates": """
surrogates : "auto" | "trials" | "shift" | "zero_lag" | "linear" | "reversed"
    What the surrogates keep decides what a finding means (see :ref:`mixing`).

    - ``"trials"`` gives each channel its own order of the epochs, within each condition. It
      keeps the evoked response, and removes all other coupling.
    - ``"shift"`` rotates each signal in time. It is for long signals only.
    - ``"auto"`` takes trials if every condition has six epochs or more, and else shifts.
    - ``"zero_lag"`` keeps the correlation at zero lag. A finding is more than volume conduction.
    - ``"linear"`` keeps the correlation at every lag. A finding is more than linear coupling.
    - ``"reversed"`` runs epochs backwards. It is for the measures of direction, and keeps volume
      conduction too.""",
    "n_permutations": """
n_permutations : int | None
    By default 1000, and for ``"fdr"`` as many more as it takes to decide the tests with the
    smallest p-values. With a given number, none can fall below ``1 / (n_permutations + 1)``.
    If there are no more relabellings than the number, all are used.""",
    "nbs_threshold": """
threshold : float
    For ``"nbs"`` and ``"cluster"``, the uncorrected p-value up to which tests join a set.""",
    "tested": """
result : xarray.Dataset
    ``statistic``, ``effect_size``, ``pvalue`` and ``pvalue_corrected``, with the dimensions of one
    observation. A symmetric pair is one test, shown twice; the diagonal is NaN. ``"nbs"`` and
    ``"cluster"`` add ``cluster``: each test's set, from 1 for the largest, or 0 for none.""",
    "info": """
info : mne.Info | Epochs | Raw | Evoked
    Holds the positions of the sensors, which are matched to the nodes by name.""",
    "at": """
at : dict | None
    Where to cut the other axes, such as ``{"freqs": 10, "times": 0.2}``: the band that
    holds the frequency, and the nearest time. ``{"epoch": 3}`` shows one epoch, not the mean,
    and ``{"subject": "s01"}`` one subject.""",
    "alpha": """
alpha : float
    The level for a test's corrected p-values.""",
    "colours": """
vmin, vmax : float | None
    The ends of the colour scale. By default those of the values.
cmap : str | matplotlib.colors.Colormap | None
    By default viridis (for links, with the strongest the darkest), or red and blue for values of
    both signs.""",
    "axes": """
title : str | None
    The title of the axes. By default it names what is shown.
ax : matplotlib.axes.Axes | None
    Where to draw. By default in a new figure.
show : bool
    Whether to show the figure.""",
    "figure": """
fig : matplotlib.figure.Figure
    The figure.""",
}


def expand(text: str) -> str:
    """Replace each line ``%(name)s`` by the shared text of that name."""

    def paste(match: re.Match[str]) -> str:
        return textwrap.indent(expand(_TEXT[match[2]].strip()), match[1])

    return re.sub(r"^( *)%\((\w+)\)s", paste, text, flags=re.MULTILINE)
