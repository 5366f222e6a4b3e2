"""Check and clean recordings before their connectivity is computed."""

from ._align import align, channel_delays
from ._bipolar import bipolar
from ._clean import clean
from ._quality import quality

__all__ = ["align", "bipolar", "channel_delays", "clean", "quality"]
