"""Directed networks that are planted in real EEG. The tests use them too."""

import numpy as np
from nulls import strangers

SFREQ = 100
#: Two forks and two chains: seed, target. Each seed is complete before it is used.
LINKS = [(0, 1), (0, 2), (3, 4), (4, 5), (6, 7), (6, 8), (9, 10), (10, 11)]


def planted_network(rng, links=LINKS, squared=False, shape=(8, 12, 400)):
    """Return strangers' EEG with links of 2 to 5 samples, and those delays as [seed, target]."""
    x, delays = strangers(rng, (*shape[:2], shape[2] + 20), SFREQ), np.zeros((shape[1],) * 2, int)
    for seed, target in links:
        delays[seed, target] = rng.integers(2, 6)
        drive = np.minimum(x[:, seed] ** 2, 9) - 1 if squared else x[:, seed]
        x[:, target] += 0.7 * np.roll(drive / drive.std(), delays[seed, target], axis=-1)
    return x[..., 20:], delays
