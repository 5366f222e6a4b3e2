"""Compute what is missing, here or on a Dask cluster, and store each result as it comes."""

import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cache, partial
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any

import pandas as pd

from ..._core.blas import blas_threads
from ..._core.messages import Progress, collected_warnings, log_level, warn
from ...exceptions import FastFCWarning
from .._record import AsRead
from .cleaned import CleanedCopy
from .recordings.recording import Recording
from .settings import Settings
from .steps import Crop, Survey, apply_all, open_signals, up_to
from .steps.base import Signals, Step
from .store import RecordingStore
from .work import Outcome, Task


def compute_all(
    recordings: list[Recording],
    settings: Settings,
    out: Path,
    *,
    n_jobs: int | None,
    overwrite: bool,
    save_clean: bool,
) -> pd.DataFrame:
    """Return the study's frame, which has a row for each Outcome."""
    surveys = cache(partial(_surveys, recordings, settings, out, overwrite))
    steps = tuple(step.settled(surveys) if step.is_on else step for step in settings.steps)
    settings = replace(settings, steps=steps)
    stores = {recording.name: RecordingStore(out, recording, settings) for recording in recordings}
    outcomes: dict[tuple[str, str], list[Outcome]] = {}  # by recording and method
    tasks = []
    for recording in recordings:
        store = stores[recording.name]
        copy = CleanedCopy.of(out, recording, settings, store.source)
        needs_copy = save_clean and (overwrite or not copy.is_current)
        missing = {}
        for method in settings.methods:
            stored, is_current = ([], False) if overwrite else store.load(method)
            outcomes[recording.name, method] = stored
            if needs_copy or not is_current:
                missing[method] = stored
        if missing:
            tasks.append(Task(recording, settings, missing, copy if needs_copy else None))
    known = [outcome.facts for stored in outcomes.values() for outcome in stored]
    for step in settings.steps:
        if step.is_on and tasks:
            step.require(known, _opened(tasks))
    client = _active_client()
    with Progress(len(tasks), "recordings") as progress:
        for done in _on_cluster(client, tasks) if client else (task.run(n_jobs) for task in tasks):
            for (name, method), of_method in groupby(done, attrgetter("path", "method")):
                outcomes[name, method] = stores[name].save(method, list(of_method))
            progress.advance()
    return pd.DataFrame([vars(outcome) for listed in outcomes.values() for outcome in listed])


def _read_up_to(last: type[Step], recording: Recording, settings: Settings) -> Signals:
    """Do so in silence, as the recording's own work tells of the same again."""
    with collected_warnings(), log_level("error"):
        return apply_all(up_to(last, settings.steps), open_signals(recording, lambda line: None))


def _surveys(
    recordings: list[Recording], settings: Settings, out: Path, overwrite: bool
) -> dict[str, AsRead]:
    """Return the facts of each recording as it is read. Open only those that are not stored."""
    surveys = {}
    for recording in recordings:
        stored = None if overwrite else RecordingStore(out, recording, settings).as_read()
        with suppress(Exception):  # its own work will fail in the same way, and say so
            surveys[recording.name] = (
                stored or _read_up_to(Survey, recording, settings).facts.as_read
            )
    return surveys


def _opened(tasks: list[Task]) -> Iterator[Signals]:
    """Yield those recordings that can be read. If none can, say why."""
    errors = []
    for task in tasks:
        try:
            signals = _read_up_to(Crop, task.recording, task.settings)
        except Exception as error:
            errors.append(f"{task.recording.name}: {error}")
        else:
            yield signals
    if tasks and len(errors) == len(tasks):
        raise ValueError(f"No recording could be opened. The first is {errors[0]}")


def _active_client() -> Any:
    try:
        client = sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        return None
    if client.status == "running":
        return client
    # A client that failed to start stays the default, and would never answer.
    warn(
        FastFCWarning,
        "The Dask client is not connected to a cluster, so the study is computed on this machine.",
        "To use the cluster, make a new Client first.",
    )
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
        for function in task.settings.user_functions():
            try:
                cloudpickle.dumps(function)
            except Exception as error:  # each kind of object fails in its own way
                raise ValueError(
                    f"Your function {function} cannot be sent to the cluster, because it uses "
                    f"something that exists only in this process ({error}). Make that within the "
                    "function, such as an open file or a lock, or close the Dask client."
                ) from None
        return bytes(cloudpickle.dumps(task))


def _run_packed(task: bytes) -> list[Outcome]:
    try:
        unpacked = pickle.loads(task)
    except Exception as error:
        raise ValueError(
            f"A worker of the cluster could not load your functions ({error}). Install the same "
            "packages there as here, or close the Dask client."
        ) from None
    with blas_threads(many=False):  # the cluster has a thread for each core
        return list(unpacked.run(1))
