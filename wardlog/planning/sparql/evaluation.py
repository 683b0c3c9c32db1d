"""Runs a translated query. If its last step is a computation, no engine runs after that."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from wardlog.frontend.sparql.algebra import Query
from wardlog.frontend.sparql.translate.query import Translation
from wardlog.planning.context import Context
from wardlog.planning.stages import evaluate_exactly
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.line_format import Order
from wardlog.runners.tables.rounding import rounded
from wardlog.runners.tables.sorting import sorted_rows
from wardlog.runners.tables.table import MemoryTable, RemoteTable, Row, Table

from .answer import Answer, as_graph, with_columns


def answer_to(query: Query, translation: Translation, data: Dataset, context: Context) -> Answer:
    program, workspace = translation.program, context.workspace
    [output] = program.outputs
    last = next((computation for computation in program.computations if computation.result == output), None)
    asked = last.argument if last else output
    outcome = evaluate_exactly(program, {asked: program.arities[asked]}, data, context)
    table: Table = MemoryTable([], program.arities[output])
    lacks_rows = asked in outcome.possible
    if outcome.reason:
        outcome = replace(outcome, reason=_in_the_users_words(outcome.reason, asked))
    if outcome.status == "inconsistent":
        pass
    elif last is None:
        table = outcome.tables[asked]
    elif lacks_rows and not last.row_by_row:
        reason = f"no row is given, since {last.description} needs all solutions and {outcome.reason}"
        outcome = replace(outcome, reason=reason)
    else:
        context.observer.phase(f"computing {last.description}")
        found, first = outcome.tables[asked], translation.first_rows
        remote = None
        if isinstance(found, RemoteTable) and first is None:
            remote = found.computed(last, table.arity)
        if remote is None:
            rows = found.rows() if first is None else sorted_rows(found, workspace, first, Order.BY_KEY)
            table = MemoryTable(_collected(last.compute(rows), context), table.arity)
        else:  # Ordered rows come from one task, and are fetched in its order.
            table = MemoryTable(remote.rows(), table.arity) if translation.ordered else remote
    if program.computations:
        table = rounded(table, workspace, distinct=query.form == "select" and query.select.distinct)
    if query.form in ("construct", "describe"):
        return replace(as_graph([table], outcome, workspace, query.form), prefixes=query.prefixes)
    table = with_columns(table, translation.places, workspace)
    return Answer(query.form, translation.variables, table, outcome, translation.ordered, query.prefixes)


def _in_the_users_words(reason: str, predicate: str) -> str:
    return re.sub(
        r"\w+#q\d+", lambda name: "the query" if name[0] == predicate else "a part of the query", reason
    )


def _collected(rows: Iterable[Row], context: Context) -> list[Row]:
    collected: list[Row] = []
    iterator = iter(rows)
    while batch := list(islice(iterator, 4096)):
        context.workspace.checkpoint()
        collected += batch
    return collected
