"""The warnings of a whole study, each of them once."""

from collections.abc import Iterator

import pandas as pd

from ..._core.messages import collected_warnings, listing
from ..._core.methods import traits
from ...preprocessing._align import warn_of_skew
from .._analysis.batches import Batch
from .._analysis.levels import has_flow
from .._notes import Doubt, Note, each_once, note_of
from .._results.study import Study
from .confounds import confound_notes
from .phrases import band_name, label, pvalue
from .verdicts import PARTS, batch_name

_MOST_SETS = 10  # of copies that are named
_COMMON_SKEW = 0.1  # of the recordings; fewer cannot shift a group's mean by much


def doubts_of(study: Study, audit: pd.DataFrame) -> list[Doubt]:
    """List them: what has failed, then what can explain a finding, and then the rest."""
    general = [
        *_of_people(study),
        *confound_notes(study, audit),
        *_of_prediction(study),
        *_of_exclusion(study),
        *_of_flow(study),
    ]
    of_tests = [(f"the test of {m}", note_of(warning)) for m, _, warning in study.analysis.warnings]
    return [
        *_of_failures(study),
        *each_once(("", note) for note in general),
        *study.plan.doubts,
        *_of_copies(study),
        *_of_skew(study),
        *_of_references(study),
        *_of_zero(study),
        *each_once(of_tests, _channels(study)),
        *_of_the_work(study),
    ]


def _channels(study: Study) -> set[str]:
    return {name for facts in study.facts.values() for name in facts.channels + facts.left_out}


def _of_failures(study: Study) -> list[Doubt]:
    failed = study.frame[study.frame.cause != ""]
    notes = [
        (path, Note("DataWarning", f"A recording has failed, and is left out: {cause}", ""))
        for path, cause in zip(failed.path, failed.cause, strict=True)
    ]
    for part, error, method in study.failures:
        is_expected = isinstance(error, ValueError) and part in ("test", "prediction")
        cause = str(error) if is_expected else f"{type(error).__name__}: {str(error).rstrip('.')}."
        remedy = "" if is_expected else "Do not take this check as passed, and please report it."
        about = f"the test of {method}" if method else ""
        notes.append((about, Note("DesignWarning", f"{PARTS[part]}: {cause}", remedy)))
    files = {path.rpartition("/")[2] for path in failed.path}
    return each_once(notes, _channels(study) | files)


def _of_people(study: Study) -> Iterator[Note]:
    """Name the batches and the single people without whom a finding goes."""
    batches: dict[frozenset[str], Batch] = {}
    for checked in study.analysis.checked:
        if checked.batch and checked.without_batch and checked.without_batch.is_gone:
            batches.setdefault(frozenset(checked.batch.people), checked.batch)
        if (person := checked.person) and person.left.is_gone and person.stands_out:
            test, band, _ = checked.finding
            again = (
                ""
                if pd.isna(person.left.pvalue)
                else f" (corrected p = {pvalue(person.left.pvalue)})"
            )
            yield Note(
                "DesignWarning",
                f"The finding of {label(test.method)} over the whole head in "
                f"{band_name(study.sample.bands, band)} goes if {person.person} is left "
                f"out{again}.",
                "Look at that person's recordings, and report the test with and without them.",
            )
    named: set[str] = set()
    for people, batch in batches.items():
        if 2 * len(named & people) < len(people):  # or else it is nearly one that has been named
            named |= people
            yield Note(
                "DesignWarning",
                f"A finding disappears without {batch_name(batch, study.sample)}.",
                "Find out whether they were recorded at another place or time, or in another way. "
                "Report the test with and without them.",
            )


def _of_prediction(study: Study) -> Iterator[Note]:
    yield from map(note_of, study.prediction.warnings)
    for row in study.prediction.no_better.itertuples():
        yield Note(
            "DesignWarning",
            f"{label(row.features)} predicts {study.plan.predict} no better than the quality of "
            f"the recordings does ({row.score:.2f} against {row.baseline:.2f}).",
            "Do not take its score for a sign of the brain. quality.tsv shows what differs.",
        )


def _of_exclusion(study: Study) -> Iterator[Note]:
    recordings = list(study.facts.values())
    if recordings and (unknown := set.intersection(*(set(f.not_excluded) for f in recordings))):
        yield Note(
            "DataWarning",
            f"--exclude names {listing(sorted(map(repr, unknown)))}, which no recording has.",
            f"The channels are {listing(recordings[0].channels + recordings[0].left_out, 30)}.",
        )


