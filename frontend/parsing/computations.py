"""Turns the computed atoms of rules into computations, each with a rule for its argument."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from wardlog.frontend.analysis.graphs import component_numbers
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.analysis.staging import links
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.diagnostics import DataError, Diagnostic, Span, warning
from wardlog.frontend.model import (
    Apply,
    Atom,
    Computation,
    Function,
    Grouping,
    Program,
    Rule,
    Term,
    Variable,
    may_coincide,
    term_text,
    variables_in,
    variables_of,
)
from wardlog.frontend.values.functions import Undefined, find_aggregate, function_value, unfit_value
from wardlog.frontend.values.keys import MISSING_KEY
from wardlog.frontend.values.numbers import TooManyDigits

from .formulas import Call, Expression, Formula, as_term, computed_atom, due_first
from .monotone import with_monotone_aggregates

Row = tuple[str, ...]


def with_computations(program: Program, formulas: dict[str, Formula], errors: list[Diagnostic]) -> Program:
    program = with_monotone_aggregates(program, formulas, errors)
    if errors:
        return program
    lowering = _Lowering(program, formulas, errors)
    warnings = (*program.warnings, *_repeated_aggregates(program.rules, formulas))
    rules = [lowering.lowered(rule) for rule in program.rules]
    # One rule with several heads has become several statements, which share its computed atoms.
    for check in program.checks:
        lowering.lowered(check)
    terms = {computation.argument for computation in program.computations}
    program = replace(
        program,
        rules=(*rules, *lowering.argument_rules),
        # Any derived predicate may be handed to a later stage as data, which takes its arity.
        arities=lowering.arities | {atom.predicate: len(atom.terms) for rule in rules for atom in rule.head},
        computations=(*program.computations, *lowering.computations),
        warnings=warnings,
    )
    lowering.aggregated += [rule for rule in rules if rule.head[0].predicate in terms]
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


def _repeated_aggregates(rules: Sequence[Rule], formulas: Mapping[str, Formula]) -> Iterator[Diagnostic]:
    earlier: dict[str, list[tuple[Atom, Span | None]]] = {}
    for rule in rules:
        if any(atom.predicate in formulas and formulas[atom.predicate].is_aggregate for atom in rule.body):
            for head in rule.head:
                rivals = earlier.setdefault(head.predicate, [])
                if place := next((place for other, place in rivals if may_coincide(head, other)), None):
                    message = (
                        f"this rule and the one at {place} each give {head.predicate} a row of their own"
                    )
                    hint = "for one value over both, derive their rows into one predicate, and aggregate that"
                    yield warning("several-aggregates", message, rule.origin, hint)
                rivals.append((head, rule.origin))


class _Lowering:
    def __init__(self, program: Program, formulas: dict[str, Formula], errors: list[Diagnostic]) -> None:
        self._formulas, self._errors = formulas, errors
        self._component = component_numbers(dependencies([*program.rules, *links(program)]))
        self.arities = dict(program.arities)
        self.argument_rules: list[Rule] = []
        self.aggregated: list[Rule] = []
        self.computations: list[Computation] = []
        self._averaged: dict[str, tuple[Term, ...]] = {}
        """By the count of an average, what is averaged."""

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
            needed = {*variables_of(rule.head), *variables_of(functions)}
            constants = [
                atom
                for atom in computed
                if atom in body and atom.terms[-1] in needed and not any(variables_in(atom.terms[:-1]))
            ]
            needed -= set(variables_of(constants))
            groups = tuple(variable for variable in variables_of(body) if variable in needed)
            aggregates = [part for atom in aggregates for part in self._without_average(atom, functions)]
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
            ready = due_first(ready, self._formulas)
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
                parameters = tuple([Variable(f"?X{column + 1}") for column in columns])
                value = as_term(expression, parameters, atom.predicate)
                assert isinstance(value, Apply)
                description = f"the value of {expression.name} at {rule.origin}"
                self.computations.append(
                    Computation(
                        argument.predicate,
                        atom.predicate,
                        compute,
                        description,
                        True,
                        rule.origin,
                        columns,
                        Function(parameters, value),
                        meets_missing=self._formulas[atom.predicate].meets_missing,
                    )
                )
            body = [*body, *ready]

    def _without_average(self, aggregate: Atom, functions: list[Atom]) -> list[Atom]:
        """An average is a sum and a count, which an engine can take, and then a quotient for each group."""
        formula = self._formulas[aggregate.predicate]
        if formula.expression.name != "avg":
            return [aggregate]
        parts = []
        for name, inputs in (("sum", aggregate.terms[:-1]), ("count", ())):
            predicate = f"{aggregate.predicate}#{name}"
            self._formulas[predicate] = formula._replace(expression=formula.expression._replace(name=name))
            parts.append(Atom(predicate, (*inputs, Variable(f"?{predicate}"))))
        quotient = Apply("/", tuple([part.terms[-1] for part in parts]))
        functions.append(computed_atom(self._formulas, quotient, aggregate.terms[-1]))
        name = functions[-1].predicate
        self._formulas[name] = self._formulas[name]._replace(meets_missing=formula.meets_missing)
        self._averaged[parts[-1].predicate] = aggregate.terms[:-1]
        return parts

    def _aggregate(self, aggregates: list[Atom], groups: tuple[Variable, ...], rule: Rule) -> Atom:
        names = [self._formulas[atom.predicate].expression.name for atom in aggregates]
        inputs = [atom.terms[:-1] for atom in aggregates]
        # Sums and plain counts take each match, so rows that differ in any variable must stay apart.
        by_match = any(
            name in ("sum", "nemo_sum") or not terms for name, terms in zip(names, inputs, strict=True)
        )
        columns: list[Term] = [*groups, *(term for terms in inputs for term in terms)]
        columns = list(dict.fromkeys([*columns, *(variables_of(rule.body) if by_match else ())]))
        places = [[columns.index(term) for term in terms or columns] for terms in inputs]
        result = Atom(
            f"{aggregates[0].predicate}#groups", (*groups, *(atom.terms[-1] for atom in aggregates))
        )
        argument = rule._replace(head=(Atom(f"{result.predicate}#argument", tuple(columns)),))
        self._add(argument, result)
        self.aggregated.append(argument)
        needs_a_match = bool(groups) or self._formulas[aggregates[0].predicate].is_grouped
        grouping = Grouping(len(groups), tuple(zip(names, map(tuple, places), strict=True)), needs_a_match)
        if any(self._formulas[atom.predicate].meets_missing for atom in aggregates):
            taken = [self._averaged.get(atom.predicate, atom.terms[:-1]) for atom in aggregates]
            grouping = grouping._replace(skipping=tuple([tuple(map(columns.index, t)) for t in taken]))
        compute = partial(apply_aggregates, grouping, rule.origin)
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
                grouping,
                meets_missing=bool(grouping.skipping),
            )
        )
        return result

    def _add(self, argument: Rule, result: Atom) -> None:
        self.argument_rules.append(argument)
        self.arities.update({atom.predicate: len(atom.terms) for atom in (*argument.head, result)})


def _value(expression: Expression, row: Row) -> str:
    if isinstance(expression, Call):
        return function_value(expression.name, [_value(argument, row) for argument in expression.arguments])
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


def apply_aggregates(grouping: Grouping, origin: Span | None, rows: Sequence[Row]) -> Iterator[Row]:
    width, aggregates, needs_a_match, skipping = grouping
    groups: dict[Row, list[Row]] = {} if needs_a_match else {(): []}
    for row in rows:
        groups.setdefault(row[:width], []).append(row)
    for group, members in groups.items():
        values = []
        with suppress(Undefined):
            for number, (name, places) in enumerate(aggregates):
                taken = members
                for column in skipping[number] if skipping else ():
                    taken = [row for row in taken if row[column] != MISSING_KEY]
                if members and not taken and name != "count":
                    values.append(MISSING_KEY)
                    continue
                try:
                    values.append(
                        find_aggregate(name)(["\t".join([row[i] for i in places]) for row in taken])
                    )
                except ValueError as error:
                    raise unfit_value(name, error, origin) from None
                except TooManyDigits as error:
                    raise DataError(error.diagnostic(origin)) from None
            yield (*group, *values)
