"""The words of a report, explained for a reader who does not work with them."""

from .._results.study import Study
from .phrases import label

_REGULARITY = "tells how different two signals are in their regularity. It does not show coupling."
_NEIGHBOURS = "is high if moments that look alike in one signal also look alike in the other."
_LAG = "how steadily one rhythm runs ahead of the other. Volume conduction cannot cause it."
_DRIVE = "tells how much one signal's past helps to predict"
_OWN = "is a measure that this study has brought with it."
MEANINGS = {
    "sl": "is high if two signals repeat their own patterns at the same moments.",
    **dict.fromkeys(["cross_apen", "cross_sampen"], _REGULARITY),
    **dict.fromkeys("shnml", _NEIGHBOURS),
    "mi": "tells how much the value of one signal says about that of the other.",
    "te": f"{_DRIVE} the other.",
    "mte": f"(transfer entropy) {_DRIVE} another, beyond what all the rest do.",
    "pte": f"(transfer entropy) {_DRIVE} the phase of the other's rhythm.",
    "dpte": "(transfer entropy) tells which of two rhythms better predicts the other's phase.",
    "correlation": "is high if two signals rise and fall at the same moments, or in opposition.",
    "plv": "is the phase-locking value. It is high if two rhythms keep in step.",
    "pli": f"is the phase lag index. It tells {_LAG}",
    "wpli": f"is the weighted phase lag index. It tells {_LAG}",
    "imcoh": f"tells {_LAG}",
    "aec": "is high if two rhythms grow and fade together, beyond what they share at zero lag.",
    "wsmi": "(weighted symbolic mutual information) tells how much the ups and downs of one signal "
    "say about those of the other.",
}


def terms(study: Study) -> list[str]:
    """Explain the study's methods, and the other words that its report uses."""
    methods = study.settings.methods
    explanations = [
        "A link is a pair of channels. An epoch is a short piece of a recording, and a band is a "
        "range of frequencies.",
        *(f"{label(method)} {MEANINGS.get(method, _OWN)}" for method in methods),
    ]
    if any(study.settings.chance_of(method) != "none" for method in methods):
        explanations.append(
            "Even unrelated signals give values above 0. Surrogates are rearranged copies of a "
            "recording that show this chance level, so that it can be subtracted."
        )
    if study.analysis.tests and study.plan.model and study.plan.model.correction:
        explanations.append(
            "The levels are the whole head, pairs of regions, graph metrics, which describe the "
            "shape of the network, and single links. A corrected p-value allows for the many tests "
            "of a level. A test is called significant if that value is at most 0.05."
        )
    if study.analysis.checked:
        explanations.append(
            "A finding is a significant test of the whole head, or all those of one band at "
            "another level. It holds if no check could explain it, which is not yet a proof. A "
            "batch is a run of people, by their dates or numbers, who differ from the rest of "
            "their group. SD is the standard deviation, n the number of people, and t or F the "
            "test's statistic."
        )
    return explanations
