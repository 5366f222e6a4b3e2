"""The methods section, as plain text."""

from importlib.metadata import version
from typing import Any

import numpy as np

from ..._core.attrs import Attrs
from ..._core.citations import cite
from ..._core.methods import METHODS
from ..._version import __version__
from ...stats._inference.corrections import LEVEL
from .._design.model import Model
from .._phrases import count, label, series
from .._results.findings import Study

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
    read = dict.fromkeys(text for facts in study.sample.facts for text in facts["reading"])
    steps = [cite(text, cited) for text in read]
    steps += [step.sentence(study.sample.facts) for step in study.settings.steps]
    bands = f"The bands were {series(map(study.sample.band_name, study.settings.bands))}."
    paragraphs = [software, " ".join([*filter(None, steps), bands])]
    paragraphs += [_measure(study, method, cited) for method in study.sample.results]
    paragraphs += [_statistics(study, study.model, cited)] if study.model and study.tests else []
    paragraphs += [_prediction(study)] if len(study.tables["prediction.tsv"]) else []
    return paragraphs, sorted(cited.values())


def _measure(study: Study, method: str, cited: dict[str, str]) -> str:
    attrs, chance = Attrs.of(study.sample.results[method][0]), study.settings.chance_of(method)
    how = _own(study, method) if method in study.settings.own else _ours(method, attrs, cited)
    if study.settings.conditions and study.settings.pools(method):
        how += " It got equally many epochs of each of a recording's conditions."
    if chance == "none":
        return f"{how} No chance level was subtracted from it."
    surrogates = f"{count(int(attrs.n_surrogates or 0), 'surrogate')} {_SURROGATES[chance]}"
    return how + cite(f" From it was subtracted the mean of {surrogates}.", cited)


def _own(study: Study, method: str) -> str:
    function = study.settings.own[method]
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
    gaussian = " It used the Gaussian copula estimator {ince2017}." * is_gaussian
    return cite(
        f"{label(method)} {{{method}}} was computed {over}, on {source}.{gaussian} Its parameters "
        f"were {'; '.join(values)}. Several values are one for each band, and decim is the factor "
        f"by which the samples were thinned.",
        cited,
    )


def _number(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(value)


def _statistics(study: Study, model: Model, cited: dict[str, str]) -> str:
    table, nouns = study.sample.table, dict.fromkeys(test.level.noun for test in study.tests)
    averaged = "run" in study.tables["recordings.tsv"] and "run" not in table
    runs = " Runs of the same session and task were averaged." * averaged
    within = (
        " Repeated recordings of a person were treated as such; effects within people were tested "
        "by flipping the signs of each person's residuals {winkler2014}."
    ) * bool(table.subject.duplicated().any())
    by = _CORRECTIONS.get(str(model.correction))
    how = "not corrected"
    if by:
        how = f"corrected over all tests and bands of each method and level by {by}"
    if model.correction in ("nbs", "tfce"):
        how += ", or where there were no links by the maximum statistic"
    made = {t.level.name: t.level.methods_sentence(study.sample, t.method) for t in study.tests}
    audited = " The same model was fitted to figures of the recordings' quality and power." * bool(
        len(study.tables["audit.tsv"])
    )
    levels = "".join(f"{sentence} " for sentence in made.values() if sentence)
    fitted = (
        f"The linear model “{model.formula}” was fitted to each {series(nouns)}, on "
        f"{count(len(table), 'observation')} of {count(table.subject.nunique(), 'participant')}, "
        f"and its term “{model.term}” was tested.{runs} "
    )
    pvalues = (
        "The two-sided p-values came from at least 1000 permutations of the residuals "
        f"{{freedman1983}}, or from all if there were fewer.{within} They were {how}, and "
        f"called significant up to {LEVEL}.{audited}"
    )
    return levels + fitted + cite(pvalues, cited)


def _prediction(study: Study) -> str:
    return (
        f"“{study.settings.predict}” was predicted by ridge regression with scikit-learn "
        f"{version('scikit-learn')}, in five repeats of a five-fold cross-validation that kept "
        "each participant in one fold. The scaling and the penalty were fitted within the folds, "
        "and the p-values came from 200 permutations."
    )
