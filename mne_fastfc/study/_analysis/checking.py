"""Run every test, and try to refute each finding."""

from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np
import pandas as pd

from ..._core.attrs import Attrs
from ..._core.messages import collected_warnings
from ...exceptions import FastFCWarning
from ...stats._inference.corrections import LEVEL
from . import audit, batches, influence
from .failures import Failure, guarded
from .levels import GRAPH, HEAD, LEVELS
from .sample import Sample
from .testing import (
    Finding,
    Left,
    Test,
    findings_of,
    given_mean_weight,
    retest_with,
    retest_without,
    run_test,
)


@dataclass
class Checked:
    """A finding, and what became of it in each check."""

    finding: Finding
    inseparable: list[str]  # the large figures that cannot be told from the term
    with_figure: dict[str, Left] = field(default_factory=dict)  # for each one that differs
    explained_by: list[str] = field(default_factory=list)  # some of those with which it goes
    has_room_for_batches: bool = False  # whether any group is large enough
    batch: batches.Batch | None = None  # the one that it misses most
    without_batch: Left | None = None
    person: influence.Influence | None = None
    failures: list[Failure] = field(default_factory=list)


@dataclass
class Analysis:
    """The tests of a sample, and the checks of their findings."""

    tests: list[Test] = field(default_factory=list)
    warnings: list[tuple[str, str, FastFCWarning]] = field(default_factory=list)  # method, level
    audit: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=audit.COLUMNS))
    checked: list[Checked] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)

    @property
    def differing(self) -> pd.DataFrame:
        """The figures that differ with the term."""
        return self.audit[self.audit.pvalue_corrected <= LEVEL]


def analyse(sample: Sample) -> Analysis:
    """Do so for every method at every level."""
    analysis = Analysis()
    if sample.model is None or sample.table.empty:
        return analysis
    for method in sample.results:
        for level in LEVELS:
            with guarded("test", analysis.failures, method), collected_warnings() as caught:
                if test := run_test(sample, method, level):
                    analysis.tests.append(test)
            analysis.warnings += [(method, level.name, warning) for warning in caught]
    of_audit: list[Failure] = []
    if analysis.tests and not (sample.against_zero or sample.quality.empty):
        with guarded("audit", of_audit):
            analysis.audit = audit.audit(sample)
    analysis.failures += of_audit
    for test in analysis.tests:
        of_test: list[Failure] = []
        if test.level is GRAPH:
            with guarded("mean weight", of_test, test.method):
                test.rows = given_mean_weight(test, sample)
        analysis.failures += of_test
        for checked in check_findings(test, sample, analysis.differing):
            analysis.failures += checked.failures
            checked.failures += of_audit + of_test
            analysis.checked.append(checked)
    return analysis


def check_findings(test: Test, sample: Sample, differing: pd.DataFrame) -> list[Checked]:
    """Test each again: with each differing figure, without a batch, and without single people."""
    figures = audit.on_their_scales(sample.quality)[differing.variable.tolist()]
    large = differing[differing.is_large.astype(bool)]
    if not test.traits.mixing or Attrs.of(test.values).above_chance == "zero_lag":
        large = large[large.variable != "rank"]  # which hardly moves such a measure
    suspect = {"date", *large.variable}  # no link causes these
    # A covariate removes only what is linear, which says little if the groups do not overlap in it.
    inseparable = large.variable[large.separates.astype(bool)].tolist()
    with_figure = cache(lambda name: retest_with(test, sample, figures[name].to_numpy(float)))
    without_people = cache(lambda *people: retest_without(test, sample, list(people)))

    def without(finding: Finding, people: list[str]) -> Left:
        return finding.left_in(without_people(*people))

    all_checked = [Checked(finding, inseparable) for finding in findings_of(test)]
    for checked in all_checked:
        finding = checked.finding
        for name in figures:
            with guarded("covariate", checked.failures, test.method):
                left = checked.with_figure[name] = finding.left_in(with_figure(name))
                if left.is_gone and (
                    name in suspect
                    or not audit.only_mirrors(figures[name].to_numpy(), finding.values(), sample)
                ):
                    checked.explained_by.append(name)
        with guarded("batches", checked.failures, test.method):
            candidates = batches.batches_in(finding.values(), sample)
            checked.has_room_for_batches = candidates is not None
            tried = [(batch, without(finding, batch.people)) for batch in candidates or ()]
            if tried:
                checked.batch, checked.without_batch = min(tried, key=_weakest)
        if test.level is HEAD:
            with guarded("single people", checked.failures, test.method):
                values = finding.values()
                checked.person = influence.most_influential(
                    values, sample, partial(without, finding)
                )
    return all_checked


def _weakest(tried: tuple[batches.Batch, Left]) -> tuple[float, ...]:
    batch, left = tried
    return left.n_left, -np.nan_to_num(left.pvalue, nan=1), len(batch.people)
