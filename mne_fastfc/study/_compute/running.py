"""Compute what is missing, here or on a Dask cluster, and store each result as it comes."""

import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from ..._core.blas import blas_threads
from ..._core.messages import Progress, collected_warnings, log_level
from .._recordings.recording import Recording
from .._settings import Settings
from .._steps import apply_all, as_prepared, open_signals, up_to_the_survey
from .._steps.base import Facts
from .store import Shelf
from .work import Outcome, Task


def compute_all(
    recordings: list[Recording], settings: Settings, out: Path, n_jobs: Any, anew: bool
) -> pd.DataFrame:
    """Return the study's frame, which has a row for each Outcome."""
    surveys = cache(partial(_surveys, recordings, settings, out, anew))
    steps = tuple(step.settled(surveys) if step.is_on else step for step in settings.steps)
    settings = replace(settings, steps=steps)
    shelves = {each.name: Shelf(out, each, settings) for each in recordings}
    found, tasks = {}, []
    for each in recordings:
        missing = {}
        for method in settings.methods:
            outcomes, is_current = ([], False) if anew else shelves[each.name].kept(method)
            found[each.name, method] = outcomes
            if not is_current:
                missing[method] = outcomes
        tasks += [Task(each, settings, missing)] if missing else []
    known = [each.facts for outcomes in found.values() for each in outcomes]
    for step in (step for step in settings.steps if step.is_on and tasks):
        step.require(known, _opened(tasks))
    client = _active_client()
    with Progress(len(tasks), "recordings") as progress:
        for outcomes in _on_cluster(client, tasks) if client else (t.run(n_jobs) for t in tasks):
            for (name, method), own in groupby(outcomes, lambda each: (each.path, each.method)):
                found[name, method] = shelves[name].put(method, list(own))
            progress.advance()
    return pd.DataFrame([each for outcomes in found.values() for each in outcomes])


def _surveys(
    recordings: list[Recording], settings: Settings, out: Path, anew: bool
) -> dict[str, Facts]:
    """Return the facts of each recording as it is read. Open only those that are not stored."""
    found = {}
    for each in recordings:
        # The recording's own work tells again of whatever goes wrong here.
        with suppress(Exception), collected_warnings(), log_level("error"):
            if anew or (known := Shelf(out, each, settings).survey()) is None:
                signals = open_signals(each, lambda line: None)
                known = apply_all(up_to_the_survey(settings.steps), signals).facts["as_read"]
            found[each.name] = known
    return found


def _opened(tasks: list[Task]) -> Iterator[Any]:
    """Yield the data of those recordings that can be read. If none can, say why."""
    errors = []
    for task in tasks:
        try:
            with collected_warnings(), log_level("error"):  # its own work gives them again
                data = as_prepared(task.settings.steps, task.recording)
        except Exception as error:
            errors.append(f"{task.recording.name}: {error}")
        else:
            yield data
    if tasks and len(errors) == len(tasks):
        raise ValueError(f"No recording could be opened. The first is {errors[0]}")


def _active_client() -> Any:
    try:
        return sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        return None


def _on_cluster(client: Any, tasks: list[Task]) -> Iterator[list[Outcome]]:
    """Let Dask pass on a lost worker's recordings, and give up on one that kills several."""
    from distributed import as_completed

    waiting = {client.submit(_run_packed, _packed(task), pure=False): task for task in tasks}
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


def _packed(task: Task) -> bytes:
    """Pickle a task with the code of the user's modules, which the workers may lack."""
    import cloudpickle

    names = task.settings.user_modules() - cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as stack:
        for module in (sys.modules[name] for name in names if name in sys.modules):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return bytes(cloudpickle.dumps(task))


def _run_packed(task: bytes) -> list[Outcome]:
    with blas_threads(many=False):  # the cluster has a thread for each core
        return list(pickle.loads(task).run(1))
