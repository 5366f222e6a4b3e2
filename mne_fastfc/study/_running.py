"""Compute what is missing, here or on a Dask cluster, and store each result as it comes."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from .._core.messages import Progress
from ._finding import Recording
from ._settings import Settings
from ._store import Shelf
from ._work import Outcome, analyse, failure


class Entry(NamedTuple):
    """One recording, with what became of each method."""

    recording: Recording
    outcomes: dict[str, Outcome]
    files: dict[str, Path]
    computed: bool  # in this run

    @property
    def cause(self) -> str:
        """Why it has failed; empty if it has not."""
        return " ".join(dict.fromkeys(each.cause for each in self.outcomes.values() if each.cause))

    @property
    def facts(self) -> dict[str, Any]:
        return next(iter(self.outcomes.values())).facts


def compute_all(
    recordings: list[Recording], settings: Settings, out: Path, n_jobs: Any, anew: bool
) -> list[Entry]:
    """Return an entry for each recording."""
    shelves = [Shelf(out, recording, settings) for recording in recordings]
    kept: list[dict[str, Any]] = [
        {m: None if anew else shelf.kept(m) for m in settings.methods} for shelf in shelves
    ]
    missing = {n: [m for m, found in each.items() if found is None] for n, each in enumerate(kept)}
    tasks = {n: (recordings[n], settings, methods) for n, methods in missing.items() if methods}
    client = _active_client()
    finished = (
        _on_cluster(client, tasks)
        if client
        else ((n, analyse(*task, n_jobs)) for n, task in tasks.items())
    )
    with Progress(len(tasks), "recordings") as progress:
        for number, outcomes in finished:
            kept[number] |= {
                name: shelves[number].put(name, each) for name, each in outcomes.items()
            }
            progress.advance()
    return [
        Entry(
            recording,
            kept[n],
            {name: shelves[n].file(name) for name in settings.methods},
            n in tasks,
        )
        for n, recording in enumerate(recordings)
    ]


def _active_client() -> Any:
    try:
        return sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        return None


def _on_cluster(client: Any, tasks: dict[int, Any]) -> Iterator[tuple[int, dict[str, Outcome]]]:
    """Let Dask pass on a lost worker's recordings, and give up on one that kills several."""
    from distributed import as_completed

    numbers = {
        client.submit(_analyse_alone, _Task(*task), pure=False): n for n, task in tasks.items()
    }
    try:
        for future in as_completed(list(numbers)):
            number = numbers.pop(future)
            try:
                outcomes = future.result()
            except Exception as error:
                outcomes = dict.fromkeys(tasks[number][2], failure(error))
            future.release()
            yield number, outcomes
    finally:
        client.cancel(list(numbers))


class _Task:
    """Arguments that Dask passes on as they are, without looking into them."""

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments


def _analyse_alone(task: _Task) -> dict[str, Outcome]:
    recording, settings, methods = task.arguments
    return analyse(recording, settings, methods, 1)  # the cluster has a thread for each core
