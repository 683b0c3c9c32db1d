"""Computed values. An ordinary run supplies them, and each is computed again from the rows that a proof shows."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from wardlog.frontend.model import Computation, Program, Rule
from wardlog.frontend.parsing.formulas import Call, Expression
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.planning.context import Context
from wardlog.planning.evaluation import evaluate_exactly
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import Row, Table


class Computed:
    def __init__(self, program: Program, rules: Sequence[Rule], data: Dataset, context: Context) -> None:
        self._atoms = {
            a.predicate: a for rule in rules for a in rule.body + rule.head if program.computations
        }
        self.by_result = {c.result: c for c in program.computations if c.result in self._atoms}
        self.data = data
        self._formulas = program.formulas if isinstance(program, LoadedProgram) else {}
        self._groups: dict[str, dict[Row, list[Row]]] = {}
        self._tables: dict[str, Table] = {}
        if self.by_result:
            names = [*self.by_result, *(c.argument for c in self.by_result.values() if not c.row_by_row)]
            self._tables |= evaluate_exactly(
                program, {n: program.arities[n] for n in names}, data, context
            ).tables
            self.data = data.extended({n: self._tables[n] for n in self.by_result if n in self._tables})

    def _width(self, aggregate: Computation) -> int:
        """The argument and the result both start with the variables of the group."""
        return len(set(self._atoms[aggregate.argument].terms) & set(self._atoms[aggregate.result].terms))

    def sources(self, computation: Computation, row: Row) -> list[Row] | None:
        """The rows of the argument that give this row of the result."""
        if computation.row_by_row:
            rows = [row[:-1]]
        else:
            width = self._width(computation)
            if (groups := self._groups.get(computation.result)) is None:
                groups = self._groups[computation.result] = {}
                for argument in sorted(self._tables[computation.argument].rows()):
                    groups.setdefault(argument[:width], []).append(argument)
            rows = groups.get(row[:width], [])
        return rows if row in computation.compute(rows) else None

    def text(self, computation: Computation, row: Row, count: int, spell: Callable[[str], str]) -> str:
        if computation.row_by_row and computation.result in self._formulas:
            formula = _formula(self._formulas[computation.result].expression, row, spell, inner=False)
            return f"{formula} = {spell(row[-1])}"
        what = computation.description.removesuffix(f" at {computation.origin}")
        values = " and ".join(map(spell, row[-1 if computation.row_by_row else self._width(computation) :]))
        return f"{what} over {count:,} match{'es' * (count != 1)}: {values}"


def _formula(expression: Expression, row: Row, spell: Callable[[str], str], *, inner: bool) -> str:
    if not isinstance(expression, Call):
        return spell(row[expression] if isinstance(expression, int) else str(expression))
    is_operator = not expression.name.isidentifier()
    parts = [_formula(argument, row, spell, inner=is_operator) for argument in expression.arguments]
    if not is_operator:
        return f"{expression.name}({', '.join(parts)})"
    text = f" {expression.name} ".join(parts) if len(parts) > 1 else expression.name + parts[0]
    return f"({text})" if inner else text
