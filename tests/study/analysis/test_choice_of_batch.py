"""Of several batches, the one that a finding misses most counts."""

import numpy as np
import pytest
from samples import links_around, sample_of, two_groups

from mne_fastfc.study._analysis.checking import Analysis, check_findings
from mne_fastfc.study._analysis.levels import HEAD
from mne_fastfc.study._analysis.testing import run_test


@pytest.mark.parametrize("raised", [range(15, 23), range(22, 30)])
def test_a_run_at_one_end_is_blamed_and_not_its_counterpart(rng, raised):
    means = 0.003 * np.resize([1, -1, 0], 30) + 0.05 * np.isin(np.arange(30), raised)
    sample = sample_of(links_around(means, rng), two_groups(15))
    findings = check_findings(run_test(sample, "pli", HEAD), sample, Analysis().differing)
    (checked,) = (each for each in findings if each.finding.band == "alpha")
    assert checked.batch.people == [f"p{n}" for n in raised]
    assert checked.without_batch.is_gone
