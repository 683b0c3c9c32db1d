"""Equal rows are one fact, which shows in a sum, a count or an average: `merged-rows`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from wardlog.frontend.analysis.graphs import component_numbers
from wardlog.frontend.diagnostics import DataError, Diagnostic, Span, UnsupportedError, warning
from wardlog.frontend.model import Atom, Term, variables_of
from wardlog.frontend.tables.flow import RuleParts
from wardlog.runners.sources.casting.source import CastSource
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.by_key import selected
from wardlog.runners.tables.table import MemoryTable, RemoteTable, Row, Table, united
from wardlog.runners.workspace.workspace import Workspace

from .columns import Example
from .wording import row_place


def _counted(rules: Sequence[RuleParts]) -> dict[str, tuple[str, Span]]:
    """The predicates each of whose rows counts in an aggregate, with its name and its place."""
    graph: dict[str, list[str]] = {}
    writers: dict[str, list[RuleParts]] = {}
    counted: dict[str, tuple[str, Span]] = {}
    for rule in rules:
        for head in rule.head:
            graph.setdefault(head.predicate, []).extend(atom.predicate for atom in rule.atoms)
            writers.setdefault(head.predicate, []).append(rule)
        for atom, formula in rule.computed:
            name = formula.expression.name
            if name in ("sum", "avg") or (name == "count" and len(atom.terms) == 1):
                for read in rule.atoms:
                    counted.setdefault(read.predicate, (name, rule.written.span))
    component = component_numbers(graph) if counted else {}
    agenda = list(counted)
    for predicate in agenda:
        for rule in writers.get(predicate, ()):
            if all(component.get(atom.predicate) != component[predicate] for atom in rule.atoms):
                for atom in rule.atoms:
                    if atom.predicate not in counted and _is_carried(atom, rule):
                        counted[atom.predicate] = counted[predicate]
                        agenda.append(atom.predicate)
    return counted


def _is_carried(atom: Atom, rule: RuleParts) -> bool:
    """Whether the head keeps the rows of the atom apart. If it drops a column, they are meant to merge."""
    kept: set[Term] = {term for head in rule.head for term in head.terms}
    for computed, formula in reversed(rule.computed):
        if computed.terms[-1] in kept and not formula.is_aggregate:
            kept.update(computed.terms)
    variables, positions = variables_of([atom]), rule.positions()
    is_looked_up = any(len(positions[term]) == 1 and term in kept for term in variables)
    return all(term in kept or (is_looked_up and len(positions[term]) > 1) for term in variables)


def _repeated(rows: Iterable[Row]) -> Iterator[Row]:
    seen: set[Row] = set()
    for row in rows:
        if row in seen:
            yield row
        seen.add(row)


def _least_repeated(tables: Sequence[Table], arity: int, workspace: Workspace) -> Row | None:
    if all(isinstance(table, MemoryTable) for table in tables):
        rows = [row for table in tables for row in table.rows()]
        return min(_repeated(rows), default=None) if len(set(rows)) < len(rows) else None
    keys = [f"t.c{column}" for column in range(arity)]
    listed = ", ".join(keys)
    if remote := [table for table in tables if isinstance(table, RemoteTable)]:
        whole: Table = remote[0]
        if len(remote) > 1:
            whole = remote[0].selection(" UNION ALL ".join(f"({table.sql})" for table in remote), arity)
    else:
        whole = united(tables, arity, workspace)
        if not selected(
            whole, ["1"], workspace, f"GROUP BY hash({listed}) HAVING count(*) > 1 LIMIT 1"
        ).rows():
            return None
    ending = f"GROUP BY {listed} HAVING count(*) > 1 ORDER BY {listed} LIMIT 1"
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
    rules: Sequence[RuleParts], data: Dataset, arities: Mapping[str, int], workspace: Workspace
) -> Iterator[Diagnostic]:
    for predicate, (aggregate, place) in _counted(rules).items():
        sources = [source for source in data.sources.get(predicate, ()) if isinstance(source, CastSource)]
        if not sources or not (arity := arities[predicate]) or any(s.spec.numbered is False for s in sources):
            continue
        try:
            row = _least_repeated(
                [s.kept_table(arity, range(arity), workspace) for s in sources], arity, workspace
            )
        except (DataError, UnsupportedError):  # The run reports it.
            continue
        if row is not None:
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
