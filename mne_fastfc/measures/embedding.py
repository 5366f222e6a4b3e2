"""The parameters of delay embedding and of synchronization likelihood."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._core import checks
from .._core.input.bands import NO_BAND, Band, check_band
from .._core.run.job import Job
from .._definitions import ROUNDING_NOISE, Embedding
from ._shared.cautions import warn_of_unnamed_band

# Without a band, the parameters of Rosales et al. (2015), in samples.
_DIM = 10
_LAG = 1
_W1 = 100
_W2 = 410
_N_REC = 20  # recurrences of each pattern, with a band


def embedding_parameters(
    sfreq: float, fmin: float, fmax: float, *, p_ref: float = 0.05, n_rec: int = _N_REC
) -> dict[str, int]:
    """Derive the parameters of synchronization likelihood from a frequency band.

    The measures do this themselves when they are given ``fmin`` and ``fmax``. Call it for
    :class:`SLStream`, or to see how long the epochs must be.

    Parameters
    ----------
    sfreq : float
        The sampling frequency, in Hz.
    fmin, fmax : float
        The band's edges, in Hz.
    p_ref : float
        The share of the compared patterns that count as recurrences.
    n_rec : int
        The number of recurrences that each pattern should have.

    Returns
    -------
    parameters : dict
        ``dim``, ``lag``, ``w1`` and ``w2``, in samples.

    Notes
    -----
    A pattern samples the fastest cycle three times and spans the slowest::

        lag = max(1, floor(sfreq / (3 fmax)))    dim = ceil(sfreq / (fmin lag)) + 1
        w1 = lag (dim - 1)                       w2 = w1 + ceil(n_rec / (2 p_ref))

    Examples
    --------
    >>> embedding_parameters(250, 8, 13)
    {'dim': 7, 'lag': 6, 'w1': 36, 'w2': 236}
    """
    sfreq = checks.number("sfreq", sfreq, above=0)
    band = check_band(checks.number("fmin", fmin, 0), checks.number("fmax", fmax, 0), sfreq)
    n_rec = checks.integer("n_rec", n_rec, 1)
    dim, lag, w1, w2, _ = resolve_embedding(sfreq, band, None, None, None, None, p_ref, n_rec)
    return {"dim": dim, "lag": lag, "w1": w1, "w2": w2}


def resolve_delays(sfreq: float, band: Band, dim: Any, lag: Any) -> tuple[int, int]:
    """Return ``dim`` and ``lag``: those given, else the band's, else the paper's."""
    if lag is None:
        lag = max(_LAG, math.floor(sfreq / (3 * band.fmax) + ROUNDING_NOISE)) if band.fmax else _LAG
    lag = checks.integer("lag", lag, 1)
    if dim is None:
        dim = math.ceil(sfreq / (band.fmin * lag) - ROUNDING_NOISE) + 1 if band.fmin else _DIM
    return checks.integer("dim", dim, 1), lag


def resolve_embedding(
    sfreq: float, band: Band, dim: Any, lag: Any, w1: Any, w2: Any, p_ref: Any, n_rec: int = _N_REC
) -> Embedding:
    """Fill in and check all of SL's parameters."""
    p_ref = checks.number("p_ref", p_ref, above=0, below=1)
    dim, lag = resolve_delays(sfreq, band, dim, lag)
    if w1 is None:
        w1 = _W1 if band == NO_BAND else lag * (dim - 1)
    w1 = checks.integer("w1", w1, 0)
    if w2 is None:
        w2 = _W2 if band == NO_BAND else w1 + math.ceil(n_rec / (2 * p_ref) - ROUNDING_NOISE)
    embedding = Embedding(dim, lag, w1, checks.integer("w2", w2, 1), p_ref)
    if w2 - w1 < embedding.min_candidates:
        raise ValueError(
            f"w1={w1} and w2={w2} leave the first instant {max(w2 - w1, 0)} candidates, but "
            f"p_ref={p_ref:g} needs {embedding.min_candidates}. Raise w2 to at least "
            f"{w1 + embedding.min_candidates}, lower w1, or raise p_ref."
        )
    return embedding


class Parameters(NamedTuple):
    """SL's parameters as the caller gave them. None follows from the band."""

    dim: Any
    lag: Any
    w1: Any
    w2: Any
    p_ref: Any

    def for_jobs(self, jobs: Sequence[Job], *, widen: bool = True) -> list[Embedding]:
        """Return each band's parameters, if the epochs are long enough for them.

        ``widen`` gives a decimated band a default ``w1`` of up to two spans.
        """
        warn_of_unnamed_band(jobs[0].call, self.dim, self.lag, self.w1, self.w2)
        embeddings = {}
        for job in jobs:
            given = self
            if widen and self.w1 is None and job.call.decim is not None and job.band != NO_BAND:
                given = self._replace(w1=_two_spans(job, self.dim, self.lag))
            embeddings[job] = resolve_embedding(job.rate, job.band, *given)
        job = max(jobs, key=lambda job: embeddings[job].min_samples / job.n_times)
        widest = embeddings[job]
        why = f"dim={widest.dim}, lag={widest.lag}, w1={widest.w1} and p_ref={widest.p_ref:g}"
        hint = "" if job.band == NO_BAND else " (a higher fmin does so)"
        job.require_samples(widest.min_samples, why, f"lower w1, dim or lag{hint}")
        return list(embeddings.values())


def _two_spans(job: Job, dim: Any, lag: Any) -> int:
    """Return Eq. 1 of Zhao et al. (2017), as far as the epoch has room for it."""
    dim, lag = resolve_delays(job.rate, job.band, dim, lag)
    span = (dim - 1) * lag
    return max(min(2 * span, (job.n_times - span) // 4), span)
