"""Trials within people: a table with a row for each, and the results that they lie in."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.messages import listing, warn
from ..._core.results.comparable import on_common_nodes
from ..._core.results.containers import is_result
from ..._core.results.descriptions import describe
from ..._core.results.mixing import mean_share
from ..._core.results.names import names_subjects
from ..._core.results.observations import Group, labelled
from ..._core.results.subjects import as_array, is_group, members_of, metric_of
from ...exceptions import DesignWarning
from .._models.repeated import Person
from .columns import quoted, require_values
from .design import design_table, people_in, rows_for
from .formula import Columns
from .notation import columns_named, expressions, parse


class _Member(NamedTuple):
    """One result of a group."""

    label: Any
    data: Any
    epochs: pd.DataFrame | None  # what is known of each; None if it has none


class Trials(NamedTuple):
    """The epochs of several people."""

    table: pd.DataFrame  # with a row for each trial
    members: list[_Member]
    design: pd.DataFrame  # with a row for each member
    member: np.ndarray  # of each trial
    epoch: np.ndarray  # its position in that member

    def people(self, subject: Any, columns: Columns) -> dict[Any, np.ndarray]:
        """Return the trials of each person. Without ``subject``, each member is one."""
        if (members := people_in(self.design, subject, columns)) is None:
            members = {each.label: np.array([n]) for n, each in enumerate(self.members)}
        people = {
            label: np.flatnonzero(np.isin(self.member, own)) for label, own in members.items()
        }
        return {label: rows for label, rows in people.items() if len(rows)}

    def summarize(self, people: list[Person]) -> Group:
        """Return the people's summaries. Only one person's trials are copied at a time."""
        data = [each.data for each in self.members]
        metrics: dict[Any, list[Any]] = {None: data}
        if all(isinstance(each, xr.Dataset) for each in data):
            metrics = {name: metric_of(data, name) for name in data[0]}
        summaries = {name: [self._summary(own, p) for p in people] for name, own in metrics.items()}
        return Group(summaries, None)

    def _summary(self, data: list[Any], person: Person) -> xr.DataArray:
        member, epoch = self.member[person.rows], self.epoch[person.rows]
        arrays = [
            labelled(data[number]).transpose("epoch", ...)[epoch[member == number]]
            for number in np.unique(member)
        ]
        arrays = on_common_nodes(arrays) if len(arrays) > 1 else arrays
        values = np.concatenate(arrays, dtype=np.float64).reshape(len(member), -1)
        values[np.isinf(values)] = np.nan
        effects = person.summary(values)
        template = arrays[0].isel(epoch=0, drop=True).assign_attrs(mean_share(arrays))
        stacked = template.expand_dims(observation=len(effects))
        return stacked.copy(data=effects.reshape(stacked.shape))


def read_trials(observations: Any, design: Any, formula: Any, subject: Any) -> Trials | None:
    """Return the trials of several people, or None if the model is not one of those."""
    if design is not None:
        design = design_table(observations, design)
    members, labels = _members(observations, design, subject)
    if all(each.epochs is None for each in members):
        return None
    if design is None:
        design, labels = _own_design(observations, members), None
    sizes = [0 if each.epochs is None else len(each.epochs) for each in members]
    member = np.repeat(range(len(members)), sizes)
    epoch = np.concatenate([np.arange(size) for size in sizes])

    if len(design) == len(member) > len(members) and not _has_row_for_each(design, members):
        repeated = labels and [labels[number] for number in member]
        table = rows_for(design, len(member), repeated, subject).reset_index(drop=True)
        design = table[epoch == 0]
    else:
        if not _columns_of_trials(members, design, formula) and not _is_one_result(observations):
            _require_known(formula, design, members)
            return None
        design = rows_for(design, len(members), labels, subject)
        _require_people(design, formula, members)
        table = design.iloc[member].reset_index(drop=True)
    known = {name for each in members if each.epochs is not None for name in each.epochs}
    names = sorted(columns_named(formula, known) - set(table))
    _require_trials(members, names)
    for name in names:
        table[name] = _joined([each.epochs[name] for each in members])  # type: ignore[index]
    usable = _usable(table[names], [members[number].label for number in member])
    return Trials(table[usable].infer_objects(), members, design, member[usable], epoch[usable])


def _is_one_result(observations: Any) -> bool:
    return not is_group(observations) and "subject" not in getattr(observations, "dims", ())


def _has_epochs(data: Any) -> bool:
    if is_result(data):
        return bool(data.is_epoched)
    return isinstance(data, xr.DataArray | xr.Dataset) and "epoch" in data.dims


def _members(observations: Any, design: Any, subject: Any) -> tuple[list[_Member], Any]:
    """List the results of a list, a dict, a stack or a concatenation, and their labels if any."""
    if is_group(observations):
        data, labels = members_of(observations)
    elif not _has_epochs(observations):
        return [], None
    elif _is_one_result(observations):
        return _split_by_subject(observations, design, subject)
    else:
        data = [_unpadded(observations.isel(subject=n)) for n in range(len(observations.subject))]
        labels = observations.subject.values.tolist() if "subject" in observations.coords else None
    names = labels or [f"number {number} of the list" for number in range(len(data))]
    tables = [describe(each) if _has_epochs(each) else None for each in data]
    return list(map(_Member, names, data, tables)), labels


def _unpadded(data: Any) -> Any:
    """Leave out the epochs of NaN with which a stack fills up a shorter series."""
    array = data.to_dataarray() if isinstance(data, xr.Dataset) else data
    known = array.notnull().any([dim for dim in array.dims if dim != "epoch"])
    return data.isel(epoch=slice(np.flatnonzero(known).max(initial=0) + 1))


def _split_by_subject(con: Any, design: Any, subject: Any) -> tuple[list[_Member], Any]:
    """Take joined results apart again, if the design has rows for their people."""
    if design is None or len(design) == len(epochs := describe(con)):
        return [], None
    column = subject if subject in epochs else next(filter(names_subjects, epochs), None)
    if column is None or not 1 < epochs[column].nunique() < len(epochs):
        return [], None
    require_values(column, epochs[column])
    data = con if isinstance(con, xr.Dataset) else as_array(con)
    people = epochs.groupby(column, sort=False, observed=True).indices
    members = [_Member(k, data.isel(epoch=rows), epochs.iloc[rows]) for k, rows in people.items()]
    return members, list(people)


def _own_design(observations: Any, members: list[_Member]) -> pd.DataFrame:
    """Tabulate what the members tell of themselves. A key may name a person and a run."""
    if not is_group(observations):
        return describe(observations)
    return pd.DataFrame({"subject": [_person_in(each.label) for each in members]})


def _person_in(label: Any) -> Any:
    if isinstance(label, tuple):
        return label[0]
    entity = re.match(r"(sub-[^_/]+)[_/]", label) if isinstance(label, str) else None
    return entity[1] if entity else label


def _has_row_for_each(design: pd.DataFrame, members: list[_Member]) -> bool:
    return len(design.dropna(how="all")) == len(members)


def _columns_of_trials(members: list[_Member], design: pd.DataFrame, formula: Any) -> set[str]:
    """Return the columns that the formula takes from the epochs. The design comes first."""
    tables = [each.epochs for each in members if each.epochs is not None]
    known = {name for table in tables for name in table}
    named = columns_named(formula, known)
    for name in sorted(named & set(design)):
        if any(table[name].nunique() > 1 for table in tables if name in table):
            warn(
                DesignWarning,
                f"Both the design and the epochs have a column {name!r}. The design's is used, so "
                "its changes from trial to trial are not tested.",
                "To test those, drop the column from the design. Otherwise rename it there.",
            )
    return named - set(design)


def _require_known(formula: Any, design: pd.DataFrame, members: list[_Member]) -> None:
    """Refuse a plain name that is no column, and list those of the epochs too."""
    factors = [factor for term in parse(formula) for factor in expressions(term)]
    if unknown := [name for name in factors if name.isidentifier() and name not in design]:
        known = dict.fromkeys(n for each in members if each.epochs is not None for n in each.epochs)
        raise ValueError(
            f"The formula names {unknown[0]!r}, which is no column. The design's columns are "
            f"[{listing(list(map(repr, design)), 30)}], and those of the epochs are "
            f"[{listing(list(map(repr, known)), 30)}]. Add it to one of the two."
        )


def _require_people(design: pd.DataFrame, formula: Any, members: list[_Member]) -> None:
    for name in sorted(columns_named(formula, design)):
        if design[name].ndim == 1 and (missing := _is_missing(design[name])).any():
            raise ValueError(
                f"The design's column {name!r} has no value for "
                f"{listing([members[row].label for row in np.flatnonzero(missing)])}. Fill it in, "
                "or leave those people out."
            )


def _require_trials(members: list[_Member], names: list[str]) -> None:
    if averaged := [each.label for each in members if each.epochs is None]:
        raise ValueError(
            f"The model is one of trials, but these results have no epochs: {listing(averaged)}. "
            "Compute them with average=False."
        )
    for name in names:
        lacking = [
            label
            for label, _, epochs in members
            if epochs is None or name not in epochs or _is_missing(epochs[name]).all()
        ]
        if lacking:
            raise ValueError(
                f"The formula names {name!r}, but the epochs of {listing(lacking)} have no such "
                "column, or no value in it. Add it to their metadata before you compute the "
                "measure, or leave those people out."
            )


def _is_missing(column: pd.Series) -> pd.Series:
    return column.isna() | (column.astype(str).str.strip() == "")


def _joined(columns: list[pd.Series]) -> pd.Series:
    """Join the people's columns. Categories keep their order, also if some people lack one."""
    joined = pd.concat(columns, ignore_index=True)
    if all(isinstance(each.dtype, pd.CategoricalDtype) for each in columns):
        orders = sorted((each.cat.categories for each in columns), key=len, reverse=True)
        levels = list(dict.fromkeys(level for order in orders for level in order))
        return pd.Series(pd.Categorical(joined.astype(object), levels))
    if joined.dtype == object and all(map(pd.api.types.is_numeric_dtype, columns)):
        return joined.astype(float)  # True in some people, and 1 in others
    return joined


def _usable(table: pd.DataFrame, labels: list[Any]) -> np.ndarray:
    """Mark the trials that have all their values, and tell of the others."""
    usable = np.ones(len(table), bool)
    for name, column in table.items():
        missing = _is_missing(column).to_numpy()
        if missing.any():
            people = list(dict.fromkeys(labels[row] for row in np.flatnonzero(missing)))
            query = f"{quoted(name)}.notna()"
            warn(
                DesignWarning,
                f"{missing.sum()} of the {len(table)} trials have no value for {name!r}, and are "
                f"left out. They belong to {listing(people)}.",
                f"If that is meant, choose the others yourself: stats.select(results, {query!r}).",
            )
        usable &= ~missing
    return usable
