"""Tests over epochs and subjects, for every link or graph metric."""

from .._core.results.subjects import stack
from ._above_chance import above_chance
from ._baseline import apply_baseline
from ._compare import compare
from ._concatenate import concatenate
from ._decompose import decompose
from ._glm import glm
from ._select import select
from ._separation import separation
from ._spans import compare_spans
from ._surrogate_test import surrogate_test

__all__ = [
    "above_chance",
    "apply_baseline",
    "compare",
    "compare_spans",
    "concatenate",
    "decompose",
    "glm",
    "select",
    "separation",
    "stack",
    "surrogate_test",
]
