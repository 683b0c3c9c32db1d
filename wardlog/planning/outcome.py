"""What a run found out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, Literal, NoReturn, TypeAlias, TypeVar

from wardlog.frontend.diagnostics import Diagnostic
from wardlog.frontend.model import Program, Rule, Variable
from wardlog.frontend.values.types import Value
from wardlog.runners.tables.table import Table

Status: TypeAlias = Literal["complete", "incomplete", "inconsistent"]
Rows = TypeVar("Rows")


@dataclass(frozen=True)
class Violation:
    """A constraint or equality rule that is broken, with one match that breaks it."""

    rule: str
    file: str
    line: int
    values: Mapping[str, Value | None]
    """By variable. None stands for an invented value."""


@dataclass(frozen=True)
class Outcome:
    """A result whose rows are still in the workspace. Not public."""

    status: Status
    tables: Mapping[str, Table]
    engine: str
    strategy: str
    reason: str | None = None
    possible: Mapping[str, int | None] = field(default_factory=dict)
    violations: tuple[Violation, ...] = ()
    broken: tuple[Rule, ...] = ()
    """Constraints that are broken by values which are still to be found."""


@dataclass(frozen=True, kw_only=True)
class Answers(Generic[Rows]):
    """The verdict of a run, with the rows of each query."""

    status: Status
    answers: Mapping[str, Rows]
    """Every row is right, whatever the status. An inconsistent program has no answers at all."""
    reason: str | None
    """Why the status is `incomplete`, and what to try. If it is `inconsistent`, whether that takes choices."""
    possible: Mapping[str, int | None]
    """For each query that may have more rows, how many are still possible; None if that is unknown."""
    violations: tuple[Violation, ...]
    warnings: tuple[Diagnostic, ...]
    engine: str
    strategy: str
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each query, a distinct name for each column."""

    def __getitem__(self, query: str) -> Rows:
        if self.status == "inconsistent":
            raise KeyError(f"{query}: the program is inconsistent, so it has no answers; see `violations`")
        return self.answers[query]

    def __iter__(self) -> NoReturn:
        """Without this, Python would ask for the queries 0, 1 and so on."""
        query = next(iter(self.answers), "query")
        raise TypeError(f"a result is not iterable; iterate over result[{query!r}], or over result.answers")


def column_titles(program: Program, query: str) -> Sequence[str]:
    """The variables in the head of the first rule for the query."""
    predicate = program.labels.get(query, query)
    heads = (atom for rule in program.rules for atom in rule.head if atom.predicate == predicate)
    terms = next((atom.terms for atom in heads), ())
    return [term[1:] if isinstance(term, Variable) and "#" not in term else "" for term in terms]


def column_names(program: Program, query: str, arity: int) -> tuple[str, ...]:
    """The titles, with `columnN` in place of one that is missing or taken."""
    titles = column_titles(program, query) or [""] * arity
    names: list[str] = []
    for number, title in enumerate(titles, 1):
        name = title if title and "#" not in title and title not in names else f"column{number}"
        while name in names:
            name += "_"
        names.append(name)
    return tuple(names)


ValueRows: TypeAlias = list[tuple[Value | None, ...]]
"""None is a missing value."""
