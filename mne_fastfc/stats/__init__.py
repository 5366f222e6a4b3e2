"""Tests over epochs and subjects, for every link or graph metric."""

from ._compare import compare
from ._select import select
from ._surrogates import surrogate_test

__all__ = ["compare", "select", "surrogate_test"]
