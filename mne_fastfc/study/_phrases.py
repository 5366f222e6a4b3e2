"""Pieces of sentences."""

from typing import Any

from .._core.methods import METHODS, OFFERED


def count(number: int, noun: str) -> str:
    """Join a number and its noun."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def series(words: Any) -> str:
    """Join words as a sentence lists them."""
    *first, last = list(words)
    return f"{', '.join(first)} and {last}" if first else str(last)


def span(values: Any) -> str:
    """Give the range of some numbers, or the one that they all are."""
    low, high = min(values), max(values)
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"


def label(method: str) -> str:
    """Name a method. The user's own keep their names."""
    return METHODS[method].label.removesuffix(" (nats)") if method in OFFERED else method
