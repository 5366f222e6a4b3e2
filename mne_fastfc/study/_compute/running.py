"""Compute what is missing, here or on a Dask cluster, and store each result as it comes."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..._core.messages import Progress
from .._recordings.recording import Recording
from .._settings import Settings
from .store import Shelf
from .work import Outcome, Task


def compute_all(
    recordings: list[Recording], settings: Settings, out: Path, n_jobs: Any, anew: bool
) -> pd.DataFrame:
    """Return the study's frame: a row for each recording and method, with an Outcome's fields."""
    shelves = {each.name: Shelf(out, each, settings) for each in recordings}
    found, tasks = {}, []
    for each in recordings:
        missing: dict[str, Outcome | None] = {}
        for method in settings.methods:
            outcome, is_current = (None, False) if anew else shelves[each.name].kept(method)
            found[each.name, method] = outcome
            missing |= {} if is_current else {method: outcome}
        tasks += [Task(each, settings, missing)] if missing else []
    client = _active_client()
    with Progress(len(tasks), "recordings") as progress:
        for outcomes in _on_cluster(client, tasks) if client else (t.run(n_jobs) for t in tasks):
            found |= {(each.path, each.method): shelves[each.path].put(each) for each in outcomes}
            progress.advance()
    return pd.DataFrame(list(found.values()))


def _active_client() -> Any:
    try:
        return sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        return None


def _on_cluster(client: Any, tasks: list[Task]) -> Iterator[list[Outcome]]:
    """Let Dask pass on a lost worker's recordings, and give up on one that kills several."""
    from distributed import as_completed

    # Dask does not look into a partial's arguments. The cluster has a thread for each core.
    waiting = {client.submit(partial(task.run, 1), pure=False): task for task in tasks}
    try:
        for future in as_completed(list(waiting)):
            task = waiting.pop(future)
            try:
                outcomes = future.result()
            except Exception as error:
                outcomes = task.failed(error)
            future.release()
            yield outcomes
    finally:
        client.cancel(list(waiting))
