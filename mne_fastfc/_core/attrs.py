"""The keys by which results, metrics and tests describe themselves in their ``attrs``.

``Attrs.of(con).sfreq`` reads a key, ``Attrs.of(con).overlap = 0.3`` writes one, and ``del`` removes
one. ``Attrs(part="linear")`` is a new mapping, for ``assign_attrs`` and constructors.
"""

from collections import UserDict
from collections.abc import Mapping, Sequence
from typing import Any, Self, dataclass_transform

from .._version import __version__

#: The version of our attrs. Raise it when their meaning changes, and keep reading the old ones.
FORMAT = 3
#: The version from which a method's values mean what they do today.
CORRECTED_IN = {"time_shifted_sl": 2}


@dataclass_transform(kw_only_default=True, eq_default=False)
class _Keys(UserDict[str, Any]):
    """A mapping whose annotated fields are its entries. Any other entry passes through."""

    def __init_subclass__(cls) -> None:
        for name in cls.__annotations__:
            setattr(cls, name, _entry(name, default=getattr(cls, name)))

    def __init__(self, data: Mapping[str, Any] | None = None, /, **entries: Any) -> None:
        self.data = {**(data or {}), **entries}  # UserDict's own way is several times slower

    @classmethod
    def of(cls, source: Any) -> Self:
        """View a mapping, or the attrs of a result, without a copy. A plain array has none."""
        view = cls()
        entries: Any = getattr(source, "attrs", source)
        if isinstance(entries, Mapping):
            view.data = entries  # type: ignore[assignment]
        return view


def _entry(name: str, default: Any) -> property:
    return property(
        fget=lambda attrs: attrs.data.get(name, default),
        fset=lambda attrs, value: attrs.data.__setitem__(name, value),
        fdel=lambda attrs: attrs.pop(name, None),
    )


