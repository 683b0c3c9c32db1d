"""The tables that a lowered program reads: chosen columns of the data, and the ranks of compared values."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.passes.rank_comparisons import RANKS, Compared
from wardlog.codegen.targets.rendering import Emitted
from wardlog.frontend.diagnostics import DataError, Diagnostic
from wardlog.frontend.values.order import ranks
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import MemoryTable, StoredTable, Table
from wardlog.runners.workspace.workspace import Workspace

Inputs: TypeAlias = Mapping[str, Sequence[Table]]

MAX_ERRORS = 20


def load_inputs(program: Lowered, data: Dataset, workspace: Workspace) -> Inputs:
    inputs: dict[str, Sequence[Table]] = {}
    errors: list[Diagnostic] = []
    for name, wanted in program.ruleset.inputs.items():
        workspace.checkpoint()
        try:
            inputs[name] = data.tables(wanted, workspace)
        except DataError as error:
            errors += error.diagnostics
    if errors:
        raise DataError(*errors[:MAX_ERRORS])
    if RANKS in inputs:
        inputs[RANKS] = [_ranks(program.compared, inputs, workspace)]
    return inputs


def write_fact_files(
    emitted: Emitted, inputs: Inputs, folder: Path, layout: Callable[[int], Sequence[str]]
) -> None:
    """One file for each input. `layout` gives, for an arity, the text around the keys of a line."""
    (folder / "facts").mkdir()
    for name, tables in inputs.items():
        with (folder / "facts" / f"{emitted.names[name]}.facts").open("wb") as stream:
            for table in tables:
                table.write(stream, layout(table.arity))


def _ranks(compared: Compared, inputs: Inputs, workspace: Workspace) -> Table:
    columns = [table.projected([index]) for name, index in compared.input_columns for table in inputs[name]]
    columns.append(MemoryTable([(key,) for key in compared.constants], 1))
    if any(isinstance(table, StoredTable) for table in columns):
        from wardlog.runners.tables.key_sql import ranks_sql

        everything = " UNION ALL ".join(f"({table.query(workspace)})" for table in columns)
        keys, count = workspace.database.create(f"SELECT DISTINCT c0 AS k FROM ({everything})")
        if not workspace.database.rows(f"SELECT 1 FROM {keys} WHERE k LIKE '^%' LIMIT 1"):
            return StoredTable(workspace, ranks_sql(f"SELECT k FROM {keys}"), 3, count)
        # Typed literals are placed by their value, which only Python works out.
        columns = [MemoryTable(workspace.database.rows(f"SELECT k FROM {keys}"), 1)]
    return MemoryTable(ranks({row[0] for table in columns for row in table.rows()}), 3)
