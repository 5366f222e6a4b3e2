"""Run a permutation test, for as long as its correction needs."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
import scipy.special

from .._core import checks
from .._core.seeds import generator
from ._corrections import LEVEL, adjust, check_correction, resampled_pvalues
from ._layout import Layout

_FIRST_DRAWS = 1000
_GROWTH = 4  # of the draws, in each further round
_NEAR_FLOOR = 10  # draws that reach the observed value; a p-value from fewer is coarse
_MOST_DRAWS_PER_TEST = 200  # at which the strictest level of FDR is no longer near the floor


class Permutable(Protocol):
    """A statistic, large where the effect is, and its values without one."""

    def statistic(self) -> np.ndarray: ...
    def null(self, n_draws: int, rng: np.random.Generator) -> Iterator[np.ndarray]: ...
    def critical(self, pvalue: float) -> np.ndarray: ...
    def subset(self, tests: np.ndarray) -> "Permutable": ...
    def is_exhausted_by(self, n_draws: int) -> bool: ...


class Resampling(NamedTuple):
    """The arguments that the permutation tests share."""

    correction: str | None
    threshold: float
    n_permutations: int | None
    rng: np.random.Generator

    @classmethod
    def check(cls, correction: Any, threshold: Any, n_draws: Any, seed: Any) -> "Resampling":
        n_draws = None if n_draws is None else checks.integer("n_permutations", n_draws, 1)
        return cls(*check_correction(correction, threshold), n_draws, generator(seed))

    def pvalues(self, design: Permutable, layout: Layout) -> tuple[np.ndarray, np.ndarray]:
        """Return the p-values, and the corrected ones."""
        null = design.null(self.n_permutations or _FIRST_DRAWS, self.rng)
        critical = design.critical(self.threshold)
        pvalues, corrected = resampled_pvalues(
            design.statistic()[0], null, layout, self.correction, critical
        )
        if self.correction == "fdr" and self.n_permutations is None:
            self._refine(design, layout, pvalues)
        return pvalues, adjust(pvalues, self.correction) if corrected is None else corrected

    def _refine(self, design: Permutable, layout: Layout, pvalues: np.ndarray) -> None:
        """Draw more for the tests that FDR might pass if their p-values were finer."""
        n_draws, tests = _FIRST_DRAWS, np.arange(len(pvalues))
        while not design.is_exhausted_by(n_draws) and n_draws < _MOST_DRAWS_PER_TEST * len(pvalues):
            reached = pvalues[tests] * (n_draws + 1) - 1
            tests, reached = tests[reached < _NEAR_FLOOR], reached[reached < _NEAR_FLOOR]
            hopeful = pvalues.copy()  # the lower ends of 99 % intervals
            hopeful[tests] = scipy.special.gammaincinv(np.maximum(reached, 1e-3), 0.01) / n_draws
            undecided = (adjust(hopeful, "fdr") <= LEVEL) & (adjust(pvalues, "fdr") > LEVEL)
            if not undecided[tests].any():
                return
            n_draws, few = n_draws * _GROWTH, design.subset(tests)
            # Anew, as the earlier draws chose these tests for being low.
            null = few.null(n_draws, self.rng)
            pvalues[tests] = resampled_pvalues(few.statistic()[0], null, layout, None, None)[0]
