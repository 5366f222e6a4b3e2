"""The parts of the report on the tests, the prediction and the reliability."""

from functools import partial
from html import escape

from ...stats._inference.corrections import LEVEL
from .._levels import LEVELS
from .._levels.base import Sample, Test
from .._phrases import label
from .._results.findings import Study
from .._results.prediction import BASELINES
from . import figures, html

_SHOWN = 10


def tests(study: Study, method: str) -> str:
    """Show one method's findings, level by level."""
    own = [test for test in study.tests if test.method == method]
    effect = (
        "An effect is the model's coefficient, in the measure's units. Its interval is not "
        "corrected for the number of tests."
    ) * any(len(test.significant()) and test.is_t_test for test in own)
    parts = (f"<h5>{escape(test.level.title)}</h5>{_test(test, study.sample)}" for test in own)
    return html.text(effect) + "".join(parts)


def _test(test: Test, sample: Sample) -> str:
    found, level = test.significant(), test.level
    rest = f"The file {level.file} has all tests."
    if found.empty:
        best = f"The smallest corrected p-value is {test.rows.pvalue_corrected.min():.2g}."
        return html.text(f"No {level.noun} is significant at {LEVEL}. {best} {rest}")
    some = f"{_SHOWN} surest of the {len(found)} " * (len(found) > _SHOWN)
    numbers = "coefficient", "ci_low", "ci_high", "statistic", "pvalue_corrected"
    headers = level.headers(test.traits)
    shown = found.filter([*dict.fromkeys(["band", *level.labels, *numbers, *headers])])[:_SHOWN]
    return (
        ("" if level.leads else html.picture(partial(level.figure, test, sample)))
        + html.text(f"These are the {some}significant tests. {rest}")
        + html.table(shown, statistic="t" if test.is_t_test else "F", **headers)
    )


def prediction(study: Study) -> str:
    """Show the scores beside their baselines."""
    if (rows := study.tables["prediction.tsv"]).empty:
        return ""
    said = (
        f"Each score tells how well {study.settings.predict} is predicted in people whom the model "
        "has not seen. For classes it is the balanced accuracy, of which guessing between two "
        "gives 0.5. For numbers it is a correlation. A method adds something only if it beats the "
        "power and the quality."
    )
    names = [BASELINES.get(name) or label(name) for name in rows.features]
    headers = {"features": "Predicted from", "score": "Score", "pvalue": "p"}
    return html.text(said) + html.table(rows.assign(features=names), **headers)


def reliability(study: Study) -> str:
    """Show a row for each method and band, and a column for each level."""
    if (rows := study.tables["reliability.tsv"]).empty:
        return ""
    said = (
        "Reliability tells how well the first and the second half of each recording agree on who "
        "has the higher value. It is 1 if they agree fully, and 0 for noise."
    )
    lacking = study.frame.method.isin(rows.method) & study.frame.halves.isna()
    if (lacking & (study.frame.cause == "")).any():
        said += " It leaves out results that an earlier version has stored; --overwrite adds them."
    titles = {level.name: level.title for level in LEVELS if level.name in set(rows.level)}
    wide = rows.pivot_table("reliability", ["method", "band"], "level", sort=False, dropna=False)
    wide = wide[list(titles)].round(2).rename_axis(columns=None).reset_index()
    wide["method"] = wide.method.map(label)
    return html.text(said) + html.table(wide, method="Method", **titles)


def means(study: Study) -> str:
    """Show each recording's mean over all links."""
    if (metrics := study.tables["metrics.tsv"]).mean_weight.isna().all():
        return ""
    caption = (
        "Each dot is one recording's mean over all links, and the line is the median. A dot "
        "far from the others deserves a look at its recording."
    )
    draw = partial(figures.by_recording, metrics, "mean_weight", "Mean of all links")
    return html.picture(lambda: (draw(), caption))
