"""Lets the engine take the first steps of a computation on bulk rows, where rules give the same result."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from math import inf
from typing import TypeAlias

from wardlog.codegen.numbers.values import MAX_SCALE
from wardlog.frontend.diagnostics import WardlogError
from wardlog.frontend.load import load_text
from wardlog.frontend.model import Computation, Compute, Leading, Program, Restatement, Sieve
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.source import TableSource
from wardlog.runners.tables.table import BULK_ROWS, MemoryTable, Row, StoredTable, Table, is_bulk, united
from wardlog.runners.tables.term_sql import leading_rows, sieved
from wardlog.runners.tables.typed_columns import survey

from .context import Context
from .outcome import Outcome

Evaluate: TypeAlias = Callable[[Program, dict[str, int], Dataset, Context], Outcome]


def started_in_engine(
    computation: Computation, table: Table, context: Context, evaluate: Evaluate
) -> tuple[Computation | None, Table]:
    """What is left for Python, if anything, and its argument."""
    left, workspace = [step.compute for step in computation.steps], context.workspace
    for compute, shortcut in computation.steps:
        if isinstance(shortcut, Leading | Sieve):
            if not (isinstance(table, StoredTable) and is_bulk(table)):
                break
            if isinstance(shortcut, Leading):
                table = leading_rows(table, shortcut, workspace)
                break
            passed, open_rows = sieved(table, shortcut.tests, workspace)
            if not shortcut.is_exact or len(open_rows) > BULK_ROWS:
                table = united([passed, open_rows], table.arity, workspace)
                break
            rest = MemoryTable(list(compute(open_rows.rows())), table.arity) if len(open_rows) else None
            table = united([passed, rest], table.arity, workspace) if rest else passed
            left.remove(compute)
            continue
        if isinstance(table, MemoryTable) or len(table) < BULK_ROWS or shortcut is None:
            break
        if (program := _program_for(shortcut, table, context)) is None:
            break
        context.observer.decision(f"a step of {computation.description} runs as the rule {shortcut.rule}")
        data = Dataset({"argument": [TableSource(table)]})
        table = evaluate(program, {"result": program.arities["result"]}, data, context).tables["result"]
        if shortcut.finish:
            left[0] = shortcut.finish
            break
        left.remove(compute)
    if left == [step.compute for step in computation.steps]:
        return computation, table
    apart_by = None if computation.apart_by is None else ()
    remainder = replace(computation, compute=partial(_in_turn, left), apart_by=apart_by, steps=())
    return remainder if left else None, table


def _program_for(restatement: Restatement, table: Table, context: Context) -> Program | None:
    for column in restatement.operands:
        values = survey(table, column, context.workspace, only_integers=restatement.needs_integers)
        scale = 0 if restatement.needs_integers else MAX_SCALE
        if values.kinds or not values.has_numbers or values.size == inf or values.scale > scale:
            return None
    try:
        return load_text(restatement.rule)
    except WardlogError:  # It passes a limit of the rule language.
        return None


def _in_turn(steps: Sequence[Compute], rows: Sequence[Row]) -> Iterable[Row]:
    for step in steps:
        rows = list(step(rows))
    return rows
