"""Run a permutation test, for as long as its correction needs."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np
import scipy.special

from ..._core import checks
from ..._core.blas import blas_threads
from ..._core.messages import Progress
from ..._core.seeds import generator
from .corrections import (
    LEVEL,
    Pvalues,
    adjust,
    check_correction,
    resampled_pvalues,
    warn_if_too_few_draws,
    warn_of_floor,
)
from .draws import Draws
from .layout import Layout

FIRST_DRAWS = 1000
_MOST_DRAWS = 10**8
_MANY_TESTS = 30_000  # from which the products gain by BLAS's threads
_GROWTH = 4  # of the draws, in each further round
_NEAR_FLOOR = 10  # draws that reach the observed value; a p-value from fewer is coarse
_MOST_DRAWS_PER_TEST = 200  # at which the strictest level of FDR is no longer near the floor


class Permutable(Protocol):
    """A statistic, large where the effect is, and its values without one.

    With ``signed``, that of two groups or of one column has the sign of the effect.
    """

    draws: Draws

    @property
    def has_sign(self) -> bool: ...
    @property
    def batch_size(self) -> int: ...
    def statistic(self, draws: np.ndarray, /, signed: bool = False) -> np.ndarray: ...
    def critical(self, pvalue: float) -> np.ndarray: ...
    def subset(self, tests: np.ndarray) -> "Permutable": ...


class Resampling(NamedTuple):
    """The arguments that the permutation tests share."""

    correction: str | None
    threshold: float
    n_permutations: int | None
    rng: np.random.Generator
    tail: int = 0

    @classmethod
    def check(
        cls, correction: Any, threshold: Any, n_draws: Any, seed: Any, tail: Any
    ) -> "Resampling":
        n_draws = None if n_draws is None else checks.integer("n_permutations", n_draws, 1, np.inf)
        tail = checks.option("tail", tail, [0, 1, -1])
        return cls(*check_correction(correction, threshold), n_draws, generator(seed), tail)

    def pvalues(self, design: Permutable, layout: Layout, approximate: np.ndarray) -> Pvalues:
        """Permute. ``approximate`` are p-values from a formula, which tell if that fell short."""
        found = self._permute(design, layout, self.n_permutations or FIRST_DRAWS, self.correction)
        if self.correction != "fdr":
            return found
        if self.n_permutations is None:
            refine(
                found.pvalue,
                lambda tests, n: self._permute(design.subset(tests), layout, n, None).pvalue,
                design.draws.is_exhausted_by,
            )
            found = Pvalues(found.pvalue, adjust(found.pvalue, "fdr"))
        scarce = "the sample" if self.n_permutations is None else "n_permutations, or the sample,"
        warn_if_too_few_draws(found.pvalue_corrected, approximate, scarce)
        return found

    def check_floor(self, least: float, scarce: str, permutes: bool = True) -> bool:
        """Warn of too few draws, or observations. Those allow p-values down to ``least``."""
        if warn_of_floor(least, scarce, "Use more of them, or look at the intervals alone."):
            return True
        if not (permutes and self.n_permutations):
            return False
        drawn = f"n_permutations={self.n_permutations}"
        return warn_of_floor(1 / (self.n_permutations + 1), drawn, "Leave that out.")

    def _permute(
        self, design: Permutable, layout: Layout, n_draws: int, correction: Any
    ) -> Pvalues:
        if (total := design.draws.count(n_draws)) > _MOST_DRAWS and self.n_permutations:
            raise ValueError(
                f"n_permutations={n_draws} would take too long. Leave it out, and as many are "
                "drawn as the correction needs."
            )
        by_sign = correction == "cluster" and layout.adjacent is not None and design.has_sign
        signed = bool(self.tail) or correction == "tfce" or by_sign
        critical = None
        if correction in ("nbs", "cluster"):  # one tail holds half of a two-sided p-value
            critical = design.critical(min(self.threshold * (2 if self.tail else 1), 1))

        def statistic(draws: np.ndarray) -> np.ndarray:
            found = design.statistic(draws, signed=signed)
            progress.advance(len(draws))
            return -found if self.tail < 0 else found

        is_large = len(layout.cells) > _MANY_TESTS
        with Progress(total + 1, "permutations") as progress, blas_threads(many=is_large):
            observed = statistic(design.draws.observed[None])[0]
            null = map(statistic, design.draws.batches(n_draws, design.batch_size, self.rng))
            return resampled_pvalues(
                observed, null, layout, correction, critical, bool(self.tail), by_sign
            )


def refine(
    pvalues: np.ndarray,
    redraw: Callable[[np.ndarray, int], np.ndarray],
    is_exhausted_by: Callable[[int], bool],
) -> None:
    """Draw more for the tests that FDR might pass if their p-values were finer; change those."""
    n_draws, tests = FIRST_DRAWS, np.arange(len(pvalues))
    most = _MOST_DRAWS_PER_TEST * len(pvalues)
    while not is_exhausted_by(n_draws) and n_draws < most:
        reached = pvalues[tests] * (n_draws + 1) - 1
        tests, reached = tests[reached < _NEAR_FLOOR], reached[reached < _NEAR_FLOOR]
        hopeful = pvalues.copy()  # the lower ends of 99 % intervals
        hopeful[tests] = scipy.special.gammaincinv(np.maximum(reached, 1e-3), 0.01) / n_draws
        undecided = (adjust(hopeful, "fdr") <= LEVEL) & (adjust(pvalues, "fdr") > LEVEL)
        if not undecided[tests].any():
            return
        n_draws *= _GROWTH  # all anew, as the earlier draws chose these tests for being low
        pvalues[tests] = redraw(tests, n_draws)
