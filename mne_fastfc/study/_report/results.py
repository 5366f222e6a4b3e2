"""The parts of the report on the tests, the prediction and the reliability."""

from functools import partial
from html import escape

from ...stats._inference.corrections import LEVEL
from .._analysis.levels import HEAD
from .._analysis.testing import Test
from .._results.study import Study
from . import figures, html
from .phrases import LEVEL_WORDS, label
from .report import Report

BASELINES = {"power": "Power in each channel and band", "quality": "Quality of the recordings"}
_SHOWN = 10
_NUMBERS = "coefficient", "ci_low", "ci_high", "statistic", "pvalue_corrected", "pvalue_adjusted"


def tests(study: Study, method: str) -> str:
    """Show one method's findings, level by level."""
    of_method = [test for test in study.analysis.tests if test.method == method]
    parts = [
        f"<h5>{escape(LEVEL_WORDS[test.level.name].title)}</h5>{_test(study, test)}"
        for test in of_method
    ]
    if any(len(test.significant) and test.is_t_test for test in of_method):
        effect = (
            "An effect is the model's coefficient, in the measure's units. Its interval is not "
            "corrected for the number of tests."
        )
        parts.insert(0, html.text(effect))
    return "".join(parts)


def _test(study: Study, test: Test) -> str:
    significant = test.significant
    words = LEVEL_WORDS[test.level.name]
    rest = f"The file {words.file} has all tests."
    if significant.empty:
        best = f"The smallest corrected p-value is {test.rows.pvalue_corrected.min():.2g}."
        return html.text(f"No {words.noun} is significant at {LEVEL}. {best} {rest}")
    some = f"{_SHOWN} surest of the {len(significant)} " if len(significant) > _SHOWN else ""
    headers = {
        "metric": "Metric",
        "pair": "Pair",
        "seed": "Channel" if test.traits.undirected else "From",
        "target": "With" if test.traits.undirected else "To",
        "statistic": "t" if test.is_t_test else "F",
        "pvalue_adjusted": "Corrected p, given the mean of all links",
    }
    shown = test.rows.loc[significant.index[:_SHOWN]].filter(
        ["band", *test.level.labels, *_NUMBERS]
    )
    draw = partial(figures.OF_LEVELS[test.level.name], study, test)
    return (
        ("" if test.level is HEAD else html.picture(draw))
        + html.text(f"These are the {some}significant tests. {rest}")
        + html.table(shown, **headers)
    )


def prediction(study: Study) -> str:
    """Show the scores beside their baselines."""
    if (rows := study.prediction.scores).empty:
        return ""
    explanation = (
        f"Each score tells how well {study.plan.predict} is predicted in people whom the model "
        "has not seen. For classes it is the balanced accuracy, of which guessing between two "
        "gives 0.5. For numbers it is a correlation. A method adds something only if it beats the "
        "power and the quality."
    )
    names = [BASELINES.get(name) or label(name) for name in rows.features]
    headers = {"features": "Predicted from", "score": "Score", "pvalue": "p"}
    return html.text(explanation) + html.table(rows.assign(features=names), **headers)


def reliability(study: Study) -> str:
    """Show a row for each method and band, and a column for each level."""
    if (rows := study.reliability).empty:
        return ""
    explanation = (
        "Reliability tells how well the first and the second half of each recording agree on who "
        "has the higher value. It is 1 if they agree fully, and 0 for noise."
    )
    lacking = study.frame.method.isin(rows.method) & study.frame.halves.isna()
    if (lacking & (study.frame.cause == "")).any():
        explanation += (
            " It leaves out results of very few epochs, and those that an earlier version "
        )
        explanation += "has stored, which --overwrite adds."
    titles = {name: words.title for name, words in LEVEL_WORDS.items() if name in set(rows.level)}
    wide = rows.pivot_table("reliability", ["method", "band"], "level", sort=False, dropna=False)
    wide = wide[list(titles)].round(2).rename_axis(columns=None).reset_index()
    wide["method"] = wide.method.map(label)
    return html.text(explanation) + html.table(wide, method="Method", **titles)


def means(report: Report) -> str:
    """Show each recording's mean over all links."""
    if (metrics := report.tables["metrics.tsv"]).mean_weight.isna().all():
        return ""
    caption = (
        "Each dot is one recording's mean over all links, and the line is the median. A dot "
        "far from the others deserves a look at its recording."
    )
    title = "Mean of all links"
    return html.picture(partial(figures.by_recording, metrics, "mean_weight", title, caption))
