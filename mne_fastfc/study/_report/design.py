"""A study's design in a few lines, which are printed before anything is computed."""

from ..._core.messages import listing
from .._analysis.sample import Groups
from .._design.planning import Plan
from .phrases import count, span

_MOST_GROUPS = 12


def design_lines(plan: Plan) -> list[str]:
    """Count the people and their recordings, in all and in each group of the tested term."""
    people = plan.design.by_recording()["subject"]
    lines = [f"The study has {_counted(people.value_counts().tolist())}."]
    if plan.model is None:
        return lines
    rows = plan.design.rows.loc[plan.design.usable]
    groups = Groups.of(rows.reset_index(drop=True), plan.model)
    lines.append(f"It tests {plan.model.term} in the model {plan.model.formula}.")
    for code, name in enumerate(groups.names[:_MOST_GROUPS] if len(groups.names) > 1 else ()):
        paths = rows.index[groups.codes == code].unique(0)
        members = people[paths]
        names = listing(members.unique().tolist(), 3)
        lines.append(f"  {name}: {_counted(members.value_counts().tolist())} ({names})")
    return lines


def _counted(recordings_of_each: list[int]) -> str:
    n_people = len(recordings_of_each)
    whose = "1 person" if n_people == 1 else f"{n_people} people"
    each = f", {span(recordings_of_each)} of each" if n_people > 1 else ""
    return f"{count(sum(recordings_of_each), 'recording')} of {whose}{each}"
