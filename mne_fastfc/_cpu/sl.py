"""Streams that were pickled with format 1 look for their kernel here."""

from .recurrence.sl import shared_recurrences

__all__ = ["shared_recurrences"]
