"""Warnings have a category, a cause and a remedy."""

import ast
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from every_measure import sl

import mne_fastfc as fc
from mne_fastfc.exceptions import ChanceWarning, DataWarning, DesignWarning, FastFCWarning
from mne_fastfc.study._wording import _TEXTS

NOISE = np.random.default_rng(0).standard_normal((8, 3, 500))
TWICE = pd.DataFrame({"subject": np.arange(8) // 2, "age": np.arange(8) ** 2})


@pytest.mark.parametrize(
    ("category", "call", "cause", "remedy"),
    [
        (DataWarning, lambda: sl(NOISE * [[1], [1], [0]]), "Flat or", "Mark them"),
        (
            ChanceWarning,
            lambda: fc.mutual_information(NOISE, sfreq=250, fmax=40),
            "At 250 Hz",
            "Pass decim",
        ),
        (
            DesignWarning,
            lambda: fc.stats.glm(NOISE[:, 0, 0], TWICE, "age", term="age"),
            "The design",
            "Pass subject",
        ),
        (FastFCWarning, lambda: fc.graph.clustering(np.full((3, 3), 2)), "Weights", "To compare"),
    ],
)
def test_warnings_carry_their_parts(category, call, cause, remedy):
    with pytest.warns(RuntimeWarning) as caught:
        call()
    for warning in caught[0].message, pickle.loads(pickle.dumps(caught[0].message)):
        assert type(warning) is category
        assert warning.cause.startswith(cause)
        assert warning.remedy.startswith(remedy)
        assert str(warning) == f"{warning.cause} {warning.remedy}"
    assert (caught[0].category, caught[0].filename) == (category, __file__)


def test_the_command_line_has_words_for_every_topic():
    trees = [ast.parse(path.read_text("utf-8")) for path in Path(fc.__file__).parent.rglob("*.py")]
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)]
    firsts = [call.args[0] for call in calls if getattr(call.func, "id", "") == "Topic"]
    named = {
        node.value for each in firsts for node in ast.walk(each) if isinstance(node, ast.Constant)
    }
    assert named == set(_TEXTS)
