"""Synchronization likelihood of a signal that arrives in chunks."""

from functools import partial
from typing import Any

import numpy as np

from .._core import checks
from .._core.attrs import STAMP
from .._core.hints import Jobs, Names
from .._core.input.bands import NO_BAND
from .._core.input.call import check_n_jobs
from .._core.input.sources import check_names, real_array
from .._core.input.stillness import survey
from .._core.messages import listing, warn
from .._core.pairs import PairsAndSelves, triangle
from .._core.results.containers import Result, wrap
from .._core.run.gpu import choose_kernels, warn_of_leaving_the_gpu
from .._core.run.schedule import run_in_order
from .._cpu import cpu_kernels
from .._cuda.device import DeviceLimitError
from ..exceptions import DataWarning
from .embedding import resolve_embedding

_BATCH = 256  # instants are counted in multiples of this, or when a result is due
_TASK_INSTANTS = (32, 1024)


class SLStream:
    """Accumulate synchronization likelihood over chunks, in bounded memory.

    A sample is counted once all the patterns that it is compared with have arrived. That takes
    ``w2 + (dim - 1) * lag`` more samples. :meth:`finish` gives exactly what
    :func:`synchronization_likelihood` gives for the whole signal, whatever the chunks were. Use a
    stream from one thread at a time.

    Parameters
    ----------
    n_signals : int
        The number of signals.
    dim, lag, w1, w2, p_ref, step : int | float
        As in :func:`synchronization_likelihood`. For band-passed chunks, pass
        ``**embedding_parameters(sfreq, fmin, fmax)``.
    names : list of str | None
        The names of the signals.
    n_jobs : int | "cuda" | None
        As in :func:`synchronization_likelihood`.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal((4, 2000))
    >>> stream = SLStream(4)
    >>> for chunk in np.split(x, 20, axis=1):
    ...     stream.push(chunk)
    >>> stream.result().attrs["n_instants"], stream.finish().attrs["n_instants"]
    (1581, 1991)
    """

    _still: frozenset[int] = frozenset()  # the signals with padding, dropouts or clipping

    def __init__(
        self,
        n_signals: int,
        *,
        dim: int = 10,
        lag: int = 1,
        w1: int = 100,
        w2: int = 410,
        p_ref: float = 0.05,
        step: int = 1,
        names: Names = None,
        n_jobs: Jobs = -1,
    ) -> None:
        n_signals = checks.integer("n_signals", n_signals, 2)
        self._names = check_names(names, n_signals)
        self._embedding = resolve_embedding(1.0, NO_BAND, dim, lag, w1, w2, p_ref)
        self._step = checks.integer("step", step, 1)
        kernels, self._n_jobs = choose_kernels(check_n_jobs(n_jobs), "sl")
        self._kernel = kernels.shared_recurrences
        self._pairs = triangle(n_signals)
        self._counter = PairsAndSelves(self._pairs, n_signals)
        self._chunks = [np.empty((n_signals, 0))]  # the latest samples
        self._n_samples = self._next_instant = 0
        self._finished = False
        self._start_block()

    def __getstate__(self) -> dict[str, Any]:
        """Leave a GPU behind. The machine that loads the stream chooses its own."""
        return vars(self) | {"_kernel": None} if self._n_jobs == "cuda" else vars(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if state["_kernel"] is None:
            kernels, self._n_jobs = choose_kernels("cuda", "sl")
            self._kernel = kernels.shared_recurrences

    def push(self, chunk: Any) -> None:
        """Add samples. A chunk that is refused leaves the stream as it was.

        Parameters
        ----------
        chunk : array, shape (n_signals, n_samples)
            Any number of finite samples. They are copied.
        """
        samples = self._accept(chunk)
        if samples.size:
            self._chunks.append(samples)
            self._n_samples += samples.shape[1]
            self._track_extremes(samples)
        waiting = self._waiting()
        if len(waiting) >= _BATCH or len(self._chunks) > _BATCH:
            self._count(waiting[: len(waiting) - len(waiting) % _BATCH])

    def result(self, reset: bool = False) -> Result:
        """Return SL over the instants completed so far.

        Parameters
        ----------
        reset : bool
            Start a new block: later results leave these instants out.

        Returns
        -------
        con : Connectivity
            The matrix, with the number of instants in ``attrs["n_instants"]``. It is NaN if that
            is 0, and for a signal that has been flat throughout the block.
        """
        reset = checks.flag("reset", reset)
        self._count(self._waiting())
        attrs = {
            **self._embedding._asdict(),
            "step": self._step,
            "n_instants": self._n_instants,
            **STAMP,
        }
        con = wrap(self._matrix().ravel(), self._names, "sl", axes={}, attrs=attrs)
        if reset:
            self._start_block()
        return con

    def finish(self) -> Result:
        """End the stream, completing the last instants with the candidates that they have.

        Returns
        -------
        con : Connectivity
            SL over the instants since the start, or since the last reset.
        """
        if self._n_samples < self._embedding.min_samples:
            raise ValueError(
                f"The stream is too short: {self._n_samples} samples, but "
                f"{self._embedding.min_samples} are needed. Push more, or lower w1, dim or lag."
            )
        self._finished = True
        return self.result()

    def _accept(self, chunk: Any) -> np.ndarray:
        if self._finished:
            raise ValueError("The stream is finished. Make a new SLStream for more data.")
        samples = np.array(real_array(chunk, "chunk"), np.float64, order="C")
        if samples.ndim != 2 or len(samples) != len(self._names):
            raise ValueError(
                f"chunk must have the shape ({len(self._names)}, n_samples), got {samples.shape}."
            )
        if not (finite := np.isfinite(samples).all(axis=1)).all():
            raise ValueError(
                f"chunk holds NaN or inf in signal {self._listing(~finite)}, and was not added. "
                "Repair it and push it again."
            )
        return samples

    def _listing(self, chosen: Any) -> str:
        return listing([self._names[signal] for signal in np.flatnonzero(chosen)])

    def _start_block(self) -> None:
        self._counts = np.zeros((1, len(self._counter.seeds), 1), np.int64)
        self._n_instants, self._still = 0, frozenset()
        self._low, self._high = np.full((2, len(self._names)), [[np.inf], [-np.inf]])
        self._track_extremes(np.hstack(self._chunks))

    def _track_extremes(self, samples: np.ndarray) -> None:
        self._low = np.minimum(self._low, samples.min(axis=1, initial=np.inf))
        self._high = np.maximum(self._high, samples.max(axis=1, initial=-np.inf))

    def _waiting(self) -> range:
        """Return the complete instants that are not counted yet."""
        delay = self._embedding.span + (0 if self._finished else self._embedding.w2)
        return range(self._next_instant, self._n_samples - delay, self._step)

    def _count(self, instants: range) -> None:
        """Count instants, and drop the samples that no later one needs."""
        x = np.hstack(self._chunks)
        first = self._n_samples - x.shape[1]
        if instants:
            self._still |= set(survey(x).rows.tolist())
        local = range(instants.start - first, instants.stop - first, self._step)
        counts = self._counts + self._sum(x, local)
        following = instants.start + len(instants) * self._step
        kept = x[:, max(following - self._embedding.w2 - first, 0) :]
        self._chunks = [kept.copy() if x.size > 2 * kept.size else kept]
        self._counts, self._next_instant = counts, following
        self._n_instants += len(instants)

    def _sum(self, x: np.ndarray, instants: range) -> Any:
        size = int(np.clip(-(-len(instants) // 2), *_TASK_INSTANTS))
        tasks = [self._task(x, instants[at : at + size]) for at in range(0, len(instants), size)]
        per_instant = len(x) * cpu_kernels("sl").mask_seconds(self._embedding)
        seconds = len(instants) * per_instant if len(tasks) > 1 else 0
        try:
            return sum(run_in_order(tasks, self._n_jobs, seconds))
        except DeviceLimitError as error:
            warn_of_leaving_the_gpu(error)
        kernels, self._n_jobs = choose_kernels(-1, "sl")
        self._kernel = kernels.shared_recurrences
        return self._sum(x, instants)

    def _task(self, x: np.ndarray, instants: range) -> "partial[np.ndarray]":
        samples, local = self._embedding.reach(instants, x.shape[1])
        return partial(
            self._kernel,
            x[None, :, samples.start : samples.stop],
            seeds=self._counter.seeds,
            targets=self._counter.targets,
            instants=local,
            edges=np.array([0, len(local)]),
            embedding=self._embedding,
        )

    def _matrix(self) -> np.ndarray:
        matrix = np.full((len(self._names),) * 2, np.nan)
        if self._n_instants:
            values = self._counter.over_mean_of_selves(self._counts).ravel()
            matrix.ravel()[self._pairs.slots] = matrix.ravel()[self._pairs.mirrors] = values
            if (flat := self._low == self._high).any():
                warn(
                    DataWarning,
                    f"Flat signals give NaN in their rows and columns: {self._listing(flat)}.",
                    "Check those sensors.",
                )
                matrix[flat] = matrix[:, flat] = np.nan
            if (still := np.isin(range(len(flat)), list(self._still)) & ~flat).any():
                warn(
                    DataWarning,
                    f"Padding, dropouts or clipping in signal {self._listing(still)}. "
                    "Signals that are flat together look coupled.",
                    "Discard this block.",
                )
        return matrix
