"""The text that several docstrings share."""

import re
import textwrap

from .citations import entry

_TEXT = {
    "data": """
data : Epochs | Raw | Evoked | array | list | generator
    The signals. ``Raw`` and ``Evoked`` are one epoch. An array is (n_epochs, n_signals,
    n_times) or (n_signals, n_times); a list or generator holds such arrays, or
    :class:`~mne.SourceEstimate` objects. The data is never changed.""",
    "selection": """
faverage : True
    Each band always gives one value, as with ``faverage=True`` in mne-connectivity.

    .. versionadded:: 0.4.0
picks : str | array-like | slice | None
    The channels to use, as everywhere in MNE. By default, the good data channels are used.
indices : tuple of array-like | None
    ``(seeds, targets)``. Only these pairs are computed. Give them as channel names, or as positions
    in the data. The result then has all the data's channels as nodes. Do not pass ``picks`` too.
names : list of str | None
    The names of an array's signals. By default they are ``"0"``, ``"1"`` and so on.
sfreq : float | None
    The sampling frequency of an array, in Hz. Without it, times are counted in samples.
tmin, tmax : float | None
    The first and the last time to use, in seconds on the data's own time axis.""",
    "bands": """
fmin, fmax : float | sequence of float | None
    The edges of a band, in Hz. The data is filtered as its own ``filter(fmin, fmax)`` would do it,
    and cropped afterwards. Lists give several bands, whose centres form a ``freqs`` axis.
%(resampling)s""",
    "resampling": """
filtered : bool
    Pass True if the data is band-passed already. ``fmin`` and ``fmax`` then only describe it.
decim : int | "auto" | None
    Keep only every ``decim``-th sample after filtering. Parameters in samples then count the
    samples that are kept. **Pass "auto" whenever you pass a band.** It keeps about three samples
    per cycle of ``fmax``, which is faster and lowers the :term:`chance level`.""",
    "analytic": """
The data may be analytic signals, which are the complex signals that ``apply_hilbert`` gives. They
are used as they are, unless they must be filtered, trimmed, cut into windows or compared across
trials. Then they are computed again from their real parts, with a warning if that changes them.""",
    "any_measure": """
measure : callable
    A measure, such as :func:`~mne_fastfc.synchronization_likelihood`. It may also be a function of
    your own that takes the data, and returns a result or a graph metric (see
    :ref:`own-measures`).""",
    "running": """
average : bool
    Whether to return the mean over the epochs. Epochs that are NaN are left out of it.
n_jobs : int | "cuda" | None
    The number of threads. -1 uses every core, and None follows ``joblib.parallel_config``. It
    never changes the result. ``"cuda"`` uses the GPU or, with a warning, every core if it cannot.
%(verbose)s""",
    "verbose": """
verbose : bool | str | int | None
    MNE's log level for this call. At ``"info"``, work of over a second shows a progress bar.""",
    "time": """
window : float | None
    Give a value for each window of so many seconds, at the time of its centre. The signals are
    filtered whole. A sample that is not finite costs only the windows that it or the filter
    reaches. See :ref:`over-time`.

    .. versionadded:: 0.4.0
hop : float | None
    The seconds from one window to the next. By default each begins where the one before ends.

    .. versionadded:: 0.4.0
across : "time" | "epochs"
    ``"epochs"`` measures each time across the trials, and not each trial across time. That shows
    when a link comes and goes around an event. The result has no epoch axis, and a value for each
    sample, or for each ``hop``. A ``window`` averages the values of its samples.

    .. versionadded:: 0.4.0
%(reject)s""",
    "reject": """
reject_by_annotation : bool
    Whether to leave out the windows, or else the epochs, that a BAD annotation reaches.

    .. versionadded:: 0.4.0""",
    "no_time": """
hop : None
    It cannot be used here.
across : "time"
    It cannot be changed here.
%(reject)s""",
    "shared": """
%(time)s
%(selection)s
%(bands)s
%(running)s""",
    "embedding": """
dim, lag : int | None
    The :term:`embedding`: a pattern has ``dim`` samples that lie ``lag`` samples apart. With a
    band, the defaults come from :func:`~mne_fastfc.embedding_parameters`. Otherwise they are 10
    and 1.""",
    "sl": """
%(embedding)s
w1, w2 : int | None
    Each pattern is compared with those that are more than ``w1`` and at most ``w2`` samples away.
    With a band, the defaults come from :func:`~mne_fastfc.embedding_parameters`. Otherwise they are
    100 and 410. :ref:`definitions` says how ``decim`` changes them.
p_ref : float
    The share of the compared patterns that count as a :term:`recurrence`. Independent white noise
    gives about this value, but rhythms give more.
%(step)s""",
    "step": """
step : int
    Compute the measure only at every ``step``-th sample, to save time. All samples can still be
    their neighbours.""",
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
    The edges of one band, in Hz. The data is filtered as its own ``filter(fmin, fmax)`` would do
    it, and cropped afterwards.
%(resampling)s""",
    "maps": """
con : EpochSpectroTemporalConnectivity
    The float32 cells as ``[epoch, seed, target, delay, onset]``, without the epochs for
    ``average=True``. The delays, in seconds, are on the ``freqs`` axis, which
    :func:`~mne_fastfc.to_xarray` calls ``delays``. Cells that reach outside the epoch are NaN.""",
    "templates": """
dim : int
    The number of consecutive samples in a pattern (a template), often called :math:`m`.
r : float
    Two patterns match if none of their samples differ by more than so many standard deviations.""",
    "con": """
con : EpochConnectivity
    The values, as ``[epoch, seed, target]``. The parameters are in ``con.attrs``. With
    ``average=True`` there is no epoch axis, and with several bands there is a ``freqs`` axis. With
    ``window`` or ``across="epochs"``, the last axis is ``times``. A signal that is flat or not
    finite gives NaN in its row and its column.""",
    "matrices": """
con : instance of Connectivity | xarray.DataArray | array | list | dict
    Any bivariate mne-connectivity result, what :func:`~mne_fastfc.to_xarray` makes of one, or
    an array (..., n_nodes, n_nodes). Several subjects come as a list, a dict or a
    :func:`~mne_fastfc.stats.stack`.""",
    "negative": """
negative : "raise" | "zero" | "abs"
    What to do with negative weights: refuse them, drop those links, or take their magnitude.""",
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
    One value for each node, along the other axes of ``con``. A node without values gets NaN.""",
    "per_graph": """
metric : xarray.DataArray
    One value for each of the subjects, epochs, bands and times of ``con``.""",
    "pruned": """
pruned : same type as con
    A copy with a zero diagonal. NaN nodes stay NaN.""",
    "correction": """
correction : str | None
    How to allow for the many tests (see :ref:`corrections`).

    - ``"fdr"`` limits the expected share of false findings (the false discovery rate).
    - ``"max"`` limits the chance of any false finding (the maximum statistic).
    - ``"nbs"`` tests connected sets of links by their size (the network-based statistic).
    - ``"cluster"`` tests runs of neighbouring times or delays by their summed statistic.

    The p-value of a set or a run holds for the whole of it, and not for any one part.""",
    "tfce": """
``"tfce"`` (threshold-free cluster enhancement) needs no threshold. It strengthens each test
by its neighbours in time or delay or, without those axes, by the links that it is connected
to. The result then has the strengthened statistic as ``enhanced``.""",
    "adjacency": """
adjacency : mne.Info | sparse matrix | tuple | None
    Lets ``"cluster"`` and ``"tfce"`` join neighbouring sensors, for a metric of nodes or for the
    links of one seed. Pass the info, or ``(matrix, names)`` as
    :func:`mne.channels.find_ch_adjacency` returns it. Both are matched to the nodes by name. A bare
    matrix must have a row for each node, in their order. See :ref:`sensor-clusters`.

    .. versionadded:: 0.4.0""",
    "surrogates": """
surrogates : str | callable
    What the surrogates keep decides what a finding means (see :ref:`mixing`).

    - ``"trials"`` gives each channel its own order of the epochs, within each condition. It
      keeps the evoked response, and removes all other coupling.
    - ``"pieces"`` gives each channel random phases, in pieces of about 4 s. It is for long
      signals, and keeps how each channel's rhythms change, as they do in a seizure.
    - ``"shift"`` rotates each signal in time. It is for long signals that do not change.
    - ``"auto"`` takes trials if every condition has six epochs or more. Otherwise it takes pieces
      for long signals, and shifts for short ones (see :ref:`surrogates-over-time`).
    - ``"zero_lag"`` keeps the correlation at zero lag. A finding is more than volume conduction.
    - ``"linear"`` keeps the correlation at every lag. A finding is more than linear coupling.
    - ``"reversed"`` runs time backwards. It is for the measures of direction, and keeps volume
      conduction too.
    - A function ``f(x, rng)`` makes your own. It gets a copy of all the data, unfiltered, as an
      array (epochs, signals, times), and a NumPy generator. It returns such an array.""",
    "n_permutations": """
n_permutations : int | None
    By default 1000 are drawn. For ``"fdr"``, more follow until the smallest p-values can be
    decided. If you give a number, no p-value can fall below ``1 / (n_permutations + 1)``. If the
    data allows no more permutations than that, all of them are used.""",
    "nbs_threshold": """
threshold : float
    For ``"nbs"`` and ``"cluster"``, the uncorrected p-value up to which tests join a set.""",
    "tested": """
result : xarray.Dataset
    The variables ``statistic``, ``effect_size``, ``pvalue`` and ``pvalue_corrected``. They have the
    axes of one observation. An undirected pair is one test, which is shown twice, and the diagonal
    is NaN. ``"nbs"`` and ``"cluster"`` add ``cluster``, the number of each test's set: 1 is the
    largest, and 0 is none.""",
    "info": """
info : mne.Info | Epochs | Raw | Evoked
    It gives the positions of the sensors, which are matched to the nodes by name.""",
    "at": """
at : dict | None
    Which part of the other axes to show. ``{"freqs": 10, "times": 0.2}`` shows the band that holds
    10 Hz, at the nearest time. ``{"epoch": 3}`` and ``{"subject": "s01"}`` show one of those, in
    place of the mean.""",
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
    """Replace each line ``%(name)s`` by the shared text, and ``%(cite keys)s`` by references."""

    def references(match: re.Match[str]) -> str:
        lines = (
            textwrap.fill(entry(key), 96, initial_indent="- ", subsequent_indent="  ")
            for key in match[1].split()
        )
        return "References\n----------\n" + "\n".join(lines)

    def paste(match: re.Match[str]) -> str:
        return textwrap.indent(expand(_TEXT[match[2]].strip()), match[1])

    text = re.sub(r"^%\(cite ([\w ]+)\)s", references, text, flags=re.MULTILINE)
    return re.sub(r"^( *)%\((\w+)\)s", paste, text, flags=re.MULTILINE)
