"""The methods section, as plain text."""

from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

import numpy as np

from ..._core.attrs import Attrs
from ..._core.citations import cite
from ..._core.methods import METHODS
from ..._version import __version__
from ...stats._inference.corrections import LEVEL
from .._analysis.batches import SHORTEST
from .._analysis.levels import GRAPH, HEAD, REGIONS, regions_of, some_lack_links
from .._analysis.model import Model
from .._notes import series
from .._results.study import Study
from .phrases import LEVEL_WORDS, band_name, count, label
from .preparation import steps_text

_CORRECTIONS = {
    "fdr": "the false discovery rate {benjamini1995}",
    "max": "the maximum statistic {nichols2002}",
    "nbs": "the network-based statistic {zalesky2010}, with links joined from an uncorrected p of "
    "0.01",
    "tfce": "threshold-free cluster enhancement {baggio2018}, with E = 0.4 and H = 3",
}
_SURROGATES = {
    "trials": "in which each channel had its own order of the epochs",
    "zero_lag": "that kept the correlation at zero lag, and so volume conduction, but had random "
    "phases and lags",
    "linear": "that kept all cross-spectra but had random phases {prichard1994}",
    "reversed": "in which time ran backwards {haufe2013}",
}
_PARAMETERS = [
    *("dim", "lag", "w1", "w2", "p_ref", "k", "theiler", "r", "bias", "estimator", "delay"),
    *("source_dim", "n_past", "alpha", "n_bins", "kernel", "segment", "decim"),
]


def methods_text(study: Study) -> tuple[list[str], list[str]]:
    """Return the paragraphs of a methods section, and the works that they cite."""
    cited: dict[str, str] = {}
    software = cite(
        f"The analysis used mne_fastfc {__version__}, with MNE-Python {version('mne')} "
        f"{{gramfort2013}}, NumPy {version('numpy')}, SciPy {version('scipy')} and Numba "
        f"{version('numba')}.",
        cited,
    )
    recordings = list(study.facts.values())
    read = dict.fromkeys(text for facts in recordings for text in facts.reading)
    bands = study.settings.bands
    preparation = [
        *(cite(text, cited) for text in read),
        *steps_text(study.settings.steps, recordings),
        f"The bands were {series(band_name(bands, band) for band in bands)}.",
    ]
    if study.copies:
        preparation.append(
            f"{count(len(study.copies), 'duplicate')} of recordings had been left out."
        )
    paragraphs = [software, " ".join(preparation)]
    paragraphs += [_measure(study, method, cited) for method in study.sample.results]
    if study.plan.model and study.analysis.tests:
        paragraphs.append(" ".join(_statistics(study, study.plan.model, cited)))
        paragraphs.append(" ".join(_checks(study)))
    if len(study.prediction.scores):
        paragraphs.append(_prediction(study))
    return paragraphs, sorted(cited.values())


def _measure(study: Study, method: str, cited: dict[str, str]) -> str:
    attrs = Attrs.of(study.sample.results[method][0])
    chance = study.settings.chance_of(method)
    how = (
        _own(study, method)
        if method in study.settings.user_methods
        else _ours(method, attrs, cited)
    )
    if study.settings.conditions and study.settings.pools(method):
        how += " It got equally many epochs of each of a recording's conditions."
    if chance == "none":
        return f"{how} No chance level was subtracted from it."
    surrogates = f"{count(int(attrs.n_surrogates or 0), 'surrogate')} {_SURROGATES[chance]}"
    return how + cite(f" From it was subtracted the mean of {surrogates}.", cited)


def _own(study: Study, method: str) -> str:
    function = study.settings.user_methods[method]
    return f"“{method}” was computed in each band by the authors' own function “{function}”."


def _ours(method: str, attrs: Attrs, cited: dict[str, str]) -> str:
    values = [
        f"{name} = {', '.join(_number(v) for v in np.ravel(attrs[name]))}"
        for name in _PARAMETERS
        if name in attrs
    ]
    source = "signals that were band-passed by MNE's default zero-phase FIR filter"
    if attrs.segment is not None:
        source = "the spectra of half-overlapping Hann segments"
    over = "from all epochs together" if METHODS[method].pooled else "in each epoch, and averaged"
    is_gaussian = str(attrs.estimator) == "gaussian"
    gaussian = " It used the Gaussian copula estimator {ince2017}." if is_gaussian else ""
    return cite(
        f"{label(method)} {{{method}}} was computed {over}, on {source}.{gaussian} Its parameters "
        f"were {'; '.join(values)}. Several values are one for each band, and decim is the factor "
        f"by which the samples were thinned.",
        cited,
    )


