"""What every level gets."""

import numpy as np
import pandas as pd
import scipy.stats
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from studies import with_model

import mne_fastfc as fc
from mne_fastfc.study._levels import LEVELS, Level


class Strengths(Level):
    noun, file, labels = "node", "tests_nodes.tsv", ("node",)

    def reduce(self, results, sample):
        return fc.graph.strength(results, negative="abs")

    def figure(self, test, sample):
        return Figure(), "A picture of nodes."


def test_a_listed_level_is_tested_written_and_told(folder):
    LEVELS.append(Strengths())
    try:
        summary = with_model(folder, methods="pli", correction="nbs")  # which needs links
    finally:
        LEVELS.pop()
    found = pd.read_csv(folder.parent / "out/tests_nodes.tsv", sep="\t")
    links = np.array(
        [con.get_data("dense") for con in fc.study.read(summary.report.parent)[1]["pli"]]
    )
    strengths = np.nansum(abs(links) * (1 - np.eye(6))[..., None], axis=1).reshape(
        10, -1, order="F"
    )
    assert_allclose(found.statistic, scipy.stats.ttest_ind(strengths[1::2], strengths[::2])[0])
    assert "By node, " in summary.findings[1]
    assert "A picture of nodes." in summary.report.read_text("utf-8")
