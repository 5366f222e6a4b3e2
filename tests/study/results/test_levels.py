"""What every level gets."""

import json

import numpy as np
import scipy.stats
from numpy.testing import assert_allclose
from statsmodels.api import OLS
from studies import heard, links, small_raw, with_model, write


def t_of(values):
    return scipy.stats.ttest_ind(values[1::2], values[::2]).statistic


def test_the_head_and_the_graph_are_tests_of_the_metrics(folder):
    summary = with_model(folder, methods="pli")
    for band, metrics in summary.metrics.groupby("band"):
        head = summary.tests_head.set_index("band").loc[band]
        assert_allclose(head.statistic, t_of(metrics.mean_weight.to_numpy()))
        row = summary.tests_graph.set_index(["band", "metric"]).loc[band, "clustering"]
        assert_allclose(row.statistic, t_of(metrics.clustering.to_numpy()))
        design = np.column_stack([[0, 1] * 5, np.ones(10), metrics.mean_weight])
        assert_allclose(
            row.statistic_adjusted, OLS(metrics.clustering.values, design).fit().tvalues[0]
        )


def test_regions_come_from_a_dict_or_a_file(folder):
    regions = {"=front": ["Fz", "C3"], "back": ["Cz", "Pz"]}
    found = with_model(folder, methods="pli", bands="beta", regions=regions).tests_regions
    assert found.pair.tolist() == ["=front-=front", "=front-back", "back-back"]
    values = links(folder.parent / "out")[:, [0, 4]][:, :, [1, 2]]
    assert_allclose(found.statistic[1], t_of(values.mean(axis=(1, 2, 3))))
    (table := folder.parent / "r.csv").write_text(
        "Channel;Region\nfz;=front\nC3;=front\nCz;back\nPz;Back"
    )
    (listed := folder.parent / "r.json").write_text(json.dumps(regions))
    for file in table, listed:
        summary = with_model(folder, methods="pli", bands="beta", regions=file)
        assert summary.n_computed == 0 and summary.tests_regions.equals(found)


def test_a_drive_to_the_front_is_a_flow_and_dpte_has_no_mean(source, out):
    for seed in range(10):
        write(
            source / f"{'ab'[seed % 2]}/s{seed}.fif",
            small_raw(seed, seed % 2, names=["Oz", "Fz", "Cz", "Pz"]),
        )
    summary, _ = heard(source, out, methods="dpte,te", estimator="gaussian", formula="folder")
    rows = summary.tests_head.set_index(["method", "metric"])
    assert ("dpte", "mean_weight") not in rows.index
    assert rows.statistic["te", "back_to_front"] > 5


def test_missing_channels_do_not_move_the_head(source, out):
    for seed in range(12):
        raw = small_raw(seed, linked=True)
        raw.info["bads"] = ["Cz"] * (seed % 2)
        write(source / f"{'ab'[seed % 2]}/s{seed}.fif", raw)
    summary, said = heard(source, out, formula="folder")
    assert summary.metrics.mean_weight[:6].min() > summary.metrics.mean_weight[6:].max()
    assert summary.tests_head.pvalue.item() > 0.05 and "number of channels differs" in said


def test_channels_without_places_have_no_regions(source, out):
    for seed in range(8):
        write(source / f"{'ab'[seed % 2]}/s{seed}.fif", small_raw(seed, names=list("uvwxyz")))
    summary, said = heard(source, out, formula="folder")
    assert summary.tests_regions.empty and len(summary.tests_head) == 1 and said == ""