def _number(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(value)


def _statistics(study: Study, model: Model, cited: dict[str, str]) -> Iterator[str]:
    tests = study.analysis.tests
    table = study.sample.table
    metrics = {metric for test in tests if test.level is HEAD for metric in test.rows.metric}
    if "mean_weight" in metrics:
        yield "For the whole head, all links were averaged."
    if "back_to_front" in metrics:
        yield (
            "The flow from back to front was the mean difference between the forward and the "
            "backward links."
        )
    if by_region := [test for test in tests if test.level is REGIONS]:
        regions = regions_of(study.sample.stacked(by_region[0].method), study.sample.sensors)
        listed = "; ".join(
            f"{name}: {', '.join(nodes)}" for name, nodes in regions.items() if nodes
        )
        yield f"The links were also averaged within and between these regions ({listed})."
    averaged = (test for test in tests if test.level in (HEAD, REGIONS))
    if any(some_lack_links(study.sample.stacked(test.method)) for test in averaged):
        yield (
            "For those means, a link that a recording lacked was filled in with the others' mean "
            "for it, plus that recording's mean distance from the others."
        )
    if of_graphs := [test.rows for test in tests if test.level is GRAPH]:
        yield "Graph metrics were computed with negative weights set to 0."
        if any(rows.filter(["pvalue_adjusted"]).notna().any(axis=None) for rows in of_graphs):
            yield "They were tested again with the mean of all links as a covariate."
    nouns = dict.fromkeys(LEVEL_WORDS[test.level.name].noun for test in tests)
    yield (
        f"The linear model “{model.formula}” was fitted to each {series(nouns)}, on "
        f"{count(len(table), 'observation')} of {count(table.subject.nunique(), 'participant')}, "
        f"and its term “{model.term}” was tested."
    )
    if study.done.groupby("observation").path.nunique().max() > 1:
        yield "Runs of the same session and task were averaged."
    how = "permutations of the residuals {freedman1983}"
    if study.sample.design.is_within or model.against_zero or not model.equal_var:
        how = "flips of the signs of each person's residuals {winkler2014}"
    how = cite(how, cited)
    yield f"The two-sided p-values came from at least 1000 {how}, or from all if there were fewer."
    if table.subject.duplicated().any():
        yield "The observations of one person were treated as repeated measures."
    if not model.equal_var:
        yield "The variances were not assumed to be equal."
    corrected = "not corrected"
    if by := _CORRECTIONS.get(str(model.correction)):
        corrected = f"corrected over all tests and bands of each method and level by {by}"
    if model.correction in ("nbs", "tfce"):
        corrected += ", or where there were no links by the maximum statistic"
    yield cite(f"The p-values were {corrected}, and called significant up to {LEVEL}.", cited)


def _checks(study: Study) -> Iterator[str]:
    checked = [entry for entry in study.analysis.checked if not entry.failures]
    if len(study.analysis.audit):
        yield "The same model was fitted to figures of the recordings' quality and power."
    if any(entry.with_figure for entry in checked):
        yield "Each finding was tested again with each figure that differed as a covariate."
    if any(entry.has_room_for_batches for entry in checked):
        order = "dates" if study.sample.order.by_date else "labels"
        yield (
            f"For each finding, the run of {SHORTEST} or more people that differed most from "
            f"the rest of its group was sought in the order of their {order}, and tested by "
            "shuffling that order."
        )
    if any(entry.batch for entry in checked):
        yield "Where such a run was significant, the finding was tested again without it."
    if any(entry.person for entry in checked):
        yield "Findings over the whole head were tested again without single people."


def _prediction(study: Study) -> str:
    return (
        f"“{study.plan.predict}” was predicted by ridge regression with scikit-learn "
        f"{version('scikit-learn')}, in five repeats of a five-fold cross-validation that kept "
        "each participant in one fold. The scaling and the penalty were fitted within the folds, "
        "and the p-values came from 200 permutations."
    )
