"""A measure with its arguments, which can run on any view of the data."""

import functools
import inspect
import typing
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, ParamSpec, TypeVar

import numpy as np

from .._cuda.device import DeviceLimitError
from .decorators import public, rename_rng
from .hints import Data, SharedButWindow
from .input.call import Call, start_call
from .input.spellings import unknown_keyword
from .methods import METHODS
from .results.measured import Measured, build_result, note_doubts
from .run.across import AcrossTrials
from .run.device_reducers import EachEpochOfDevice, GroupMeansOnDevice
from .run.engine import run_plans
from .run.gpu import choose_kernels, warn_of_leaving_the_gpu
from .run.job import Job
from .run.locking import EvokedSample
from .run.mains import warn_of_long_filters, warn_of_mains
from .run.patterns import Pattern, Times
from .run.plan import Plan
from .run.reducers import EachEpoch, Grouping, GroupMeans, all_epochs, window_means
from .run.room import require_room
from .run.schedule import Lease
from .run.views import View, as_recorded
from .run.windows import PooledWindows, Windows
from .run.zero_lag import ZeroLagSample

_P = ParamSpec("_P")
_R = TypeVar("_R")
#: Plans the jobs as a view presents them.
Planner = Callable[[Sequence[Job]], Sequence[Plan]]
_ANALYSES: list[tuple[object, Any]] = []  # each measure, and what makes its analysis


def open_call(data: Data, shared: SharedButWindow, kernels: str) -> Call:
    """Check the shared arguments. The call goes to the CPU if the GPU cannot run these kernels."""
    call = start_call(data, **shared)
    if call.n_jobs == "cuda":
        name = "recurrence.trials" if call.timing.across_epochs else kernels  # which it lacks
        return replace(call, n_jobs=choose_kernels(call.n_jobs, name)[1])
    return call


def each_band(plan: Callable[..., Plan], *args: Any) -> Planner:
    """Return the planner that calls ``plan(job, *args)`` for each band."""
    return lambda jobs: [plan(job, *args) for job in jobs]


@dataclass
class Analysis(Generic[_R]):
    """What a measure's function returns to its decorator. It knows no view."""

    jobs: Sequence[Job]
    planner: Planner
    methods: Sequence[str] = ()  # those to return, if they are not all that the plans have
    gives_list: bool = False
    gives_links: bool = True  # whose attrs tell of volume conduction and of overlapping epochs
    pools: bool = False  # its plans take all epochs at once
    pattern: Callable[[Job], Pattern] | None = None  # of each trial, for across="epochs"
    times: Times | None = None  # that it then needs, if it places them by itself
    also: "Analysis[Any] | None" = None  # the methods of the same call that need other jobs

    @property
    def all_jobs(self) -> list[Job]:
        return [*self.jobs, *(self.also.jobs if self.also else ())]

    @property
    def grouping(self) -> Grouping | None:
        """The groups of epochs that the caller asked for; None keeps every epoch."""
        call = self.jobs[0].call
        return all_epochs if call.average or call.timing.across_epochs else None

    def cut(self, view: View, backwards: np.ndarray | None = None) -> View:
        """Cut a view of whole epochs into the windows or the times that the call has asked for.

        Time runs ``backwards`` within the (epochs * windows) that are marked.
        """
        job = self.jobs[0]
        if view.is_cut:
            return view
        if job.call.timing.across_epochs:
            assert self.pattern is not None
            return AcrossTrials(view, self.jobs, self.pattern, self.times)
        if job.windows is None:
            return view
        if self.pools:
            return PooledWindows(view, self.jobs, backwards)
        return Windows(view, job.windows, backwards)

    def observe(self, grouping: Grouping | None, view: View | None = None) -> list[Measured]:
        """Measure the data as it was recorded, and give every warning. A view may hold it."""
        call = self.jobs[0].call
        measured = self._compute(view or as_recorded(self.jobs[0]), grouping, observes=True)
        call.faults.report(across_epochs=call.timing.across_epochs)
        if self.gives_links:
            note_doubts(measured)
        results = {each.method: each.result for each in measured}
        have_warned = set()
        plans = [plan for each in measured for plan in each.plans]
        for observer in dict.fromkeys(each for plan in plans for each in plan.observers):
            if type(observer) not in have_warned and observer.warn(results):
                have_warned.add(type(observer))
        return self._chosen(measured)

    def measure(self, view: View, grouping: Grouping | None) -> list[Measured]:
        """Measure any view. The values are labelled only if their ``result`` is asked for."""
        return self._chosen(self._compute(view, grouping))

    def gather(self, plans: Sequence[Plan], view: View, groups: Any) -> dict[str, np.ndarray]:
        """Run the plans, and return each method's (epochs or groups, connections, bands, ...)."""
        shape = require_room(plans, plans[0].job.n_epochs if groups is None else groups.max() + 1)
        methods = dict.fromkeys(method for plan in plans for method in plan.methods)
        arrays: dict[str, np.ndarray] = {name: np.zeros(shape, plans[0].dtype) for name in methods}
        reducers = []
        each_epoch = EachEpochOfDevice if plans[0].job.on_gpu else EachEpoch
        means = GroupMeansOnDevice if plans[0].job.on_gpu else GroupMeans
        for plan in plans:
            band = {method: arrays[method][:, :, plan.job.band_number] for method in plan.methods}
            reducer = each_epoch(plan, band) if groups is None else means(plan, band, groups)
            reducers.append(reducer)
        run_plans(reducers, view)
        return arrays

    def label(self, measured: Measured) -> Any:
        """Wrap one method's values: those of each epoch, or of the first group."""
        return build_result(measured)

    def _look_at_the_data(self, work: Sequence["_Work"]) -> None:
        warn_of_long_filters(self.all_jobs)
        warn_of_mains(self.all_jobs)
        for _, view, plans in work:
            for plan in plans:
                if self.gives_links and any(METHODS[method].mixing for method in plan.methods):
                    plan.observers = [*plan.observers, ZeroLagSample(plan.job, plan.pairs, view)]
                is_scan = list(plan.axes) == ["delays"] and not (view.is_cut or plan.pooled)
                if is_scan and plan.job.n_epochs > 1:  # which has no times that would show it
                    plan.observers = [*plan.observers, EvokedSample(plan.job)]

    def _plan(self, view: View, lease: Lease) -> "_Work":
        pieces = self.cut(view)
        jobs = [replace(pieces.frame(job), lease=lease) for job in self.jobs]
        return _Work(self, pieces, self.planner(jobs))

    def _compute(
        self, view: View, grouping: Grouping | None, *, observes: bool = False
    ) -> list[Measured]:
        measured = []
        try:
            with Lease() as lease:
                work = [part._plan(view, lease) for part in (self, self.also) if part]
                if observes:
                    self._look_at_the_data(work)
                for part, pieces, plans in work:
                    arrays = pieces.collect(part.gather, plans, grouping)
                    _average_times(plans, arrays)
                    for method, values in arrays.items():
                        own = [plan for plan in plans if method in plan.methods]
                        measured.append(Measured(method, own, values, grouping is None, self.label))
                    if observes:
                        pieces.report()
        except DeviceLimitError as error:
            warn_of_leaving_the_gpu(error)
            self.jobs = [replace(job, call=replace(job.call, n_jobs=-1)) for job in self.jobs]
            return self._compute(view, grouping, observes=observes)
        return measured

    def _chosen(self, measured: list[Measured]) -> list[Measured]:
        """Return those that were asked for. A method that is listed again gets a copy."""
        by_method = {each.method: each for each in measured}
        chosen: list[Measured] = []
        for method in self.methods or by_method:
            first = by_method[method]
            chosen.append(first.copy() if first in chosen else first)
        return chosen