def _of_flow(study: Study) -> Iterator[Note]:
    """Say so if a flow was not tested, unless the contacts are implanted and so have none."""
    sensors = study.sample.sensors
    for method in dict.fromkeys(test.method for test in study.analysis.tests):
        stacked = study.sample.stacked(method)
        is_due = has_flow(traits(stacked)) and not sensors.implanted
        if is_due and pd.isna(sensors.places(stacked.seed.to_numpy().tolist())).all():
            yield Note(
                "DataWarning",
                "The flow from back to front was not tested, as the channels have neither standard "
                "names, such as Fp1, nor positions.",
                "Give the columns of matrices their names with --channels, and other recordings "
                "their positions with --prepare.",
            )


def _of_copies(study: Study) -> Iterator[Doubt]:
    if study.copies:
        pairs = [f"{copy} = {kept}" for copy, kept in study.copies.items()]
        cause = (
            "Some recordings hold the same signals as another, and are left out so that each "
            f"counts once: {listing(pairs, _MOST_SETS)}."
        )
        remedy = "Find out whose each is, as the one that is kept may have the wrong label."
        yield Doubt(Note("DataWarning", cause, remedy), list(study.copies))


def _of_skew(study: Study) -> Iterator[Doubt]:
    skewed = [
        path
        for path, facts in study.facts.items()
        if study.skews[path].is_seen and facts.aligned_ms is None
    ]
    if not skewed:
        return
    with collected_warnings() as caught:
        warn_of_skew(max((study.skews[path] for path in skewed), key=lambda skew: skew.range))
    misled = [
        method
        for method, results in study.sample.results.items()
        if traits(results[0]).needs_lags or study.settings.chance_of(method) == "zero_lag"
    ]
    is_common = len(skewed) >= _COMMON_SKEW * len(study.facts)
    yield Doubt(note_of(caught[0]), skewed, undermines=misled if is_common else False)


def _of_references(study: Study) -> Iterator[Doubt]:
    is_averaged = {
        path: any(used.figures["average_reference"] is True for used in facts.as_used.values())
        for path, facts in study.facts.items()
        if facts.types.count("eeg") > 2
    }
    if len(set(is_averaged.values())) > 1:
        rarer = 2 * sum(is_averaged.values()) <= len(is_averaged)
        cause = (
            "Some recordings have the average reference and others do not. The reference by itself "
            "changes every link."
        )
        paths = [path for path, averaged in is_averaged.items() if averaged == rarer]
        yield Doubt(Note("DataWarning", cause, "Pass --reference average."), paths)


def _of_zero(study: Study) -> Iterator[Doubt]:
    """Doubt a test against 0 of values that even unrelated signals have."""
    for method, results in study.sample.results.items() if study.sample.against_zero else ():
        if study.settings.chance_of(method) == "none" and not traits(results[0]).signed:
            note = Note(
                "DesignWarning",
                f"{label(method)} is tested against 0, but no chance level was subtracted from it, "
                "so unrelated signals would differ from 0 too.",
                "Pass --chance trials if the method allows it, or compare groups or conditions.",
            )
            yield Doubt(note, [], undermines=[method])


def _of_the_work(study: Study) -> Iterator[Doubt]:
    """Merge its warnings. Bursts are common, and count only in most recordings of a finding."""
    with_findings = {checked.finding.test.method for checked in study.analysis.checked}
    rows = [(row.path, row.method, note) for row in study.done.itertuples() for note in row.notes]
    bursts = [row for row in rows if row[2].topic == "bursts" and row[1] in with_findings]
    if 2 * len({path for path, _, _ in bursts}) > len(study.facts):
        for doubt in each_once(((path, note) for path, _, note in bursts), _channels(study)):
            yield doubt._replace(undermines={method for _, method, _ in bursts})
    with_hum = {
        (method, band)
        for _, method, note in rows
        for band, edges in study.sample.bands.items()
        if note.topic == "mains" and " {:g}-{:g} Hz".format(*edges) in note.cause
    }
    others = ((path, note) for path, _, note in rows if note.topic != "bursts")
    for doubt in each_once(others, _channels(study)):
        yield doubt._replace(undermines=with_hum) if doubt.note.topic == "mains" else doubt
