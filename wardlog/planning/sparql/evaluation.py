"""Runs a translated query. If its last step is a computation, no engine runs after that."""

from __future__ import annotations

import re
from dataclasses import replace

from wardlog.frontend.analysis.choices import chosen_predicates
from wardlog.frontend.model import Computation
from wardlog.frontend.sparql.algebra import Query
from wardlog.frontend.sparql.translate.query import Translation
from wardlog.planning.context import Context
from wardlog.planning.evaluation import evaluate_exactly
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.line_format import Order
from wardlog.runners.tables.rounding import rounded
from wardlog.runners.tables.sorting import sorted_rows
from wardlog.runners.tables.table import MemoryTable, RemoteTable, Table
from wardlog.runners.workspace.memory import MemoryWatch

from .answer import Answer, as_graph, with_columns
from .choices import on_certain_answers


def answer_to(query: Query, translation: Translation, data: Dataset, context: Context) -> Answer:
    program, workspace = translation.program, context.workspace
    [output] = program.outputs
    last = next((computation for computation in program.computations if computation.result == output), None)
    asked = last.argument if last else output
    if asked in chosen_predicates(program):
        outcome = on_certain_answers(translation, asked, data, context)
    else:
        outcome = evaluate_exactly(program, {asked: program.arities[asked]}, data, context)
    table: Table = MemoryTable([], program.arities[output])
    lacks_rows = asked in outcome.possible
    if outcome.reason:
        outcome = replace(outcome, reason=_in_the_users_words(outcome.reason, asked))
    if outcome.status == "inconsistent":
        pass
    elif last is None:
        table = outcome.tables[asked]
    elif lacks_rows and not last.keeps_rows_sure:
        reason = f"no row is given, since {last.description} needs all solutions and {outcome.reason}"
        outcome = replace(outcome, reason=reason)
    else:
        context.observer.phase(f"computing {last.description}")
        table = _computed(last, outcome.tables[asked], table.arity, translation, context)
    if program.computations:
        table = rounded(table, workspace, distinct=query.form == "select" and query.select.distinct)
    if query.form in ("construct", "describe"):
        return replace(as_graph([table], outcome, workspace, query.form), prefixes=query.prefixes)
    table = with_columns(table, translation.places, workspace)
    return Answer(query.form, translation.variables, table, outcome, translation.ordered, query.prefixes)


def _computed(
    last: Computation, found: Table, arity: int, translation: Translation, context: Context
) -> Table:
    from wardlog.planning.restated import started_in_engine

    rest, found = started_in_engine(last, found, context, evaluate_exactly)
    if rest is None:
        return found
    memory = MemoryWatch(context.workspace, f"computing {last.description}")
    if (first := translation.first_rows) is not None:
        rows = sorted_rows(found, context.workspace, first, Order.BY_KEY)
    elif isinstance(found, RemoteTable) and (remote := found.computed(rest, arity)) is not None:
        # Ordered rows come from one task, and are fetched in its order.
        return MemoryTable(remote.rows(), arity) if translation.ordered else remote
    else:
        memory.require_room(len(found) * found.arity)
        rows = found.rows()
    return MemoryTable(memory.collected(rest.compute(rows)), arity)


def _in_the_users_words(reason: str, predicate: str) -> str:
    reason = re.sub(
        r"\w+#q\d+", lambda name: "the query" if name[0] == predicate else "a part of the query", reason
    )
    return re.sub(r"(a part of the query may have more rows)(?:; \1)+", r"\1", reason)
