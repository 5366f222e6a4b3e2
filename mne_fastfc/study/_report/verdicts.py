"""Each finding as a sentence, with a verdict on whether to believe it."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from ..._core.results.mixing import doubtful_share
from ...stats._inference.corrections import LEVEL
from .._analysis.batches import Batch
from .._analysis.checking import Checked
from .._analysis.levels import GRAPH, HEAD, LEVELS, LINKS
from .._analysis.sample import Sample
from .._analysis.testing import Finding, Left
from .._notes import Doubt, series
from .._results.study import Study
from .confounds import figure_named
from .phrases import HEAD_METRICS, LEVEL_WORDS, band_name, label, number, pvalue

COLUMNS = ["method", "band", "level", "sentence", "verdict", "reason"]
#: As the report and the terminal say them, the gravest first.
VERDICTS = {"doubtful": "Do not trust it", "unchecked": "It is unchecked", "holds": "It holds"}
#: The parts of the analysis, by what could not be done if they fail.
PARTS = {
    "test": "A test could not be made",
    "prediction": "A prediction could not be made",
    "reliability": "The reliability could not be computed",
    "audit": "The quality of the recordings could not be compared",
    "covariate": "A test could not be repeated with a figure of quality allowed for",
    "batches": "The search for batches of people could not be made",
    "single people": "A test could not be repeated without single people",
    "mean weight": "The graph metrics could not be tested with the mean of all links allowed for",
    "copies": "The search for copies among the recordings could not be made",
}


def verdicts_table(study: Study, doubts: list[Doubt]) -> pd.DataFrame:
    """Return a row for each finding: the gravest doubt first, and among equals the head."""
    ranked = []
    for checked in study.analysis.checked:
        test, band, rows = checked.finding
        objections = _objections(checked, study, doubts)
        failed = dict.fromkeys(f"{PARTS[failure.part]}." for failure in checked.failures)
        verdict = "unchecked" if failed else "doubtful" if objections else "holds"
        reason = _what_it_survived(checked, study)
        if verdict != "holds":
            reason = " ".join([*failed, *objections.values(), _mirroring(checked)]).strip()
        gravity = min(objections, default=len(_GRAVITY) + (not failed))
        rank = gravity, LEVELS.index(test.level), rows.pvalue_corrected.min()
        sentence = _sentence(checked.finding, study.sample)
        ranked.append((rank, (test.method, band, test.level.name, sentence, verdict, reason)))
    return pd.DataFrame([row for _, row in sorted(ranked, key=lambda two: two[0])], columns=COLUMNS)


def in_words(verdicts: pd.DataFrame) -> list[str]:
    """Put each row on one line."""
    return [
        f"{row.sentence} {VERDICTS[row.verdict]}. {row.reason}" for row in verdicts.itertuples()
    ]


def _sentence(finding: Finding, sample: Sample) -> str:
    test, band, rows = finding
    first = rows.iloc[0]
    numbers = f"{'t' if test.is_t_test else 'F'} = {number(first.statistic)}, "
    numbers += (
        f"{'corrected ' if test.model.correction else ''}p = {pvalue(first.pvalue_corrected)}"
    )
    start = f"In {band_name(sample.bands, band)}, "
    method = label(test.method, begins=False)
    n_rising = int(np.sum(rows.statistic > 0))
    surest = finding._replace(rows=rows[:1])
    means = [
        f"{row.group}: mean {number(row.mean)}, SD {number(row.sd)}, n = {row.n}"
        for row in sample.describe(surest.values()).itertuples()
    ]
    effect = f"{_effect(finding, sample, first.statistic > 0)} ({'; '.join([*means, numbers])})"
    if test.level is HEAD and first.metric == "mean_weight":
        return f"{start}{method}, averaged over all links, {effect}."
    if test.level is HEAD:
        return f"{start}the {HEAD_METRICS[first.metric]}, by {method}, {effect}."
    among = f"of the {np.sum(test.distinct.band == band)} {LEVEL_WORDS[test.level.name].nouns}"
    example = f"{'That' if len(rows) == 1 else 'The surest'} is {_name_of(finding)}"
    if test.traits.one_value_per_pair and not test.traits.undirected and test.level is not GRAPH:
        return (
            f"{start}{method} shows an effect of {test.model.term} for {len(rows)} {among}. "
            f"{example}, which {effect}. This measure tells which side leads, so a value that is "
            "higher in one direction is lower in the other."
        )
    counts = {True: n_rising, False: len(rows) - n_rising}
    by_words: Counter[str] = Counter()
    for rises, n in counts.items():
        by_words[_effect(finding, sample, rises)] += n
    effects = [f"{words} for {n}" for words, n in by_words.items() if n]
    sentence = f"{start}{method} {', and '.join(effects)} {among}."
    return f"{sentence} {example} ({numbers}).{_beyond_the_mean(finding)}"


def _effect(finding: Finding, sample: Sample, is_rising: bool) -> str:
    """Say what a positive or a negative coefficient means."""
    test = finding.test
    term = test.model.term
    groups = sample.groups
    if sample.against_zero:
        return "is above 0" if is_rising else "is below 0"
    if ":" in term:
        return f"shows an interaction of {series(term.split(':'))}"
    if not test.is_t_test:
        return f"differs with {term}"
    if groups.quantity is not None or len(groups.names) != 2:
        return f"{'rises' if is_rising else 'falls'} with {term}"
    codes = pd.Series(sample.design.tested[:, 0]).groupby(groups.codes).mean().to_numpy()
    low, high = (groups.names[n] for n in np.argsort(codes if is_rising else -codes))
    adjusted = " once the other terms are allowed for" if sample.design.others.shape[1] > 1 else ""
    return f"is higher in {high!r} than in {low!r}{adjusted if test.level is HEAD else ''}"


def _name_of(finding: Finding) -> str:
    """Name the thing of its first row."""
    first = finding.rows.iloc[0]
    if finding.test.level is GRAPH:
        return f"the {first.metric.replace('_', ' ')}"
    if finding.test.level is not LINKS:
        one, _, other = first.pair.partition(" → ")
        return f"the mean within {one}" if one == other else str(first.pair)
    if finding.test.traits.undirected:
        return f"{first.seed} with {first.target}"
    return f"the link from {first.seed} to {first.target}"


def _beyond_the_mean(finding: Finding) -> str:
    adjusted = finding.test.rows.get("pvalue_adjusted")
    if adjusted is None or adjusted[finding.rows.index].isna().all():
        return ""
    if len(left := finding.rows.metric[adjusted[finding.rows.index] <= LEVEL]):
        names = series(f"the {metric.replace('_', ' ')}" for metric in left)
        return f" The mean of all links does not explain the effect on {names}."
    return " The mean of all links can explain this, so it says nothing of the network's shape."


#: The kinds of objection, the gravest first.
_GRAVITY = "batch", "person", "figure", "study", "mixing"


_UNDERMINING = re.compile("varianc|intercept", re.IGNORECASE)  # among the warnings of a test


def _objections(checked: Checked, study: Study, doubts: list[Doubt]) -> dict[int, str]:
    """Return the reasons not to trust a finding, by their gravity."""
    test, band, _ = checked.finding
    reasons = dict.fromkeys(_GRAVITY, "")
    if checked.batch and checked.without_batch and checked.without_batch.is_gone:
        people = batch_name(checked.batch, study.sample)
        reasons["batch"] = f"It disappears without {people} ({_again(checked.without_batch)})."
    if (person := checked.person) and person.left.is_gone and person.stands_out:
        reasons["person"] = (
            f"It disappears without one person, {person.person} ({_again(person.left)})."
        )
    if checked.explained_by:
        reasons["figure"] = _goes_with(checked, checked.explained_by)
    elif checked.inseparable:
        words = dict.fromkeys(f"the {figure_named(name).words}" for name in checked.inseparable)
        reasons["figure"] = f"It cannot be told apart from the large difference in {series(words)}."
    of_study = [doubt.note for doubt in doubts if doubt.can_explain(test.method, band)]
    of_test = [
        warning.cause
        for method, level, warning in study.analysis.warnings
        if (method, level) == (test.method, test.level.name) and _UNDERMINING.search(warning.cause)
    ]
    reasons["study"] = " ".join([*(note.cause for note in of_study), *of_test])
    in_band = test.tested.freqs == test.tested.freqs[test.bands.index(band)]
    if doubtful_share(test.tested, in_band):
        reasons["mixing"] = (
            "Volume conduction can explain this, so it is no evidence of coupling between regions."
        )
    return {rank: reason for rank, reason in enumerate(reasons.values()) if reason}


def _goes_with(checked: Checked, variables: list[str]) -> str:
    left = {figure_named(name).words: checked.with_figure[name] for name in variables}
    figures = [f"the {words} ({_again(rest)})" for words, rest in left.items()]
    return (
        f"It disappears when the test allows for {' or '.join(figures)}, which "
        f"differ{'s' * (len(figures) == 1)} with {checked.finding.test.model.term} too."
    )


def _mirroring(checked: Checked) -> str:
    """Name the figures that take a finding away only because they mirror the tested term."""
    gone = [name for name, left in checked.with_figure.items() if left.is_gone]
    if not gone or checked.explained_by or checked.inseparable:
        return ""
    term = checked.finding.test.model.term
    figures = series(dict.fromkeys(f"the {figure_named(name).words}" for name in gone))
    return (
        f"No other explanation was found, although a test that allows for {figures} does not show "
        f"it. That follows {term} too closely for such a test, and a true link can itself cause "
        f"it. Apart from {term}, the finding was not seen to vary with it."
    )


def _again(left: Left) -> str:
    if np.isnan(left.pvalue):
        return "then nothing is left to compare"
    if left.n_tests == 1:
        return f"then p = {pvalue(left.pvalue)}"
    return f"then {left.n_left} of the {left.n_tests} remain{'s' * (left.n_left == 1)}"


def batch_name(batch: Batch, sample: Sample) -> str:
    """Name a run of people by its ends."""
    among = "" if batch.group is None else f" of {batch.group!r}"
    order = " in the order of their dates" if sample.order.by_date else ""
    return (
        f"the {len(batch.people)} people {batch.people[0]} to {batch.people[-1]}{among}{order}, "
        f"who differ from the rest{among} with p = {pvalue(batch.pvalue)}"
    )


def _what_it_survived(checked: Checked, study: Study) -> str:
    sentences = []
    if mirroring := _mirroring(checked):
        sentences.append(mirroring)
    elif checked.with_figure:
        sentences.append("It remains when the test allows for each figure of quality that differs.")
    elif len(study.analysis.audit):
        sentences.append("No difference in the quality of the recordings was found.")
    if checked.batch:
        sentences.append(f"It remains without {batch_name(checked.batch, study.sample)}.")
    elif checked.has_room_for_batches:
        sentences.append("No batch of people was found.")
    else:
        sentences.append("The groups are too small to look for batches.")
    if (person := checked.person) and person.left.is_gone:
        sentences.append(
            f"Its p-value is near the limit, and without {person.person} it is above that "
            f"({_again(person.left)})."
        )
    elif person:
        sentences.append("It does not rest on one person.")
    return " ".join(sentences)
