"""The report: ``prose`` has its sentences, ``figures`` its pictures, and ``page`` joins them."""

from .contents import Contents
from .page import as_page
from .prose import findings

__all__ = ["Contents", "as_page", "findings"]
