"""Dictionary encoding inside DuckDB, for a program that will hash the same rows round after round."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.targets.sql.dialect import DUCKDB
from wardlog.frontend.analysis.strata import non_linear_components, recursive_predicates
from wardlog.frontend.model import Constant, Skolem
from wardlog.runners.tables.table import MemoryTable
from wardlog.runners.workspace.workspace import Workspace


def needs_dictionary(program: Lowered) -> bool:
    """Non-linear recursion scans whole tables in every round. Elsewhere the dictionary costs what it saves."""
    rules = program.ruleset.rules
    if program.integer_bits > 32 or any(
        isinstance(term, Skolem) for rule in rules for term in rule.head[0].terms
    ):
        return False
    if any(condition.operator == "constant" for rule in rules for condition in rule.conditions):
        return False
    wide = [rule for rule in rules if len(rule.head[0].terms) > 1]
    return bool(non_linear_components(wide, recursive_predicates(rules)))


class Dictionary:
    def __init__(self, program: Lowered, inputs: Mapping[str, str], workspace: Workspace) -> None:
        database = workspace.database
        stored: dict[str, str] = {}
        workspace.side_by_side(
            lambda name: stored.update({name: database.create(inputs[name])[0]}), list(inputs)
        )
        values = {
            name: [i for i, integer in enumerate(program.integers(name)) if not integer] for name in inputs
        }
        constants = {
            str(term): None
            for rule in program.ruleset.rules
            for _, terms in (*rule.head, *rule.body, *rule.negated, *rule.conditions)
            for term in terms
            if isinstance(term, Constant)
        }
        numbering = {key: number for number, key in enumerate(constants)}
        self.dialect = replace(DUCKDB, value_type="INTEGER", numbering=numbering)

        own = MemoryTable([(key, str(number)) for key, number in numbering.items()], 2).query(workspace)
        columns = [f"SELECT c{index} FROM {stored[name]}" for name in inputs for index in values[name]]
        others = (
            f"({' UNION ALL '.join([f'SELECT c0 FROM ({own})', *columns])}) EXCEPT SELECT c0 FROM ({own})"
        )
        self._table, _ = database.create(
            f"SELECT c0 AS key, c1::INTEGER AS number FROM ({own}) UNION ALL "
            f"SELECT c0, ({len(numbering)} + row_number() OVER ())::INTEGER FROM ({others})"
        )
        self.inputs = {
            name: self._translated(stored[name], max(1, program.arities[name]), values[name], "key", "number")
            for name in inputs
        }

    def decoded(self, table: str, arity: int) -> str:
        return self._translated(table, arity, list(range(arity)), "number", "key")

    def _translated(self, table: str, width: int, columns: list[int], old: str, new: str) -> str:
        values = [f"d{i}.{new} AS c{i}" if i in columns else f"t.c{i}" for i in range(width)]
        joins = "".join(f" JOIN {self._table} AS d{i} ON d{i}.{old} = t.c{i}" for i in columns)
        return f"SELECT {', '.join(values)} FROM {table} AS t{joins}"
