"""The sentence of a finding names a directed link from its source to its target."""

from types import SimpleNamespace

import numpy as np
import pytest
from samples import NODES, links_around, sample_of, two_groups

from mne_fastfc.study._analysis.checking import Analysis, Checked
from mne_fastfc.study._analysis.levels import LINKS
from mne_fastfc.study._analysis.testing import findings_of, run_test
from mne_fastfc.study._report.verdicts import verdicts_table


@pytest.mark.parametrize(("seed", "target"), [("Fz", "Pz"), ("Pz", "Fz")])
def test_the_link_runs_from_its_seed_to_its_target(rng, seed, target):
    links = links_around(np.zeros(24), rng, symmetric=False)
    links[12:, NODES.index(seed), NODES.index(target), 1] += 0.2
    sample = sample_of(links, two_groups(12), method="te", correction="max")
    checked = [Checked(finding, []) for finding in findings_of(run_test(sample, "te", LINKS))]
    study = SimpleNamespace(sample=sample, analysis=Analysis(checked=checked))
    (sentence,) = verdicts_table(study, []).query("band == 'beta'").sentence
    assert "is higher in 'b' than in 'a'" in sentence
    assert f"the link from {seed} to {target} (t = " in sentence
