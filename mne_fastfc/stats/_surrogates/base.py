"""What every kind of surrogate offers, and the loop that draws them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
import xarray as xr

from ..._core.attrs import Attrs
from ..._core.messages import Progress, warn
from ..._core.methods import Method, traits
from ..._core.results.cells import square
from ..._core.results.containers import is_result
from ..._core.results.measured import Measured
from ..._core.results.observations import labelled
from ..._core.results.subjects import epoch_mean
from ...exceptions import ChanceWarning
from .measurement import Measurement
from .skew import check_skew


class Draw(NamedTuple):
    """The results of one surrogate, a result for each method."""

    results: list[Any]  # as Measurement.of returns them, or their flat means
    condition: str | None = None  # whose epochs it stands for; None is all
    order: np.ndarray | None = None  # (epochs, signals): the epoch that each signal came from


class Surrogates(ABC):
    """One kind of surrogate, of one measurement."""

    name: ClassVar[str]
    #: Whether each epoch has surrogates of its own, and not only those of its condition.
    per_epoch: ClassVar[bool] = False
    #: Whether the surrogates keep volume conduction, which then cannot cause a finding.
    keeps_mixing: ClassVar[bool] = False
    #: Whether coupling with a lag lies above them, and that without one does not.
    tests_lags: ClassVar[bool] = False

    def __init__(self, measurement: Measurement) -> None:
        self.measurement = measurement
        #: Whether a test adds up neighbouring times, so that their likeness must be kept too.
        self.joins_times = False

    def check_all(self) -> None:
        """Check that these surrogates suit the data, once that has been measured."""
        method = traits(self.measurement.attrs)
        self.check(method)
        if self.tests_lags or (method.needs_lags and not self.keeps_mixing):
            check_skew(self.measurement)

    def check(self, method: Method) -> None:
        """Refuse a method, or warn of one, that these surrogates do not suit."""
        if not method.timed:
            warn(
                ChanceWarning,
                "The cross entropies match patterns at any two times, so surrogates hardly change "
                "them, and show no coupling.",
                "Compare conditions with stats.compare.",
            )

    @abstractmethod
    def for_test(self, rng: np.random.Generator) -> Draw:
        """Draw among all arrangements, the data's own included, as an exact test needs."""

    def for_tests(self, n_surrogates: int, rng: np.random.Generator) -> Iterator[Draw]:
        """Yield so many of those."""
        return (self.for_test(rng) for _ in range(n_surrogates))

    def values_at(
        self, method: int, cells: np.ndarray, n_draws: int, rng: np.random.Generator
    ) -> Iterator[np.ndarray]:
        """Yield (draws, cells) of one method's mean, for some cells of its flat matrix."""
        with Progress(n_draws, "surrogates") as progress:
            for draw in self.for_tests(n_draws, rng):
                yield flat_mean(draw.results[method])[None, cells]
                progress.advance()

    @abstractmethod
    def for_chance(self, n_surrogates: int, rng: np.random.Generator) -> Iterator[Draw]:
        """Yield arrangements that differ from the data's own as much as they can."""

    def n_for_chance(self, asked: int) -> int:
        """Return how many surrogates make a chance level."""
        return asked

    def chance_results(self) -> list[Any] | None:
        """Return the chance level of a test, if it is not the mean of the test's surrogates."""
        return None


def result_of(measured: Any) -> Any:
    """Return the labelled form of what a measurement gives for one method."""
    return measured.result if isinstance(measured, Measured) else measured


def mean_over_epochs(measured: Any) -> xr.DataArray:
    """Label a result, with the same seeds and targets."""
    return square(epoch_mean(labelled(result_of(measured))))


def flat_mean(measured: Any) -> np.ndarray:
    """Return the values of that, and without the labelling where it would change nothing."""
    if isinstance(measured, np.ndarray):
        return measured.ravel()
    if isinstance(measured, Measured) and not measured.by_epoch:
        if measured.plans[0].job.call.nodes.indices is None:
            return measured.values[0].ravel()
    elif is_result(measured) and not measured.is_epoched:
        is_whole_matrix = Attrs.of(measured).is_ours and isinstance(measured.indices, str)
        if is_whole_matrix:
            return np.ravel(measured.xarray.data)
    return mean_over_epochs(measured).to_numpy().ravel()


class Listener(Protocol):
    """Takes one method's result of each surrogate."""

    def add(self, result: Any, draw: Draw) -> None: ...


def run_draws(draws: Iterable[Draw], total: int, listeners: Sequence[Listener]) -> None:
    """Hand each surrogate's results to the listeners of their methods."""
    with Progress(total, "surrogates") as progress:
        for draw in draws:
            for listener, result in zip(listeners, draw.results, strict=True):
                listener.add(result, draw)
            progress.advance()
