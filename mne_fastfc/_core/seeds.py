"""Random number generators from ``random_state``."""

import numpy as np

from . import checks
from .hints import Seed


def generator(random_state: Seed) -> np.random.Generator:
    """Accept what MNE accepts: None, an integer, a Generator or a RandomState."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31 - 1, size=4))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return np.random.default_rng(random_state)
    return np.random.default_rng(checks.integer("random_state", random_state, 0, np.inf))


def integer_seed(random_state: Seed) -> int:
    """Return one integer from which the work can be repeated."""
    if isinstance(random_state, int | np.integer) and 0 <= random_state < 2**63:
        return checks.integer("random_state", random_state, 0, np.inf)
    return int(generator(random_state).integers(2**31))
