"""Runs a program's SQL on Spark."""

from __future__ import annotations

import re
from collections.abc import Mapping
from threading import Lock

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.passes.rank_comparisons import RANKS
from wardlog.codegen.targets.sql.plan import column_types, plan_sql
from wardlog.frontend.diagnostics import DataError
from wardlog.runners.engines.inputs import MAX_ERRORS
from wardlog.runners.engines.sql_driver import run_plan
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import Table
from wardlog.runners.workspace.workspace import Workspace

from .cluster.storage import Storage
from .dialect import SPARK
from .reading.reader import Reader
from .tables.ranks import ranks_table
from .tables.table import SparkTable, empty, sent, stored, table_of, united

_MAX_PARTS = 6
"""Of a growing table. Spark plans and scans each of them in each round."""
_BROADCAST_KEYS = 200_000
_REMEMBERED_ROWS = 1000
_REMEMBERED_QUERIES = 500


class Runner:
    """One serves all the runs of a workspace, which then read each source once."""

    def __init__(self, storage: Storage, workspace: Workspace) -> None:
        self._storage = storage
        self.reader = Reader(self._storage, workspace)
        self._remembered: dict[str, SparkTable] = {}
        """Small results, by their query. A run at the next depth repeats many statements of the last."""

    def run(self, program: Lowered, data: Dataset, workspace: Workspace) -> Mapping[str, Table]:
        plan = plan_sql(program, SPARK)
        inputs = {plan.tables[name]: table for name, table in self._inputs(program, data, workspace).items()}
        backend = _Backend(self._storage, inputs, self._remembered)
        present = {name: len(table) for name, table in inputs.items()}
        del inputs  # From here the backend alone holds them, and frees each after its last reader.
        run_plan(plan, {}, backend, workspace, present)
        outputs = {name: backend.table(plan.tables[name]) for name in program.ruleset.outputs}
        return {
            name: SparkTable(self._storage, outputs[name].sql, arity, len(outputs[name]))
            for name, arity in program.ruleset.outputs.items()
        }

    def _inputs(self, program: Lowered, data: Dataset, workspace: Workspace) -> dict[str, SparkTable]:
        storage, wanted = self._storage, program.ruleset.inputs
        tables: dict[str, SparkTable] = {}
        errors: dict[str, DataError] = {}

        def load(name: str) -> None:
            try:
                parts = self.reader.tables(data, wanted[name])
            except DataError as error:
                errors[name] = error
                return
            table = united(parts or [sent(storage, [], program.arities[name])])
            if any(program.integers(name)):
                types = enumerate(column_types(program, name, SPARK))
                values = ", ".join(f"CAST(c{index} AS {kind}) AS c{index}" for index, kind in types)
                table = SparkTable(storage, f"SELECT {values} FROM ({table.sql})", table.arity, len(table))
            tables[name] = table

        workspace.side_by_side(load, [name for name in wanted if name != RANKS])
        if errors:
            found = [fault for name in wanted if name in errors for fault in errors[name].diagnostics]
            raise DataError(*found[:MAX_ERRORS])
        if RANKS in wanted:
            compared = [tables[name].with_columns([index]) for name, index in program.compared.input_columns]
            constants = sent(storage, [(key,) for key in program.compared.constants], 1)
            tables[RANKS] = ranks_table([*compared, constants])
        return tables


class _Backend:
    """Spark cannot change a table, so each is a list of parts, and a query gets their union in place of its name."""

    def __init__(
        self, storage: Storage, inputs: Mapping[str, SparkTable], remembered: dict[str, SparkTable]
    ) -> None:
        self._storage, self._remembered, self._lock = storage, remembered, Lock()
        self._parts = {name: [table] for name, table in inputs.items()}

    def table(self, name: str) -> SparkTable:
        return united(self._parts[name])

    def define(self, table: str, query: str) -> int:
        # A comment may hold anything, and a literal holds no backtick.
        query = re.sub(r"(?m)^ *-- .*\n", "", query)
        read = {name: self.table(name) for name in re.findall(r"`\w+`", query)}
        narrow = self._storage.is_narrow(" ".join(part.sql for part in read.values()))

        def in_place(name: re.Match[str]) -> str:
            part = read[name[0]]
            if narrow or len(part) * len(part.columns) > _BROADCAST_KEYS:
                return f"({part.sql})"
            return f"(SELECT /*+ BROADCAST */ * FROM ({part.sql}))"

        self._parts[table] = [result := self._result(re.sub(r"`\w+`", in_place, query))]
        return len(result)

    def _result(self, query: str) -> SparkTable:
        if (table := self._remembered.get(query)) is None:
            table = self._storage.cluster.call(lambda: self._evaluated(query))
        if len(table) <= _REMEMBERED_ROWS:
            with self._lock:
                self._remembered[query] = table
                if len(self._remembered) > _REMEMBERED_QUERIES:
                    del self._remembered[next(iter(self._remembered))]
        return table

    def _evaluated(self, query: str) -> SparkTable:
        frame = self._storage.frame(query)
        types = [field.rpartition(":")[2] for field in frame.schema().catalogString()[:-1].split(",")]
        # Where a joined table is empty, Spark's optimiser knows the result, and no job is needed.
        most = frame.queryExecution().optimizedPlan().maxRows()
        if most.isEmpty() or most.get():
            block = self._storage.store(frame)
            if block.length:
                return table_of(self._storage, block, len(types))
        return empty(self._storage, types, len(types))

    def append(self, table: str, rows: str) -> int:
        parts = [part for part in (*self._parts[table], *self._parts[rows]) if len(part)]
        if len(parts) > _MAX_PARTS:
            # A part that is larger than all later ones together stays, so no row is copied often.
            first = 0
            while first < _MAX_PARTS - 2 and len(parts[first]) > sum(map(len, parts[first + 1 :])):
                first += 1
            parts[first:] = [self._merged(united(parts[first:]))]
        self._parts[table] = parts or self._parts[table]
        return sum(map(len, self._parts[rows]))

    def _merged(self, table: SparkTable) -> SparkTable:
        if self._storage.is_narrow(table.sql):
            return self._result(table.sql)
        return stored(self._storage, f"SELECT /*+ REBALANCE */ * FROM ({table.sql})", table.arity)

    def drop(self, table: str) -> None:
        self._parts.pop(table, None)
