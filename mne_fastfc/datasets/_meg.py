"""Simulated MEG with known links."""

import math

import mne
import numpy as np

from .._core import checks
from .._core.decorators import takes_rng
from .._core.hints import Seed
from .._core.memory import require_memory
from .._core.seeds import generator
from ._noise import pink_noise, shaped_noise

_SFREQ, _N_CHANNELS = 250.0, 32
_LINKS = {"linear": (4, 28), "delayed": (11, 20), "squared": (15, 24)}
_DELAY = 5  # samples


@takes_rng
def simulated_meg(
    *,
    n_epochs: int = 10,
    n_times: int = 1000,
    coupling: float = 1.0,
    random_state: Seed = None,
) -> tuple[mne.EpochsArray, dict[str, tuple[str, str]]]:
    """Simulate 32 magnetometers at 250 Hz, of which three pairs are coupled.

    Every channel is an 8-13 Hz rhythm of its own in pink noise. In a coupled pair, the target's
    rhythm is a copy of the seed's, a copy 20 ms later, or its square, which is uncorrelated
    with it. There is no head model, and so no field spread.

    Parameters
    ----------
    n_epochs : int
        The number of epochs.
    n_times : int
        The samples per epoch.
    coupling : float
        The share of a target's rhythm, in power, that comes from its seed: 0 to 1.
    random_state : int | numpy.random.Generator | None
        Seeds the simulation.

    Returns
    -------
    epochs : mne.EpochsArray
        The signals, with sensor positions.
    links : dict
        The names of the seed and target of the ``"linear"``, ``"delayed"`` and ``"squared"``
        link.
    """
    n_epochs = checks.integer("n_epochs", n_epochs, 1)
    n_times = checks.integer("n_times", n_times, 10)
    checks.fraction("coupling", coupling)
    rng, shape = generator(random_state), (n_epochs, _N_CHANNELS, n_times)
    require_memory(48 * math.prod(shape), "The simulation", "Lower n_epochs or n_times.")
    offsets = np.fft.rfftfreq(n_times, 1 / _SFREQ) - 10.5
    rhythms = shaped_noise(rng, shape, 1 / (1 + (offsets / 2.5) ** 4))
    for kind, (seed, target) in _LINKS.items():
        drive = np.roll(rhythms[:, seed], _DELAY * (kind == "delayed"), axis=-1)
        drive = (drive**2 - 1) / np.sqrt(2) if kind == "squared" else drive
        rhythms[:, target] = np.sqrt(coupling) * drive + np.sqrt(1 - coupling) * rhythms[:, target]
    info = _helmet()
    epochs = mne.EpochsArray(1e-13 * (rhythms + 0.3 * pink_noise(rng, shape)), info, verbose=False)
    return epochs, {kind: (info.ch_names[a], info.ch_names[b]) for kind, (a, b) in _LINKS.items()}


def _helmet() -> mne.Info:
    """Spread radial magnetometers evenly over a cap, along a golden spiral."""
    info = mne.create_info([f"MEG {n + 1:02}" for n in range(_N_CHANNELS)], _SFREQ, "mag")
    info["dev_head_t"] = mne.transforms.Transform("meg", "head")
    for number, channel in enumerate(info["chs"]):
        height, angle = 1 - 0.85 * (number + 0.5) / _N_CHANNELS, number * np.pi * (3 - np.sqrt(5))
        across = np.array([-np.sin(angle), np.cos(angle), 0])
        normal = np.append(np.sqrt(1 - height**2) * np.array([across[1], -across[0]]), height)
        place = 0.095 * normal
        channel["loc"][:] = np.concatenate([place, across, np.cross(normal, across), normal])
    return info
