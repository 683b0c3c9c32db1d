"""Turns the computed atoms of rules into computations, each with a rule for its argument."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from wardlog.frontend.analysis.graphs import component_numbers
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.analysis.staging import stages
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.diagnostics import DataError, Diagnostic, ProgramError, Span
from wardlog.frontend.model import (
    Atom,
    Computation,
    Program,
    Rule,
    Term,
    Variable,
    term_text,
    variables_in,
    variables_of,
)
from wardlog.frontend.values.functions import AGGREGATES, FUNCTIONS, Undefined
from wardlog.frontend.values.numbers import TooManyDigits

from .formulas import Call, Expression, Formula

Row = tuple[str, ...]


def with_computations(program: Program, formulas: Mapping[str, Formula], errors: list[Diagnostic]) -> Program:
    lowering = _Lowering(program, formulas, errors)
    rules = [lowering.lowered(rule) for rule in program.rules]
    # One rule with several heads has become several statements, which share its computed atoms.
    for check in program.checks:
        lowering.lowered(check)
    rules += lowering.argument_rules
    program = replace(
        program, rules=tuple(rules), arities=lowering.arities, computations=tuple(lowering.computations)
    )
    try:
        stages(program)
    except ProgramError as error:
        errors += error.diagnostics
    flow = NullFlow(program.rules, merging=bool(program.equalities), one_symbol=True)
    for rule in lowering.aggregated:
        if nullable := [variable for variable in variables_of(rule.head) if variable in flow.of(rule)]:
            name = term_text(nullable[0])
            message = f"the aggregate ranges over {name}, which may be an invented value, and those cannot be counted"
            hint = (
                f"join {name} with a predicate that holds only constants, or project it away in a rule before"
            )
            errors.append(
                Diagnostic(
                    "unsupported-aggregate", message, rule.origin and rule.origin.narrowed_to(name), hint
                )
            )
    return program


class _Lowering:
    def __init__(self, program: Program, formulas: Mapping[str, Formula], errors: list[Diagnostic]) -> None:
        self._formulas, self._errors = formulas, errors
        self._component = component_numbers(dependencies(program.rules))
        self.arities = dict(program.arities)
        self.argument_rules: list[Rule] = []
        self.aggregated: list[Rule] = []
        self.computations: list[Computation] = []

    def lowered(self, rule: Rule) -> Rule:
        computed = [atom for atom in rule.body if atom.predicate in self._formulas]
        if not computed:
            return rule
        aggregates = [atom for atom in computed if self._formulas[atom.predicate].is_aggregate]
        functions = [atom for atom in computed if atom not in aggregates]
        plain = [atom for atom in rule.body if atom not in computed]
        # A function of values from outside the recursion can be computed before it.
        recursive = {self._component[atom.predicate] for atom in rule.head}
        early = [atom for atom in plain if self._component.get(atom.predicate) not in recursive]
        early = self._apply(functions, early, rule)
        body = self._apply(functions, list(dict.fromkeys([*plain, *early])), rule)
        if aggregates and all(
            set(variables_of(body)).issuperset(variables_in(a.terms[:-1])) for a in aggregates
        ):
            # An expression of constants has its value even where nothing matches, so it makes no group.
            constants = [atom for atom in computed if atom in body and not any(variables_in(atom.terms[:-1]))]
            needed = {*variables_of(rule.head), *variables_of(functions)} - set(variables_of(constants))
            groups = tuple(variable for variable in variables_of(body) if variable in needed)
            result = self._aggregate(aggregates, groups, rule._replace(body=tuple(body)))
            rule = Rule(rule.head, (), origin=rule.origin)
            body, aggregates = self._apply(functions, [result, *constants], rule), []
        for variable in variables_in(term for atom in (*functions, *aggregates) for term in atom.terms[:-1]):
            if variable not in variables_of(body):
                name = term_text(variable)
                message = (
                    "an aggregate cannot take another"
                    if "#" in variable[2:] and not variable.is_anonymous
                    else f"{name} is computed with, but has no value"
                )
                place = rule.origin and rule.origin.narrowed_to(name)
                self._errors.append(
                    Diagnostic("unsafe-variable", message, place, "bind it in a positive atom of the body")
                )
                break
        return rule._replace(body=tuple(body))

    def _apply(self, functions: list[Atom], body: list[Atom], rule: Rule) -> list[Atom]:
        """Moves each function whose inputs the body binds from `functions` to the body."""
        while True:
            bound = set(variables_of(body))
            ready = [atom for atom in functions if bound.issuperset(variables_in(atom.terms[:-1]))]
            if not ready:
                return body
            negated = tuple(atom for atom in rule.negated if bound.issuperset(variables_of([atom])))
            conditions = tuple(c for c in rule.conditions if bound.issuperset(variables_in(c.terms)))
            for atom in ready:
                functions.remove(atom)
                if f"{atom.predicate}#argument" in self.arities:
                    continue
                expression = self._formulas[atom.predicate].expression
                argument = Atom(f"{atom.predicate}#argument", atom.terms[:-1])
                compute = partial(_apply_function, expression, rule.origin)
                matches = Rule((argument,), tuple(body), negated, conditions, rule.origin)
                self._add(
                    matches if variables_of([argument]) else Rule((argument,), (), origin=rule.origin), atom
                )
                columns = tuple(range(len(argument.terms)))
                description = f"the value of {expression.name} at {rule.origin}"
                self.computations.append(
                    Computation(
                        argument.predicate, atom.predicate, compute, description, True, rule.origin, columns
                    )
                )
            body = [*body, *ready]

    def _aggregate(self, aggregates: list[Atom], groups: tuple[Variable, ...], rule: Rule) -> Atom:
        names = [self._formulas[atom.predicate].expression.name for atom in aggregates]
        inputs = [atom.terms[:-1] for atom in aggregates]
        # Sums and plain counts take each match, so rows that differ in any variable must stay apart.
        by_match = any(name in ("sum", "avg") or not terms for name, terms in zip(names, inputs, strict=True))
        columns: list[Term] = [*groups, *(term for terms in inputs for term in terms)]
        columns = list(dict.fromkeys([*columns, *(variables_of(rule.body) if by_match else ())]))
        places = [[columns.index(term) for term in terms or columns] for terms in inputs]
        result = Atom(
            f"{aggregates[0].predicate}#groups", (*groups, *(atom.terms[-1] for atom in aggregates))
        )
        argument = rule._replace(head=(Atom(f"{result.predicate}#argument", tuple(columns)),))
        self._add(argument, result)
        self.aggregated.append(argument)
        compute = partial(
            _apply_aggregates,
            self._formulas[aggregates[0].predicate].is_grouped,
            len(groups),
            list(zip(names, places, strict=True)),
            rule.origin,
        )
        description = f"the {' and '.join(dict.fromkeys(names))} at {rule.origin}"
        self.computations.append(
            Computation(
                argument.head[0].predicate,
                result.predicate,
                compute,
                description,
                False,
                rule.origin,
                tuple(range(len(groups))),
            )
        )
        return result

    def _add(self, argument: Rule, result: Atom) -> None:
        self.argument_rules.append(argument)
        self.arities.update({atom.predicate: len(atom.terms) for atom in (*argument.head, result)})


def _value(expression: Expression, row: Row) -> str:
    if isinstance(expression, Call):
        return FUNCTIONS[expression.name].apply(*[_value(argument, row) for argument in expression.arguments])
    return row[expression] if isinstance(expression, int) else str(expression)


def lacks_a_value(expression: Call) -> bool:
    """Takes an expression of constants."""
    with suppress(TooManyDigits):  # Only a run that needs the value reports that.
        try:
            _value(expression, ())
        except Undefined:
            return True
    return False


def _apply_function(expression: Call, origin: Span | None, rows: Sequence[Row]) -> Iterator[Row]:
    for row in rows:
        try:
            yield (*row, _value(expression, row))
        except Undefined:
            continue
        except TooManyDigits as error:
            raise DataError(error.diagnostic(origin)) from None


def _apply_aggregates(
    is_grouped: bool,
    width: int,
    aggregates: Sequence[tuple[str, Sequence[int]]],
    origin: Span | None,
    rows: Sequence[Row],
) -> Iterator[Row]:
    groups: dict[Row, list[Row]] = {} if width or is_grouped else {(): []}
    for row in rows:
        groups.setdefault(row[:width], []).append(row)
    for group, members in groups.items():
        values = []
        with suppress(Undefined):
            for name, places in aggregates:
                try:
                    values.append(AGGREGATES[name](["\t".join([row[i] for i in places]) for row in members]))
                except ValueError as error:
                    hint = "filter such values out in the body, for instance by a comparison"
                    raise DataError(Diagnostic("bad-aggregate", f"{name}: {error}", origin, hint)) from None
                except TooManyDigits as error:
                    raise DataError(error.diagnostic(origin)) from None
            yield (*group, *values)
