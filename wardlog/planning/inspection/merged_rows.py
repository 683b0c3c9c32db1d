"""Equal rows are one fact, which shows in a sum, a count or an average: `merged-rows`."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from wardlog.frontend.analysis.graphs import component_numbers
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.diagnostics import DataError, Diagnostic, Span, UnsupportedError, warning
from wardlog.frontend.model import Atom, Constant, Term, variables_of
from wardlog.frontend.tables.flow import RuleParts
from wardlog.runners.sources.casting.source import CastSource
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.by_key import dialect_of, selected
from wardlog.runners.tables.table import RemoteTable, Row, StoredTable, Table, is_quick_in_python, united
from wardlog.runners.tables.typed_columns import IntegerTable
from wardlog.runners.workspace.workspace import Workspace

from .columns import Example


class _Counting(NamedTuple):
    aggregate: str
    place: Span


def _counted(rules: Sequence[RuleParts]) -> dict[Atom, _Counting]:
    """The atoms each of whose matches counts in an aggregate."""
    graph: dict[str, list[str]] = {}
    writers: dict[str, list[RuleParts]] = {}
    counted: dict[Atom, _Counting] = {}
    for rule in rules:
        for head in rule.head:
            graph.setdefault(head.predicate, []).extend(atom.predicate for atom in rule.atoms)
            writers.setdefault(head.predicate, []).append(rule)
        for atom, formula in rule.computed:
            name = formula.expression.name
            if name in ("sum", "avg") or (name == "count" and len(atom.terms) == 1):
                for read in rule.atoms:
                    counted.setdefault(read, _Counting(name, rule.written.span))
    component = component_numbers(graph) if counted else {}
    agenda = list(counted)
    for read in agenda:
        for rule in writers.get(read.predicate, ()):
            if all(component.get(atom.predicate) != component[read.predicate] for atom in rule.atoms):
                for atom in rule.atoms:
                    if atom not in counted and _is_carried(atom, rule, counted[read].aggregate):
                        counted[atom] = counted[read]
                        agenda.append(atom)
    return counted


def _is_carried(atom: Atom, rule: RuleParts, aggregate: str) -> bool:
    """Whether the head takes values from the atom. To count what drops a column is to count distinct values."""
    kept: set[Term] = {term for head in rule.head for term in head.terms}
    for computed, formula in reversed(rule.computed):
        if computed.terms[-1] in kept and not formula.is_aggregate:
            kept.update(computed.terms)
    variables, positions = variables_of([atom]), rule.positions()
    if kept.issuperset(variables):
        return True
    is_looked_up = any(len(positions[term]) == 1 and term in kept for term in variables)
    return is_looked_up and (
        aggregate != "count" or all(t in kept or len(positions[t]) > 1 for t in variables)
    )


def _repeated(rows: Iterable[Row]) -> Iterator[Row]:
    seen: set[Row] = set()
    for row in rows:
        if row in seen:
            yield row
        seen.add(row)


def _has_distinct_hashes(table: StoredTable, keys: str, workspace: Workspace) -> bool:
    rows = (table.typed if isinstance(table, IntegerTable) else table).query(workspace)
    hashes = f"SELECT DISTINCT hash({keys}) FROM ({rows}) AS t"
    return bool(
        workspace.database.rows(f"SELECT count(*) = (SELECT count(*) FROM ({rows})) FROM ({hashes})")[0][0]
    )


def _least_repeated(tables: Sequence[Table], atom: Atom, workspace: Workspace) -> Row | None:
    """Of the rows that have the atom's constants."""
    arity, fixed = len(atom.terms), [(i, str(t)) for i, t in enumerate(atom.terms) if isinstance(t, Constant)]
    if all(map(is_quick_in_python, tables)):
        rows = [row for table in tables for row in table.rows()]
        repeated = _repeated(rows) if len(set(rows)) < len(rows) else ()
        return min((row for row in repeated if all(row[i] == key for i, key in fixed)), default=None)
    keys = [f"t.c{column}" for column in range(arity)]
    listed = ", ".join(keys)
    if remote := [table for table in tables if isinstance(table, RemoteTable)]:
        whole: Table = remote[0]
        if len(remote) > 1:
            whole = remote[0].selection(" UNION ALL ".join(f"({table.sql})" for table in remote), arity)
    else:
        whole = united(tables, arity, workspace)
        if _has_distinct_hashes(whole, listed, workspace):
            whole.is_set = True  # Spares the engine a DISTINCT, which costs more than this test.
            return None
    tests = "".join(f" AND {keys[i]} = {dialect_of(whole).text(key)}" for i, key in fixed)
    ending = f"GROUP BY {listed} HAVING count(*) > 1{tests} ORDER BY {listed} LIMIT 1"
    return next(iter(selected(whole, keys, workspace, ending).rows()), None)


def _second_of(row: Row, sources: Sequence[CastSource], workspace: Workspace) -> tuple[CastSource, Example]:
    lines = (
        (source, Example(line, row))
        for source in sources
        if source.has_lines
        for line, other in source.rows_in_order(len(row), workspace)
        if other == row
    )
    first = next(lines, None) or (sources[0], Example(None, row))
    return next(lines, first)


def merged_rows(
    rules: Sequence[RuleParts],
    valued: Collection[Position],
    data: Dataset,
    arities: Mapping[str, int],
    workspace: Workspace,
) -> Iterator[Diagnostic]:
    settled: set[str] = set()
    for atom, (aggregate, place) in _counted(rules).items():
        if (predicate := atom.predicate) in settled:
            continue
        sources = [source for source in data.sources.get(predicate, ()) if isinstance(source, CastSource)]
        if not sources or not (arity := arities[predicate]) or any(s.spec.numbered is False for s in sources):
            continue
        numbers = [column for column in range(arity) if (predicate, column) in valued]
        try:
            row = _least_repeated(
                [s.kept_columns(arity, range(arity), workspace, numbers)[1] for s in sources], atom, workspace
            )
        except (DataError, UnsupportedError):  # The run reports it.
            continue
        if row is not None or len(variables_of([atom])) == arity:
            settled.add(predicate)
        if row is not None:
            from .wording import row_place

            source, example = _second_of(row, sources, workspace)
            words, span = row_place(source, arity, None, example)
            names = ", ".join(source.column_name(arity, column) for column in range(min(arity, 8)))
            message = (
                f"{words}: this row equals another in the columns {names}{', ...' * (arity > 8)}, "
                f"so the {aggregate} at {place} takes the two as one"
            )
            hint = (
                f"read a column that tells them apart, or say {source.spec.saying('numbered=true')} "
                "to get the row's number as the first argument; numbered=false ends this warning"
            )
            yield warning("merged-rows", message, span or place, hint)
