"""One rule as one SELECT."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from wardlog.codegen.targets.rendering import origin_comment
from wardlog.frontend.model import (
    INTEGER_MARK,
    Aggregate,
    Apply,
    Atom,
    Condition,
    Constant,
    Rule,
    Skolem,
    Successor,
    Term,
    Variable,
    aggregate_of,
)
from wardlog.frontend.values.keys import NULL_MARKER

from .dialect import Dialect

UNIT = "1"
"""The one value in the one column of a relation that has no arguments."""


class Select(NamedTuple):
    comment: str
    values: list[str]
    tables: list[str]
    conditions: list[str]
    grouping: str = ""


def column_names(arity: int) -> list[str]:
    return [f"c{index}" for index in range(max(arity, 1))]


def grouping(columns: Sequence[str]) -> str:
    """Where nothing matches there is no row, even without columns to group by."""
    return f"GROUP BY {', '.join(columns)}" if columns else "HAVING count(*) > 0"


class SelectWriter:
    def __init__(
        self,
        dialect: Dialect,
        names: Callable[[str], str],
        prefix: str,
        integers: Callable[[str], Sequence[bool]] = lambda predicate: (),
    ) -> None:
        """`integers` says which columns of a head are to be cast to the dialect's integer type."""
        self._integers = integers
        self._dialect, self._names, self._prefix = dialect, names, prefix

    def table(self, predicate: str) -> str:
        return self._dialect.identifier(self._prefix + self._names(predicate))

    def select(self, rule: Rule, sources: Mapping[int, str] | None = None) -> Select:
        """`sources` replaces the table of some body atoms, by their index."""
        columns: dict[Term, str] = {}
        tables, conditions = [], []
        for index, atom in enumerate(rule.body):
            tables.append(f"{(sources or {}).get(index) or self.table(atom.predicate)} AS t{index}")
            conditions += self._bind(atom, f"t{index}", columns)
        conditions += [self._condition(condition, columns) for condition in rule.conditions]
        for atom in rule.negated:
            where = " AND ".join(self._bind(atom, "n", columns)) or "TRUE"
            conditions.append(f"NOT EXISTS (SELECT 1 FROM {self.table(atom.predicate)} AS n WHERE {where})")
        values = [self._term(term, columns) for term in rule.head[0].terms]
        for index, is_integer in enumerate(self._integers(rule.head[0].predicate)):
            if is_integer and not isinstance(rule.head[0].terms[index], Variable):
                values[index] = f"CAST({values[index]} AS {self._dialect.integer_type})"
        groups = [columns[term] for term in rule.head[0].terms if isinstance(term, Variable)]
        return Select(
            origin_comment(rule),
            values or [UNIT],
            tables,
            conditions,
            grouping(groups) if aggregate_of(rule) else "",
        )

    def _bind(self, atom: Atom, alias: str, columns: dict[Term, str]) -> list[str]:
        conditions = []
        for index, term in enumerate(atom.terms):
            if isinstance(term, Variable) and term not in columns:
                columns[term] = f"{alias}.c{index}"
            else:
                conditions.append(f"{alias}.c{index} = {self._term(term, columns)}")
        return conditions

    def _term(self, term: Term, columns: Mapping[Term, str]) -> str:
        if isinstance(term, Variable):
            return columns[term]
        if isinstance(term, Constant):
            return self._dialect.text(term)
        if isinstance(term, int):
            return str(term)
        arguments = [self._term(argument, columns) for argument in term.arguments]
        if isinstance(term, Apply):
            return self._dialect.call(term.name, *arguments)
        if isinstance(term, Aggregate):
            return f"{term.name}({''.join(arguments) or '*'})"
        if isinstance(term, Successor):
            return f"{arguments[0]} + 1" if len(arguments) == 1 else f"greatest({', '.join(arguments)}) + 1"
        assert isinstance(term, Skolem)
        name = self._dialect.text(f"{NULL_MARKER}{self._names(term.symbol)} ")
        # No key has a double quote, so it separates them. The digest keeps a deep null short.
        joined = """ || '"' || """.join(arguments)
        return f"{name} || {self._dialect.digest.format(joined)}" if arguments else name

    def _condition(self, condition: Condition, columns: Mapping[Term, str]) -> str:
        terms = [self._term(term, columns) for term in condition.terms]
        if condition.operator == "constant":
            return f"{terms[0]} NOT LIKE '{NULL_MARKER}%'"
        return f" {condition.operator.removeprefix(INTEGER_MARK).replace('!=', '<>')} ".join(terms)
