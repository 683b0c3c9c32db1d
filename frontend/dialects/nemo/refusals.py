"""Rules whose result in Nemo depends on more than the program says."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from wardlog.frontend.analysis.graphs import component_numbers
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.diagnostics import Span
from wardlog.frontend.dialects.foreign import refuse
from wardlog.frontend.model import Rule, Term, Variable, variables_of
from wardlog.frontend.parsing.formulas import Formula
from wardlog.frontend.parsing.statements import Statements

from .functions import SIGNATURES, TYPE_TESTS
from .kinds import inputs_of
from .values import TRUE

_CHASE = "the result would depend on the order of Nemo's restricted chase; test constants only"


def refuse_tests_of_nulls(statements: Statements, own: Collection[Span]) -> None:
    """Nemo invents a value only where none serves yet. Positive rules cannot tell; `~`, `!=` and isNull can."""
    program, formulas = statements.as_read(), statements.formulas
    testing = [
        rule
        for rule in program.rules
        if rule.origin in own
        and (rule.negated or rule.conditions or any(atom.predicate in formulas for atom in rule.body))
    ]
    if not testing:
        return
    flow = NullFlow(program.rules)
    read = {atom.predicate for rule in program.statements for atom in rule.body + rule.negated}
    for rule in testing:
        assert rule.origin is not None
        if found := _function_of_a_null(rule, formulas, flow):
            feature = f"Nemo's function {found[0]} of {found[1]}, which may be an invented value,"
            refuse(statements, feature, rule.origin.narrowed_to(str(found[1])), _CHASE)
            continue
        tested = [term for c in rule.conditions if c.operator == "!=" for term in c.terms]
        held = flow.of(rule)
        for variable in (term for term in (*variables_of(rule.negated), *tested) if term in held):
            # A null that goes straight to an output only makes a row that is no answer.
            if any(atom.predicate in read or variable not in atom.terms for atom in rule.head):
                assert isinstance(variable, Variable)
                feature = f"Nemo's `~` or `!=` on {variable}, which may be an invented value,"
                refuse(statements, feature, rule.origin.narrowed_to(variable), _CHASE)
                break


def _function_of_a_null(
    rule: Rule, formulas: Mapping[str, Formula], flow: NullFlow
) -> tuple[str, Term] | None:
    """No function of ours has a value for a null, but some of Nemo's have."""
    held = flow.of(rule._replace(body=tuple(atom for atom in rule.body if atom.predicate not in formulas)))
    takers: dict[Term, str] = {}
    for atom in rule.body:
        if (formula := formulas.get(atom.predicate)) is None or formula.is_aggregate:
            continue
        is_filter = formula.expression.name in TYPE_TESTS and formula.expression.depth == 1
        for name, position in inputs_of(formula.expression):
            if (
                name in SIGNATURES
                and SIGNATURES[name].takes_nulls
                and not (is_filter and atom.terms[-1] == TRUE)
            ):
                takers.setdefault(atom.terms[position], name.removeprefix("nemo_"))
            else:
                held.pop(atom.terms[position], None)
    return next(((name, term) for term, name in takers.items() if term in held), None)


def refuse_recursive_aggregates(statements: Statements, own: Collection[Span]) -> None:
    rules, formulas = statements.as_read().rules, statements.formulas
    component = component_numbers(dependencies(rules))
    for rule in rules:
        predicates = [atom.predicate for atom in rule.body]
        if (
            rule.origin is not None
            and rule.origin in own
            and any(formulas[name].is_aggregate for name in predicates if name in formulas)
            and any(component[name] == component[rule.head[0].predicate] for name in predicates)
        ):
            hint = "Nemo refuses it too; a .wlog file can have min, max, sum and count in a recursion"
            refuse(statements, "Nemo's aggregate in a recursion", rule.origin, hint)