class Attrs(_Keys):
    """Each key, with the value that its absence stands for. Files store flags as 0 or 1."""

    # What was measured. A list has a value for each band. Read from a file, it is an array.
    method: str | None = None  # a key of METHODS, or a name of others; None for a plain array
    function: str | None = None  # the name of the user's own function, in a study
    fastfc_format: int | None = None  # FORMAT when it was computed; None if not by us
    fastfc_version: str | None = None
    sfreq: float | None = None  # Hz, before decimation; None if the data had no rate
    event_sfreq: float | None = None  # Hz, in which the events count, if that is not sfreq
    fmin: float | list[float] | None = None  # Hz; None without a band
    fmax: float | list[float] | None = None
    filtered: int = 0  # whether we band-passed the signals
    decim: int | list[int] = 1  # the factor by which the samples were thinned
    tmin: float | None = None  # the time of the first sample used; None if not recorded
    tmax: float | None = None  # and of the last
    n_times: int | None = None  # the samples used of each epoch
    raw_start: float | None = None  # a Raw's first_time, from which its windows' times count
    window: float | None = None  # seconds that each time stands for; None without windows
    hop: float | None = None  # seconds between the times; None if the windows follow each other
    across: str = "time"  # or "epochs", if the trials took the place of the samples
    overlap: float = 0.0  # the share of their samples that epochs have in common
    zero_lag_share: float | list[float] | None = None  # of the links' pattern; None if not judged
    evoked: int | None = None  # 1 if the epochs of a scan of delays share a response
    implanted: Sequence[str] = ()  # the nodes whose channel type is implanted
    fastfc_metadata: str | None = None  # an exact copy of the epochs' metadata, as JSON

    # The parameters of measures that other code reads.
    dissimilarity: int | None = None  # 1 if lower values mean stronger coupling
    pool: int | None = None  # 1 if all epochs gave one estimate
    segment: float | list[float] | None = None  # seconds; None unless it is from spectra
    delay: int | list[int] = 0  # samples from the seed to the target
    max_delay: float | None = None  # None unless delays were scanned
    dim: int = 1  # the samples of a pattern; a list if it differs between bands, as are the next
    lag: int = 1  # samples between them
    w2: int = 0  # samples within which SL seeks recurrences
    source_dim: int = 1  # the seed's past samples in TE
    source_lag: int = 1
    estimator: int | str = 1  # of information: Kraskov's first or second, or "gaussian"
    theiler: int | list[int] = 0  # samples around each instant that are not its neighbours

    # mne-connectivity's own.
    node_names: list[str] | None = None
    indices: Any = None
    events: Any = None
    n_epochs_used: int | None = None  # its append leaves this as it was
    n_nodes: int | None = None
    data_structure: str | None = None  # the name of the class; this and the next are only in files
    metadata: str | None = None  # as JSON
    event_id_keys: list[str] | None = None
    event_id_vals: list[int] | None = None

    # What was done to a result. None means that it was not done.
    above_chance: str | None = None  # the kind of surrogates whose mean was subtracted
    n_surrogates: int | None = None
    part: str | None = None  # which part of a decomposition it is
    baseline: list[float] | None = None  # the first and the last time of the baseline
    baseline_mode: str | None = None
    regions: list[str] | None = None  # the regions over whose channels it was averaged
    distance_removed: int | None = None  # 1 if a fit against distance was subtracted
    differing: str | None = None  # the parameters in which the members of a stack differ
    metric: str | None = None  # the graph metric that it holds
    separated_by: str | None = None  # the metric of nodes, if it holds areas under the ROC curve
    normalized: int | None = None  # 1 if the values were scaled to be comparable
    graph_sizes: Sequence[int] = ()  # the numbers of nodes, if the metric depends on them
    null: str = "weights"  # what the random graphs of small-worldness shuffle
    fraction: float | None = None  # of each time-shifted map's cells that were kept as events
    chosen: str = ""  # what a plot has picked from it, as a title

    # Tests. None means that it is no such test.
    test: str | None = None
    correction: str | None = None
    surrogates: str | None = None  # their kind
    n_observations: int | list[int] | None = None  # in all, or in each group
    observations: str | None = None  # what those are, in an estimate of delays
    tested_columns: Sequence[str] = ()  # of the design matrix
    df: list[int] | None = None  # of the tested term, and of the residuals

    # On other arrays.
    categories: Sequence[Any] = ()  # of a metadata coordinate, in their order
    skewed: bool | None = None  # of channels' delays: whether they are more than noise

    @property
    def is_ours(self) -> bool:
        """Whether this package computed it."""
        return self.fastfc_format is not None

    @property
    def is_outdated(self) -> bool:
        """Whether we computed it before its method was corrected."""
        corrected_in = CORRECTED_IN.get(str(self.method), 0)
        return self.fastfc_format is not None and self.fastfc_format < corrected_in

    @property
    def in_seconds(self) -> bool:
        """Whether its times and delays are seconds. Ours are samples if the data had no rate."""
        return self.sfreq is not None or not self.is_ours

    @property
    def implanted_nodes(self) -> list[str]:
        """The entry ``implanted`` as a list. Read from a file, a lone name is a string."""
        return [self.implanted] if isinstance(self.implanted, str) else list(self.implanted)

    @property
    def bands(self) -> list[tuple[float, float]]:
        """The (fmin, fmax) of each band."""
        import numpy as np  # not at the top, where it would slow the command line's --help

        if self.fmin is None or self.fmax is None:
            return []
        return list(zip(np.ravel(self.fmin).tolist(), np.ravel(self.fmax).tolist(), strict=True))


#: What every new result records of the package.
STAMP = dict(Attrs(fastfc_format=FORMAT, fastfc_version=__version__))
#: Results that differ only in these can be compared.
MAY_DIFFER = {
    *STAMP,
    *("tmin", "tmax", "n_times", "times_used", "n_instants", "overlap", "raw_start"),
    *("random_state", "n_surrogates", "graph_sizes", "zero_lag_share", "implanted", "evoked"),
    "event_sfreq",
}
#: What a result means that was saved before it had these attrs. Lacking another is a difference.
ASSUMED = {
    key: getattr(Attrs(), key)
    for key in ("decim", "filtered", "theiler", "null", "estimator", "across")
}
#: These describe the container, and are no parameters of the measure.
BOOKKEEPING = {
    *("node_names", "indices", "n_nodes", "events", "event_id", "event_id_keys", "event_id_vals"),
    *("metadata", "data_structure", "freqs", "times", "spec_method", "n_epochs_used"),
    *("fastfc_metadata", "info"),
}
