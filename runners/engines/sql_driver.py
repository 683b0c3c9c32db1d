"""Steps through a SQL plan. It knows no engine: a backend stores, appends and drops tables."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from threading import Lock
from typing import Protocol

from wardlog.codegen.targets.sql.pivots import BUCKETS
from wardlog.codegen.targets.sql.shortcuts import Shortcuts
from wardlog.codegen.targets.sql.steps import Batched, Define, Drop, Loop, SqlPlan, Task, streamed
from wardlog.runners.workspace.workspace import Workspace

from .protocol import LongRecursion

_FREE_ROUNDS = 30
_MAX_THIN_ROUNDS = 150
"""Each round scans its tables. So many that add under a hundredth cost what Python takes for the whole recursion."""
_ROWS_THAT_PYTHON_HOLDS = 3_000_000
_ROUNDS_WITHOUT_SHORTCUTS = 3
_PAIRS_PER_EDGE = 2
"""Paths are doubled only while they stay about as few as the edges. Where they multiply, walks are short."""
_FEW_SEEDS = 2000
_SAMPLE_BUCKETS = BUCKETS // 32
_BATCH_ROWS = 200_000
_ROWS_A_SECOND = 2_000_000
"""What a recursive query derives at best. Time beyond that may be overhead, which each batch would pay again."""


class Backend(Protocol):
    """Its methods are called from several threads."""

    def define(self, table: str, query: str) -> int:
        """Stores the rows of a query, which may read the table that it replaces. Returns their number."""

    def append(self, table: str, rows: str) -> int:
        """Adds the rows of one table to another. Returns their number."""

    def drop(self, table: str) -> None:
        """Drops the table if it exists."""


def run_plan(
    plan: SqlPlan,
    inputs: Mapping[str, str],
    backend: Backend,
    workspace: Workspace,
    present: Mapping[str, int] | None = None,
    *,
    streaming: bool = False,
) -> dict[str, int]:
    """Each input's table has a query in `inputs`, or is `present` with its size. Returns the size of each table.

    With `streaming`, only the plan's results are sure to be stored.
    """
    tasks = _with_inputs(plan.tasks, inputs)
    if streaming:
        tasks = streamed(tasks, plan.results)
    writer = {table: number for number, task in enumerate(tasks) for table in task.writes}
    readers = Counter(table for task in tasks for table in task.reads)
    counting = Lock()
    sizes = dict(present or {})

    def run(task: Task) -> None:
        for step in task.steps:
            if isinstance(step, Define):
                sizes[step.table] = backend.define(step.table, step.query)
            elif isinstance(step, Batched):
                sizes[step.table] = _run_batches(step, backend, workspace)
            elif isinstance(step, Drop):
                backend.drop(step.table)
            else:
                _run_loop(step, backend, sizes, 0 if workspace.memory else _ROWS_THAT_PYTHON_HOLDS)
        with counting:
            readers.subtract(task.reads)
            finished = [table for table in task.reads - plan.results if not readers[table]]
        for table in finished:
            backend.drop(table)

    after = [{writer[table] for table in task.reads if table not in sizes} for task in tasks]
    workspace.side_by_side(run, tasks, after)
    return sizes


def _with_inputs(tasks: Sequence[Task], inputs: Mapping[str, str]) -> list[Task]:
    """Each input is loaded just before its first reader, so that few are held at once."""
    waiting = {
        table: Task(frozenset(), frozenset({table}), [Define(table, query)])
        for table, query in inputs.items()
    }
    ordered = []
    for task in tasks:
        ordered += [*(waiting.pop(table) for table in sorted(task.reads) if table in waiting), task]
    return [*ordered, *waiting.values()]


def _run_batches(step: Batched, backend: Backend, workspace: Workspace) -> int:
    """A first batch on each thread shows how many buckets the later ones should take. Returns the rows in all."""
    if backend.define(step.seeds.table, step.seeds.query) < _FEW_SEEDS:
        rows = backend.define(step.table, step.query(range(BUCKETS)))
        backend.drop(step.seeds.table)
        return rows
    backend.define(step.table, step.query(range(0)))
    counts: list[int] = []

    def run_batches(buckets: range, size: int) -> None:
        workspace.side_by_side(
            lambda batch: counts.append(backend.append(step.table, f"({step.query(batch)})")),
            [buckets[start : start + size] for start in range(0, len(buckets), size)],
        )

    started, sampled = time.monotonic(), workspace.lanes * _SAMPLE_BUCKETS
    run_batches(range(sampled), _SAMPLE_BUCKETS)
    worthwhile = max(_BATCH_ROWS, _ROWS_A_SECOND * (time.monotonic() - started))
    rest = range(sampled, BUCKETS)
    expected = sum(counts) * len(rest) / sampled
    batches = workspace.lanes * max(1, round(expected / worthwhile / workspace.lanes))
    run_batches(rest, -(-len(rest) // batches))
    backend.drop(step.seeds.table)
    return sum(counts)


def _run_loop(loop: Loop, backend: Backend, sizes: dict[str, int], room: int) -> None:
    """Members take turns. A delta lasts until its member's next turn, by when every branch has read it.

    So a member sees at once what those before it added, and a chain of members takes one round, not many.
    Python has `room` for so many rows.
    """
    fresh: set[str] = set()
    doublings = [
        (member.delta, _doublings(shortcuts, backend, sizes[shortcuts.steps]))
        for member in loop.members
        for shortcuts in member.shortcuts
    ]
    rounds = thin_rounds = rows = 0
    while fresh or not rounds:
        before = rows
        for delta, doubling in doublings:
            if rounds > _ROUNDS_WITHOUT_SHORTCUTS and delta in fresh:
                next(doubling, None)
        for member in loop.members:
            queries = [
                branch.query
                for branch in member.branches
                if branch.delta in fresh and all(sizes[table] for table in branch.joined)
            ]
            queries += [] if rounds else member.seeds
            added = backend.define(member.delta, member.new_rows(queries)) if queries else 0
            if added:
                rows += added
                if member.extreme:
                    sizes[member.table] = backend.define(member.table, member.updated())
                else:
                    backend.append(member.table, member.delta)
                    sizes[member.table] += added
                fresh.add(member.delta)
            else:
                fresh.discard(member.delta)
        rounds += 1
        thin_rounds += 100 * (rows - before) < rows
        held = sum(sizes[member.table] for member in loop.members if member.extreme) or rows
        is_slow = loop.rows_worth_a_round and (
            rounds > _FREE_ROUNDS + rows / loop.rows_worth_a_round
            or (thin_rounds > _MAX_THIN_ROUNDS and held < room)
        )
        if fresh and (is_slow or (loop.budget is not None and rows > loop.budget)):
            raise LongRecursion
    for member in loop.members:
        for table in (member.delta, *(table for shortcuts in member.shortcuts for table in shortcuts)):
            backend.drop(table)


def _doublings(shortcuts: Shortcuts, backend: Backend, edges: int) -> Iterator[None]:
    """Each turn adds, to the steps, paths twice as long as the last."""
    paths = shortcuts.steps
    for _ in range(edges.bit_length()):
        if not backend.define(shortcuts.probe, shortcuts.few_pairs(paths, _PAIRS_PER_EDGE * edges)):
            return
        backend.define(shortcuts.longest, shortcuts.doubled(paths))
        paths = shortcuts.longest
        backend.append(shortcuts.steps, paths)
        yield
