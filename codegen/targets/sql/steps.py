"""The steps of a SQL plan: statements, and loops that a driver runs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from wardlog.codegen.targets.rendering import render

from .select import grouping
from .shortcuts import Shortcuts

_MAX_NESTING = 4


class Define(NamedTuple):
    table: str
    query: str
    is_selection: bool = False
    """Whether it only picks rows of one table."""


class Drop(NamedTuple):
    table: str


class Batched(NamedTuple):
    """A recursive query with a pivot. Each range of buckets gives a part of its rows, and no row is in two."""

    table: str
    seeds: Define
    """The rows that it starts from, each with the `bucket` of its pivot."""
    query: Callable[[range], str]


class Branch(NamedTuple):
    delta: str
    """The table of new rows that the branch reads."""
    query: str
    joined: Sequence[str]
    """The other tables that it joins. It gives nothing while one of them is empty."""


class LoopTable(NamedTuple):
    """A table that a loop extends. It is defined, empty, before the loop."""

    table: str
    delta: str
    columns: list[str]
    seeds: list[str]
    branches: list[Branch]
    shortcuts: list[Shortcuts]
    hint: str
    extreme: str | None
    """`min` or `max`, if the table keeps only that of the last column for each value of the others."""

    def updated(self) -> str:
        """For such a table, its rows once the delta has replaced those that it outdoes."""
        staying = f"SELECT * FROM {self.table} AS t WHERE NOT {has_group(self.delta, 't', self.columns[:-1])}"
        return f"SELECT {self.hint} * FROM ({staying} UNION ALL SELECT * FROM {self.delta}) AS t"

    def new_rows(self, queries: Sequence[str]) -> str:
        if self.extreme:
            return extremes_query(queries, self.columns, self.extreme, self.hint, self.table)
        return render(
            "new_rows.sql.jinja", queries=queries, table=self.table, columns=self.columns, hint=self.hint
        )


class Loop(NamedTuple):
    """Semi-naive evaluation: each round's delta is what the branches yield and the table lacks."""

    members: list[LoopTable]
    budget: int | None
    """The rows after which to stop it, if it may not end."""
    rows_worth_a_round: int | None
    """If it adds fewer for long, it is better computed outside the engine. None if it computes nothing."""


class Task(NamedTuple):
    """Derives one group of mutually recursive predicates. Tasks that share no table can run at once."""

    reads: frozenset[str]
    writes: frozenset[str]
    steps: Sequence[Define | Batched | Loop | Drop]


class SqlPlan(NamedTuple):
    tasks: list[Task]
    """Each comes after those that write what it reads."""
    tables: Mapping[str, str]
    """The quoted table of each input and output."""
    results: frozenset[str]
    """Those of the outputs. Other tables may go after their last reader."""


def streamed(tasks: Sequence[Task], kept: Collection[str]) -> list[Task]:
    """A table that one query scans, and joins with nothing, becomes a part of that query and is never stored."""
    readers = Counter(table for task in tasks for table in task.reads)
    merged: dict[frozenset[str], Task] = {}
    for task in tasks:
        source = merged.get(task.reads)
        match task.steps, source and source.steps:
            case [Define(table, query)], [Define(read, rows)] if (
                source
                and readers[read] == query.count(read) == 1
                and read not in kept
                and rows.count("\nWITH ") < _MAX_NESTING
            ):
                del merged[task.reads]
                nested = f"\nWITH {read} AS ({rows}\n) SELECT * FROM ({query}\n)"
                task = Task(source.reads, task.writes, [Define(table, nested)])
        merged[task.writes] = task
    return list(merged.values())


def has_group(table: str, alias: str, columns: Sequence[str]) -> str:
    same = " AND ".join(f"n.{column} = {alias}.{column}" for column in columns) or "TRUE"
    return f"EXISTS (SELECT 1 FROM {table} AS n WHERE {same})"


def extremes_query(
    queries: Sequence[str], columns: Sequence[str], extreme: str, hint: str, table: str = ""
) -> str:
    """The best value of each group. With a `table`, only where it is better than the one there."""
    *group, value = columns
    values = {
        "queries": queries,
        "group": group,
        "value": value,
        "extreme": extreme,
        "hint": hint,
        "table": table,
    }
    return render("better_rows.sql.jinja", grouping=grouping(group), **values).rstrip()
