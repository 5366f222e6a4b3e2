"""Read-outs of time-shifted maps, after Zhao et al. (2017).

They take the result of :func:`~mne_fastfc.time_shifted_sl` or of :func:`envelope_xcorr`; the
summaries also take a list, a dict or a stack of subjects. Their ``seed`` and ``target`` dimensions
hold the nodes that occur as such.

They also take :func:`~mne_fastfc.transfer_entropy` or :func:`~mne_fastfc.mutual_information` at a
list of delays. Its windows, or its times across trials, then stand for the onsets.
"""

from ..measures.envelope import envelope_xcorr
from ._estimate import estimate_delay
from ._summaries import delay_profile, onset_map, peak_delay, strongest_events

__all__ = [
    "delay_profile",
    "envelope_xcorr",
    "estimate_delay",
    "onset_map",
    "peak_delay",
    "strongest_events",
]
