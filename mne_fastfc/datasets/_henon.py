"""Unidirectionally coupled Hénon maps."""

import mne
import numpy as np

from .._core import checks
from .._core.decorators import takes_rng
from .._core.hints import Seed
from .._core.memory import require_memory
from .._core.seeds import generator

_TRANSIENT = 5000
_ATTEMPTS = 50


@takes_rng
def coupled_henon(
    coupling: float,
    *,
    b: float = 0.3,
    n_times: int = 4096,
    n_epochs: int = 1,
    random_state: Seed = None,
) -> mne.EpochsArray:
    """Simulate a Hénon map ``x`` that drives another, ``y``.

    With :math:`C` the coupling and :math:`B` = ``b``::

        x' = 1.4 - x² + 0.3 u                  u' = x
        y' = 1.4 - (C x + (1 - C) y) y + B v   v' = y

    Parameters
    ----------
    coupling : float
        From 0 (independent) to 1.
    b : float
        0.3 makes the two systems identical; 0.1 is the usual choice for different ones.
    n_times : int
        The samples per epoch, after 5000 discarded iterations.
    n_epochs : int
        The number of realisations. Orbits that diverge are drawn again.
    random_state : int | numpy.random.Generator | None
        Seeds the initial conditions.

    Returns
    -------
    epochs : mne.EpochsArray
        The channels ``x`` and ``y`` at 1 Hz, typed as EEG so that default picks take them.
    """
    coupling, b = checks.fraction("coupling", coupling), checks.number("b", b)
    n_times, rng = checks.integer("n_times", n_times, 1), generator(random_state)
    n_epochs = checks.integer("n_epochs", n_epochs, 1)
    require_memory(32 * n_epochs * n_times, "The simulation", "Lower n_epochs or n_times.")
    data = np.array([_bounded_orbit(coupling, b, n_times, rng) for _ in range(n_epochs)])
    return mne.EpochsArray(data, mne.create_info(["x", "y"], 1.0, "eeg"), verbose=False)


def _bounded_orbit(coupling: float, b: float, n_times: int, rng: np.random.Generator) -> np.ndarray:
    from .._cpu.henon import iterate  # importing Numba is slow

    orbit = np.empty((2, n_times))
    for _ in range(_ATTEMPTS):
        iterate(rng.uniform(0, 0.5, 4), coupling, b, _TRANSIENT, orbit)
        if np.all(np.abs(orbit) < 10):
            return orbit
    raise ValueError(f"The response diverges for b={b:g} and coupling={coupling:g}. Lower b.")
