"""Cut the cross entropies into blocks of seeds and targets."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._core import checks
from ..._core.analysis import Planner
from ..._core.attrs import Attrs
from ..._core.pairs import Pairs
from ..._core.run.job import Job, runs_of
from ..._core.run.plan import Block, Observer, Part, Place, Plan, WithNotes
from ..._cpu import cpu_kernels
from ..._cuda.arrays import library_of, on_host

ANY_TWO_TIMES = "A cross entropy matches patterns at any two times, and never pairs them by trial"
_SORTED_SAMPLES = 1 << 18  # of the seeds that are sorted together, to stay in the cache
_MOST_SEEDS = 4096  # that are sorted together
_TARGETS_TOGETHER = 16  # in the widest vector
_MOST_STEPS = 5  # of a staircase; each step sorts its seeds anew
_FEWEST_TARGETS = 32  # of a step


class Unmatched(Observer):
    """The mean of what the tasks note of the templates without a match, in all bands."""

    def __init__(self, warn_of_share: Callable[[float], None]) -> None:
        self._warn_of_share = warn_of_share
        self._total = 0.0
        self._count = 0

    def take(self, place: Place, note: Any) -> None:
        xp = library_of(note)
        self._total += float(on_host(xp.where(xp.asarray(place.lost), 0, note).sum()))
        self._count += int(np.sum(~place.lost))

    def warn(self, results: Mapping[str, Any]) -> bool:
        self._warn_of_share(self._total / max(self._count, 1))
        return True


def entropy_planner(
    method: str, dim: Any, r: Any, finish: Any, warn_of_share: Any, **more_attrs: Any
) -> Planner:
    """``finish(sums, n_templates, same)`` gives the values, and a note for :class:`Unmatched`."""
    dim, r = checks.integer("dim", dim, 1), checks.number("r", r, above=0)
    attrs = {**Attrs(dim=dim), "r": r}
    attrs |= {**more_attrs, **Attrs(dissimilarity=1)}

    def planner(jobs: Sequence[Job]) -> list[Plan]:
        unmatched = Unmatched(warn_of_share)
        return [_plan(job, method, finish, attrs, unmatched) for job in jobs]

    return planner


def _plan(job: Job, method: str, finish: Any, attrs: dict[str, Any], unmatched: Unmatched) -> Plan:
    kernels = job.kernels("entropy")
    dim, r = Attrs.of(attrs).dim, attrs["r"]
    job.require_samples(dim + 2, f"dim={dim}", "lower dim")
    listed = job.pairs(symmetric=False)
    if method == "cross_sampen" and job.call.nodes.indices is None:
        listed = _staircase(job.n_channels)
    pairs, grids = _grids(listed, job.n_times, fewest_seeds=8 if dim == 1 else 1)
    cost = partial(cpu_kernels("entropy").target_seconds, job.n_times, dim, r)
    seconds = sum(n_targets * cost(len(seeds)) for seeds, n_targets in grids)
    count = partial(kernels.match_sums, r=r, logs=method == "cross_apen")

    def blocks() -> Iterator[Block]:
        first = 0
        for seeds, n_targets in grids:
            sort = partial(kernels.sort_templates, seeds=seeds, dim=dim, r=r, n_targets=n_targets)
            share = n_targets * len(seeds) / len(pairs.seeds)
            for run in _runs(job, n_targets, seconds, share, dim):
                chosen = slice(first, first + len(run) * len(seeds))
                targets = pairs.targets[chosen][:: len(seeds)]
                sums = partial(count, n_seeds=len(seeds), targets=targets)
                same = pairs.seeds[chosen] == pairs.targets[chosen]
                values = partial(finish, n_templates=job.n_times - dim, same=same)
                part = Part(partial(_entropies, sums, values), range(job.n_times), sort)
                yield Block([part], pairs=chosen)
                first = chosen.stop

    return Plan([method], job, pairs, blocks(), seconds, attrs, observers=[unmatched])


def _entropies(sums: Any, finish: Any, templates: Any) -> WithNotes:
    values, unmatched = finish(sums(templates))
    return WithNotes(values[None], {Unmatched: unmatched})


def _runs(job: Job, n_targets: int, seconds: float, share: float, dim: int) -> list[range]:
    """Cut the targets into runs. With templates of one sample, a run fills whole vectors."""
    size = len(job.split(range(n_targets), seconds, share=share)[0])
    if dim == 1 and job.n_times < 1 << 13:
        size += -size % _TARGETS_TOGETHER
    return runs_of(range(n_targets), size)


def _staircase(n_signals: int) -> Pairs:
    """List one triangle of a symmetric matrix, in steps of targets that have the same seeds."""
    step = max(-(-n_signals // _MOST_STEPS), _FEWEST_TARGETS)
    seeds, targets = np.divmod(np.arange(n_signals**2), n_signals)
    (slots,) = np.nonzero(seeds // step <= targets // step)
    seeds, targets = seeds[slots], targets[slots]
    return Pairs(seeds, targets, slots, targets * n_signals + seeds)


def _grids(
    listed: Pairs, n_times: int, fewest_seeds: int
) -> tuple[Pairs, list[tuple[np.ndarray, int]]]:
    """Order the pairs as grids, target by target; return each grid's seeds and target count."""
    by_target = np.lexsort((listed.seeds, listed.targets))
    borders = np.flatnonzero(np.diff(listed.targets[by_target])) + 1
    sharing_seeds = defaultdict(list)
    for slots in np.split(by_target, borders):
        sharing_seeds[listed.seeds[slots].tobytes()].append(slots)
    most = min(max(_SORTED_SAMPLES // n_times, fewest_seeds), _MOST_SEEDS)
    tables = [
        table
        for rows in sharing_seeds.values()
        for table in np.array_split(np.array(rows), -(-len(rows[0]) // most), axis=1)
    ]
    slots = np.concatenate([table.ravel() for table in tables])
    grids = [(listed.seeds[table[0]], len(table)) for table in tables]
    places = slots if listed.slots is None else listed.slots[slots]
    mirrors = None if listed.mirrors is None else listed.mirrors[slots]
    return Pairs(listed.seeds[slots], listed.targets[slots], places, mirrors), grids
