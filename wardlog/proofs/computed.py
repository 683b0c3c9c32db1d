"""Computed values. An ordinary run supplies them, and each is computed again from the rows that a proof shows.

A function in a recursion has no table that is sure to be whole, so the search applies it as it goes.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from wardlog.frontend.analysis.staging import stages
from wardlog.frontend.model import Atom, Computation, Constant, Grouping, Monotone, Program, Rule, SignTest
from wardlog.frontend.parsing.formulas import Call, Expression
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.frontend.values.functions import FUNCTIONS, TEXT_TESTS
from wardlog.frontend.values.keys import encode
from wardlog.planning.context import Context
from wardlog.planning.evaluation import evaluate_exactly
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import Row, Table

SUM_OF_AVERAGE, COUNT_OF_AVERAGE = "#sum", "#count"
"""How the variables end that hold the two parts of an average."""


class Computed:
    def __init__(self, program: Program, rules: Sequence[Rule], data: Dataset, context: Context) -> None:
        self._atoms = {
            a.predicate: a for rule in rules for a in rule.body + rule.head if program.computations
        }
        needed = {
            c.result: c for c in program.computations if not self._atoms.keys().isdisjoint(c.predicates)
        }
        self.by_result = {name: c for name, c in needed.items() if not isinstance(c.formula, Monotone)}
        self.data = data.redirected(program.given_to)
        self._formulas = program.formulas if isinstance(program, LoadedProgram) else {}
        self._groups: dict[str, dict[Row, list[Row]]] = {}
        self._tables: dict[str, Table] = {}
        units = [unit for stage in stages(program, needed) for unit in stage] if needed else []
        applied = {c.result for unit in units if unit.recursion for c in unit.computations if c.row_by_row}
        if tabled := [name for name in needed if name not in applied]:
            names = [*tabled, *(c.argument for c in self.by_result.values() if not c.row_by_row)]
            outcome = evaluate_exactly(program, {n: program.arities[n] for n in names}, data, context)
            self._tables |= outcome.tables
            applied.update(n for n in tabled if n in outcome.possible and needed[n].row_by_row)
            self.data = self.data.extended({n: self._tables[n] for n in tabled if n in self._tables})
        self.functions = {name: c.compute for name, c in needed.items() if name in applied}
        """Those that the search applies."""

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

    def is_unwritten(self, atom: Atom, rule: Rule) -> bool:
        """Whether the compiler added this function: the quotient of an average, or a factor to test its sign."""
        if atom.predicate not in self.by_result or not self.by_result[atom.predicate].row_by_row:
            return False
        if any(str(t).startswith("?") and str(t).endswith(SUM_OF_AVERAGE) for t in atom.terms):
            return True
        value = atom.terms[-1]
        if not any(isinstance(test, SignTest) and test.terms[0] == value for test in rule.conditions):
            return False
        return sum(value in other.terms for other in rule.body) == 1

    def shown(
        self, computation: Computation, row: Row, count: int, spell: Callable[[str], str]
    ) -> tuple[str, Row]:
        """The text of a step, and its values."""
        if computation.row_by_row and computation.result in self._formulas:
            expression = self._formulas[computation.result].expression
            if expression.name in TEXT_TESTS and isinstance(
                self._atoms[computation.result].terms[-1], Constant
            ):
                return "not " * (row[-1] != encode(True)) + text_test_text(expression, row, spell), row
            return f"{formula_text(expression, row, spell, inner=False)} = {spell(row[-1])}", row
        what = computation.description.removesuffix(f" at {computation.origin}")
        if isinstance(computation.formula, Grouping):
            names, row = _with_averages(computation.formula, self._atoms[computation.result], row)
            what = f"the {' and '.join(dict.fromkeys(names))}"
        values = " and ".join(map(spell, row[-1 if computation.row_by_row else self._width(computation) :]))
        return f"{what} over {count:,} match{'es' * (count != 1)}: {values}", row


def _with_averages(grouping: Grouping, result: Atom, row: Row) -> tuple[list[str], Row]:
    """The aggregates as the user wrote them, and the row that those give."""
    names, values = [], list(row[: grouping.width])
    for column, (name, _) in enumerate(grouping.aggregates, grouping.width):
        variable = str(result.terms[column])
        if variable.endswith(SUM_OF_AVERAGE):
            names.append("avg")
            values.append(FUNCTIONS["/"].apply(row[column], row[column + 1]))
        elif not variable.endswith(COUNT_OF_AVERAGE):
            names.append(name)
            values.append(row[column])
    return names, tuple(values)


def formula_text(expression: Expression, row: Row, spell: Callable[[str], str], *, inner: bool) -> str:
    if not isinstance(expression, Call):
        return spell(row[expression] if isinstance(expression, int) else str(expression))
    is_operator = not expression.name.isidentifier()
    parts = [formula_text(argument, row, spell, inner=is_operator) for argument in expression.arguments]
    if not is_operator:
        return f"{expression.name}({', '.join(parts)})"
    text = f" {expression.name} ".join(parts) if len(parts) > 1 else expression.name + parts[0]
    return f"({text})" if inner else text


def text_test_text(test: Call, row: Row, spell: Callable[[str], str]) -> str:
    return f" {test.name} ".join(formula_text(part, row, spell, inner=False) for part in test.arguments)
