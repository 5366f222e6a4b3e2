import mne
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.metrics import roc_auc_score

import mne_fastfc as fc
from mne_fastfc.exceptions import DesignWarning
from mne_fastfc.stats import glm, separation

NODES = [f"A{n}" for n in range(1, 11)]


def metric(values, nodes=NODES):
    return xr.DataArray(
        values, {"node": nodes}, ["freqs", "node", "times"] if np.ndim(values) > 1 else "node"
    )


@given(st.integers(0, 10**6))
def test_equals_scikit_learn_with_ties_and_gaps(seed):
    rng = np.random.default_rng(seed)
    values = rng.integers(0, 5, (2, 10, 3)).astype(float)
    values[:, 2:][rng.random((2, 8, 3)) < 0.2] = np.nan
    truth = np.isin(NODES, ["A1", "A4", "A9"])
    area = separation(metric(values), ["A9", "a1", "POL A04"])
    assert area.dims == ("freqs", "times")
    for band, time in np.ndindex(2, 3):
        known = ~np.isnan(own := values[band, :, time])
        assert_allclose(area[band, time], roc_auc_score(truth[known], own[known]))
    for marks in truth, pd.Series(truth, NODES)[::-1], metric(truth)[::-1], {"A1", "A4", "A9"}:
        assert separation(metric(values), marks).equals(area)


def test_a_contact_marks_its_pairs():
    pairs = metric([4.0, 3.0, 1.0, 2.0], ["A1-A2", "A2-A3", "A3-A4", "A11-A12"])
    assert separation(pairs, "A2") == 1
    assert separation(pairs, ["A1"]) == 1
    assert separation(pairs, ["A3-A4"]) == 0
    assert separation(pairs.where(pairs > 1), "A4").isnull()


def patient(rng, shaft, sfreq):
    """Return the strength of contacts, of which the first three share a signal, and those."""
    names = [f"{shaft}{n}" for n in range(1, rng.integers(8, 12))]
    x = rng.standard_normal((3, len(names), 2 * sfreq))
    x[:, :3] += rng.standard_normal((3, 1, 2 * sfreq))
    epochs = mne.EpochsArray(x, mne.create_info(names, sfreq, "seeg"))
    con = fc.correlation(epochs, fmin=10, fmax=40, decim="auto")
    return fc.graph.strength(con, negative="abs"), names[:3]


def test_patients_with_their_own_implants_go_to_glm(rng):
    patients = {
        f"p{n}": patient(rng, shaft, 250 * (1 + n % 2)) for n, shaft in enumerate("ABCDEFG")
    }
    metrics, marks = ({k: each[part] for k, each in patients.items()} for part in (0, 1))
    areas = separation(metrics, dict(reversed(marks.items())))
    assert areas.dims == ("subject", "epoch")
    assert_allclose(areas.sel(subject="p3"), separation(*patients["p3"]))
    assert_allclose(separation(list(metrics.values()), list(marks.values())), areas)
    table = pd.DataFrame({"subject": list(patients)})
    with pytest.warns(DesignWarning, match="0.5 by chance.*less 0.5"):
        glm(areas, table, "1", term="Intercept")
    tested = glm(areas - 0.5, table, "1", term="Intercept", correction=None)
    assert (tested.coefficient > 0.45, tested.pvalue) == (True, 2 / 128)
    metrics["p1"] = metrics["p1"].assign_attrs(fmin=8.0)
    with pytest.raises(ValueError, match="differ in fmin"):
        separation(metrics, marks)


def test_refusals(rng, epochs):
    values = metric(rng.random(10))
    for given_metric, marked, message in [
        (values, ["A1", "B7"], "marked names B7, which the metric lacks. Its nodes are A1"),
        ({"x": values}, {"x": ["B7"]}, "B7, which the metric of patient x lacks"),
        ({"x": values, "y": values}, {"x": ["A1"]}, "no entry for y"),
        ({"x": values, "y": values}, ["A1", "A2"], "needs the contacts of each"),
        (values, NODES, "All of the nodes"),
        (values, [], "None of the nodes"),
        (values, [True, False], "has 2 values, but the metric has 10 nodes"),
        (fc.correlation(epochs), ["Cz"], r"Pass graph.strength\(con\)"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            separation(given_metric, marked)


def test_the_real_onset_zone(clinical):
    raw, marked = clinical.seizure_ecog()
    strength = fc.graph.strength(fc.correlation(raw, window=1), negative="abs")
    matrix = abs(np.corrcoef(raw.get_data(start=1000, stop=2000)))
    expected = roc_auc_score(np.isin(raw.ch_names, marked), matrix.sum(axis=0))
    assert_allclose(separation(strength, marked)[0, 1], expected)


def test_odd_names_and_values():
    grid = metric([1.0, 4.0, 2.0, 3.0], ["G1-G2", "G2-G3", "G3-G4", "G4-G5"])
    assert separation(grid, "G2") == 0.5
    assert separation(metric([np.inf, 1, np.nan, np.nan], list("abcd")), "a") == 1
    assert separation(metric([1.0, 2, 3, 4], list("0123")), np.array([0, 0, 1, 1])) == 1
