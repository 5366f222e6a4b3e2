"""Any connectivity as a batch of graphs, and per-graph values back with labels."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._core import checks
from .._core.attrs import Attrs
from .._core.input.call import check_n_jobs
from .._core.messages import Progress, warn
from .._core.methods import traits
from .._core.results.containers import is_result
from .._core.results.labelled import label, make_room, pair_positions
from .._core.results.subjects import as_matrices
from .._core.results.symmetry import is_square, mirrors
from .._core.run.gpu import choose_kernels
from .._core.run.schedule import run_in_order, run_on_threads
from ..exceptions import DataWarning

_SAME_NODES = "Leave that channel out with picks, or leave out those times."
_TASK_SECONDS = 0.005


class Graph(NamedTuple):
    """The nodes of one matrix that are not NaN."""

    weights: np.ndarray  # a copy, with a zero diagonal
    nodes: np.ndarray  # their positions
    directed: bool
    missing: np.ndarray | None = None  # the pairs that were NaN, if any were
    place: tuple[int, ...] = ()  # among the graphs

    @property
    def lengths(self) -> np.ndarray:
        with np.errstate(divide="ignore", over="ignore"):
            return np.abs(1 / self.weights)  # also of -0.0


def _graph_of(matrix: np.ndarray, negative: str, place: tuple[int, ...]) -> Graph:
    weights, nodes = np.array(matrix, np.float64, order="C"), np.arange(len(matrix))
    np.fill_diagonal(weights, 0)
    missing = None
    if not weights.min() >= 0:
        missing = np.isnan(weights)
        nodes = np.flatnonzero((missing & missing.T).sum(axis=1) < len(matrix) - 1)
        missing = missing[np.ix_(nodes, nodes)]
        weights = np.nan_to_num(weights[np.ix_(nodes, nodes)], copy=False)
        if negative != "keep":
            weights = np.abs(weights) if negative == "abs" else np.maximum(weights, 0)
    equal = np.array_equal(weights, weights.T)
    if equal or mirrors(weights, weights.T):
        weights = weights if equal else np.maximum(weights, weights.T)
        return Graph(weights, nodes, False, missing, place)
    return Graph(weights, nodes, True, missing, place)


class Graphs:
    """All matrices of a result or an array."""

    def __init__(self, con: Any, negative: str, *, signed: bool = False) -> None:
        """``signed`` says that the metric can keep negative weights."""
        self._given, self._signed = con, signed
        self._negative = checks.option(
            "negative", negative, ["raise", "zero", "abs", *["keep"] * signed]
        )
        self._array = as_matrices(con)
        self._batch = [dim for dim in self._array.dims if dim not in ("seed", "target")]
        axes = self._array.get_axis_num(["seed", "target"])
        self._matrices = np.moveaxis(self._array.to_numpy(), axes, (-2, -1))
        self.names, self.shape = self._array.get_index("seed").to_numpy(), self._matrices.shape[:-2]
        self.implanted = Attrs.of(self._array).implanted_nodes
        if not is_square(self._array):
            raise ValueError("A graph needs the same seeds and targets, in the same order.")
        self._check_weights()

    def _check_weights(self) -> None:
        if not traits(self._array).weight:
            raise ValueError("Delays are no weights of a graph. Pass the result of method='mte'.")
        if traits(self._array).dissimilarity:
            raise ValueError(
                f"{Attrs.of(self._array).method or 'This'} is a dissimilarity, but weights must "
                "be similarities. Convert it, as in np.exp(-to_xarray(con)).drop_attrs()."
            )
        if self._matrices.dtype.kind == "c":
            raise TypeError("The weights are complex. Pass their magnitude or imaginary part.")
        self._peak = self._matrices.max()
        if self._matrices.min() >= 0 and self._peak < np.inf:
            return
        self._peak, links = np.inf, ~np.eye(len(self.names), dtype=bool)
        if (np.isinf(self._matrices) & links).any():
            raise ValueError("The weights hold inf. Replace it, or mark those nodes with NaN.")
        if self._negative == "raise" and ((self._matrices < 0) & links).any():
            raise ValueError(
                f"The weights include negative ones (down to {np.nanmin(self._matrices):.3g}). "
                "Pass negative='zero' to drop those links, or negative='abs'."
                + " For an unbiased mean, pass negative='keep'."
                * self._signed
            )

    @property
    def is_pair_list(self) -> bool:
        """Whether only some pairs of the nodes were computed."""
        if not (is_result(self._given) and isinstance(self._given.indices, tuple)):
            return False
        seeds, targets = pair_positions(self._given)
        size = len(np.union1d(seeds, targets))
        listed = {
            frozenset(pair) for pair in zip(seeds, targets, strict=True) if len(set(pair)) > 1
        }
        return len(listed) < size * (size - 1) // 2

    def weight_above(self, limit: float) -> float | None:
        """Return the largest weight of any link, if it exceeds the limit."""
        if self._peak <= limit:
            return None
        weights = np.abs(self._matrices) if self._negative == "abs" else self._matrices
        peaks = np.fmax.reduce(weights.reshape(-1, *weights.shape[-2:]), dtype=np.float64)
        np.fill_diagonal(peaks, 0)
        return float(np.nanmax(peaks)) if np.nanmax(peaks) > limit else None

    def __getitem__(self, index: tuple[int, ...]) -> Graph:
        return _graph_of(self._matrices[index], self._negative, index)

    def apply(
        self,
        function: Callable[..., Any],
        n_axes: int,
        cost: float = 0,
        n_jobs: Any = 1,
        n_values: tuple[int, ...] = (),
    ) -> np.ndarray:
        """Collect ``function(graph, run)``, which has ``n_axes`` node axes; NaN for lost nodes.

        ``n_values`` is the shape before those axes, and ``cost`` is in seconds per cubed node.
        Threads take whole graphs or, of a lone one, the tasks that ``function`` gives to ``run``.
        """
        shape = *n_values, *(len(self.names),) * n_axes
        if check_n_jobs(n_jobs) == "cuda":
            _, n_jobs = choose_kernels(n_jobs, "paths")  # warns that there is no GPU kernel
        indices, size = list(np.ndindex(self.shape)), len(self.names)
        seconds = 1e-4 + cost * size**3
        run = partial(run_on_threads, n_jobs=n_jobs if len(indices) == 1 else 1)
        step = max(int(_TASK_SECONDS / seconds), 1)
        work = partial(_apply, function, run, self._negative, shape, n_axes)
        tasks = (
            partial(work, {index: self._matrices[index] for index in indices[start : start + step]})
            for start in range(0, len(indices), step)
        )
        values = np.empty((len(indices), *shape))
        total = seconds * len(indices) if len(indices) > 1 else 0
        with Progress(len(indices), "graphs") as progress:
            for number, found in enumerate(run_in_order(tasks, n_jobs, total)):
                values[number * step : (number + 1) * step] = found
                progress.advance(len(found))
        return values.reshape(self.shape + values.shape[1:])

    def label(self, values: np.ndarray, name: str, **attrs: Any) -> xr.DataArray:
        """Label what :meth:`apply` gave."""
        nodes = [[], ["node"], ["seed", "target"]][values.ndim - len(self.shape)]
        variables = self._array.coords.variables
        kept = {k: v for k, v in variables.items() if not {"seed", "target"} & set(v.dims)}
        attrs = {**self._array.attrs, **attrs, **Attrs(metric=name), "negative": self._negative}
        coords = {**kept, **dict.fromkeys(nodes, self.names)}
        return label(values, [*self._batch, *nodes], coords, name, attrs)

    def label_all(self, metrics: dict[str, np.ndarray], kind: str, **attrs: Any) -> xr.Dataset:
        """Label several metrics of one kind."""
        labelled = {}
        for name, values in metrics.items():
            labelled[name] = make_room(self.label(np.asarray(values), name, **attrs), metrics)
            Attrs.of(labelled[name]).metric = f"{kind}_{name}"
        return xr.Dataset(labelled, attrs=labelled[min(labelled)].attrs | Attrs(metric=kind))

    def align(self, per_node: xr.DataArray) -> np.ndarray:
        """Return labelled values of nodes in the graphs' order of axes and nodes."""
        lacking = [dim for dim in self._batch if dim not in per_node.dims]
        labels = {"node": self.names}
        if "subject" in per_node.indexes and "subject" in self._array.indexes:
            labels["subject"] = self._array.subject.to_numpy()
        aligned = per_node.reindex(labels).expand_dims(lacking)
        return aligned.transpose(..., *self._batch, "node").to_numpy()

    def label_sums(
        self, sums: np.ndarray, name: str, normalize: bool, **attrs: Any
    ) -> xr.DataArray:
        """Label each node's sum over the other nodes, or its mean."""
        if not normalize:
            self.warn_of_changing_size(sums, name, f"Compute graph.{name} with normalize=True.")
            return self.label(sums, name, **attrs, **sizes_of(sums))
        others = np.count_nonzero(~np.isnan(sums), axis=-1, keepdims=True) - 1
        return self.label(sums / np.maximum(others, 1), name, **attrs, **Attrs(normalized=1))

    def warn_of_changing_size(
        self, per_node: np.ndarray, name: str, remedy: str = _SAME_NODES
    ) -> None:
        """Warn if nodes come and go over time, for a metric that depends on their number."""
        if "times" not in self._batch:
            return
        sizes = np.count_nonzero(~np.isnan(per_node), axis=-1)
        largest = sizes.max(axis=self._batch.index("times"), keepdims=True)
        if n_smaller := np.count_nonzero((sizes > 0) & (sizes < largest)):
            warn(
                DataWarning,
                f"In {n_smaller} graph(s), a node is missing that has values at other times. That "
                f"by itself changes the {name} there, which looks like a change in coupling.",
                remedy,
            )

    def as_given(self, matrices: np.ndarray, **attrs: Any) -> Any:
        """Return new matrices in the form of the input."""
        links_last = self._array.transpose(..., "seed", "target")
        array = links_last.copy(data=matrices).transpose(*self._array.dims)
        if isinstance(self._given, xr.DataArray):
            return array.assign_attrs(attrs)
        if not is_result(self._given):
            return matrices
        con = self._given.copy()
        index: Any = (slice(None),) * con.is_epoched + pair_positions(con)
        con.xarray.data = array.to_numpy()[index]
        con.attrs.update(attrs)
        return con


def sizes_of(per_node: np.ndarray) -> Attrs:
    """Return the attr by which a test knows that graphs differ in their number of nodes."""
    return Attrs(graph_sizes=np.unique(np.count_nonzero(~np.isnan(per_node), axis=-1)).tolist())


def _apply(
    function: Callable[..., Any],
    run: Any,
    negative: str,
    shape: tuple[int, ...],
    n_axes: int,
    matrices: dict[Any, np.ndarray],
) -> np.ndarray:
    values = np.full((len(matrices), *shape), np.nan)
    for number, (place, matrix) in enumerate(matrices.items()):
        graph = _graph_of(matrix, negative, place)
        if len(graph.nodes):
            whole = len(graph.nodes) == len(matrix)
            index: Any = () if whole else np.ix_(*(graph.nodes,) * n_axes)
            values[number : number + 1][..., *index] = function(graph, run)
    return values
