"""Small arrays as the observations of a study."""

import numpy as np
import pandas as pd
import xarray as xr

from mne_fastfc.study._analysis.model import Model
from mne_fastfc.study._analysis.sample import Sample

NODES = ["Fz", "Cz", "Pz", "Oz"]
BANDS = {"alpha": (8, 13), "beta": (13, 30)}


def two_groups(size):
    """The people p0, p1, ... of the groups a and then b."""
    return pd.DataFrame(
        {"subject": [f"p{n}" for n in range(2 * size)], "group": np.repeat(["a", "b"], size)}
    )


def links_around(means, rng, spread=0.01, symmetric=True):
    """Return (people, seed, target, band). In alpha, each person's links have exactly that mean."""
    links = spread * rng.standard_normal((len(means), 4, 4, 2))
    links = links + links.swapaxes(1, 2) if symmetric else links
    others = ~np.eye(4, dtype=bool)
    links[..., 0] += (means - links[:, others, 0].mean(axis=1))[:, None, None]
    return (links + 0.5) * others[..., None]


def sample_of(links, table, formula="group", term=None, method="pli", correction="fdr", **more):
    coords = {"seed": NODES, "target": NODES, "freqs": [10.5, 21.5]}
    attrs = {"method": method, "fmin": [8, 13], "fmax": [13, 30], "fastfc_format": 3}
    results = [xr.DataArray(own, coords, list(coords), method, attrs) for own in links]
    columns = [name for name in table if name in formula]
    model = Model(formula, term or formula, correction, columns)
    return Sample(table, {method: results}, BANDS, model, **more)
