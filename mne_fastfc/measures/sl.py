"""Synchronization likelihood."""

from .._core.decorators import measure
from .._core.hints import Data, Decim, Edges, Indices, Jobs, Names, Picks, Verbose
from .._core.input.call import start_call
from .._core.results.collect import compute
from .._core.results.containers import Result
from .._core.run.backends import on_backend
from .._core.run.job import band_jobs
from ._shared.sl_chance import warn_of_high_chance
from ._shared.sl_plan import plan_sl
from .embedding import job_embeddings


@measure
def synchronization_likelihood(
    data: Data,
    *,
    dim: int | None = None,
    lag: int | None = None,
    w1: int | None = None,
    w2: int | None = None,
    p_ref: float = 0.05,
    step: int = 1,
    window: float | None = None,
    picks: Picks = None,
    indices: Indices = None,
    names: Names = None,
    sfreq: float | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    fmin: Edges = None,
    fmax: Edges = None,
    filtered: bool = False,
    decim: Decim = None,
    average: bool = False,
    n_jobs: Jobs = -1,
    verbose: Verbose = None,
) -> Result:
    r"""Compute synchronization likelihood (SL) between signals.

    SL is the chance that one signal repeats a pattern at the moments when the other repeats
    its own. It is symmetric, detects linear and nonlinear coupling, and runs from about
    ``p_ref`` for independent signals to 1. Rhythms and short epochs raise that chance level, and a
    warning tells when by much; :func:`~mne_fastfc.stats.above_chance` removes it.

    Parameters
    ----------
    %(data)s
    %(sl)s
    window : float | None
        Give SL for consecutive blocks of this many seconds (partial SL), down to one instant,
        as a ``Temporal`` result. A last, shorter block is kept, and recurrences are still
        sought across blocks. A block's time is the mean of its vectors' midpoints.
    %(shared)s

    Returns
    -------
    %(con)s

    See Also
    --------
    embedding_parameters
    synchronization_entropy
    time_shifted_sl
    SLStream

    Notes
    -----
    The recurrences :math:`R^X_i` of instant :math:`i` are the nearest share ``p_ref`` of the
    delay vectors :math:`X_j` with :math:`w_1 < |i - j| \le w_2`, ties included. Then

    .. math:: SL = \frac{2 \sum_i |R^X_i \cap R^Y_i|}{\sum_i |R^X_i| + \sum_i |R^Y_i|}

    :ref:`definitions` has the details and the sources.

    Examples
    --------
    >>> from mne_fastfc.datasets import coupled_henon
    >>> epochs = coupled_henon(0.9, n_epochs=2, random_state=0)
    >>> synchronization_likelihood(epochs).get_data()[:, 0, 1].round(2)
    array([1., 1.])
    """
    call = on_backend(start_call(locals()), "sl")
    jobs = band_jobs(call, one_time_axis=window is not None)
    plans = plan_sl(jobs, job_embeddings(jobs, dim, lag, w1, w2, p_ref), step, window)
    (con,) = compute(plans)
    warn_of_high_chance(plan.listener for plan in plans)
    return con
