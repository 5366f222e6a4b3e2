"""The sentences of a report, as plain text."""

import re
from importlib.metadata import version
from typing import Any

import numpy as np

from ..._core.citations import cite
from ..._core.methods import METHODS
from ..._core.results.mixing import doubtful_share
from ..._version import __version__
from ...stats._inference.corrections import LEVEL
from .contents import Contents, label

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
    "dim",
    "lag",
    "w1",
    "w2",
    "p_ref",
    "k",
    "theiler",
    "r",
    "bias",
    "estimator",
    "delay",
    "source_dim",
    "n_past",
    "alpha",
    "n_bins",
    "segment",
    "decim",
]


def count(number: int, noun: str) -> str:
    """Join a number and its noun."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def series(words: Any) -> str:
    """Join words as a sentence lists them."""
    *first, last = list(words)
    return f"{', '.join(first)} and {last}" if first else str(last)


def findings(study: Contents) -> list[str]:
    """Say what was analysed, and what was found."""
    n_done, n_all = len(study.facts), len(study.entries)
    people = study.recordings.subject[study.recordings.status == "done"].nunique()
    whose = f", from {count(people, 'participant')}"
    known = study.model is not None or people < n_done  # or else each file may be the same person's
    share = "All" if n_done == n_all else f"{n_done} of the"
    said = [f"{share} {count(n_all, 'recording')} could be analysed{whose * known}."]
    if study.model is None:
        return [*said, "Nothing was tested, as no formula was given."]
    said += [_finding(study, method) for method in study.settings.methods]
    if study.tested:
        said.append(_family(study))
    return said


def _finding(study: Contents, method: str) -> str:
    assert study.model is not None
    if method not in study.tested:
        return f"{label(method)} could not be tested."
    found, total = study.significant(method), int(np.sum(study.tests.method == method))
    if found.empty:
        return (
            f"{label(method)}: no link shows an effect of {study.model.term} "
            f"({count(total, 'test')}). That does not prove that there is none."
        )
    bands = [
        f"{n} in {study.band_name(band)}"
        for band in study.settings.bands
        if (n := np.sum(found.band == band))
    ]
    sentences = [
        f"{label(method)}: {len(found)} of {total} tests show{'s' if len(found) == 1 else ''} an "
        f"effect of {study.model.term}: {series(bands)}.",
        _direction(study, method, found),
        _mixing(study.tested[method]),
    ]
    return " ".join(filter(None, sentences))


def _mixing(tested: Any) -> str:
    if not doubtful_share(tested.attrs, tested.pvalue_corrected <= LEVEL):
        return ""
    return "Volume conduction can explain this, so it is no evidence of coupling between regions."


def _direction(study: Contents, method: str, found: Any) -> str:
    columns = study.tested[method].attrs["tested_columns"]
    if len(columns) > 1 or METHODS[method].signed or ":" in columns[0]:
        return ""
    higher, level = (
        int(np.sum(found.statistic > 0)),
        re.fullmatch(r".*\[T\.(.*)\]", columns[0], re.DOTALL),
    )
    sides = [
        f"{word} in {n}" for word, n in (("higher", higher), ("lower", len(found) - higher)) if n
    ]
    verdict = series(sides) + " of them" if len(sides) > 1 else sides[0].split()[0]
    if columns[0] == "Intercept":
        return f"Compared with 0, the value is {verdict}."
    if level is None:
        return f"Where {columns[0]} is larger, the value is {verdict}."
    assert study.model is not None
    levels = [
        set(map(str, study.design[name])) for name in study.model.columns if name in columns[0]
    ]
    other = next(
        (each - {level[1]} for each in levels if level[1] in each and len(each) == 2), None
    )
    return (
        f"Compared with {repr(min(other)) if other else 'the other level'}, the value for "
        f"{level[1]!r} is {verdict}."
    )


def _family(study: Contents) -> str:
    assert study.model is not None
    n_methods, n_bands = len(study.tested), len(study.settings.bands)
    tested = f"{count(n_methods, 'method')} and {count(n_bands, 'band')} were tested."
    if study.model.correction is None:
        return (
            f"{tested} The p-values are not corrected, so one test in twenty is significant "
            "by chance."
        )
    across = " They are not corrected for trying several methods." if n_methods > 1 else ""
    sets = (
        " A p-value holds for a connected set of links, and not for any one of them."
        if study.model.correction == "nbs"
        else ""
    )
    return (
        f"{tested} The p-values are corrected over all links and bands of a method.{across}{sets}"
    )


def methods_text(study: Contents) -> tuple[list[str], list[str]]:
    """Return the paragraphs of a methods section, and the works that they cite."""
    cited: dict[str, str] = {}
    software = cite(
        f"The analysis used mne_fastfc {__version__}, with MNE-Python {version('mne')} "
        f"{{gramfort2013}}, NumPy {version('numpy')}, SciPy {version('scipy')} and Numba "
        f"{version('numba')}.",
        cited,
    )
    if study.entries[0].recording.root:
        software += cite(
            f" The recordings were read with MNE-BIDS {version('mne-bids')} {{appelhoff2019}}.",
            cited,
        )
    measures = [
        _measure(study, method, cited) for method, results in study.observed.items() if results
    ]
    paragraphs = [
        software,
        _preparation(study),
        *measures,
        *([_statistics(study, cited)] if study.tested else []),
    ]
    return paragraphs, sorted(cited.values())


def _span(values: Any) -> str:
    return (
        f"{min(values):g}" if min(values) == max(values) else f"{min(values):g} to {max(values):g}"
    )


def _preparation(study: Contents) -> str:
    cleaning, facts = study.settings.cleaning, study.facts
    reference = {
        None: "kept their reference",
        "average": "were referenced to the average of the electrodes",
    }
    limit = (
        f", or if an electrode spanned more than {cleaning.reject:g} µV" if cleaning.reject else ""
    )
    return (
        f"The recordings {'were resampled to' if cleaning.resample else 'were sampled at'} "
        f"{facts[0]['sfreq']:g} Hz, and "
        f"{reference.get(cleaning.reference, f'were referenced to {cleaning.reference}')}. They "
        f"were analysed in epochs of {facts[0]['duration']:.3g} s. An epoch was dropped if it "
        f"overlapped a span marked as bad, or held padding, dropouts or clipping{limit}. No other "
        f"artefacts were removed here. That left {_span([each['epochs_used'] for each in facts])} "
        f"epochs and {_span([len(each['channels']) for each in facts])} channels in each "
        f"recording. The bands were {series(map(study.band_name, study.settings.bands))}."
    )


def _measure(study: Contents, method: str, cited: dict[str, str]) -> str:
    attrs, chance = study.observed[method][0].attrs, study.settings.chance_of(method)
    values = [
        f"{name} = {', '.join(_number(v) for v in np.ravel(attrs[name]))}"
        for name in _PARAMETERS
        if name in attrs
    ]
    source = (
        "the spectra of half-overlapping Hann segments"
        if "segment" in attrs
        else "signals that were band-passed by MNE's default zero-phase FIR filter"
    )
    over = "from all epochs together" if METHODS[method].pooled else "in each epoch, and averaged"
    gaussian = (
        " It used the Gaussian copula estimator {ince2017}."
        if attrs.get("estimator") == "gaussian"
        else ""
    )
    subtracted = (
        "No chance level was subtracted from it."
        if chance == "none"
        else (
            "From it was subtracted the mean of "
            f"{count(int(attrs['n_surrogates']), 'surrogate')} {_SURROGATES[chance]}."
        )
    )
    return cite(
        f"{label(method)} {{{method}}} was computed {over}, on {source}.{gaussian} Its parameters "
        f"were {'; '.join(values)}. Several values are one for each band, and decim is the factor "
        f"by which the samples were thinned. {subtracted}",
        cited,
    )


def _number(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(value)


def _statistics(study: Contents, cited: dict[str, str]) -> str:
    assert study.model is not None
    model, repeated = study.model, study.design.subject.duplicated().any()
    runs = (
        " Runs of the same session and task were averaged."
        if "run" in study.recordings and "run" not in study.design
        else ""
    )
    within = (
        " Repeated recordings of a person were treated as such; effects within people were tested "
        "by flipping the signs of each person's residuals {winkler2014}."
        if repeated
        else ""
    )
    how = (
        f"corrected over the links and bands of each method by {_CORRECTIONS[model.correction]}"
        if model.correction
        else "not corrected"
    )
    return (
        f"The linear model “{model.formula}” was fitted to each link, on "
        f"{count(len(study.design), 'observation')} of "
        f"{count(study.design.subject.nunique(), 'participant')}, and its term “{model.term}” was "
        f"tested.{runs} "
    ) + cite(
        "The two-sided p-values came from at least 1000 permutations of the residuals "
        f"{{freedman1983}}, or from all if there were fewer.{within} They were {how}, and called "
        f"significant up to {LEVEL}.",
        cited,
    )
