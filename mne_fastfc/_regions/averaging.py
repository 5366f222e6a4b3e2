"""Average links within and between regions."""

from collections.abc import Mapping, Sequence
from typing import Any

import mne
import numpy as np
import xarray as xr

from .._core.attrs import Attrs
from .._core.contacts import implanted_in
from .._core.decorators import public
from .._core.hints import Verbose
from .._core.messages import listing, warn
from .._core.methods import Method, Mirror, traits
from .._core.places import places_on_head
from .._core.results.cells import square
from .._core.results.names import spelled_as_in
from .._core.results.subjects import as_matrices
from .._core.results.symmetry import is_undirected
from ..exceptions import DataWarning
from .lobes import lobes_of
from .pairs import pairs_among

_FEW_LEFT_OUT = 0.25  # of the nodes, such as the ears


@public
def average_regions(
    con: Any,
    regions: str | Mapping[str, Sequence[str]] = "lobes",
    *,
    info: Any = None,
    verbose: Verbose = None,
) -> xr.DataArray:
    """Average the links within each region, and between each two.

    Such means are more reliable than single links, and there are fewer of them to test. So a weak
    effect that is spread over a region is found more often.

    .. versionadded:: 0.3.0

    Parameters
    ----------
    %(matrices)s
    regions : "lobes" | dict
        The names of the nodes in each region, as in ``{"left": ["F3", "C3"], "right": ["F4",
        "C4"]}``. ``"lobes"`` sorts the sensors into frontal, central, temporal, parietal and
        occipital ones, by standard names such as Fp1 or else by their positions. Those over no
        lobe, such as the ears, are left out, and so are implanted contacts.
    info : mne.Info | Raw | Epochs | None
        Holds the positions, which only sensors without standard names need.
    %(verbose)s

    Returns
    -------
    means : xarray.DataArray
        The axis ``pair`` replaces the seeds and the targets. Its labels are such as
        ``"frontal-parietal"``, or ``"frontal → parietal"`` for a directed measure. A pair without
        any link is NaN. The tests, :func:`to_table` and the plots of matrices and networks take it.

        Where one direction follows from the other, as for imaginary coherency and dPTE, only one is
        listed. Within a region the two would cancel, so imaginary coherency gives the mean of its
        magnitude there, and dPTE gives NaN.

    Examples
    --------
    >>> from mne_fastfc import correlation, datasets
    >>> con = correlation(datasets.simulated_eeg(random_state=0), average=True)
    >>> average_regions(con).pair.values[:3].tolist()
    ['frontal-frontal', 'frontal-central', 'frontal-temporal']
    """
    array = square(as_matrices(con))
    if array.dtype.kind == "c":
        raise TypeError("The values are complex. Pass their magnitude or imaginary part.")
    nodes = array.seed.to_numpy().tolist()
    implanted = Attrs.of(array).implanted_nodes
    if isinstance(regions, str) and regions == "lobes":
        return region_means(array, _lobes(nodes, getattr(info, "info", info), implanted))
    return region_means(array, match_regions(check_regions(regions), nodes, implanted))


def _lobes(nodes: list[str], info: Any, implanted: list[str]) -> dict[str, list[str]]:
    if not (info is None or isinstance(info, mne.Info)):
        raise TypeError(f"info must be an mne.Info, or have one; got {type(info).__name__}.")
    known = {}
    if info:
        implanted = [*implanted, *implanted_in(info)]
        spelled = spelled_as_in(nodes, info.ch_names, implanted)
        known = dict(zip(spelled, places_on_head(info), strict=True))
    places = np.array([known.get(node, [np.nan] * 3) for node in nodes])
    lobes = lobes_of(nodes, places, implanted)
    left_out = [node for node in nodes if not any(node in own for own in lobes.values())]
    remedy = "Pass an info with the sensors' positions, or the regions as a dict."
    if set(left_out) & set(implanted):
        remedy = "Implanted contacts lie in no lobe of the scalp, so pass the regions as a dict."
    if len(nodes) - len(left_out) < 2:
        raise ValueError(f"The lobes of the nodes {listing(left_out, 5)} are not known. {remedy}")
    if len(left_out) > _FEW_LEFT_OUT * len(nodes):
        warn(DataWarning, f"These nodes are in no lobe, and left out: {listing(left_out)}.", remedy)
    return lobes


def check_regions(regions: Any) -> dict[str, list[str]]:
    """Return them as lists of names."""
    if not isinstance(regions, Mapping) or not regions:
        raise ValueError(
            "regions must be 'lobes', or a dict with the nodes of each region, such as "
            f"{{'left': ['F3', 'C3'], 'right': ['F4', 'C4']}}; got {regions!r}."
        )
    lists = {str(name): [own] if np.isscalar(own) else own for name, own in regions.items()}
    return {
        name: [each.name if isinstance(each, mne.Label) else str(each) for each in own]
        for name, own in lists.items()
    }


def match_regions(
    regions: dict[str, list[str]], nodes: list[str], implanted: list[str]
) -> dict[str, list[str]]:
    """Spell their members as the nodes are spelled, and warn of those that are none."""
    spelled = {name: spelled_as_in(nodes, own, implanted) for name, own in regions.items()}
    members = list(dict.fromkeys(each for own in spelled.values() for each in own))
    if unknown := [each for each in members if each not in nodes]:
        cause = f"The regions name {listing(unknown)}, which the results lack."
        remedy = f"The nodes are {listing(nodes, 30)}."
        if len(members) - len(unknown) < 2:
            raise ValueError(f"{cause} {remedy}")
        warn(DataWarning, cause, remedy)
    return spelled


def region_means(array: xr.DataArray, regions: dict[str, list[str]]) -> xr.DataArray:
    """Average a square array whose nodes are spelled as in the regions."""
    method, nodes = traits(array), array.seed.to_numpy()
    if method.mirror is Mirror.UNKNOWN and is_undirected([array], method):
        method = method._replace(mirror=Mirror.SAME)
    members = np.array([np.isin(nodes, own) for own in regions.values()], float)
    means = _block_means(array.transpose(..., "seed", "target").to_numpy(), members, method)
    pairs = pairs_among(list(regions), method)
    others = [dim for dim in array.dims if dim not in ("seed", "target")]
    coords = {k: v for k, v in array.coords.items() if not {"seed", "target"} & set(v.dims)}
    found = xr.DataArray(
        means[..., *np.transpose([*pairs.values()])],
        coords | {"pair": list(pairs)},
        [*others, "pair"],
        array.name,
        array.attrs | Attrs(regions=list(regions)),
    )
    return found.transpose(*("pair" if d == "seed" else d for d in array.dims if d != "target"))


def _block_means(values: np.ndarray, members: np.ndarray, method: Method) -> np.ndarray:
    known = ~np.isnan(values) & ~np.eye(values.shape[-1], dtype=bool)
    values, within = np.where(known, values, 0), np.arange(len(members))
    sums = members @ values @ members.T
    if method.signed:
        sums[..., within, within] = (members @ abs(values) @ members.T)[..., within, within]
    elif method.mirror is Mirror.COMPLEMENT:
        sums[..., within, within] = np.nan
    with np.errstate(invalid="ignore"):
        return np.asarray(sums / (members @ known @ members.T))
