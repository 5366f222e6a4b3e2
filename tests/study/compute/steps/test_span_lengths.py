"""How many epochs fit into the span of an event."""

import pandas as pd
import pytest

from mne_fastfc.study._compute.steps.spans import within_spans


@pytest.mark.parametrize(
    ("length", "starts"),
    [(4.1 - 0.1, [10, 210]), (4.01, [10, 210]), (3.99, [10])],  # the first is just below 4.0
)
def test_a_span_is_rounded_to_the_nearest_sample(length, starts):
    events = pd.DataFrame({"start": [10], "length": [length], "condition": ["rest"]})
    assert within_spans(events, 200, 100.0).start.tolist() == starts