class _Work(NamedTuple):
    """An analysis, the view that is cut for it, and its plans."""

    analysis: Analysis[Any]
    view: View
    plans: Sequence[Plan]


def _average_times(plans: Sequence[Plan], arrays: dict[str, np.ndarray]) -> None:
    """Average each method's values within the windows that the plans ask for."""
    if (windows := plans[0].averaged) is not None:
        for method, values in arrays.items():
            arrays[method] = window_means(values, windows)
        for plan in plans:
            plan.axes = {**plan.axes, "times": window_means(plan.axes["times"], windows)}


def measure(function: Callable[_P, Analysis[_R]]) -> Callable[_P, _R]:
    """Make a public measure of a function that takes ``**shared`` and returns its analysis."""
    written = inspect.signature(function)
    *own, _ = written.parameters.values()
    _, *shared = inspect.signature(start_call).parameters.values()
    shared = [each for each in shared if each.name not in written.parameters]
    (returned,) = typing.get_args(written.return_annotation)
    signature = inspect.Signature(own + shared, return_annotation=returned)

    def analyse(*args: _P.args, **kwargs: _P.kwargs) -> Analysis[_R]:
        if "random_state" in signature.parameters:
            rename_rng(kwargs)
        for name in kwargs:
            if name not in signature.parameters:
                raise unknown_keyword(function.__name__, name)
        return function(*args, **kwargs)

    @functools.wraps(function)
    def run(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        analysis = analyse(*args, **kwargs)
        results = [measured.result for measured in analysis.observe(analysis.grouping)]
        return typing.cast(_R, results if analysis.gives_list else results[0])

    run.__annotations__ = {each.name: each.annotation for each in own + shared}
    run.__annotations__["return"] = returned
    vars(run)["__signature__"] = signature
    public_measure = public(run)
    _ANALYSES.append((public_measure, analyse))
    return public_measure


def analyser_of(function: object) -> Callable[..., Analysis[Any]] | None:
    """Return what makes the analysis of one of our measures; None for any wrapper around one."""
    return next((analyse for ours, analyse in _ANALYSES if ours is function), None)
